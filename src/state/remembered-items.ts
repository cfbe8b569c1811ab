// The tables of what the drift guard and the outputs with `changed` remember of each item.
import type { Database } from './database.ts';

/** One set of remembered items: for one set of params, one reader and one key. */
export interface ItemSet {
  id: number;
  /** The fields that identify an item. */
  key: string[];
  /** The number of the last run that it has learnt from. */
  through: number;
}

/** An item as the text of its key, and its position in the journal or the digest of its values. */
export type KeyedValue = [key: string, value: number | string];

/** Begins the digest of an item that lacks a lost page or file. */
export const PARTIAL = '?';

/** Stores one value for each item of a set. Everything is done a batch at a time, as a call costs more than a row. */
export class RememberedItems {
  constructor(private readonly database: Database) {}

  /** Finds the set, or makes an empty one. */
  open(params: string, reader: string, key: readonly string[]): ItemSet {
    // Each item of the run is looked up, and the default of 2 MB would send most look-ups to the disk.
    this.database.exec('PRAGMA cache_size = -32000');
    const names = [params, reader, JSON.stringify(key)];
    this.database.run('INSERT OR IGNORE INTO item_sets (params, reader, key, through) VALUES (?, ?, ?, 0)', names);
    const sql = 'SELECT id FROM item_sets WHERE params = ? AND reader = ? AND key = ?';
    return this.get(this.database.value<number>(sql, names) ?? 0);
  }

  get(id: number): ItemSet {
    const sql = 'SELECT key, through FROM item_sets WHERE id = ?';
    const [key, through] = this.database.row<[string, number]>(sql, [id]) ?? ['[]', 0];
    return { id, key: JSON.parse(key), through };
  }

  isEmpty({ id }: ItemSet): boolean {
    return this.database.value('SELECT 1 FROM remembered_items WHERE item_set = ?', [id]) === undefined;
  }

  /** The value of each of these keys, or '' for one that is not remembered. */
  lookUp({ id }: ItemSet, keys: readonly string[]): string[] {
    // No value holds a line break: it is a digest, or JSON on one line.
    const sql = `SELECT group_concat(coalesce(item.value, ''), char(10) ORDER BY wanted.key)
      FROM json_each(?2) AS wanted LEFT JOIN remembered_items AS item ON item_set = ?1 AND item.key = wanted.value`;
    return this.database.value<string>(sql, [id, JSON.stringify(keys)])?.split('\n') ?? [];
  }

  /** Remembers whole items, given by their positions in the journal. Of several with one key, the first counts. */
  saveItems(set: ItemSet, run: number, batches: Iterable<KeyedValue[]>): void {
    this.#staging(set, run, batches, () => {
      this.database.run(
        `INSERT INTO remembered_items (item_set, key, value)
         SELECT ?, key, (SELECT data FROM journal WHERE seq = first.seq)
         FROM (SELECT key, min(value) AS seq FROM staged GROUP BY key) AS first WHERE true
         ON CONFLICT DO UPDATE SET value = excluded.value WHERE value != excluded.value`,
        [set.id],
      );
    });
  }

  /**
   * Remembers the digests of all the items with each key. A key whose only digest is '' is forgotten, and with `isAll`
   * so is every key that is not given. A partial item does not take the place of a whole one.
   */
  saveDigests(set: ItemSet, run: number, batches: Iterable<KeyedValue[]>, isAll: boolean): void {
    this.#staging(set, run, batches, () => {
      this.database.run(
        `INSERT INTO remembered_items (item_set, key, value)
         SELECT ?1, key, group_concat(value, ' ') FROM staged WHERE value != '' GROUP BY key
         ON CONFLICT DO UPDATE SET value = excluded.value
         WHERE value != excluded.value AND (instr(value, ?2) OR NOT instr(excluded.value, ?2))`,
        [set.id, PARTIAL],
      );
      const isGone = isAll
        ? "NOT EXISTS (SELECT 1 FROM staged WHERE staged.key = item.key AND staged.value != '')"
        : "key IN (SELECT key FROM staged GROUP BY key HAVING max(value) = '')";
      this.database.run(`DELETE FROM remembered_items AS item WHERE item_set = ? AND ${isGone}`, [set.id]);
    });
  }

  /** Notes the newest run's items that are not for this set's output, by its `rule` or `when`. */
  addPassedOver({ id }: ItemSet, seqs: readonly number[]): void {
    if (seqs.length === 0) return;
    this.database.run('INSERT INTO passed_over (item_set, seqs) VALUES (?, ?)', [id, JSON.stringify(seqs)]);
  }

  takePassedOver({ id }: ItemSet): Set<number> {
    const rows = this.database.rows<[string]>('DELETE FROM passed_over WHERE item_set = ? RETURNING seqs', [id]);
    return new Set(rows.flatMap(([seqs]) => JSON.parse(seqs) as number[]));
  }

  /** Empties the sets of these params, and keeps them from learning again from the runs up to `through`. */
  forget(params: string, through: number): void {
    this.database.run('UPDATE item_sets SET through = ? WHERE params = ?', [through, params]);
    const sql = 'DELETE FROM remembered_items WHERE item_set IN (SELECT id FROM item_sets WHERE params = ?)';
    this.database.run(sql, [params]);
  }

  /** Sorting the rows first lets SQLite go through the remembered ones in order, which is many times faster. */
  #staging(set: ItemSet, run: number, batches: Iterable<KeyedValue[]>, save: () => void): void {
    this.database.exec('CREATE TEMP TABLE staged (key TEXT NOT NULL, value NOT NULL)');
    for (const batch of batches) {
      // An object, whose keys may repeat, is read twice as fast as a list of pairs.
      const members = batch.map(([key, value]) => `${JSON.stringify(key)}:${JSON.stringify(value)}`);
      this.database.run('INSERT INTO staged SELECT key, value FROM json_each(?)', [`{${members}}`]);
    }
    this.database.exec('CREATE INDEX staged_by_key ON staged (key, value)');
    save();
    this.database.exec('DROP TABLE staged');
    this.database.run('UPDATE item_sets SET through = ? WHERE id = ?', [run, set.id]);
  }
}
