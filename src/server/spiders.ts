import { messageOf } from '../core/errors.ts';
import type { Action, RunListing, SpiderView } from '../dashboard/api.ts';
import { describeRun } from '../monitor/run-list.ts';
import { readControl, writeControl } from '../state/control.ts';
import { Refusal } from './access.ts';
import type { ServedSpider } from './served-spider.ts';
import type { Stores } from './stores.ts';

const NEXT_RUNS = 3;

function nextRunsOf({ entry, nextAt }: ServedSpider): string[] {
  const times: string[] = [];
  for (let at = nextAt; at !== undefined && times.length < NEXT_RUNS; at = entry?.schedule?.nextAfter(at))
    times.push(new Date(at).toISOString());
  return times;
}

/** What has been asked of a crawl counts before the crawl has heard of it. */
function stateOf(job: ServedSpider, latest: RunListing | undefined): SpiderView['state'] {
  if (latest?.status !== 'running') return job.hasChild ? (job.hasRun ? 'stopping' : 'starting') : 'idle';
  const control = readControl(job.folder, latest.run);
  if (control?.stop) return 'stopping';
  return control?.paused ? 'paused' : 'running';
}

export function viewSpider(job: ServedSpider, stores: Stores): SpiderView {
  const { name, entry } = job;
  const view: SpiderView = {
    name,
    file: entry?.file ?? null,
    description: entry?.context.spider.description ?? null,
    schedule: entry?.schedule ? { cron: entry.schedule.cron, timezone: entry.schedule.timezone } : null,
    next_runs: nextRunsOf(job),
    state: 'idle',
    waiting: job.isWaiting,
    error: job.trouble ?? null,
    runs: [],
  };
  try {
    const store = stores.of(name);
    const runs = store?.runs.all().map((run) => describeRun(store, run)) ?? [];
    return { ...view, state: stateOf(job, runs[0]), runs };
  } catch (error) {
    return { ...view, error: messageOf(error) };
  }
}

export function act(job: ServedSpider, action: Action, stores: Stores): void {
  const refuse = (why: string) => new Refusal(409, `\`${job.name}\` ${why}.`);
  if (action === 'start') {
    if (job.isBusy || !job.entry) throw refuse('is already running');
    job.start(job.entry);
    return;
  }
  const store = stores.of(job.name);
  const latest = store?.runs.latest();
  const run = latest && store?.statusOf(latest) === 'running' ? latest : undefined;
  if (action === 'stop' && (run || job.hasChild)) job.stop(run);
  else if (run) writeControl(job.folder, { run: run.id, paused: action === 'pause' });
  else if (action !== 'continue' || !latest?.resumable || job.isBusy || !job.entry) throw refuse('is not running');
  else if (!job.resume(job.entry)) throw refuse('has changed since its last run began; start a new run');
}
