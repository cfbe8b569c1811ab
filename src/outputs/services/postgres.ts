// The PostgreSQL output.
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { Output, OutputContext } from '../types.ts';
import { type CursorRow, cursorName, isRepeated, TableProgress } from './cursor-table.ts';
import { type ItemSink, sinkOutput, slices } from './item-sink.ts';
import { attempt, PostgresConnection, type Query } from './postgres-connection.ts';
import { groupRows, upsertStatement } from './postgres-rows.ts';
import { CANNOT_ALTER, PostgresTable } from './postgres-table.ts';
import type { Refusal } from './refusals.ts';
import { quote, type SqlRow } from './table.ts';
import type { PostgresTarget } from './targets.ts';

/** Bad data, a broken constraint, a value past a limit, or an exception that a trigger raised. */
const ITEM_AT_FAULT = /^(22|23|54|P0001)/;
const MOST_CHARACTERS = 16_000_000;

/** Writes items to a table, each batch in one transaction with its cursor. */
class PostgresSink implements ItemSink {
  readonly #connection: PostgresConnection;
  readonly #table: PostgresTable;

  constructor(
    private readonly target: PostgresTarget,
    private readonly context: OutputContext,
  ) {
    this.#connection = new PostgresConnection(target.url, context);
    this.#table = new PostgresTable(target);
  }

  async open(isNewRun: boolean) {
    const { notes, progress } = await this.#connection.transaction(async (query) => ({
      notes: await this.#table.prepare(query),
      progress: await this.#progressAtOpen(query, isNewRun),
    }));
    for (const note of notes) this.context.warn(note);
    return progress.opened;
  }

  async put(entries: readonly ItemEntry[]): Promise<Refusal[]> {
    const { refusals, known } = await this.#connection.transaction(async (query) => {
      const layout = await this.#table.layOut(query, entries);
      const progress = await this.#progress(query, entries);
      const pending = progress.pending(entries);
      const refusals: Refusal[] = [];
      for (const slice of slices(pending, pending.length, MOST_CHARACTERS)) {
        const rows: SqlRow[] = [];
        for (const entry of slice) {
          const row = layout.rowOf(entry);
          const reason = layout.faultIn(row);
          if (reason === undefined) rows.push(row);
          else refusals.push({ entry, reason });
        }
        await this.#widen(query, rows);
        for (const group of groupRows(rows)) await this.#upsert(query, group, refusals);
      }
      await this.#note(query, progress.rowsAfter(pending, refusals));
      return { refusals, known: entries.length - pending.length };
    });
    this.context.onKnown?.(known);
    return refusals;
  }

  passOver(seq: number): Promise<void> {
    return this.#connection.transaction(async (query) => {
      const progress = await this.#progress(query);
      await this.#note(query, [progress.cursorRow(seq)]);
    });
  }

  async close(): Promise<void> {
    this.#connection.close();
  }

  async #note(query: Query, rows: readonly CursorRow[]): Promise<void> {
    const save = this.#table.cursors.save('SELECT $1, * FROM unnest($2::text[], $3::bigint[])');
    await query(save, [this.target.name, rows.map(([output]) => output), rows.map(([, seq]) => seq)]);
  }

  async #progressAtOpen(query: Query, isNewRun: boolean): Promise<TableProgress> {
    const progress = await this.#progress(query);
    if (!progress.isRefilled(isNewRun) || !(await this.#table.isEmpty(query))) return progress;
    await query(this.#table.cursors.reset, [this.target.name, cursorName(this.target)]);
    return this.#progress(query);
  }

  async #progress(query: Query, entries?: readonly ItemEntry[]): Promise<TableProgress> {
    const { read, readRefused } = this.#table.cursors;
    const names = [this.target.name, cursorName(this.target)];
    const [cursor] = (await query<[string]>(read, names)).flat().map(Number);
    const refused = !entries || isRepeated(entries, cursor) ? await query<[string]>(readRefused, names) : [];
    return new TableProgress(this.target, cursor, refused.flat().map(Number));
  }

  /** Makes a bigint column numeric when an integer outgrows it. Where that is not allowed, the item is refused. */
  async #widen(query: Query, rows: readonly SqlRow[]): Promise<void> {
    const outgrown = rows
      .flatMap(({ cells }) => cells)
      .filter(
        ({ column, value }) =>
          column.type === 'bigint' && typeof value === 'bigint' && BigInt.asIntN(64, value) !== value,
      );
    for (const column of new Set(outgrown.map((cell) => cell.column))) {
      const alter = `ALTER TABLE ${this.#table.name} ALTER ${quote(column.name)} TYPE numeric`;
      if ((await attempt(query, CANNOT_ALTER, alter)) === undefined) column.type = 'numeric';
    }
  }

  /** Halves a group that fails, until the rows at fault stand alone. */
  async #upsert(query: Query, rows: SqlRow[], refusals: Refusal[]): Promise<void> {
    const { text, values } = upsertStatement(this.#table.name, rows);
    const reason = await attempt(query, ITEM_AT_FAULT, text, values);
    if (reason === undefined) return;
    const half = Math.floor(rows.length / 2);
    if (half === 0) refusals.push(...rows.map(({ entry }) => ({ entry, reason })));
    else for (const part of [rows.slice(0, half), rows.slice(half)]) await this.#upsert(query, part, refusals);
  }
}

export const postgresOutput = (target: PostgresTarget, context: OutputContext): Output =>
  sinkOutput(new PostgresSink(target, context), target, context);
