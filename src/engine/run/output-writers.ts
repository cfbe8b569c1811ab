import { messageOf } from '../../core/errors.ts';
import type { RunSummary } from '../../core/summary.ts';
import { ItemIndex } from '../../history/item-index.ts';
import type { Ending, OutputContext, OutputPlan } from '../../outputs/types.ts';
import type { Cursor } from '../../state/cursors.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import { OutputWriter } from './output-writer.ts';

/** How far the slowest output may fall behind before the crawl waits for it. */
const MOST_BEHIND_ENTRIES = 2000;
const MOST_BEHIND_BYTES = 8 * 2 ** 20;

/** Where an output goes on, given the cursor that it left and where a new one would begin. */
function continuedCursor(plan: OutputPlan, saved: Cursor | undefined, firstSeq: number, newSeq: number): Cursor {
  const overwrites = plan.overwrites ?? false;
  if (saved?.overwrites === overwrites) return saved;
  // A file that was written whole, and is now appended to, already holds its items.
  if (!overwrites && saved?.finished) return { seq: saved.seq, overwrites };
  return { seq: overwrites || saved ? firstSeq : newSeq, overwrites };
}

/** A run's outputs. One that fails stops no other, and catches up when the run is resumed. */
export class OutputWriters {
  readonly #writers: OutputWriter[];

  /** An appended output that is new to the run begins after `newSeq`. `changed` compares with `baseline`. */
  constructor(
    plans: readonly OutputPlan[],
    private readonly transaction: RunTransaction,
    { newSeq, baseline }: { newSeq: number; baseline: readonly RunRecord[] },
    onChange: () => void,
  ) {
    const { store, run } = transaction;
    const saved = store.cursors.all();
    transaction.recorded = new Set(plans.flatMap((plan) => plan.kinds).filter((kind) => kind !== 'item'));
    this.#writers = plans.map((plan) => {
      const cursor = continuedCursor(plan, saved.get(plan.label), run.firstSeq, newSeq);
      // Saved now, so that even an output that never opens is known to be behind.
      transaction.saveCursor(plan.label, cursor);
      const known = plan.changedBy && new ItemIndex(store, baseline, plan.changedBy);
      return new OutputWriter(plan, cursor, transaction, known, (feed) => {
        if (feed.hasFailed && this.isAnyAlive)
          transaction.log('warning', `${troubleOf(feed)} The other outputs go on.`);
        onChange();
      });
    });
  }

  get isAnyAlive(): boolean {
    return this.#writers.some((feed) => feed.isAlive);
  }

  get areAllAlive(): boolean {
    return this.#writers.every((feed) => feed.isAlive);
  }

  /** What went wrong with the outputs that failed. */
  get failure(): string | undefined {
    return (
      this.#writers
        .filter((feed) => feed.hasFailed)
        .map(troubleOf)
        .join('\n') || undefined
    );
  }

  get isBehind(): boolean {
    const { committedSeq, entryBytes } = this.transaction;
    const most = Math.min(MOST_BEHIND_ENTRIES, MOST_BEHIND_BYTES / entryBytes);
    return this.#flowing.some((feed) => feed.isAlive && committedSeq - feed.cursor.seq > most);
  }

  async open(setting: OutputContext): Promise<void> {
    await Promise.all(this.#writers.map((feed) => feed.open(setting)));
  }

  async deliver({ isLast = false } = {}): Promise<void> {
    await Promise.all((isLast ? this.#writers : this.#flowing).map((feed) => feed.deliver()));
  }

  /** Files are replaced last, so that a failure elsewhere leaves the old ones as they were. */
  async close(endingNow: () => Ending, summaryNow: () => RunSummary): Promise<void> {
    const inOrder = this.#writers.toSorted((a, b) => Number(a.cursor.overwrites) - Number(b.cursor.overwrites));
    for (const feed of inOrder) await feed.close(endingNow(), summaryNow());
  }

  /** While items may still be withdrawn, an output that is written whole waits for the end. */
  get #flowing(): OutputWriter[] {
    return this.transaction.run.isRetried ? this.#writers.filter((feed) => !feed.cursor.overwrites) : this.#writers;
  }
}

function troubleOf({ plan, trouble }: OutputWriter): string {
  const message = messageOf(trouble);
  return `${message.includes(plan.label) ? '' : `${plan.label}: `}${message}${/[.?]$/.test(message) ? '' : '.'}`;
}
