// Writes the journal to one output.
import type { RunSummary } from '../../core/summary.ts';
import type { OutputFilter } from '../../history/output-filter.ts';
import { UnreachableError } from '../../net/services/retry.ts';
import { type Ending, type Output, type OutputContext, type OutputPlan, ReaderGoneError } from '../../outputs/types.ts';
import type { Cursor } from '../../state/cursors.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import type { OutputOutage } from './output-outage.ts';
import type { RefusedItems } from './refused-items.ts';

/** An output that was given up on at least this long ago gets another try when the crawl ends. */
const LAST_TRY_AFTER_MS = 5000;

export interface OutputWriterParts {
  transaction: RunTransaction;
  filter: OutputFilter;
  refused: RefusedItems;
  outage: OutputOutage;
  /** Called after each batch, and when the output fails. */
  onChange(writer: OutputWriter): void;
}

/** Carries the journal to one output, from that output's own cursor. */
export class OutputWriter {
  /** What stopped it, if anything has. */
  error: unknown;
  readonly outage: OutputOutage;
  #failedAt = 0;
  #output: Output | undefined;
  #delivering: Promise<void> | undefined;

  constructor(
    readonly plan: OutputPlan,
    readonly cursor: Cursor,
    private readonly parts: OutputWriterParts,
  ) {
    this.outage = parts.outage;
  }

  get isAlive(): boolean {
    return this.error === undefined;
  }

  get hasFailed(): boolean {
    return !this.isAlive && !(this.error instanceof ReaderGoneError);
  }

  /** Its position must be committed before `deliver` is called. */
  async open(context: OutputContext): Promise<void> {
    await this.#catching(async () => {
      const { refused, transaction } = this.parts;
      const { label } = this.plan;
      const onRefused = (seq: number) => refused.add(label, seq);
      const output = await this.plan.create({ ...context, outage: this.outage, onRefused });
      const { position, rewind, through = 0 } = await output.open(this.cursor.position);
      this.#output = output;
      const keptSeq = rewind ? transaction.run.firstSeq : this.cursor.seq;
      const { heldFrom } = output;
      refused.forgetAfter(label, Math.min(keptSeq, (heldFrom ?? Infinity) - 1));
      this.#save({ seq: Math.max(keptSeq, through), position, heldFrom, finished: false });
    });
  }

  /** Gives a service that could not be reached a few more tries, since it may have come back during the crawl. */
  async revive(context: OutputContext): Promise<void> {
    if (!(this.error instanceof UnreachableError) || performance.now() - this.#failedAt < LAST_TRY_AFTER_MS) return;
    this.error = undefined;
    this.outage.limitMs = 0;
    if (!this.#output) await this.open(context);
    await this.deliver();
    if (this.isAlive) this.outage.ended(true);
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
    if (ending !== 'stopped' && this.isAlive && this.parts.filter.usesMemory)
      await this.#catching(async () => output?.passOver?.(this.cursor.seq));
    await this.#catching(async () => {
      if (!output) return;
      const position = await output.close(this.hasFailed ? 'failed' : ending, summary);
      this.#save({ position, heldFrom: output.heldFrom, finished: ending === 'finished' && this.isAlive });
    });
  }

  get #hasMore(): boolean {
    return (
      this.isAlive &&
      this.#output !== undefined &&
      this.parts.transaction.isOpen &&
      this.cursor.seq < this.parts.transaction.committedSeq
    );
  }

  async #writeAll(): Promise<void> {
    while (this.#hasMore) {
      const upTo = this.parts.transaction.committedSeq;
      const entries = this.parts.transaction.state.journal.read(this.cursor.seq, upTo);
      const wanted = this.parts.filter.pick(entries);
      const position = wanted.length > 0 ? await this.#output?.write(wanted) : this.cursor.position;
      this.#save({ seq: entries.at(-1)?.seq ?? upTo, position, heldFrom: this.#output?.heldFrom });
      this.parts.onChange(this);
    }
  }

  #save(change: Partial<Cursor>): void {
    Object.assign(this.cursor, change);
    this.parts.transaction.saveCursor(this.plan.label, this.cursor);
  }

  async #catching(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!this.isAlive) return;
      this.error = error;
      this.#failedAt = performance.now();
      this.parts.onChange(this);
    }
  }
}
