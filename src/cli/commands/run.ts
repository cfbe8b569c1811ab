// `crawl run` runs a spider.
import fs from 'node:fs';
import path from 'node:path';
import { type Command, Option } from 'commander';
import { CrawlError, messageOf, UsageError } from '../../core/errors.ts';
import { stringifyJson } from '../../core/json.ts';
import type { RunSummary } from '../../core/summary.ts';
import { openRun } from '../../engine/run/open-run.ts';
import { CONSEQUENCES } from '../../engine/run/run-end.ts';
import { Events } from '../../monitor/events.ts';
import { ConsoleLog } from '../../monitor/log/console.ts';
import { passes } from '../../monitor/log/entries.ts';
import { logAsJson } from '../../monitor/log/json.ts';
import { scrapingRulesOf } from '../../monitor/summary-text.ts';
import { commandLineOutputs } from '../../outputs/compile.ts';
import { STANDARD_OUTPUT } from '../../outputs/file-plan.ts';
import type { Plan } from '../../spider/compile.ts';
import { loadSpider } from '../../spider/load.ts';
import { AlreadyRunning, LOCKED_EXIT_CODE } from '../../state/lock.ts';
import { examples } from '../help.ts';
import { addLogOptions, type LogFlags, levelOf, printDiagnostics, withJsonErrors } from '../logging.ts';
import {
  allowAddressOption,
  type OutputFlags,
  outputFiles,
  outputOptions,
  paramOption,
  privateNetworkOption,
  setOption,
  stateDirOption,
} from '../options.ts';
import { stopOnSignals } from '../signals.ts';

const LINGER_MS = 500;

interface RunFlags extends OutputFlags, LogFlags {
  arg?: Record<string, string>;
  set?: string[];
  resume?: boolean;
  continue?: boolean;
  retryFailed?: boolean;
  acceptChanges?: boolean;
  offline?: boolean;
  strict?: boolean;
  /** `crawl serve` started this crawl. */
  served?: boolean;
  stateDir: string;
  summary?: string;
  report?: string;
  redis?: string | true;
  metricsHost?: string;
  allowPrivateNetwork?: boolean;
  allowAddress?: string[];
}

/** Checks a file up front, without creating it, so that a long crawl does not end in one that can't be written. */
function checkWritable(flag: string, file: string | undefined): void {
  if (file === undefined) return;
  const refusal = (cause: string) => new UsageError(`${flag} ${file} cannot be written: ${cause}.`);
  const target = path.resolve(file);
  let nearest = target;
  while (!fs.existsSync(nearest)) nearest = path.dirname(nearest);
  const isFolder = fs.statSync(nearest).isDirectory();
  if ((nearest === target && isFolder) || /[/\\]$/.test(file)) throw refusal('it names a folder');
  if (nearest !== target && !isFolder) throw refusal(`${nearest} is not a folder`);
  try {
    fs.accessSync(nearest, fs.constants.W_OK);
  } catch {
    throw refusal(`${nearest} is not writable`);
  }
}

function writeSummary(file: string, summary: RunSummary): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, `${stringifyJson(summary, 2)}\n`);
  } catch (error) {
    throw new CrawlError(`The summary could not be written: ${messageOf(error)}`);
  }
}

/** Whether standard output leads to another program, such as `jq`, which may print to the terminal at any time. */
const isPiped = () => !process.stdout.isTTY && !fs.fstatSync(1).isFile() && !fs.fstatSync(1).isCharacterDevice();

async function clusterOf(redis: string | true, events: Events) {
  const url = redis === true ? process.env.CRAWL_REDIS_URL : redis;
  if (!url) throw new UsageError('--redis needs a URL, after it or in the environment variable CRAWL_REDIS_URL.');
  return (await import('../../cluster/coordinator.ts')).clusterVisitor(url, events);
}

