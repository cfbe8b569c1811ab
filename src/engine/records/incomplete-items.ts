// Keeps track of items that lack a failed page or file.
import type { Item } from '../../core/item.ts';
import { PendingRows } from '../../state/pending-rows.ts';
import type { StateStore } from '../../state/state-store.ts';

/** An incomplete item's entries in the journal, and the keys that it took in `dedupe` steps. Part of the state format. */
interface Written {
  seqs: number[];
  keys: string[];
}

/** Remembers the items that were written without a page or file that failed, so that `--retry-failed` can replace them. */
export class IncompleteItems {
  readonly #stored: PendingRows<never, Written>;

  constructor(private readonly state: StateStore) {
    this.#stored = new PendingRows(state.database, state.codec);
  }

  note(id: string, { seqs = [], keys = [] }: Partial<Written>): void {
    const before = this.#writtenOf(id);
    this.#stored.setResult(`d ${id}`, { seqs: [...before.seqs, ...seqs], keys: [...before.keys, ...keys] });
  }

  /** Takes what was written of this item out of the journal, and gives it. Undefined if that was done before. */
  withdraw(id: string): Item[] | undefined {
    if (!this.state.seen.addIfNew(`d ${id}`)) return undefined;
    const { seqs, keys } = this.#writtenOf(id);
    for (const key of keys) this.state.seen.remove(key);
    return seqs.map((seq) => this.state.journal.takeItem(seq)).filter((item) => item !== undefined);
  }

  #writtenOf(id: string): Written {
    return this.#stored.resultOf(`d ${id}`) ?? { seqs: [], keys: [] };
  }
}
