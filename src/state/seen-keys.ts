// The table by which a run recognises duplicates.
import { fingerprintOf } from '../urls/fingerprints.ts';
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';
import type { BatchedWrite } from './write-batch.ts';

/** With a million keys, one new key in 17 finds its bit taken, and has to be looked up. */
const FILTER_BITS = 2 ** 24;

const ADD: BatchedWrite = { table: 'seen', sql: (each) => `INSERT OR IGNORE INTO seen (key) VALUES ${each('(?)')}` };

/** The keys that the newest run has met: of requests, of canonical URLs, and of items in `dedupe` steps. */
export class SeenKeys {
  /** A bit for the hash of each key, so a key whose bit is clear is new. Null if the table had keys before. */
  #filter: Uint8Array | null | undefined;

  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  /** Adds the key, and says whether it is new. */
  addIfNew(key: string): boolean {
    const stored = this.codec.mask.conceal(key);
    if (!this.#claimBit(stored))
      return this.database.run('INSERT OR IGNORE INTO seen (key) VALUES (?)', [stored]) === 1;
    this.database.runBatched(ADD, [stored]);
    return true;
  }

  has(key: string): boolean {
    return this.database.row('SELECT 1 FROM seen WHERE key = ?', [this.codec.mask.conceal(key)]) !== undefined;
  }

  remove(key: string): void {
    this.database.run('DELETE FROM seen WHERE key = ?', [this.codec.mask.conceal(key)]);
  }

  /** Sets the key's bit, and says whether it was clear. */
  #claimBit(stored: string): boolean {
    if (this.#filter === undefined)
      this.#filter = this.database.row('SELECT 1 FROM seen') ? null : new Uint8Array(FILTER_BITS / 8);
    if (!this.#filter) return false;
    const bit = fingerprintOf(stored) & (FILTER_BITS - 1);
    const before = this.#filter[bit >> 3] ?? 0;
    this.#filter[bit >> 3] = before | (1 << (bit & 7));
    return this.#filter[bit >> 3] !== before;
  }
}