async function runSpider(file: string, flags: RunFlags): Promise<void> {
  checkWritable('--summary', flags.summary);
  checkWritable('--report', flags.report);
  const level = levelOf(flags);
  const files = outputFiles(flags);
  const set = [...(flags.set ?? []), ...(files.length > 0 ? ['outputs=[]'] : [])];
  const spider = await loadSpider(file, { params: flags.arg, set });
  if (passes('warning', level)) printDiagnostics(spider.warnings, flags.logFormat);

  const events = new Events();
  const consoleLog = new ConsoleLog(process.stderr);
  const outputs = (plan: Plan) =>
    files.length > 0 ? commandLineOutputs(files, plan.pipeline.shapes, plan.context) : plan.outputs;
  const stdout = process.stdout.isTTY && process.stderr.isTTY ? consoleLog.share(process.stdout) : undefined;
  const createVisitor = flags.redis === undefined ? undefined : await clusterOf(flags.redis, events);
  const whenReported = (done: () => void) => process.once('exit', (code) => code === 0 && done());
  const replacesOutputs = files.length > 0;
  const run = await openRun(spider, {
    ...flags,
    allowAddresses: flags.allowAddress,
    events,
    outputs,
    replacesOutputs,
    stdout,
    createVisitor,
    whenReported,
  });
  const logging = { level, scrapingRules: scrapingRulesOf(run.plan.extraction) };
  const printsItems = () => outputs(run.plan).some(({ label }) => label === STANDARD_OUTPUT);
  if (flags.logFormat === 'json') logAsJson(events, process.stderr, logging);
  else consoleLog.listen(events, logging, process.stderr.isTTY && !(isPiped() && printsItems()));

  const signals = stopOnSignals(({ now }) => {
    const message = 'Stopping once the requests under way have finished. Ctrl-C again stops at once.';
    if (!now) events.emit('log', { level: 'info', message });
    run.stop({ now });
  });
  const summary = await run.execute();
  // `crawl control stop` counts as SIGTERM.
  process.exitCode = summary.reason === 'stopped' ? (signals.exitCode ?? 143) : CONSEQUENCES[summary.reason].exitCode;
  if (flags.summary !== undefined) writeSummary(flags.summary, summary);
  if (flags.report !== undefined)
    (await import('../../dashboard/report.ts')).writeReport(run.state.folder, summary.run, flags.report);
  // A reader that does not read, or a driver that waits for a silent server, would keep the process alive.
  if (summary.reason === 'stopped') setTimeout(() => process.exit(), LINGER_MS).unref();
}

/** The server tries again when the spider is locked, so that case has an exit code of its own. */
async function runCommand(file: string, flags: RunFlags): Promise<void> {
  try {
    await runSpider(file, flags);
  } catch (error) {
    if (!(flags.served && error instanceof AlreadyRunning)) throw error;
    process.exitCode = LOCKED_EXIT_CODE;
  }
}

export function register(program: Command): void {
  const command = program
    .command('run')
    .description('crawl a site with a spider, and write the items that it finds')
    .addHelpText(
      'after',
      examples(
        'crawl run shop.yaml -O items.csv',
        'crawl run shop.yaml -a category=lamps --set limits.pages=10',
        'crawl run shop.yaml --resume',
      ),
    )
    .argument('<spider>', 'the spider file');
  for (const option of [...outputOptions(), paramOption(), setOption()]) command.addOption(option);
  command
    .option('--resume', 'continue the last run where it stopped; if it is finished, start a new one')
    .option('--continue', 'like --resume, but also continue a run that ended because it reached `limits.time`')
    .option('--retry-failed', 'try again the pages that failed in the last run')
    .option(
      '--accept-changes',
      'accept that the site has really changed: let changed values past the `guard`, allow fewer items than before, and compare later runs with this one',
    )
    .option('--strict', 'fail with exit code 3 if the run has a warning')
    .option('--offline', 'send no requests, and read the pages that `cache` saved in an earlier run')
    .addOption(stateDirOption())
    .option('--summary <file>', "write the run's outcome and statistics to this file, as JSON")
    .option('--report <file>', 'write a report on the run to this file, as one HTML page')
    .option(
      '--redis [url]',
      'let `crawl worker` processes fetch the pages, through this Redis server (without a URL: the one in CRAWL_REDIS_URL)',
    )
    .option('--metrics-host <address>', 'the address on which to serve `metrics.prometheus` (default: 127.0.0.1)')
    .addOption(new Option('--served').hideHelp())
    .addOption(privateNetworkOption())
    .addOption(allowAddressOption());
  addLogOptions(command);
  command.action((file: string, flags: RunFlags) =>
    flags.logFormat === 'json' ? withJsonErrors(() => runCommand(file, flags)) : runCommand(file, flags),
  );
}
