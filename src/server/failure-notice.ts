// Sends a spider's failure notice where no crawl is left to send it.
import { SecretMask } from '../core/secrets.ts';
import { emptyCounters, type RunSummary } from '../core/summary.ts';
import { summarize } from '../engine/run/run-end.ts';
import { Events } from '../monitor/events.ts';
import { compileNotices } from '../monitor/notify/compile.ts';
import { NO_RUN } from '../monitor/summary-text.ts';
import { startMonitors } from '../monitor/watch.ts';
import type { ServiceAccess } from '../net/types.ts';
import { type SpiderContext, SpiderPath } from '../spec/spider-path.ts';
import type { RunRecord } from '../state/runs.ts';

export interface ServerFailure {
  error: string;
  /** Absent if no run began. */
  run?: RunRecord;
}

/** A file is invalid for a moment while it is being written, which is worth no notice. */
export const INVALID_GRACE_MS = 3000;

export const invalidFile = (problem: string): ServerFailure => ({
  error: `The spider is not run until its file is valid again.\n${problem}`,
});

function summaryOf(spider: string, { error, run }: ServerFailure): RunSummary {
  if (run) return summarize(spider, run, { reason: 'error', error });
  const now = new Date().toISOString();
  const outcome = { status: 'failed', reason: 'error', error, complete: false, lost: 0, resumable: false } as const;
  return {
    spider,
    run: NO_RUN,
    ...outcome,
    warnings: [],
    started_at: now,
    ended_at: now,
    duration_ms: 0,
    ...emptyCounters(),
  };
}

/** `context` is of the spider as it last was valid. Whatever goes wrong is only logged. */
export async function sendFailureNotice(
  context: SpiderContext,
  failure: ServerFailure,
  { log, ...access }: Partial<ServiceAccess> & { log(message: string): void },
): Promise<void> {
  const { name, notify = [] } = context.spider;
  const notices = compileNotices(notify, new SpiderPath(context).at('notify'));
  const events = new Events().on('log', ({ message }) => log(message));
  const finish = await startMonitors(notices, new SecretMask(context.secrets), { events, ...access }, []);
  events.emit('end', summaryOf(name, failure));
  await finish();
}
