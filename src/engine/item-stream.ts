// The output that hands items to a program which uses the library.
import type { Item } from '../core/item.ts';
import { type Output, type OutputPlan, ReaderGoneError } from '../outputs/types.ts';

/**
 * An output that a program reads as an async iterable. It waits for its reader, so a slow one slows the crawl.
 * Its position is the last item that was handed over, so a resume neither repeats nor skips one.
 */
export class ItemStream {
  #batch: { seq: number; item: Item }[] = [];
  #handedSeq = 0;
  #state: 'open' | 'ended' | 'abandoned' = 'open';
  #wakeReader = () => {};
  #wakeWriter = () => {};

  readonly plan: OutputPlan = {
    label: 'the program',
    kinds: ['item'],
    create: async ({ signal }) => {
      signal.addEventListener('abort', () => this.abandon());
      return this.#output;
    },
  };

  readonly #output: Output = {
    open: async (saved) => {
      this.#handedSeq = Number(saved ?? 0);
      return { position: this.#handedSeq, through: this.#handedSeq };
    },
    write: async (entries) => {
      this.#batch = entries.filter((entry) => entry.kind === 'item').reverse();
      this.#wakeReader();
      if (this.#state === 'open') {
        await new Promise<void>((resolve) => {
          this.#wakeWriter = resolve;
        });
      }
      if (this.#batch.length > 0) throw new ReaderGoneError();
      return this.#handedSeq;
    },
    close: async () => this.#handedSeq,
  };

  /** The next item, or undefined once the stream has ended. */
  async next(): Promise<Item | undefined> {
    while (this.#state === 'open') {
      const entry = this.#batch.pop();
      if (entry) {
        this.#handedSeq = entry.seq;
        return entry.item;
      }
      this.#wakeWriter();
      await new Promise<void>((resolve) => {
        this.#wakeReader = resolve;
      });
    }
    return undefined;
  }

  /** The run is over. */
  end(): void {
    this.#state = 'ended';
    this.#wakeReader();
  }

  /** The reader wants no more. */
  abandon(): void {
    this.#state = 'abandoned';
    this.#wakeWriter();
    this.#wakeReader();
  }
}
