// The table of the finished pages that are to be fetched again if a setting of the spider changes.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';

/** A part of the spider, such as a field or the limits, by its name and a digest of what it says. */
export type SettingDigest = readonly [name: string, digest: string];

/** Fetching these pages again would give nothing more, as long as the setting that each depends on stays as it is. */
export class ProvisionalPages {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  /** Drops what was known of the pages that the newest run has read again. */
  removeRead(scope: string): void {
    this.database.run('DELETE FROM provisional_pages WHERE scope = ? AND key IN (SELECT key FROM run_pages)', [scope]);
  }

  /** Adds those of these pages that the newest run has finished. */
  add(scope: string, setting: SettingDigest, keys: readonly string[]): void {
    if (keys.length === 0) return;
    this.database.run(
      `INSERT OR IGNORE INTO provisional_pages (scope, key, setting, digest) SELECT ?, key, ?, ? FROM run_pages
       WHERE state = 'finished' AND key IN (SELECT value FROM json_each(?))`,
      [scope, ...setting, this.codec.pack(keys)],
    );
  }

  /** Whether the newest run has added any. */
  hasRead(scope: string): boolean {
    const sql = 'SELECT 1 FROM run_pages CROSS JOIN provisional_pages USING (key) WHERE scope = ?';
    return this.database.value(sql, [scope]) !== undefined;
  }

  /** Takes the pages off the finished ones whose setting now says something else. One that is gone changes nothing. */
  reopenChanged(scope: string, settings: Readonly<Record<string, string>>): void {
    const changed = `SELECT page.key, page.scope FROM provisional_pages AS page JOIN json_each(?2) AS now ON now.key = setting
      WHERE page.scope IN (?1, '') AND now.value != digest`;
    for (const table of ['finished_pages', 'provisional_pages'])
      this.database.run(`DELETE FROM ${table} WHERE (key, scope) IN (${changed})`, [scope, JSON.stringify(settings)]);
  }
}
