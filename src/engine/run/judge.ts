import { Guard } from '../../history/guard.ts';
import { count } from '../../language/units.ts';
import type { Plan } from '../../spider/compile.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { Ledger } from '../records/ledger.ts';
import type { Feeds } from './feeds.ts';
import { isFinished, type Verdict } from './verdict.ts';

/** Whether a stop was asked for, and whether it has run out of patience with the outputs. */
export type StopStage = 'none' | 'asked' | 'cut_off';

/** Decides how a run ends. The first reason to end stands, unless the data or the state turns out to be bad. */
export class Judge {
  #verdict: Verdict | undefined;
  readonly #guard: Guard | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly ledger: Ledger,
    /** The runs that the guard compares with. With none, it lets everything pass. */
    baseline: readonly RunRecord[],
    private readonly onVerdict: () => void,
  ) {
    if (plan.guard && baseline.length > 0) this.#guard = new Guard(plan.guard, ledger.store, ledger.run, baseline);
  }

  get verdict(): Verdict | undefined {
    return this.#verdict;
  }

  end(verdict: Verdict): void {
    if (!this.#verdict) this.overrule(verdict);
  }

  overrule(verdict: Verdict): void {
    this.#verdict = verdict;
    this.onVerdict();
  }

  /** Lets the items that pass the guard go to the outputs with the next commit. */
  release(isLast: boolean): void {
    const { run } = this.ledger;
    if (!this.#guard) run.releasedSeq = run.lastSeq;
    if (!this.#guard || this.#verdict?.reason === 'guard') return;
    const hadReport = run.guardReport !== undefined;
    const [objection] = this.#guard.review(isLast);
    if (!objection) return;
    const text = `${objection} The changes are in ${run.guardReport}.`;
    if (this.plan.guard?.stop)
      this.overrule({ reason: 'guard', error: `${text} If they are real, run with --accept-changes.` });
    else if (!hadReport) this.ledger.log('warning', text);
  }

  /** Once nothing more is fetched: was the crawl a good one? */
  weigh(startTrouble = ''): void {
    const { run, counters } = this.ledger;
    const verdict = this.#verdict;
    if (verdict?.reason === 'error_limit')
      verdict.error = `${count(counters.failed, 'page')} failed, and \`limits.errors\` is ${this.plan.settings.limits.errors}.`;
    if (!verdict || !isFinished(verdict)) return;
    const missed = this.plan.expect.missedBy(counters);
    if (!run.starts.read && verdict.reason !== 'time_limit')
      this.overrule({ reason: 'no_start_url', error: `No start URL could be read. ${startTrouble}`.trim() });
    else if (missed.length > 0) this.overrule({ reason: 'expect', error: `The run ${missed.join(';\n  and it ')}.` });
    else if (this.#guard?.comparedNothing && this.plan.once.size === 0)
      this.ledger.log('warning', 'The guard compared nothing: no item has a key that the last good run had.');
  }

  /** The verdict, given also what has become of the outputs. */
  final({ failure, areAllAlive, isAnyAlive }: Feeds, stop: StopStage): Verdict {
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
