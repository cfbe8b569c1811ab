import { count } from '../../core/units.ts';
import { DriftGuard } from '../../history/drift-guard.ts';
import type { Plan } from '../../spider/compile.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import type { OutputWriters } from './output-writers.ts';
import { isFinished, type RunEnd } from './run-end.ts';

/** Whether a stop was asked for, and whether it has run out of patience with the outputs. */
export type StopStage = 'none' | 'asked' | 'cut_off';

/** Decides how a run ends. The first reason to end stands, unless the data or the state turns out to be bad. */
export class RunOutcome {
  #verdict: RunEnd | undefined;
  readonly #guard: DriftGuard | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    /** The runs that the guard compares with. With none, it lets everything pass. */
    baseline: readonly RunRecord[],
    private readonly onVerdict: () => void,
  ) {
    if (plan.guard && baseline.length > 0)
      this.#guard = new DriftGuard(plan.guard, transaction.store, transaction.run, baseline);
  }

  get verdict(): RunEnd | undefined {
    return this.#verdict;
  }

  end(verdict: RunEnd): void {
    if (!this.#verdict) this.overrule(verdict);
  }

  overrule(verdict: RunEnd): void {
    this.#verdict = verdict;
    this.onVerdict();
  }

  /** Lets the items that pass the guard go to the outputs with the next commit. */
  release(isLast: boolean): void {
    const { run } = this.transaction;
    if (!this.#guard) run.releasedSeq = run.lastSeq;
    if (!this.#guard || this.#verdict?.reason === 'guard') return;
    const hadReport = run.guardReport !== undefined;
    const [objection] = this.#guard.review(isLast);
    if (!objection) return;
    const text = `${objection} The changes are in ${run.guardReport}.`;
    if (this.plan.guard?.stop)
      this.overrule({ reason: 'guard', error: `${text} If they are real, run with --accept-changes.` });
    else if (!hadReport) this.transaction.log('warning', text);
  }

  /** Once nothing more is fetched: was the crawl a good one? */
  checkFinished(startTrouble = ''): void {
    const { run, counters } = this.transaction;
    const verdict = this.#verdict;
    if (verdict?.reason === 'error_limit')
      verdict.error = `${count(counters.failed, 'page')} failed, and \`limits.errors\` is ${this.plan.settings.limits.errors}.`;
    if (!verdict || !isFinished(verdict)) return;
    const missed = this.plan.expect.missedBy(counters);
    if (!run.starts.read && verdict.reason !== 'time_limit')
      this.overrule({ reason: 'no_start_url', error: `No start URL could be read. ${startTrouble}`.trim() });
    else if (missed.length > 0) this.overrule({ reason: 'expect', error: `The run ${missed.join(';\n  and it ')}.` });
    else if (this.#guard?.comparedNothing && this.plan.once.size === 0)
      this.transaction.log('warning', 'The guard compared nothing: no item has a key that the last good run had.');
  }

  /** The verdict, given also what has become of the outputs. */
  final({ failure, areAllAlive, isAnyAlive }: OutputWriters, stop: StopStage): RunEnd {
    const verdict = this.#verdict ?? { reason: 'error' };
    if (failure === undefined) {
      // The crawl may have finished while its reader still had items to take.
      const wasLeft = stop === 'none' ? !isAnyAlive : !areAllAlive;
      return wasLeft && isFinished(verdict) ? { reason: 'output_closed' } : verdict;
    }
    // An output that was cut off by a stop has not failed.
    if (stop === 'cut_off') return isFinished(verdict) ? { reason: 'stopped' } : verdict;
    if (verdict.error !== undefined) return { ...verdict, error: `${verdict.error}\n${failure}` };
    return { reason: 'output', error: failure };
  }

  close(): void {
    this.#guard?.close();
  }
}
