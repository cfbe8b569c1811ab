// What each reason to end means for a run's status, exit code and summary.
import type { EndReason, RunStatus, RunSummary } from '../../core/summary.ts';
import { countLost } from '../../core/warnings.ts';
import type { Ending } from '../../outputs/types.ts';
import type { RunRecord } from '../../state/runs.ts';

/** How a run ends. */
export interface RunEnd {
  reason: EndReason;
  error?: string;
}

interface Consequences {
  status: RunStatus;
  resumable: boolean;
  exitCode: number;
}

const FINISHED: Consequences = { status: 'finished', resumable: false, exitCode: 0 };
const BROKEN: Consequences = { status: 'failed', resumable: true, exitCode: 1 };
const BAD_DATA: Consequences = { status: 'failed', resumable: false, exitCode: 3 };

export const CONSEQUENCES: Record<EndReason, Consequences> = {
  done: FINISHED,
  page_limit: FINISHED,
  item_limit: FINISHED,
  time_limit: FINISHED,
  output_closed: { status: 'interrupted', resumable: true, exitCode: 0 },
  stopped: { status: 'interrupted', resumable: true, exitCode: 130 },
  no_start_url: { ...BROKEN, resumable: false },
  error_limit: BROKEN,
  incomplete: BROKEN,
  login: BROKEN,
  output: BROKEN,
  error: BROKEN,
  expect: BAD_DATA,
  strict: BAD_DATA,
  guard: BAD_DATA,
};

export const isFinished = ({ reason }: RunEnd): boolean => CONSEQUENCES[reason].status === 'finished';

export function endingOf({ reason }: RunEnd): Ending {
  const { status } = CONSEQUENCES[reason];
  return status === 'interrupted' ? 'stopped' : status;
}

/** Whether a run that ends so has everything. Only such a run is the measure of later ones. */
export function isComplete(run: RunRecord, { reason }: RunEnd): boolean {
  const hasFewerItems = run.warnings?.some(({ code }) => code === 'fewer_items');
  return reason === 'done' && countLost(run.losses) === 0 && !hasFewerItems;
}

/**
 * A run that finishes without a host that it gave up can be resumed too. But only once, or a host that is gone for good
 * would keep a script that always passes `--resume` from ever starting a new run.
 */
export function isResumable({ counters: { failures }, hadFinished }: RunRecord, { reason }: RunEnd): boolean {
  const hasGivenUpHost = Boolean(failures.outage || failures.retry_after);
  return CONSEQUENCES[reason].resumable || (reason === 'done' && hasGivenUpHost && !hadFinished);
}

export function endedRecord(run: RunRecord, { reason, error }: RunEnd): RunRecord {
  const { status } = CONSEQUENCES[reason];
  const resumable = isResumable(run, { reason });
  const complete = isComplete(run, { reason });
  return { ...run, status, resumable, complete, reason, error, endedAt: Date.now(), live: undefined };
}

export function summarize(spider: string, run: RunRecord, { reason, error }: RunEnd): RunSummary {
  const { status } = CONSEQUENCES[reason];
  return {
    spider,
    run: run.id,
    status,
    reason,
    ...(error !== undefined && { error }),
    complete: isComplete(run, { reason }),
    lost: countLost(run.losses),
    warnings: run.warnings ?? [],
    resumable: isResumable(run, { reason }),
    started_at: new Date(run.startedAt).toISOString(),
    ended_at: new Date(run.endedAt ?? Date.now()).toISOString(),
    duration_ms: run.durationMs,
    ...run.counters,
    ...(run.guardReport !== undefined && { guard_report: run.guardReport }),
    ...(run.workersSetAside && { workers_set_aside: run.workersSetAside }),
  };
}
