// The table of the items that outputs refused.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';

/** Stores which entries of the newest run each output refused. Outputs are named by their labels. */
export class Refusals {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  /** Says whether the refusal is new. */
  add(output: string, seq: number): boolean {
    const values = [this.codec.mask.conceal(output), seq];
    return this.database.run('INSERT OR IGNORE INTO refusals (output, seq) VALUES (?, ?)', values) === 1;
  }

  /** The positions in the journal, in order. */
  of(output: string): number[] {
    const sql = 'SELECT json_group_array(seq) FROM (SELECT seq FROM refusals WHERE output = ? ORDER BY seq)';
    return JSON.parse(this.database.value<string>(sql, [this.codec.mask.conceal(output)]) ?? '[]');
  }

  /** The output has taken this entry after all. Without `seq`, all its refusals go. Says how many went. */
  remove(output: string, seq?: number): number {
    const label = this.codec.mask.conceal(output);
    if (seq === undefined) return this.database.run('DELETE FROM refusals WHERE output = ?', [label]);
    return this.database.run('DELETE FROM refusals WHERE output = ? AND seq = ?', [label, seq]);
  }

  clear(): void {
    this.database.exec('DELETE FROM refusals');
  }
}
