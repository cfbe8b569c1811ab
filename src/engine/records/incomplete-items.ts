import type { Item } from '../../core/item.ts';
import { PendingRows } from '../../state/pending-rows.ts';
import type { StateStore } from '../../state/state-store.ts';

/** A draft's entries in the journal, and the keys that it took in `dedupe` steps. Part of the state format. */
interface Traces {
  seqs: number[];
  keys: string[];
}

/** Items that were written without a page or file that failed. `--retry-failed` puts better ones in their place. */
export class IncompleteItems {
  readonly #room: PendingRows<never, Traces>;

  constructor(private readonly store: StateStore) {
    this.#room = new PendingRows(store.database, store.codec);
  }

  note(id: string, { seqs = [], keys = [] }: Partial<Traces>): void {
    const before = this.#tracesOf(id);
    this.#room.setOutcome(`d ${id}`, { seqs: [...before.seqs, ...seqs], keys: [...before.keys, ...keys] });
  }

  /** Takes the draft's items out of the journal and gives them. Undefined if that was done before. */
  withdraw(id: string): Item[] | undefined {
    if (!this.store.isFirst(`d ${id}`)) return undefined;
    const { seqs, keys } = this.#tracesOf(id);
    for (const key of keys) this.store.unsee(key);
    return seqs.map((seq) => this.store.journal.takeItem(seq)).filter((item) => item !== undefined);
  }

  #tracesOf(id: string): Traces {
    return this.#room.outcomeOf(`d ${id}`) ?? { seqs: [], keys: [] };
  }
}
