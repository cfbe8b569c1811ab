// Decides whether a command continues the last run or begins a new one, and prepares that run's record.
import { hash, randomBytes } from 'node:crypto';
import { UsageError } from '../../core/errors.ts';
import { mapStrings, stringifyJson } from '../../core/json.ts';
import { emptyCounters } from '../../core/summary.ts';
import { countedParamsOf, regroupRuns } from '../../history/counted-params.ts';
import { settleRun } from '../../history/settle-run.ts';
import type { RunIdentity, SpiderContext } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import { FIXED_KEYS } from '../../spider/keys.ts';
import { ClosingMark } from '../../state/closing-mark.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import { removeSavedCookies } from './saved-cookies.ts';

export interface Continuation {
  resume?: boolean;
  /** Like `resume`, but it also takes up a run that `limits.time` ended, and gives the run that much time again. */
  continue?: boolean;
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

const digest = (value: unknown) => hash('sha256', stringifyJson(value ?? null), 'base64url').slice(0, 16);

/** Whether a run began with these rules. */
export const hasRules = (run: RunRecord, rules: unknown): boolean => run.digests.rules === digest(rules);

function digestsOf({ spider, params }: Pick<SpiderContext, 'spider' | 'params'>): Record<string, string> {
  const ofKeys = FIXED_KEYS.map((key) => [key, digest(spider[key])]);
  const ofParams = Object.entries(params).map(([name, value]) => [`params.${name}`, digest(value)]);
  return Object.fromEntries([...ofKeys, ...ofParams]);
}

function isTakenUp(last: RunRecord, timeLimitMs: number, options: Continuation): boolean {
  if (!options.resume && !options.continue) return false;
  if (last.resumable || (last.reason === 'guard' && options.acceptChanges)) return true;
  return last.reason === 'time_limit' && getsMoreTime(last, timeLimitMs, options);
}

/** A script that always passes `--resume` still gets a new run after `limits.time`, unless it raises the limit. */
function getsMoreTime(run: RunRecord, timeLimitMs: number, options: Continuation): boolean {
  const isLimitRaised = timeLimitMs > run.durationMs - (run.timeFromMs ?? 0);
  return run.keepsQueue === true && (options.continue || options.retryFailed || isLimitRaised);
}

/** The stored run that this command goes on with, if any. Refuses to go on with a spider that has changed. */
export function runToContinue(
  state: StateStore,
  context: SpiderContext,
  options: Continuation,
  timeLimitMs = 0,
): RunRecord | undefined {
  const last = state.runs.latest();
  if (!last && options.retryFailed)
    throw new UsageError(
      `\`${context.spider.name}\` has no run in ${state.folder.stateDir} whose failed pages could be retried.`,
    );
  if (!last) return undefined;
  const digests = digestsOf(context);
  const changed = Object.keys(last.digests).filter((key) => digests[key] !== last.digests[key]);
  if (!isTakenUp(last, timeLimitMs, options) && !options.retryFailed) {
    const wasNotReported = last.status === 'finished' && new ClosingMark(state.folder, last.id).isSet;
    return (options.resume || options.continue) && wasNotReported && changed.length === 0 ? last : undefined;
  }
  if (changed.length === 0) return last;
  if (last.reason === 'done' && !options.retryFailed) return undefined;
  const flag = options.retryFailed ? '--retry-failed' : options.continue ? '--continue' : '--resume';
  const exception = changed.includes('rules')
    ? ' Only a deny rule, or a pattern in the list of one, may be added to the rules.'
    : '';
  throw new UsageError(
    `The spider has changed since run ${last.id} began (${changed.map((key) => `\`${key}\``).join(', ')}), so going on would mix two kinds of item.${exception}\n` +
      `Undo the change to go on with that run, or leave out ${flag} to start a new one.`,
  );
}

export function reopenRun(run: RunRecord, { settings }: Plan, options: Continuation): RunRecord {
  const fresh = {
    status: 'running',
    reason: undefined,
    error: undefined,
    endedAt: undefined,
    complete: undefined,
    warnings: undefined,
    resumable: true,
  } as const;
  const hasLossesToFetch = run.reason === 'incomplete' || (run.reason === 'done' && run.resumable);
  const takesUpQueue = getsMoreTime(run, settings.limits.timeMs, options) || (hasLossesToFetch && run.keepsQueue);
  const hasMoreToFetch = hasLossesToFetch || takesUpQueue || (options.retryFailed && run.counters.failed > 0);
  const restartsClock = hasLossesToFetch || options.retryFailed || options.continue;
  const reopened: RunRecord = { ...run, ...fresh, pid: process.pid };
  if (hasMoreToFetch) reopened.crawlEnded = undefined;
  if (run.reason === 'done') reopened.hadFinished = true;
  if (restartsClock) reopened.timeFromMs = run.durationMs;
  if (!takesUpQueue) return reopened;
  // The items that were written without their detail pages are to be replaced.
  const { time_limit: _stillQueued, ...skipped } = run.counters.skipped;
  return { ...reopened, keepsQueue: undefined, isRetried: true, counters: { ...run.counters, skipped } };
}

/** Adds a new run, which ends the chance to resume the one before it. */
export function beginRun(state: StateStore, plan: Plan): RunRecord {
  const last = state.runs.latest();
  if (last) closePreviousRun(state, last, plan);
  regroupRuns(state, plan.context.spider);
  state.clearQueue();
  removeSavedCookies(state);
  state.cursors.clear();
  const seq = last?.lastSeq ?? 0;
  const params = mapStrings(plan.context.params, state.codec.mask.conceal);
  const run = state.runs.add({
    id: plan.context.run.id,
    status: 'running',
    resumable: true,
    startedAt: Date.now(),
    heartbeatAt: Date.now(),
    durationMs: 0,
    pid: process.pid,
    params,
    formerParams: state.runs.formerParamsOf(params, plan.context.spider.params ?? {}),
    countedParams: countedParamsOf(params, plan.context.spider),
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

function closePreviousRun(state: StateStore, run: RunRecord, plan: Plan): void {
  settleRun(state, run, plan.once);
  state.journal.removeRecords(run);
  state.runs.save({ ...run, resumable: false });
}
