// The table of what each output has taken from the `once` pages that will be fetched again.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';

/** An item, as the `once` key of its page and the digest of its values. */
export type PageItem = [page: string, digest: string];

/** Keeps an output from getting an item twice because its page was not finished. The digest '' stands for a whole page. */
export class TakenItems {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  hasAny(scope: string): boolean {
    return this.database.value('SELECT 1 FROM taken_items WHERE scope = ?', [scope]) !== undefined;
  }

  /** For each of these items, whether the output has taken it. */
  lookUp(scope: string, output: string, items: readonly PageItem[]): boolean[] {
    const sql = `SELECT json_group_array(EXISTS (
        SELECT 1 FROM taken_items WHERE scope = ? AND page = item.value ->> 0 AND output = ?
        AND digest IN (item.value ->> 1, '')) ORDER BY item.key)
      FROM json_each(?) AS item`;
    const found = this.database.value<string>(sql, [scope, output, this.codec.pack(items)]) ?? '[]';
    return (JSON.parse(found) as number[]).map(Boolean);
  }

  /** Adds those of the items whose page the newest run has not finished. */
  add(scope: string, output: string, items: readonly PageItem[]): void {
    this.database.run(
      `INSERT OR IGNORE INTO taken_items (scope, page, output, digest, url, at)
       SELECT ?, page.key, ?, item.value ->> 1, page.url, page.at FROM json_each(?) AS item
       CROSS JOIN run_pages AS page ON page.key = item.value ->> 0 WHERE page.state != 'finished'`,
      [scope, output, this.codec.pack(items)],
    );
  }

  /** The output took all of each reopened page, but for those that are named. */
  addWholePages(scope: string, output: string, missed: readonly string[]): void {
    this.database.run(
      `INSERT OR IGNORE INTO taken_items (scope, page, output, digest, url, at)
       SELECT ?, key, ?, '', url, at FROM run_pages
       WHERE state = 'reopened' AND key NOT IN (SELECT value FROM json_each(?))`,
      [scope, output, this.codec.pack(missed)],
    );
  }

  /** By `once.after`, what was taken before this time may be taken again. */
  removeOlder(scope: string, since: number): void {
    this.database.run('DELETE FROM taken_items WHERE scope = ? AND at < ?', [scope, since]);
  }

  /** Nothing need be known of the pages that the newest run has finished. */
  removeFinished(scope: string): void {
    const sql = `DELETE FROM taken_items WHERE scope = ?
      AND EXISTS (SELECT 1 FROM run_pages WHERE key = page AND state = 'finished')`;
    this.database.run(sql, [scope]);
  }
}
