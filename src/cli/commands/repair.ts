// `crawl repair` proposes selectors for those that stopped matching.
import type { Command } from 'commander';
import { examples } from '../help.ts';
import { paramOption, privateNetworkOption, stateDirOption } from '../options.ts';

interface RepairFlags {
  arg?: Record<string, string>;
  stateDir: string;
  write?: boolean;
  json?: boolean;
  allowPrivateNetwork?: boolean;
}

export function register(program: Command): void {
  program
    .command('repair')
    .description('propose new selectors for those that broke when a site changed')
    .addHelpText('after', examples('crawl repair shop.yaml', 'crawl repair shop.yaml --write'))
    .argument('<spider>', 'the spider file; it needs recorded tests, or a stored run from when it still worked')
    .option('--write', 'change the spider file, instead of only showing the changes')
    .option('--json', 'print the proposed changes, and what could not be repaired, as one JSON object')
    .addOption(paramOption())
    .addOption(stateDirOption())
    .addOption(privateNetworkOption())
    .action(async (file: string, { arg, ...flags }: RepairFlags) => {
      const { repairSpider } = await import('../../authoring/repair/repair.ts');
      if (!(await repairSpider(file, { ...flags, params: arg }))) process.exitCode = 3;
    });
}
