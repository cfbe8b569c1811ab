// `crawl worker` fetches and reads pages for distributed runs.
import { type Command, Option } from 'commander';
import { painter, printableLines } from '../../core/terminal.ts';
import { positiveInteger, privateNetworkOption } from '../options.ts';
import { stopOnSignals } from '../signals.ts';

interface WorkerFlags {
  redis: string;
  concurrency: number;
  allowPrivateNetwork?: boolean;
  denyLoopback?: boolean;
  quiet?: boolean;
}

async function work(flags: WorkerFlags): Promise<void> {
  const { concurrency, allowPrivateNetwork = false, denyLoopback = false } = flags;
  const { ClusterWorker } = await import('../../cluster/worker.ts');
  const paint = painter(process.stderr);
  const log = (level: 'info' | 'warning', message: string) => {
    if (level === 'warning') process.stderr.write(`${paint('yellow', 'warning: ')}${printableLines(message)}\n`);
    else if (!flags.quiet) process.stderr.write(`${printableLines(message)}\n`);
  };
  const env = process.env;
  const worker = new ClusterWorker(flags.redis, { concurrency, allowPrivateNetwork, denyLoopback, env, log });
  const signals = stopOnSignals((how) => worker.stop(how));
  await worker.run();
  process.exitCode = signals.exitCode;
}

export function register(program: Command): void {
  program
    .command('worker')
    .description('fetch and read pages for distributed runs')
    .addOption(new Option('--redis <url>', 'the Redis that the runs use').env('CRAWL_REDIS_URL').makeOptionMandatory())
    .option('--concurrency <n>', 'pages at once, for each run', positiveInteger, 32)
    .addOption(privateNetworkOption())
    .addOption(
      new Option('--deny-loopback', 'refuse spiders that name this machine, as a shared worker should').conflicts(
        'allowPrivateNetwork',
      ),
    )
    .option('-q, --quiet', 'show only warnings and errors')
    .action(work);
}
