// Describes a served spider for the JSON API, and performs the API's actions on it.
import { messageOf } from '../core/errors.ts';
import type { Action, RunListing, SpiderView } from '../dashboard/api.ts';
import { describeRun } from '../monitor/run-list.ts';
import { readControl, writeControl } from '../state/control.ts';
import { HttpError } from './access.ts';
import { type RunParams, scheduleProblem, viewParams } from './params.ts';
import type { ServedSpider } from './served-spider.ts';
import type { StateStores } from './state-stores.ts';

const NEXT_RUNS = 3;

function nextRunsOf({ entry, nextAt }: ServedSpider): string[] {
  const times: string[] = [];
  for (let at = nextAt; at !== undefined && times.length < NEXT_RUNS; at = entry?.schedule?.nextAfter(at))
    times.push(new Date(at).toISOString());
  return times;
}

/** A pause or stop shows as soon as it is asked for, before the crawl has read it. */
function stateOf(spider: ServedSpider, latest: RunListing | undefined): SpiderView['state'] {
  if (latest?.status !== 'running') return spider.hasChild ? (spider.hasBegunRun ? 'stopping' : 'starting') : 'idle';
  const control = readControl(spider.folder, latest.run);
  if (control?.stop) return 'stopping';
  return control?.paused ? 'paused' : 'running';
}

export function viewSpider(spider: ServedSpider, stores: StateStores): SpiderView {
  const { name, entry } = spider;
  const schedule = entry?.schedule;
  const view: SpiderView = {
    name,
    file: entry?.file ?? null,
    description: entry?.context.spider.description ?? null,
    schedule: schedule ? { cron: schedule.cron, timezone: schedule.timezone, catch_up: schedule.catchUp } : null,
    params: entry ? viewParams(entry) : [],
    next_runs: nextRunsOf(spider),
    state: 'idle',
    waiting: spider.isWaiting,
    error: spider.problem?.message ?? (entry && scheduleProblem(entry)) ?? spider.error ?? null,
    runs: [],
  };
  try {
    const store = stores.of(name);
    const runs = store?.runs.all().map((run) => describeRun(store, run)) ?? [];
    return { ...view, state: stateOf(spider, runs[0]), runs };
  } catch (error) {
    return { ...view, error: messageOf(error) };
  }
}

/** Starts, pauses, continues or stops a spider, or throws a 409 if its state does not allow that. */
export function performAction(spider: ServedSpider, action: Action, stores: StateStores, params?: RunParams): void {
  const refuse = (why: string) => new HttpError(409, `\`${spider.name}\` ${why}.`);
  if (action === 'start') {
    if (spider.isBusy) throw refuse('is already running');
    if (!spider.entry) throw refuse('cannot start until its file is valid');
    spider.start(spider.entry, params);
    return;
  }
  const store = stores.of(spider.name);
  const latest = store?.runs.latest();
  const run = latest && store?.statusOf(latest) === 'running' ? latest : undefined;
  if (action === 'stop' && (run || spider.hasChild)) spider.stop(run);
  else if (run) writeControl(spider.folder, { run: run.id, paused: action === 'pause' });
  else if (action !== 'continue' || !latest?.resumable || spider.isBusy || !spider.entry)
    throw refuse('is not running');
  else if (!spider.continue(spider.entry)) throw refuse('has changed since its last run began; start a new run');
}
