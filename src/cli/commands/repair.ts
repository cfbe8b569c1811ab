// `crawl repair` proposes selectors for those that stopped matching.
import type { Command } from 'commander';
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
    .description('find the selectors that stopped matching, and propose new ones as a diff')
    .argument('<spider>', 'a spider that has tests, or a run from when it worked')
    .option('--write', 'apply the diff to the file')
    .option('--json', 'print the diff, and what was mended or left, as one JSON object')
    .addOption(paramOption())
    .addOption(stateDirOption())
    .addOption(privateNetworkOption())
    .action(async (file: string, { arg, ...flags }: RepairFlags) => {
      const { repairSpider } = await import('../../authoring/repair/repair.ts');
      if (!(await repairSpider(file, { ...flags, params: arg }))) process.exitCode = 3;
    });
}
