// `crawl control` pauses, continues or stops a running crawl, or changes its concurrency.
import { setTimeout as sleep } from 'node:timers/promises';
import { Argument, type Command } from 'commander';
import { CrawlError, messageOf, UsageError } from '../../core/errors.ts';
import { count, formatDuration, formatNumber } from '../../core/units.ts';
import { type Control, writeControl } from '../../state/control.ts';
import type { RunRecord } from '../../state/runs.ts';
import { StateStore } from '../../state/state-store.ts';
import { examples } from '../help.ts';
import { positiveInteger, stateDirOption } from '../options.ts';
import { findStoredSpider, STORED_SPIDER } from '../stored-spider.ts';

const CHANGES = { pause: { paused: true }, continue: { paused: false }, stop: { stop: true } } as const;
/** As for a spider's own `concurrency`. */
const MOST_CONCURRENCY = 10_000;
const TIMEOUT_MS = 30_000;
const POLL_MS = 100;

function hasTaken({ live }: RunRecord, { paused, concurrency, stop }: Control): boolean {
  if (stop || !live) return false;
  return (paused ?? live.paused) === live.paused && (concurrency ?? live.concurrency) === live.concurrency;
}

/** Waits until the run's own record shows the change, and says how the run then stands. */
async function confirm(state: StateStore, asked: RunRecord, change: Control): Promise<string> {
  const name = `Run ${asked.id} of \`${state.folder.spider}\``;
  const askedAt = Date.now();
  let hasNewHeartbeat = false;
  while (Date.now() - askedAt < TIMEOUT_MS) {
    await sleep(POLL_MS);
    const run = state.runs.find(asked.id) ?? asked;
    const status = state.statusOf(run);
    hasNewHeartbeat = run.heartbeatAt > askedAt;
    if (status === 'running') {
      if (!hasNewHeartbeat || !hasTaken(run, change)) continue;
      return `${name} is ${run.live?.paused ? 'paused' : 'running'}, with concurrency ${run.live?.concurrency}.`;
    }
    if (!change.stop || status === 'dead') throw new CrawlError(`${name} ended (${status}) before it took the change.`);
    if (status !== 'interrupted') return `${name} has ${status}.`;
    return `${name} has stopped after ${count(run.counters.pages, 'page')}. Continue it with --resume.`;
  }
  if (change.stop && hasNewHeartbeat) return `${name} is stopping, once its requests and outputs have finished.`;
  throw new CrawlError(
    `${name} (process ${asked.pid}) has not answered in ${formatDuration(TIMEOUT_MS)}. It takes the change if it wakes.`,
  );
}

async function control(
  given: string,
  action: keyof typeof CHANGES | undefined,
  { concurrency, stateDir }: { concurrency?: number; stateDir: string },
): Promise<void> {
  if (!action && !concurrency) throw new UsageError('Say what to change: pause, continue, stop or --concurrency N.');
  if (concurrency && concurrency > MOST_CONCURRENCY)
    throw new UsageError(`--concurrency can be at most ${formatNumber(MOST_CONCURRENCY)}.`);
  const { folder } = await findStoredSpider(given, stateDir);
  const state = new StateStore(folder);
  try {
    const run = state.runs.latest();
    const status = run && state.statusOf(run);
    if (!run || status !== 'running') {
      const last = run ? `; its last run, ${run.id}, is ${status}` : '';
      throw new CrawlError(`\`${folder.spider}\` is not running in ${stateDir}${last}.`);
    }
    const change = { run: run.id, ...(action && CHANGES[action]), ...(concurrency && { concurrency }) };
    try {
      writeControl(folder, change);
    } catch (error) {
      throw new CrawlError(`The crawl could not be told: ${messageOf(error)}`);
    }
    process.stderr.write(`${await confirm(state, run, change)}\n`);
  } finally {
    state.close();
  }
}

export function register(program: Command): void {
  program
    .command('control')
    .description('pause, continue or stop a running crawl, or change its concurrency')
    .addHelpText('after', examples('crawl control shop pause', 'crawl control shop --concurrency 2'))
    .argument(...STORED_SPIDER)
    .addArgument(new Argument('[action]', 'what the crawl should do').choices(Object.keys(CHANGES)))
    .option(
      '--concurrency <n>',
      'set how many requests may be in progress at once, both in total and for each host',
      positiveInteger,
    )
    .addOption(stateDirOption())
    .action(control);
}
