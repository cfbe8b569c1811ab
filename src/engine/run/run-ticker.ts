// The work that a run does ten times a second.
import { countLost } from '../../core/warnings.ts';
import { readControl } from '../../state/control.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { CrawlLoop } from '../crawl-loop.ts';
import type { RunReporter } from '../records/run-reporter.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import type { OutputWriters } from './output-writers.ts';
import type { RunOutcome } from './run-outcome.ts';
import type { SavedCookies } from './saved-cookies.ts';
import type { StopRequest } from './stop-request.ts';

/** The time between commits, which is the most work that a kill can cost. */
export const TICK_MS = 100;
const HEARTBEAT_MS = 1000;

interface TickerParts {
  transaction: RunTransaction;
  reporter: RunReporter;
  loop: CrawlLoop;
  writers: OutputWriters;
  outcome: RunOutcome;
  stopRequest: StopRequest;
  /** The run's duration at which `limits.time` ends it. */
  timeLimitMs: number;
  cookies: SavedCookies | undefined;
  /** `crawl control` has asked for a stop. */
  stop(): void;
}

/** For the summary, by which time the workers have left. */
function noteWorkersSetAside(run: RunRecord): void {
  for (const { id, host, set_aside: reason } of run.live?.workers ?? []) {
    if (reason && !run.workersSetAside?.some((known) => known.id === id))
      run.workersSetAside = [...(run.workersSetAside ?? []), { id, host, reason }];
  }
}

/** Does a run's periodic work: it reads the control file, checks the time limit, commits, and starts the outputs writing. */
export class RunTicker {
  #lastHeartbeatAt = 0;

  constructor(private readonly parts: TickerParts) {}

  tick(): void {
    const { transaction, reporter, loop, writers, outcome, stopRequest, timeLimitMs } = this.parts;
    const { state, run, counters, durationMs } = transaction;
    if (!transaction.isOpen) return;
    const control = readControl(state.folder, run.id);
    if (control?.stop && !stopRequest.isAsked) this.parts.stop();
    else if (control) loop.applyControl(control);
    if (durationMs >= timeLimitMs) outcome.end({ reason: 'time_limit' });
    run.live = loop.live;
    noteWorkersSetAside(run);
    if (performance.now() - this.#lastHeartbeatAt >= HEARTBEAT_MS) {
      this.#lastHeartbeatAt = performance.now();
      // The sample is a change, so a commit follows, and that writes the heartbeat.
      state.samples.add({ ...run, durationMs });
      loop.forgetIdleHosts();
    }
    if (transaction.hasChanges) this.commit({ isLast: false });
    void writers.deliver();
    reporter.events.emit('progress', { ...run.live, counters, lost: countLost(run.losses), durationMs });
  }

  /** Commits the pages so far, and lets the outputs have the items that pass the drift guard. `isLast` says that no resume will add any. */
  commit({ isLast, isEnd = false }: { isLast: boolean; isEnd?: boolean }): void {
    const { transaction, loop, outcome, cookies } = this.parts;
    // First, so that no page is done without the cookies that it set.
    cookies?.save({ isLast: isEnd });
    transaction.counters.queued = loop.frontier.size;
    outcome.releaseItems(isLast);
    transaction.commit();
  }
}
