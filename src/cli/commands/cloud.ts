// `crawl cloud` has the two commands that Scrapy Cloud calls in an image.
import { type Command, Option } from 'commander';
import { fileOfSpider, imageInfo } from '../../cloud/image.ts';
import { readJob } from '../../cloud/job.ts';
import { logToCloud, outcomeOf } from '../../cloud/log.ts';
import { cloudOutput } from '../../cloud/output.ts';
import { Pipe } from '../../cloud/pipe.ts';
import { CrawlError, messageOf, UsageError } from '../../core/errors.ts';
import type { RunSummary } from '../../core/summary.ts';
import { openRun } from '../../engine/run/open-run.ts';
import { CONSEQUENCES } from '../../engine/run/run-end.ts';
import { Events } from '../../monitor/events.ts';
import { scrapingRulesOf } from '../../monitor/summary-text.ts';
import { STANDARD_OUTPUT } from '../../outputs/file-plan.ts';
import { formatDiagnostic, loadSpider } from '../../spider/load.ts';
import { allowAddressOption, privateNetworkOption } from '../options.ts';
import { stopOnSignals } from '../signals.ts';

interface CloudFlags {
  spiders: string;
  allowPrivateNetwork?: boolean;
  allowAddress?: string[];
  debug?: boolean;
}

async function runJob(pipe: Pipe, { spiders, allowPrivateNetwork, allowAddress }: CloudFlags): Promise<RunSummary> {
  const job = readJob(process.env);
  const spider = await loadSpider(await fileOfSpider(job.spider, spiders), job);
  const events = new Events();
  const run = await openRun(spider, {
    events,
    allowPrivateNetwork,
    allowAddresses: allowAddress,
    env: { ...process.env, ...job.secrets },
    // The platform turns whatever is printed into log lines.
    outputs: (plan) => [cloudOutput(pipe), ...plan.outputs.filter(({ label }) => label !== STANDARD_OUTPUT)],
  });
  logToCloud(events, pipe, { level: job.logLevel, scrapingRules: scrapingRulesOf(run.plan.extraction) });
  const note = (level: 'info' | 'warning', message: string) => events.emit('log', { level, message });
  if (job.key) note('info', `This is job ${job.key}.`);
  if (job.ignored.length > 0) note('info', `These settings have no effect here: ${job.ignored.join(', ')}.`);
  for (const warning of spider.warnings) note('warning', formatDiagnostic(warning));
  // With the spider's own outputs alive, the run would not notice that the platform has gone.
  pipe.onBreak(() => run.stop());
  const signals = stopOnSignals((how) => run.stop(how));
  const summary = await run.execute();
  process.exitCode = (summary.reason === 'stopped' && signals.exitCode) || CONSEQUENCES[summary.reason].exitCode;
  return summary;
}

async function startCrawl(flags: CloudFlags): Promise<void> {
  const file = process.env.SHUB_FIFO_PATH;
  if (!file)
    throw new UsageError('SHUB_FIFO_PATH is not set. Scrapy Cloud runs this command; use `crawl run` elsewhere.');
  const pipe = await Pipe.open(file);
  let outcome = 'failed';
  try {
    outcome = outcomeOf(await runJob(pipe, flags));
  } catch (error) {
    if (!(error instanceof CrawlError)) throw error;
    pipe.log('error', messageOf(error));
    process.exitCode = error instanceof UsageError ? 2 : 1;
  } finally {
    pipe.send('FIN', { outcome });
    await pipe.close();
  }
}

async function printImageInfo({ spiders, debug = false }: CloudFlags): Promise<void> {
  process.stdout.write(`${JSON.stringify(await imageInfo(spiders, debug))}\n`);
}

const spidersOption = () =>
  new Option('--spiders <folder>', 'the folder that holds the spider files').env('CRAWL_SPIDERS').default('spiders');

export function register(program: Command): void {
  const cloud = program
    .command('cloud')
    .description('run spiders on Scrapy Cloud, which calls these commands in your Docker image');
  cloud
    .command('start-crawl')
    .description('run the job that the SHUB_ environment variables describe')
    .addOption(spidersOption())
    .addOption(privateNetworkOption())
    .addOption(allowAddressOption())
    .action(startCrawl);
  cloud
    .command('image-info')
    .description("list the image's spiders as JSON")
    .addOption(spidersOption())
    .option('--debug', 'also list the versions of spiderfile and the system')
    .action(printImageInfo);
}
