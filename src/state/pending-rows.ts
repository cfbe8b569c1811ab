import type { Codec } from './codec.ts';
import type { Database } from './database.ts';

export interface PendingRow<Partial> {
  key: string;
  partial: Partial;
  /** It was written without what it waits for, because that failed. It stays for `--retry-failed`. */
  written: boolean;
}

/** Unfinished items that wait for a request, and what the requests gave, both by the request's key. */
export class PendingRows<Partial extends { url: string }, Outcome> {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  outcomeOf(key: string): Outcome | undefined {
    const text = this.database.value<string>('SELECT outcome FROM outcomes WHERE key = ?', [
      this.codec.mask.conceal(key),
    ]);
    return text === undefined ? undefined : this.codec.unpack(text);
  }

  setOutcome(key: string, outcome: Outcome | undefined): void {
    const stored = this.codec.mask.conceal(key);
    if (outcome === undefined) this.database.run('DELETE FROM outcomes WHERE key = ?', [stored]);
    else
      this.database.run('INSERT OR REPLACE INTO outcomes (key, outcome) VALUES (?, ?)', [
        stored,
        this.codec.pack(outcome),
      ]);
  }

  add({ key, partial, written }: PendingRow<Partial>): void {
    const { conceal } = this.codec.mask;
    const values = [conceal(key), Number(written), conceal(partial.url), this.codec.pack(partial)];
    this.database.run('INSERT INTO waiting (key, written, url, partial) VALUES (?, ?, ?, ?)', values);
  }

  /** Takes out those that wait for this key now, oldest first. */
  *takeFor(key: string): Generator<PendingRow<Partial>> {
    const stored = this.codec.mask.conceal(key);
    const newest = this.database.value<number>('SELECT max(id) FROM waiting WHERE key = ?', [stored]);
    while (newest !== undefined) {
      const waiter = this.#take('key = ? AND id <= ?', [stored, newest]);
      if (!waiter) return;
      yield waiter;
    }
  }

  /** Takes out those that were not written, one by one, even ones that are added meanwhile. */
  *takeUnwritten(): Generator<PendingRow<Partial>> {
    for (
      let waiter = this.#take('NOT written AND id > ?', [0]);
      waiter;
      waiter = this.#take('NOT written AND id > ?', [waiter.id])
    ) {
      yield waiter;
    }
  }

  #take(condition: string, values: (string | number)[]): (PendingRow<Partial> & { id: number }) | undefined {
    const sql = `SELECT id, key, written, partial FROM waiting WHERE ${condition} ORDER BY id LIMIT 1`;
    const row = this.database.row<[number, string, number, string]>(sql, values);
    if (!row) return undefined;
    const [id, key, written, partial] = row;
    this.database.run('DELETE FROM waiting WHERE id = ?', [id]);
    return { id, key: this.codec.mask.reveal(key), written: written === 1, partial: this.codec.unpack(partial) };
  }
}
