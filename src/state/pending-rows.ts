// The tables of rows that wait for a request, and of the results that they wait for.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';

export interface PendingRow<Item> {
  key: string;
  partial: Item;
  /** It was written without what it waits for, because that failed. It stays for `--retry-failed`. */
  written: boolean;
}

/** Unfinished items that wait for a request, and what the requests gave, both by the request's key. */
export class PendingRows<Item extends { url: string }, Result> {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  resultOf(key: string): Result | undefined {
    const text = this.database.value<string>('SELECT outcome FROM outcomes WHERE key = ?', [
      this.codec.mask.conceal(key),
    ]);
    return text === undefined ? undefined : this.codec.unpack(text);
  }

  setResult(key: string, result: Result | undefined): void {
    const stored = this.codec.mask.conceal(key);
    if (result === undefined) this.database.run('DELETE FROM outcomes WHERE key = ?', [stored]);
    else
      this.database.run('INSERT OR REPLACE INTO outcomes (key, outcome) VALUES (?, ?)', [
        stored,
        this.codec.pack(result),
      ]);
  }

  add({ key, partial, written }: PendingRow<Item>): void {
    const { conceal } = this.codec.mask;
    const values = [conceal(key), Number(written), conceal(partial.url), this.codec.pack(partial)];
    this.database.run('INSERT INTO waiting (key, written, url, partial) VALUES (?, ?, ?, ?)', values);
  }

  /** Takes out those that wait for this key now, oldest first. */
  *takeFor(key: string): Generator<PendingRow<Item>> {
    const stored = this.codec.mask.conceal(key);
    const newest = this.database.value<number>('SELECT max(id) FROM waiting WHERE key = ?', [stored]);
    while (newest !== undefined) {
      const row = this.#take('key = ? AND id <= ?', [stored, newest]);
      if (!row) return;
      yield row;
    }
  }

  get unwrittenCount(): number {
    return this.database.value<number>('SELECT count(*) FROM waiting WHERE NOT written') ?? 0;
  }

  /** Takes out those that are there now and were not written, oldest first. */
  *takeUnwritten(): Generator<PendingRow<Item>> {
    const newest = this.database.value<number>('SELECT max(id) FROM waiting') ?? 0;
    const after = (id: number) => this.#take('NOT written AND id > ? AND id <= ?', [id, newest]);
    for (let row = after(0); row; row = after(row.id)) yield row;
  }

  #take(condition: string, values: (string | number)[]): (PendingRow<Item> & { id: number }) | undefined {
    const sql = `SELECT id, key, written, partial FROM waiting WHERE ${condition} ORDER BY id LIMIT 1`;
    const row = this.database.row<[number, string, number, string]>(sql, values);
    if (!row) return undefined;
    const [id, key, written, partial] = row;
    this.database.run('DELETE FROM waiting WHERE id = ?', [id]);
    return { id, key: this.codec.mask.reveal(key), written: written === 1, partial: this.codec.unpack(partial) };
  }
}
