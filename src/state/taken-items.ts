// The table of what each output has taken from the `once` pages that may be fetched again.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';
import { plainKeyOf } from './finished-pages.ts';

/** An item, as the `once` key of its page and the digest of its values. */
export type PageItem = [page: string, digest: string];

const IS_PROVISIONAL =
  'EXISTS (SELECT 1 FROM provisional_pages AS other WHERE other.scope = ?1 AND other.key = page.key)';

/**
 * Keeps an output from getting an item twice because its page was not finished for good. The digest '' stands for a
 * whole page. Version 1's runs have the scope '', which counts for all, and their items the page '', which is any.
 */
export class TakenItems {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  hasAny(scope: string): boolean {
    return this.database.value("SELECT 1 FROM taken_items WHERE scope IN (?, '')", [scope]) !== undefined;
  }

  /** For each of these items, whether the output has taken it. */
  lookUp(scope: string, output: string, items: readonly PageItem[]): boolean[] {
    const sql = `SELECT json_group_array(EXISTS (
        SELECT 1 FROM taken_items WHERE scope IN (?, '') AND page IN (item.value ->> 0, item.value ->> 2, '')
        AND output = ? AND digest IN (item.value ->> 1, '')) ORDER BY item.key)
      FROM json_each(?) AS item`;
    const wanted = items.map(([page, digest]) => [page, digest, plainKeyOf(page)]);
    const found = this.database.value<string>(sql, [scope, output, this.codec.pack(wanted)]) ?? '[]';
    return (JSON.parse(found) as number[]).map(Boolean);
  }

  /** Adds those of the items whose page the newest run has not finished for good. */
  add(scope: string, output: string, items: readonly PageItem[]): void {
    this.database.run(
      `INSERT OR IGNORE INTO taken_items (scope, page, output, digest, url, at)
       SELECT ?1, page.key, ?2, item.value ->> 1, page.url, page.at FROM json_each(?3) AS item
       CROSS JOIN run_pages AS page ON page.key = item.value ->> 0 WHERE page.state != 'finished' OR ${IS_PROVISIONAL}`,
      [scope, output, this.codec.pack(items)],
    );
  }

  /** Adds items of version 1, which did not note their pages. */
  addInherited(scope: string, output: string, digests: readonly string[], at: number): void {
    this.database.run(
      `INSERT OR IGNORE INTO taken_items (scope, page, output, digest, url, at)
       SELECT ?, '', ?, value, '', ? FROM json_each(?)`,
      [scope, output, at, JSON.stringify(digests)],
    );
  }

  removeInherited(scope: string): void {
    this.database.run("DELETE FROM taken_items WHERE scope = ? AND page = ''", [scope]);
  }

  /** The output took all of each page that is reopened or among `also`, but for those that it `missed`. */
  addWholePages(scope: string, output: string, also: readonly string[], missed: readonly string[]): void {
    this.database.run(
      `INSERT OR IGNORE INTO taken_items (scope, page, output, digest, url, at)
       SELECT ?, key, ?, '', url, at FROM run_pages
       WHERE (state = 'reopened' OR key IN (SELECT value FROM json_each(?))) AND key NOT IN (SELECT value FROM json_each(?))`,
      [scope, output, this.codec.pack(also), this.codec.pack(missed)],
    );
  }

  /** By `once.after`, what was taken before this time may be taken again. */
  removeOlder(scope: string, since: number): void {
    this.database.run("DELETE FROM taken_items WHERE scope IN (?, '') AND at < ?", [scope, since]);
  }

  /** Nothing need be known of the pages that the newest run has finished for good. */
  removeFinished(scope: string): void {
    const sql = `DELETE FROM taken_items WHERE scope = ?1
      AND page IN (SELECT key FROM run_pages AS page WHERE state = 'finished' AND NOT ${IS_PROVISIONAL})`;
    this.database.run(sql, [scope]);
  }
}
