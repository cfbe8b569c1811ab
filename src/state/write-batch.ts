// Gathers rows for one SQL statement, because a call into SQLite costs more than a row.
import type { SqlValue } from './database.ts';

/** Few sizes, since each is a statement to prepare. */
const ROWS_AT_ONCE = [64, 8, 1] as const;

/** A write that may be made for many rows at once. */
export interface BatchedWrite {
  table: string;
  /** It may be about rows that the table's other writes have yet to make. */
  last?: true;
  /** `each` repeats a piece of SQL for each row. */
  sql(each: (piece: string, separator?: string) => string): string;
}

/** The rows that wait for one kind of write. */
export class WriteBatch {
  #values: SqlValue[] = [];
  readonly #statements: [valueCount: number, sql: string][];

  constructor(
    readonly write: BatchedWrite,
    private readonly columns: number,
  ) {
    this.#statements = ROWS_AT_ONCE.map((rows) => [
      rows * columns,
      write.sql((piece, separator) => Array(rows).fill(piece).join(separator)),
    ]);
  }

  /** Says whether the batch is now full. */
  add(row: SqlValue[]): boolean {
    return this.#values.push(...row) >= ROWS_AT_ONCE[0] * this.columns;
  }

  flush(run: (sql: string, values: SqlValue[]) => void): void {
    const values = this.#values;
    if (values.length === 0) return;
    this.clear();
    let at = 0;
    for (const [count, sql] of this.#statements)
      for (; at + count <= values.length; at += count) run(sql, values.slice(at, at + count));
  }

  clear(): void {
    this.#values = [];
  }
}
