// Decides whether a command continues the last run or begins a new one, and prepares that run's record.
import { hash, randomBytes } from 'node:crypto';
import { UsageError } from '../../core/errors.ts';
import { mapStrings, stringifyJson } from '../../core/json.ts';
import { emptyCounters } from '../../core/summary.ts';
import { settleRun } from '../../history/settle-run.ts';
import type { RunIdentity, SpiderContext } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import { FIXED_KEYS } from '../../spider/keys.ts';
import { ClosingMark } from '../../state/closing-mark.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';

export interface Continuation {
  resume?: boolean;
  retryFailed?: boolean;
  acceptChanges?: boolean;
}

export function newIdentity(): RunIdentity {
  const now = new Date().toISOString();
  const stamp = now.slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  return { id: `${stamp}-${randomBytes(2).toString('hex')}`, date: now.slice(0, 10) };
}

/** The date is the one in the id, so that a run which goes on past midnight keeps its file names. */
export function identityOf({ id }: RunRecord): RunIdentity {
  return { id, date: `${id.slice(0, 4)}-${id.slice(4, 6)}-${id.slice(6, 8)}` };
}

function digestsOf({ spider, params }: Pick<SpiderContext, 'spider' | 'params'>): Record<string, string> {
  const digest = (value: unknown) => hash('sha256', stringifyJson(value ?? null), 'base64url').slice(0, 16);
  const ofKeys = FIXED_KEYS.map((key) => [key, digest(spider[key])]);
  const ofParams = Object.entries(params).map(([name, value]) => [`params.${name}`, digest(value)]);
  return Object.fromEntries([...ofKeys, ...ofParams]);
}

/** The stored run that this command goes on with, if any. Refuses to go on with a spider that has changed. */
export function runToContinue(state: StateStore, context: SpiderContext, options: Continuation): RunRecord | undefined {
  const last = state.runs.latest();
  if (!last && options.retryFailed)
    throw new UsageError(
      `\`${context.spider.name}\` has no run in ${state.folder.stateDir} whose failed pages could be retried.`,
    );
  if (!last) return undefined;
  const isResumed = options.resume && (last.resumable || (last.reason === 'guard' && options.acceptChanges));
  const digests = digestsOf(context);
  const changed = Object.keys(last.digests).filter((key) => digests[key] !== last.digests[key]);
  if (!isResumed && !options.retryFailed) {
    const wasNotReported = last.status === 'finished' && new ClosingMark(state.folder, last.id).isSet;
    return options.resume && wasNotReported && changed.length === 0 ? last : undefined;
  }
  if (changed.length === 0) return last;
  const flag = options.retryFailed ? '--retry-failed' : '--resume';
  throw new UsageError(
    `The spider has changed since run ${last.id} began (${changed.map((key) => `\`${key}\``).join(', ')}), so going on would mix two kinds of item.\n` +
      `Undo the change to go on with that run, or leave out ${flag} to start a new one.`,
  );
}

export function reopenRun(run: RunRecord, options: Continuation): RunRecord {
  const fresh = {
    status: 'running',
    reason: undefined,
    error: undefined,
    endedAt: undefined,
    complete: undefined,
    warnings: undefined,
    resumable: true,
  } as const;
  const hasMoreToFetch = run.reason === 'incomplete' || (options.retryFailed && run.counters.failed > 0);
  return {
    ...run,
    ...fresh,
    pid: process.pid,
    crawlEnded: hasMoreToFetch ? undefined : run.crawlEnded,
  };
}

/** Adds a new run, which ends the chance to resume the one before it. */
export function beginRun(state: StateStore, plan: Plan): RunRecord {
  const last = state.runs.latest();
  if (last) closePreviousRun(state, last);
  state.clearQueue();
  state.cursors.clear();
  const seq = last?.lastSeq ?? 0;
  const run = state.runs.add({
    id: plan.context.run.id,
    status: 'running',
    resumable: true,
    startedAt: Date.now(),
    heartbeatAt: Date.now(),
    durationMs: 0,
    pid: process.pid,
    params: mapStrings(plan.context.params, state.codec.mask.conceal),
    digests: digestsOf(plan.context),
    shapes: plan.pipeline.shapes,
    counters: emptyCounters(),
    firstSeq: seq,
    lastSeq: seq,
    releasedSeq: seq,
    starts: { queued: 0, complete: false, read: false },
    addedHosts: [],
  });
  state.prune(plan.settings.keepRuns);
  return run;
}

function closePreviousRun(state: StateStore, run: RunRecord): void {
  settleRun(state, run);
  state.journal.removeRecords(run);
  state.runs.save({ ...run, resumable: false });
}
