import type { Item } from '../../language/item.ts';
import type { Store } from '../../state/store.ts';
import { WaitingRoom } from '../../state/waiting-room.ts';

/** A draft's entries in the journal, and the keys that it took in `dedupe` steps. Part of the state format. */
interface Traces {
  seqs: number[];
  keys: string[];
}

/** Items that were written without a page or file that failed. `--retry-failed` puts better ones in their place. */
export class Drafts {
  readonly #room: WaitingRoom<never, Traces>;

  constructor(private readonly store: Store) {
    this.#room = new WaitingRoom(store.database, store.codec);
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
