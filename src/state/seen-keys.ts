// The table by which a run recognises duplicates.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';

/** The keys that the newest run has met: of requests, of canonical URLs, and of items in `dedupe` steps. */
export class SeenKeys {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  /** Adds the key, and says whether it is new. */
  addIfNew(key: string): boolean {
    return this.database.run('INSERT OR IGNORE INTO seen (key) VALUES (?)', [this.codec.mask.conceal(key)]) === 1;
  }

  has(key: string): boolean {
    return this.database.row('SELECT 1 FROM seen WHERE key = ?', [this.codec.mask.conceal(key)]) !== undefined;
  }

  remove(key: string): void {
    this.database.run('DELETE FROM seen WHERE key = ?', [this.codec.mask.conceal(key)]);
  }
}
