// The table of pages that `once` does not fetch again.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';

/** The scope of the pages that version 1 finished. They are finished for every set of params and every rule. */
export const EVERY_SCOPE = '';

/** Stands between a rule's digest and the text of a `once.key`. */
export const RULE_END = '\x1f';

/** A key as the spider wrote it, and as version 1 stored it. */
export const plainKeyOf = (key: string): string => key.slice(key.indexOf(RULE_END) + 1);

/** The pages that earlier runs finished. A scope says for which params, and for which outputs. */
export class FinishedPages {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  /** Whether the page was finished in one of these scopes, at `since` or later. */
  has(key: string, scopes: readonly [string, string], since: number): boolean {
    const { conceal } = this.codec.mask;
    const sql = `SELECT 1 FROM finished_pages WHERE at >= ?1
      AND (key = ?2 AND scope IN (?4, ?5, '') OR key = ?3 AND scope = '')`;
    return this.database.value(sql, [since, conceal(key), conceal(plainKeyOf(key)), ...scopes]) !== undefined;
  }

  /** Adds the newest run's pages that need not be fetched again. */
  addFromRun(scope: string): void {
    this.database.run(
      `INSERT OR REPLACE INTO finished_pages (key, scope, url, at)
       SELECT key, ?, url, at FROM run_pages WHERE state = 'finished'`,
      [scope],
    );
  }

  /** What is known of the pages in one scope now counts in another too. */
  copyScope(from: string, to: string): void {
    const copies = [
      'finished_pages SELECT key, ?2, url, at FROM finished_pages',
      'provisional_pages SELECT ?2, key, setting, digest FROM provisional_pages',
      'taken_items SELECT ?2, page, output, digest, url, at FROM taken_items',
    ];
    for (const copy of copies) this.database.run(`INSERT OR IGNORE INTO ${copy} WHERE scope = ?1`, [from, to]);
  }

  /** Forgets the pages that pass the test, and says how many there were. The newest run's pages have `newestScope`. */
  forget(matches: (page: { key: string; url: string; scope: string }) => boolean, newestScope: string): number {
    const { database } = this;
    database.exec(`
      CREATE TEMP TABLE forgotten (key TEXT, scope TEXT, counts INTEGER, PRIMARY KEY (key, scope)) WITHOUT ROWID;
      CREATE TEMP TABLE known (key TEXT, scope TEXT, url TEXT, counts INTEGER)`);
    database.run(
      `INSERT INTO known SELECT key, scope, url, 1 FROM finished_pages
       UNION ALL SELECT key, ?, url, state = 'finished' FROM run_pages
       UNION ALL SELECT DISTINCT page, scope, url, 0 FROM taken_items`,
      [newestScope],
    );
    for (let after = 0; ; after += 1000) {
      const sql = 'SELECT key, scope, url, counts FROM known WHERE rowid > ? ORDER BY rowid LIMIT 1000';
      const rows = database.rows<[string, string, string, number]>(sql, [after]);
      if (rows.length === 0) break;
      database.run('INSERT OR IGNORE INTO forgotten SELECT value ->> 0, value ->> 1, value ->> 3 FROM json_each(?)', [
        JSON.stringify(rows.filter(([key, scope, url]) => matches({ key, url, scope }))),
      ]);
    }
    const forgotten = database.value<number>('SELECT count(DISTINCT key) FROM forgotten WHERE counts') ?? 0;
    database.run('DELETE FROM run_pages WHERE key IN (SELECT key FROM forgotten WHERE scope = ?)', [newestScope]);
    database.exec(`
      DELETE FROM finished_pages WHERE (key, scope) IN (SELECT key, scope FROM forgotten);
      DELETE FROM taken_items WHERE (page, scope) IN (SELECT key, scope FROM forgotten);
      DROP TABLE forgotten; DROP TABLE known`);
    return forgotten;
  }
}
