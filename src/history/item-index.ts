// Looks up the items of stored runs by their key.
import { hash } from 'node:crypto';
import type { Item } from '../core/item.ts';
import { hasValue, type Json, stringifyJson, valueAt } from '../core/json.ts';
import { type Database, openDatabase } from '../state/database.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';

export const keyValues = (item: Item, key: readonly string[]): Json[] =>
  key.map((field) => valueAt(item, field) ?? null);

/** The items of stored runs, by their key. The index is a temporary file, so a large run takes no memory. */
export class ItemIndex {
  readonly #index: Database = openDatabase('');

  constructor(
    private readonly state: StateStore,
    runs: readonly RunRecord[],
    private readonly key: readonly string[],
  ) {
    this.#index.exec('CREATE TABLE items (digest TEXT PRIMARY KEY, seq INTEGER) WITHOUT ROWID');
    this.#index.transaction(() => {
      for (const run of runs) {
        for (const { item, seq } of state.journal.items(run.firstSeq, run.releasedSeq))
          this.#index.run('INSERT OR IGNORE INTO items VALUES (?, ?)', [this.#digestOf(item), seq]);
      }
    });
  }

  /** The first item with this item's key, in the first run that has one. An item with no value for its key is known only by its whole. */
  find(item: Item): Item | undefined {
    const seq = this.#index.value<number>('SELECT seq FROM items WHERE digest = ?', [this.#digestOf(item)]);
    return seq === undefined ? undefined : this.state.journal.itemAt(seq);
  }

  close(): void {
    this.#index.close();
  }

  #digestOf(item: Item): string {
    const values = keyValues(item, this.key);
    return hash('sha1', stringifyJson(values.some(hasValue) ? values : item), 'base64');
  }
}
