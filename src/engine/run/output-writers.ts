// Opens, writes and closes all the outputs of a run together.

import { messageOf } from '../../core/errors.ts';
import type { RunSummary } from '../../core/summary.ts';
import type { RunMemory } from '../../history/run-memory.ts';
import type { Ending, OutputContext, OutputPlan } from '../../outputs/types.ts';
import type { Cursor } from '../../state/cursors.ts';
import type { RunReporter } from '../records/run-reporter.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import { OutputOutage } from './output-outage.ts';
import { OutputWriter } from './output-writer.ts';
import { RefusedItems } from './refused-items.ts';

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
  #context: OutputContext | undefined;

  /** An appended output that is new to the run begins after `newSeq`. */
  constructor(
    plans: readonly OutputPlan[],
    private readonly transaction: RunTransaction,
    reporter: RunReporter,
    { newSeq, memory, outageMs }: { newSeq: number; memory: RunMemory; outageMs: number },
    onChange: () => void,
  ) {
    const { state, run } = transaction;
    const saved = state.cursors.all();
    transaction.recordedKinds = new Set(plans.flatMap((plan) => plan.kinds).filter((kind) => kind !== 'item'));
    const labels = plans.map(({ label }) => label);
    const shared = {
      transaction,
      refused: new RefusedItems(labels, transaction, reporter),
      onChange: (writer: OutputWriter) => {
        if (writer.hasFailed && this.isAnyAlive) {
          const failure = describeFailure(writer);
          // A statement that ends the message must be easy to copy.
          reporter.log('warning', `${failure}${failure.endsWith(';') ? '\n  ' : ' '}The other outputs go on.`);
        }
        onChange();
      },
    };
    this.#writers = plans.map((plan) => {
      const cursor = continuedCursor(plan, saved.get(plan.label), run.firstSeq, newSeq);
      // Saved now, so that even an output that never opens is known to be behind.
      transaction.saveCursor(plan.label, cursor);
      const outage = new OutputOutage(plan.label, outageMs, reporter, onChange);
      return new OutputWriter(plan, cursor, { ...shared, filter: memory.filterFor(plan), outage });
    });
  }

  get isAnyAlive(): boolean {
    return this.#writers.some((writer) => writer.isAlive);
  }

  get areAllAlive(): boolean {
    return this.#writers.every((writer) => writer.isAlive);
  }

  /** What went wrong with the outputs that failed. */
  get failure(): string | undefined {
    return (
      this.#writers
        .filter((writer) => writer.hasFailed)
        .map(describeFailure)
        .join('\n') || undefined
    );
  }

  /** The crawl does not wait for a service that is away, which catches up from the journal. */
  get isBehind(): boolean {
    const { committedSeq, entryBytes } = this.transaction;
    const most = Math.min(MOST_BEHIND_ENTRIES, MOST_BEHIND_BYTES / entryBytes);
    const working = this.#streaming.filter((writer) => writer.isAlive && !writer.outage.isUnderWay);
    return working.some((writer) => committedSeq - writer.cursor.seq > most);
  }

  async open(context: OutputContext): Promise<void> {
    this.#context = context;
    await Promise.all(this.#writers.map((writer) => writer.open(context)));
  }

  async deliver(): Promise<void> {
    await Promise.all(this.#streaming.map((writer) => writer.deliver()));
  }

  /**
   * Writes the rest to each output, and closes it as `prepare` then says. One whose service is away keeps no other
   * waiting. Files are replaced last, since what the others refuse may yet fail the run.
   */
  async finish({ triesAgain }: { triesAgain: boolean }, prepare: () => [Ending, RunSummary]): Promise<void> {
    const context = this.#context;
    const inOrder = this.#writers.toSorted((a, b) => Number(a.cursor.overwrites) - Number(b.cursor.overwrites));
    const deliverRest = async (writer: OutputWriter) => {
      if (triesAgain && context) await writer.revive(context);
      await writer.deliver();
    };
    const deliveries = inOrder.map((writer) => ({ writer, delivered: deliverRest(writer) }));
    await Promise.all(deliveries.map(({ writer, delivered }) => writer.outage.waitFor(delivered)));
    const closing: Promise<void>[] = [];
    for (const { writer, delivered } of deliveries) {
      const closed = delivered.then(() => writer.close(...prepare()));
      closing.push(closed);
      await writer.outage.waitFor(closed);
    }
    await Promise.all(closing);
  }

  /** While items may still be withdrawn, an output that is written whole waits for the end. */
  get #streaming(): OutputWriter[] {
    return this.transaction.run.isRetried ? this.#writers.filter((writer) => !writer.cursor.overwrites) : this.#writers;
  }
}

function describeFailure({ plan, error }: OutputWriter): string {
  const message = messageOf(error);
  return `${message.includes(plan.label) ? '' : `${plan.label}: `}${message}${/[.?;]$/.test(message) ? '' : '.'}`;
}
