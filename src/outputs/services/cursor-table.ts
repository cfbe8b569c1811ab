// The table in which a SQL database notes how far each run has got, and which of its items were refused.
import type { ItemEntry } from '../../state/journal-entries.ts';
import { keyOf } from './keys.ts';
import { CURSOR_TABLE } from './names.ts';
import type { Refusal } from './refusals.ts';
import type { SinkTarget } from './targets.ts';

/**
 * The statements on the table of cursors, which is in the schema that `prefix` names. `$1` is always the table.
 * A `seq` of 0 takes a row back, as an account may lack the right to delete.
 */
export function cursorStatements(prefix = '') {
  const table = prefix + CURSOR_TABLE;
  const isRefusal = "output = $2 || ' refused ' || seq";
  const columns = 'table_name text NOT NULL, output text NOT NULL, seq bigint NOT NULL';
  return {
    table,
    create: `CREATE TABLE IF NOT EXISTS ${table} (${columns}, PRIMARY KEY (table_name, output))`,
    read: `SELECT seq FROM ${table} WHERE table_name = $1 AND output = $2 AND seq <> 0`,
    readRefused: `SELECT seq FROM ${table} WHERE table_name = $1 AND ${isRefusal}`,
    reset: `UPDATE ${table} SET seq = 0 WHERE table_name = $1 AND (output = $2 OR ${isRefusal})`,
    save: (rows: string) =>
      `INSERT INTO ${table} ${rows} ON CONFLICT (table_name, output) DO UPDATE SET seq = excluded.seq`,
    clear: `DELETE FROM ${table} WHERE table_name = $1`,
  };
}

export const cursorName = ({ spider, run, route }: SinkTarget): string => `${spider} ${run} ${route.slice(0, 8)}`;

export type CursorRow = [output: string, seq: number];

/** How far a table has got with one run. */
export class TableProgress {
  readonly #refused: Set<number>;

  constructor(
    private readonly target: SinkTarget,
    /** Saved with the first row, so without one the table has nothing of this run. */
    private readonly cursor: number | undefined,
    refused: readonly number[],
  ) {
    this.#refused = new Set(refused);
  }

  /** Where the journal is to be read from: after the last item before which none is missing. */
  get opened(): { rewind: true } | { through: number } {
    if (this.cursor === undefined) return { rewind: true };
    return { through: [...this.#refused].reduce((through, seq) => Math.min(through, seq - 1), this.cursor) };
  }

  /**
   * Whether to fill the table anew if it is empty, as after it was mended by making it again. A plain resume does not,
   * since another program may be taking the rows away.
   */
  isRefilled(isNewRun: boolean): boolean {
    return this.cursor !== undefined && (isNewRun || this.#refused.size > 0);
  }

  /** An item with a key is always stored again. That adds no row, and the last item still wins over a refused one. */
  pending(entries: readonly ItemEntry[]): ItemEntry[] {
    const { cursor = -Infinity, target } = this;
    return entries.filter(
      (entry) => entry.seq > cursor || this.#refused.has(entry.seq) || keyOf(entry.item, target.key),
    );
  }

  /** The rows that note a batch. The cursor is never before a refusal, so a batch past it has none to end. */
  rowsAfter(pending: readonly ItemEntry[], refusals: readonly Refusal[]): CursorRow[] {
    const name = cursorName(this.target);
    const refusedNow = new Set(refusals.map(({ entry }) => entry.seq));
    const rows = pending
      .filter(({ seq }) => refusedNow.has(seq) !== this.#refused.has(seq))
      .map(({ seq }): CursorRow => [`${name} refused ${seq}`, refusedNow.has(seq) ? seq : 0]);
    const last = pending.at(-1);
    const hasRows = this.cursor !== undefined || refusals.length < pending.length;
    return last && hasRows ? [...rows, this.cursorRow(last.seq)] : rows;
  }

  /** The row which says that every item up to `seq` has been dealt with. */
  cursorRow(seq: number): CursorRow {
    const furthest = [...this.#refused].reduce((most, refused) => Math.max(most, refused), this.cursor ?? 0);
    return [cursorName(this.target), Math.max(seq, furthest)];
  }
}

/** Whether a batch goes back over items that the table has been offered. Only then do its refusals matter. */
export const isRepeated = (entries: readonly ItemEntry[], cursor: number | undefined): boolean =>
  cursor === undefined || entries.some(({ seq }) => seq <= cursor);
