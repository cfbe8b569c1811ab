// The PostgreSQL output.
import { messageOf } from '../../core/errors.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { Output, OutputContext } from '../types.ts';
import { type ItemSink, sinkOutput, slices } from './item-sink.ts';
import { digest } from './keys.ts';
import { LONGEST_POSTGRES_NAME } from './names.ts';
import { PostgresConnection, type Query, sqlStateOf } from './postgres-connection.ts';
import { groupRows, upsertStatement } from './postgres-rows.ts';
import type { Refusal } from './refusals.ts';
import { cursorName, cursorStatements, openedAt, quote, type SqlDialect, type SqlRow, TableLayout } from './table.ts';
import type { PostgresTarget } from './targets.ts';

const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];

const POSTGRES: SqlDialect = {
  types: {
    string: 'text',
    url: 'text',
    date: 'timestamptz',
    json: 'jsonb',
    number: 'numeric',
    integer: 'bigint',
    boolean: 'boolean',
    unknown: 'jsonb',
  },
  fold: (name) => name,
  isValidName: (name) => Buffer.byteLength(name) <= LONGEST_POSTGRES_NAME && !SYSTEM_COLUMNS.includes(name),
};

/** Bad data, a broken constraint, a value past a limit, or an exception that a trigger raised. */
const ITEM_AT_FAULT = /^(22|23|54|P0001)/;
const MOST_CHARACTERS = 16_000_000;

const COLUMNS = `SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute
  WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;
const INDEXED = `SELECT attname FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
  WHERE indrelid = to_regclass($1)`;

const lock = (query: Query, name: string) =>
  query('SELECT pg_advisory_xact_lock($1)', [Number.parseInt(digest(['spiderfile', name]).slice(0, 12), 16)]);

/** Runs a statement whose failure, if its SQLSTATE is `tolerated`, leaves the transaction whole. Gives that failure. */
async function attempt(
  query: Query,
  tolerated: RegExp,
  text: string,
  values: string[] = [],
): Promise<string | undefined> {
  await query('SAVEPOINT attempt');
  try {
    await query(text, values);
    await query('RELEASE attempt');
    return undefined;
  } catch (error) {
    if (!tolerated.test(sqlStateOf(error))) throw error;
    await query('ROLLBACK TO attempt; RELEASE attempt');
    return messageOf(error);
  }
}

/** Writes items to a table, each batch in one transaction with its cursor. */
class PostgresSink implements ItemSink {
  readonly #connection: PostgresConnection;
  readonly #table: string;
  readonly #cursors: ReturnType<typeof cursorStatements>;

  constructor(
    private readonly target: PostgresTarget,
    context: OutputContext,
  ) {
    const prefix = target.schema === undefined ? '' : `${quote(target.schema)}.`;
    this.#connection = new PostgresConnection(target.url, context);
    this.#table = prefix + quote(target.name);
    this.#cursors = cursorStatements(prefix);
  }

  open() {
    return this.#connection.transaction(async (query) => {
      await lock(query, '');
      // Even with IF NOT EXISTS, CREATE needs a right that an account which only writes rows lacks.
      if ((await query(COLUMNS, [this.#cursors.table])).length === 0) await query(this.#cursors.create);
      const layout = await this.#layOut(query, []);
      const indexed = (await query<[string]>(INDEXED, [this.#table])).flat();
      // The index only saves time, so an account or a view that cannot have one does without.
      for (const sql of layout.keyIndex(this.#table, indexed)) await attempt(query, /^(42|54)/, sql);
      return openedAt(await this.#cursor(query));
    });
  }

  put(entries: readonly ItemEntry[]): Promise<Refusal[]> {
    let refusals: Refusal[] = [];
    return this.#connection.transaction(async (query) => {
      const layout = await this.#layOut(query, entries);
      const cursor = (await this.#cursor(query)) ?? Number.NEGATIVE_INFINITY;
      const pending = entries.filter(({ seq }) => seq > cursor);
      const last = pending.at(-1);
      if (!last) return refusals;
      refusals = [];
      for (const slice of slices(pending, pending.length, MOST_CHARACTERS)) {
        const rows = slice.map((entry) => layout.rowOf(entry));
        await this.#widen(query, rows);
        for (const group of groupRows(rows)) await this.#upsert(query, group, refusals);
      }
      if (refusals.length < pending.length)
        await query(this.#cursors.save, [this.target.name, cursorName(this.target), last.seq]);
      return refusals;
    });
  }

  async close(): Promise<void> {
    this.#connection.close();
  }

  async #cursor(query: Query): Promise<number | undefined> {
    const [row] = await query<[string]>(this.#cursors.read, [this.target.name, cursorName(this.target)]);
    return row && Number(row[0]);
  }

  /** The lock also waits out the last transaction of a killed run, which the server may still be committing. */
  async #layOut(query: Query, entries: readonly ItemEntry[]): Promise<TableLayout> {
    await lock(query, this.target.name);
    const existing = await query<[string, string]>(COLUMNS, [this.#table]);
    if (existing.length === 0) await query(this.#cursors.clear, [this.target.name]);
    const layout = new TableLayout(
      this.target,
      existing.map(([name, type]) => ({ name, type })),
      POSTGRES,
      entries,
    );
    for (const sql of layout.changes(this.#table)) await query(sql);
    return layout;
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
      const alter = `ALTER TABLE ${this.#table} ALTER ${quote(column.name)} TYPE numeric`;
      if ((await attempt(query, /^(0A|22|42)/, alter)) === undefined) column.type = 'numeric';
    }
  }

  /** Halves a group that fails, until the rows at fault stand alone. */
  async #upsert(query: Query, rows: SqlRow[], refusals: Refusal[]): Promise<void> {
    const { text, values } = upsertStatement(this.#table, rows);
    const reason = await attempt(query, ITEM_AT_FAULT, text, values);
    if (reason === undefined) return;
    const half = Math.floor(rows.length / 2);
    if (half === 0) refusals.push(...rows.map(({ entry }) => ({ entry, reason })));
    else for (const part of [rows.slice(0, half), rows.slice(half)]) await this.#upsert(query, part, refusals);
  }
}

export const postgresOutput = (target: PostgresTarget, context: OutputContext): Output =>
  sinkOutput(new PostgresSink(target, context), target, context);
