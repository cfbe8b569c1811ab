// The table of pages that `once` does not fetch again.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';
import type { RunRecord } from './runs.ts';

/** What `once` remembers from run to run. */
export class FinishedPages {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  /** Whether a run before this one finished the page, at `since` or later. */
  has(key: string, run: RunRecord, since: number): boolean {
    const sql = 'SELECT 1 FROM finished_pages WHERE key = ? AND run < ? AND at >= ?';
    return this.database.value(sql, [this.codec.mask.conceal(key), run.number, since]) !== undefined;
  }

  add(key: string, url: string, run: RunRecord): void {
    const { conceal } = this.codec.mask;
    const values = [conceal(key), conceal(url), Date.now(), run.number, run.lastSeq];
    this.database.run('INSERT OR REPLACE INTO finished_pages (key, url, at, run, seq) VALUES (?, ?, ?, ?, ?)', values);
  }

  /** The newest entry of the journal is an item from this page. */
  extend(key: string, run: RunRecord): void {
    const values = [run.lastSeq, this.codec.mask.conceal(key), run.number];
    this.database.run('UPDATE finished_pages SET seq = ? WHERE key = ? AND run = ?', values);
  }

  /** One of the page's items will not be written. */
  remove(key: string, run: RunRecord): void {
    this.database.run('DELETE FROM finished_pages WHERE key = ? AND run = ?', [
      this.codec.mask.conceal(key),
      run.number,
    ]);
  }

  /** Forgets the pages of a run whose items got no further than `deliveredSeq`, or still wait for a page or file. */
  forgetUndelivered(run: RunRecord, deliveredSeq: number): void {
    this.database.run(
      `DELETE FROM finished_pages WHERE run = ? AND (
         seq > ? OR url IN (SELECT url FROM waiting WHERE NOT written)
         OR key IN (SELECT value FROM waiting, json_each(iif(json_valid(partial), partial, '{}'), '$.once') WHERE NOT written))`,
      [run.number, deliveredSeq],
    );
  }

  /** Forgets the pages whose URL or key passes the test, and says how many there were. */
  forget(matches: (text: string) => boolean): number {
    let [forgotten, after] = [0, ''];
    for (;;) {
      const rows = this.database.rows<[string, string]>(
        'SELECT key, url FROM finished_pages WHERE key > ? ORDER BY key LIMIT 1000',
        [after],
      );
      if (rows.length === 0) return forgotten;
      for (const [key, url] of rows) {
        if (matches(url) || matches(key))
          forgotten += this.database.run('DELETE FROM finished_pages WHERE key = ?', [key]);
        after = key;
      }
    }
  }
}
