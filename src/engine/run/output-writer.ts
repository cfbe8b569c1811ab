// Writes the journal to one output.
import type { RunSummary } from '../../core/summary.ts';
import type { OutputFilter } from '../../history/output-filter.ts';
import { type Ending, type Output, type OutputContext, type OutputPlan, ReaderGoneError } from '../../outputs/types.ts';
import type { Cursor } from '../../state/cursors.ts';
import type { RunTransaction } from '../records/run-transaction.ts';

/** Carries the journal to one output, from that output's own cursor. */
export class OutputWriter {
  /** What stopped it, if anything has. */
  error: unknown;
  #output: Output | undefined;
  #delivering: Promise<void> | undefined;

  constructor(
    readonly plan: OutputPlan,
    readonly cursor: Cursor,
    private readonly transaction: RunTransaction,
    private readonly filter: OutputFilter,
    /** Called after each batch, and when the output fails. */
    private readonly onChange: (writer: OutputWriter) => void,
  ) {}

  get isAlive(): boolean {
    return this.error === undefined;
  }

  get hasFailed(): boolean {
    return !this.isAlive && !(this.error instanceof ReaderGoneError);
  }

  /** Its position must be committed before `deliver` is called. */
  async open(context: OutputContext): Promise<void> {
    await this.#catching(async () => {
      const output = await this.plan.create({
        ...context,
        countRefused: (items) => {
          this.transaction.counters.dropped[`refused by ${this.plan.label}`] = items;
        },
      });
      const { position, rewind, through = 0 } = await output.open(this.cursor.position);
      this.#output = output;
      const seq = Math.max(rewind ? this.transaction.run.firstSeq : this.cursor.seq, through);
      this.#save({ seq, position, finished: false });
    });
  }

  /** Writes all that is committed. It never rejects. */
  deliver(): Promise<void> {
    this.#delivering ??= this.#catching(() => this.#writeAll()).then(() => {
      this.#delivering = undefined;
      return this.#hasMore ? this.deliver() : undefined;
    });
    return this.#delivering;
  }

  async close(ending: Ending, summary: RunSummary): Promise<void> {
    const output = this.#output;
    this.#output = undefined;
    await this.#delivering;
    await this.#catching(async () => {
      if (!output) return;
      const position = await output.close(this.hasFailed ? 'failed' : ending, summary);
      this.#save({ position, finished: ending === 'finished' && this.isAlive });
    });
  }

  get #hasMore(): boolean {
    return (
      this.isAlive &&
      this.#output !== undefined &&
      this.transaction.isOpen &&
      this.cursor.seq < this.transaction.committedSeq
    );
  }

  async #writeAll(): Promise<void> {
    while (this.#hasMore) {
      const upTo = this.transaction.committedSeq;
      const entries = this.transaction.state.journal.read(this.cursor.seq, upTo);
      const wanted = this.filter.pick(entries);
      const position = wanted.length > 0 ? await this.#output?.write(wanted) : this.cursor.position;
      this.#save({ seq: entries.at(-1)?.seq ?? upTo, position });
      this.onChange(this);
    }
  }

  #save(change: Partial<Cursor>): void {
    Object.assign(this.cursor, change);
    this.transaction.saveCursor(this.plan.label, this.cursor);
  }

  async #catching(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!this.isAlive) return;
      this.error = error;
      this.onChange(this);
    }
  }
}
