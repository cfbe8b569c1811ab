import fs from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { openRun } from '../../engine/run/open-run.ts';
import { CONSEQUENCES } from '../../engine/run/verdict.ts';
import { CrawlError, messageOf } from '../../language/errors.ts';
import { stringifyJson } from '../../language/json.ts';
import type { RunSummary } from '../../language/summary.ts';
import { reportToConsole } from '../../monitor/console.ts';
import { Events } from '../../monitor/events.ts';
import { commandLineOutputs } from '../../outputs/compile.ts';
import { loadSpider } from '../../spider/load.ts';
import {
  type OutputFlags,
  outputFiles,
  outputOptions,
  paramOption,
  privateNetworkOption,
  setOption,
  stateDirOption,
} from '../options.ts';
import { stopOnSignals } from '../signals.ts';

interface RunFlags extends OutputFlags {
  arg?: Record<string, string>;
  set?: string[];
  resume?: boolean;
  retryFailed?: boolean;
  acceptChanges?: boolean;
  offline?: boolean;
  stateDir: string;
  summary?: string;
  allowPrivateNetwork?: boolean;
  quiet?: boolean;
}

function writeSummary(file: string, summary: RunSummary): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, `${stringifyJson(summary, 2)}\n`);
  } catch (error) {
    throw new CrawlError(`The summary could not be written: ${messageOf(error)}`);
  }
}

async function runSpider(file: string, flags: RunFlags): Promise<void> {
  const files = outputFiles(flags);
  const set = [...(flags.set ?? []), ...(files.length > 0 ? ['outputs=[]'] : [])];
  const spider = await loadSpider(file, { params: flags.arg, set });
  const events = new Events();
  const run = await openRun(spider, {
    ...flags,
    events,
    outputs: files.length > 0 ? (plan) => commandLineOutputs(files, plan.pipeline.shapes, plan.context) : undefined,
  });
  reportToConsole(events, {
    stream: process.stderr,
    level: flags.quiet ? 'warning' : 'info',
    sharesTerminal: process.stdout.isTTY && files.length === 0 && !spider.spider.outputs,
    scrapingRules: run.plan.extraction.rules.filter(({ fields }) => fields.length > 0).map(({ label }) => label),
  });
  const signals = stopOnSignals(({ now }) => {
    if (!now)
      events.emit('log', {
        level: 'info',
        message: 'Stopping once the requests under way have finished. Ctrl-C again stops at once.',
      });
    run.stop({ now });
  });
  const summary = await run.execute();
  // `crawl control stop` counts as SIGTERM.
  process.exitCode = summary.reason === 'stopped' ? (signals.exitCode ?? 143) : CONSEQUENCES[summary.reason].exitCode;
  if (flags.summary !== undefined) writeSummary(flags.summary, summary);
}

export function register(program: Command): void {
  const command = program.command('run').description('run a spider').argument('<spider>', 'the spider file');
  for (const option of [...outputOptions(), paramOption(), setOption()]) command.addOption(option);
  command
    .option('--resume', 'continue the unfinished run, or start one if there is none')
    .option('--retry-failed', 'fetch again the pages that failed in the last run')
    .option('--accept-changes', 'let changes through that the guard would stop')
    .option('--offline', 'read pages from the cache, and make no request')
    .addOption(stateDirOption())
    .option('--summary <file>', "write the run's statistics as JSON")
    .addOption(privateNetworkOption())
    .option('-q, --quiet', 'show only warnings and errors')
    .action(runSpider);
}
