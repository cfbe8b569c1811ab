// `crawl worker` fetches and reads pages for distributed runs.
import { type Command, Option } from 'commander';
import { painter, printableLines } from '../../core/terminal.ts';
import { examples } from '../help.ts';
import { positiveInteger, privateNetworkOption } from '../options.ts';
import { stopOnSignals } from '../signals.ts';

const LINGER_MS = 500;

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
  // A connection that BullMQ was making anew as it closed stays open, and would keep the process alive.
  setTimeout(() => process.exit(), LINGER_MS).unref();
}

export function register(program: Command): void {
  program
    .command('worker')
    .description('fetch and scrape pages for crawls that were started with `crawl run --redis`')
    .addHelpText('after', examples('crawl worker --redis redis://queue.example'))
    .addOption(
      new Option('--redis <url>', 'the URL of the Redis server that the runs use')
        .env('CRAWL_REDIS_URL')
        .makeOptionMandatory(),
    )
    .option('--concurrency <n>', 'how many pages to work on at once, for each run', positiveInteger, 32)
    .addOption(privateNetworkOption())
    .addOption(
      new Option(
        '--deny-loopback',
        "refuse spiders that would crawl this machine itself (localhost); use it if you run other people's spiders",
      ).conflicts('allowPrivateNetwork'),
    )
    .option('-q, --quiet', 'show only warnings and errors')
    .action(work);
}
