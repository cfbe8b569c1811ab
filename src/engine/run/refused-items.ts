// Keeps count of the items of a run that its outputs refused.
import { tally } from '../../core/item.ts';
import type { RunReporter } from '../records/run-reporter.ts';
import type { RunTransaction } from '../records/run-transaction.ts';

const DROPPED_AS = 'refused by ';

/** Stores each refusal, and counts an item as lost for as long as any output refuses it. */
export class RefusedItems {
  /** How many outputs refuse each item, by its `seq`. */
  readonly #refusers = new Map<number, number>();

  /** What an output that the spider no longer has once refused is not lost. */
  constructor(
    labels: readonly string[],
    private readonly transaction: RunTransaction,
    private readonly reporter: RunReporter,
  ) {
    const { state, run, counters } = transaction;
    for (const name of Object.keys(counters.dropped)) if (name.startsWith(DROPPED_AS)) delete counters.dropped[name];
    if (run.losses?.item) reporter.lose('item', -run.losses.item);
    for (const label of labels) for (const seq of state.refusals.of(label)) this.#count(label, seq, 1);
  }

  add(label: string, seq: number): void {
    if (this.transaction.isOpen && this.transaction.state.refusals.add(label, seq)) this.#count(label, seq, 1);
  }

  /** The output is about to be offered the items after `seq` again. */
  forgetAfter(label: string, seq: number): void {
    if (!this.transaction.isOpen) return;
    const { refusals } = this.transaction.state;
    for (const refused of refusals.of(label).filter((other) => other > seq)) {
      refusals.remove(label, refused);
      this.#count(label, refused, -1);
    }
  }

  #count(label: string, seq: number, change: 1 | -1): void {
    const { dropped } = this.transaction.counters;
    const name = `${DROPPED_AS}${label}` as const;
    tally(dropped, name, change);
    if (dropped[name] === 0) delete dropped[name];
    const before = this.#refusers.get(seq) ?? 0;
    this.#refusers.set(seq, before + change);
    if (before === 0 || before + change === 0) this.reporter.lose('item', change);
  }
}
