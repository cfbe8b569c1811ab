// The table of each output's position in the journal.
import type { Json } from '../core/json.ts';
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';

/** How far one output has got in the journal. */
export interface Cursor {
  seq: number;
  /** The output's own note of where it stands, such as the length of its file. */
  position?: Json;
  /** The first entry that it has accepted but not sent yet, if there is one. */
  heldFrom?: number | undefined;
  overwrites: boolean;
  /** It was closed at the end of a finished crawl. */
  finished?: boolean;
}

/** Stores how far each output of the newest run has got. */
export class Cursors {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  /** By the output's label. */
  all(): Map<string, Cursor> {
    const rows = this.database.rows<[string, string]>('SELECT output, cursor FROM cursors');
    return new Map(rows.map(([output, cursor]) => [this.codec.mask.reveal(output), this.codec.unpack<Cursor>(cursor)]));
  }

  save(output: string, cursor: Cursor): void {
    const values = [this.codec.mask.conceal(output), this.codec.pack(cursor)];
    this.database.run('INSERT OR REPLACE INTO cursors (output, cursor) VALUES (?, ?)', values);
  }

  clear(): void {
    this.database.exec('DELETE FROM cursors');
  }
}
