// Decides why a run ends, and whether its data is good.

import { count } from '../../core/units.ts';
import { DriftGuard } from '../../history/drift-guard.ts';
import type { Plan } from '../../spider/compile.ts';
import type { ItemSet } from '../../state/remembered-items.ts';
import type { RunReporter } from '../records/run-reporter.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import type { OutputWriters } from './output-writers.ts';
import { isFinished, type RunEnd } from './run-end.ts';
import type { RunVerdict } from './run-verdict.ts';
import type { StopStage } from './stop-request.ts';

/** Decides how a run ends. The first reason to end stands, unless the data or the state turns out to be bad. */
export class RunOutcome {
  #ended: RunEnd | undefined;
  /** How the crawl ended, before its data was judged. */
  #crawlEnd: RunEnd | undefined;
  readonly #driftGuard: DriftGuard | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly reporter: RunReporter,
    readonly verdict: RunVerdict,
    /** The items that the drift guard compares with. With none, it lets everything pass. */
    accepted: ItemSet | undefined,
    private readonly onEnd: () => void,
  ) {
    if (plan.guard && accepted && !transaction.state.rememberedItems.isEmpty(accepted))
      this.#driftGuard = new DriftGuard(plan.guard, transaction.state, transaction.run, accepted);
  }

  /** Undefined while there is no reason to end. */
  get ended(): RunEnd | undefined {
    return this.#ended;
  }

  end(end: RunEnd): void {
    if (!this.#ended) this.replaceEnd(end);
  }

  replaceEnd(end: RunEnd): void {
    this.#ended = end;
    this.onEnd();
  }

  /** Lets the items that pass the drift guard go to the outputs with the next commit. */
  releaseItems(isLast: boolean): void {
    const { run } = this.transaction;
    if (!this.#driftGuard) run.releasedSeq = run.lastSeq;
    if (!this.#driftGuard || this.#ended?.reason === 'guard') return;
    const hadReport = run.guardReport !== undefined;
    const [violation] = this.#driftGuard.check(isLast);
    if (!violation) return;
    const text = `${violation} The changes are in ${run.guardReport}.`;
    if (this.plan.guard?.stop)
      this.replaceEnd({ reason: 'guard', error: `${text} If they are real, run with --accept-changes.` });
    else if (!hadReport) this.reporter.log('warning', text);
  }

  /** Once nothing more is fetched, fails a finished run that read no start URL, and judges the data. */
  checkFinished(startFailure = ''): void {
    const { run, counters } = this.transaction;
    const end = this.#ended;
    if (end?.reason === 'error_limit')
      end.error = `${count(counters.failed, 'page')} failed, and \`limits.errors\` is ${this.plan.settings.limits.errors}.`;
    const hasFinished = end !== undefined && isFinished(end);
    if (hasFinished && !run.starts.read && end.reason !== 'time_limit') {
      const error = `No start URL could be read. ${startFailure}`.trim();
      const incomplete = this.verdict.whyIncomplete(end.reason);
      this.replaceEnd(
        incomplete ? { reason: 'incomplete', error: `${error}\n${incomplete}` } : { reason: 'no_start_url', error },
      );
    }
    this.#crawlEnd = this.#ended;
    this.judge();
    if (this.#ended && isFinished(this.#ended) && this.#driftGuard?.comparedNothing && this.plan.once.size === 0)
      this.reporter.log('warning', 'The guard compared nothing: no item has a key that an earlier run had.');
  }

  /** Judges the data again after `checkFinished`, since an output may have refused items. */
  judge(): void {
    if (this.#crawlEnd && this.transaction.isOpen) this.#ended = this.verdict.judge(this.#crawlEnd);
  }

  /** How the run ends, given also what has become of the outputs. */
  withOutputs(
    { failure, areAllAlive, isAnyAlive }: Pick<OutputWriters, 'failure' | 'areAllAlive' | 'isAnyAlive'>,
    stop: StopStage,
  ): RunEnd {
    const end = this.#ended ?? { reason: 'error' };
    if (failure === undefined) {
      // The crawl may have finished while its reader still had items to take.
      const isReaderGone = stop === 'none' ? !isAnyAlive : !areAllAlive;
      return isReaderGone && isFinished(end) ? { reason: 'output_closed' } : end;
    }
    // An output that was aborted after a stop has not failed.
    if (stop === 'outputs_aborted') return isFinished(end) ? { reason: 'stopped' } : end;
    if (end.error !== undefined) return { ...end, error: `${end.error}\n${failure}` };
    return { reason: 'output', error: failure };
  }
}
