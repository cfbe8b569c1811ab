// `crawl serve` runs a folder's spiders on their schedules, with a dashboard.
import { type Command, Option } from 'commander';
import { printableLines } from '../../core/terminal.ts';
import { examples } from '../help.ts';
import { allowAddressOption, paramOption, portNumber, privateNetworkOption, stateDirOption } from '../options.ts';
import { stopOnSignals } from '../signals.ts';

interface ServeFlags {
  host: string;
  port: number;
  token?: string;
  stateDir: string;
  arg?: Record<string, string>;
  allowPrivateNetwork?: boolean;
  allowAddress?: string[];
}

function log(message: string): void {
  process.stderr.write(`${new Date().toISOString().slice(0, 19)}Z ${printableLines(message)}\n`);
}

async function serveFolder(
  folder: string,
  { arg: params = {}, token, allowAddress: allowAddresses, ...flags }: ServeFlags,
): Promise<void> {
  const { serve } = await import('../../server/serve.ts');
  const env = { ...process.env, CRAWL_TOKEN: undefined };
  const serving = await serve(folder, { ...flags, allowAddresses, token: token || undefined, params, env, log });
  stopOnSignals(({ now }) => {
    if (!now) log('Stopping. Crawls under way are resumed at the next start.');
    serving.close();
  });
  await serving.ended;
}

export function register(program: Command): void {
  program
    .command('serve')
    .description('run spiders on their schedules, and serve a dashboard')
    .addHelpText('after', examples('crawl serve spiders/'))
    .argument('<folder>', 'the folder to search for spiders')
    .option('--port <port>', "the dashboard's port; 0 picks any free port", portNumber, 7480)
    .option(
      '--host <address>',
      'the address to listen on; one that other machines can reach needs --token',
      '127.0.0.1',
    )
    .addOption(
      new Option('--token <token>', 'a password that every request must have, except those for /healthz').env(
        'CRAWL_TOKEN',
      ),
    )
    .addOption(paramOption())
    .addOption(stateDirOption())
    .addOption(privateNetworkOption())
    .addOption(allowAddressOption())
    .action(serveFolder);
}
