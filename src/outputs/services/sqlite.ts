// The SQLite output.
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, codeOf, messageOf } from '../../core/errors.ts';
import { toText } from '../../core/json.ts';
import { type Database, openDatabase, type SqlValue } from '../../state/database.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { Ending, Output, OutputContext } from '../types.ts';
import { type ItemSink, sinkOutput } from './item-sink.ts';
import type { Refusal } from './refusals.ts';
import {
  type Cell,
  cursorName,
  cursorStatements,
  nameList,
  openedAt,
  quote,
  type SqlDialect,
  type SqlRow,
  storable,
  TableLayout,
} from './table.ts';
import type { SqliteTarget } from './targets.ts';

const SQLITE: SqlDialect = {
  // A column with no type keeps each value as it comes.
  types: {
    string: 'TEXT',
    url: 'TEXT',
    date: 'TEXT',
    json: 'TEXT',
    number: 'NUMERIC',
    integer: 'INTEGER',
    boolean: 'INTEGER',
    unknown: '',
  },
  fold: (name) => name.toLowerCase(),
  isValidName: () => true,
};

const CURSORS = cursorStatements();
/** The driver has no name for 3091, a value of the wrong type in a strict table. */
const ITEM_AT_FAULT = /^SQLITE_(CONSTRAINT|MISMATCH|TOOBIG)|_3091$/;

function toSql({ column, value }: Cell): SqlValue {
  if (value === null) return null;
  if (typeof value === 'boolean') return /TEXT|CHAR/i.test(column.type) ? String(value) : BigInt(value);
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value !== 'bigint') return storable(toText(value));
  if (BigInt.asIntN(64, value) === value) return value;
  // A numeric column would round these digits if they came as text, but leaves a blob alone.
  return /^$|TEXT|CHAR/i.test(column.type) ? String(value) : Buffer.from(String(value));
}

/** Writes items to a SQLite table. Each transaction is synchronous, so that outputs which share a file never wait for one another. */
class SqliteSink implements ItemSink {
  #database: Database | undefined;
  /** A table that replaces an old one is filled under another name. */
  readonly #table: string;

  constructor(
    private readonly target: SqliteTarget,
    private readonly context: OutputContext,
  ) {
    this.#table = target.overwrite ? `${target.name}.partial` : target.name;
  }

  get #db(): Database {
    this.#database ??= openDatabase(this.target.file);
    return this.#database;
  }

  async open(isNewRun: boolean) {
    try {
      fs.mkdirSync(path.dirname(this.target.file), { recursive: true });
    } catch (error) {
      throw new CrawlError(`its folder could not be made: ${messageOf(error)}`);
    }
    const db = this.#db;
    // In a file of our own making, people can then read while the crawl writes.
    if (db.value('PRAGMA page_count') === 0) db.exec('PRAGMA journal_mode = WAL');
    return db.transaction(() => {
      db.exec(CURSORS.create);
      if (this.target.overwrite && isNewRun) db.exec(`DROP TABLE IF EXISTS ${quote(this.#table)}`);
      const layout = this.#layOut([]);
      const indexed = 'SELECT c.name FROM pragma_index_list($1) i, pragma_index_info(i.name) c WHERE c.seqno = 0';
      const rowKey = 'SELECT name FROM pragma_table_info($1) WHERE pk = 1';
      const columns = db.rows<[string]>(`${indexed} UNION ${rowKey}`, [this.#table]).flat();
      for (const sql of layout.keyIndex(quote(this.#table), columns)) db.exec(sql);
      return openedAt(this.#cursor());
    });
  }

  async put(entries: readonly ItemEntry[]): Promise<Refusal[]> {
    const db = this.#db;
    return db.transaction(() => {
      const layout = this.#layOut(entries);
      const cursor = this.#cursor() ?? Number.NEGATIVE_INFINITY;
      const pending = entries.filter(({ seq }) => seq > cursor);
      const refusals = pending.flatMap((entry) => this.#upsert(layout.rowOf(entry)) ?? []);
      const last = pending.at(-1);
      if (last && refusals.length < pending.length)
        db.run(CURSORS.save, [this.#table, cursorName(this.target), BigInt(last.seq)]);
      return refusals;
    });
  }

  async close(ending: Ending): Promise<void> {
    const db = this.#database;
    if (!db) return;
    try {
      if (this.target.overwrite) this.#replace(ending);
      // The driver closes late, so without this a copy of the file alone could lack the last rows.
      if (ending !== 'failed') db.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
    } finally {
      this.#database = undefined;
      db.close();
    }
  }

  #cursor(): number | undefined {
    return this.#db.value<number>(CURSORS.read, [this.#table, cursorName(this.target)]);
  }

  #layOut(entries: readonly ItemEntry[]): TableLayout {
    const db = this.#db;
    const existing = db.rows<[string, string]>('SELECT name, type FROM pragma_table_info($1)', [this.#table]);
    if (existing.length === 0) db.run(CURSORS.clear, [this.#table]);
    const layout = new TableLayout(
      this.target,
      existing.map(([name, type]) => ({ name, type })),
      SQLITE,
      entries,
    );
    for (const sql of layout.changes(quote(this.#table))) db.exec(sql);
    return layout;
  }

  #upsert({ entry, cells, key }: SqlRow): Refusal | undefined {
    const table = quote(this.#table);
    const values = cells.map(toSql);
    const pairs = (list: Cell[], operator: string) => list.map(({ column }) => `${quote(column.name)} ${operator} ?`);
    try {
      if (key.length > 0) {
        const update = `UPDATE OR ABORT ${table} SET ${pairs(cells, '=')} WHERE ${pairs(key, 'IS').join(' AND ')}`;
        if (this.#db.run(update, [...values, ...key.map(toSql)]) > 0) return undefined;
      }
      const row = `(${nameList(cells.map(({ column }) => column))}) VALUES (${values.map(() => '?')})`;
      this.#db.run(`INSERT INTO ${table} ${values.length > 0 ? row : 'DEFAULT VALUES'}`, values);
      return undefined;
    } catch (error) {
      // A trigger or an ON CONFLICT clause can roll back the rows before this one too.
      if (!ITEM_AT_FAULT.test(codeOf(error) ?? '') || !this.#db.inTransaction) throw error;
      return { entry, reason: messageOf(error).replace(`${this.target.file}: `, '') };
    }
  }

  /** After a kill between this and the end of the run, a resume fills the table and swaps it again. */
  #replace(ending: Ending): void {
    const db = this.#db;
    const { name, label } = this.target;
    const exists = (table: string) => db.value('SELECT 1 FROM pragma_table_info($1)', [table]) !== undefined;
    if (ending === 'failed' || !exists(this.#table)) return;
    if (ending === 'stopped' && exists(name)) {
      this.context.warn(`${label} is unchanged; the items so far are in the table ${quote(this.#table)}`);
      return;
    }
    // Otherwise a view on the old table would forbid the renaming.
    db.exec('PRAGMA legacy_alter_table = ON');
    db.transaction(() => {
      db.exec(`DROP TABLE IF EXISTS ${quote(name)}; ALTER TABLE ${quote(this.#table)} RENAME TO ${quote(name)}`);
      for (const table of [name, this.#table]) db.run(CURSORS.clear, [table]);
    });
  }
}

export const sqliteOutput = (target: SqliteTarget, context: OutputContext): Output =>
  sinkOutput(new SqliteSink(target, context), target, context);
