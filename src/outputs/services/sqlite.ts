// The SQLite output.
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, codeOf, messageOf } from '../../core/errors.ts';
import { toText } from '../../core/json.ts';
import { BusyError, Retrier } from '../../net/services/retry.ts';
import { type Database, openDatabase, type SqlValue } from '../../state/database.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { Ending, Output, OutputContext } from '../types.ts';
import { type CursorRow, cursorName, cursorStatements, isRepeated, TableProgress } from './cursor-table.ts';
import { type ItemSink, sinkOutput } from './item-sink.ts';
import type { Refusal } from './refusals.ts';
import { findSqliteTable, replaceTable, SQLITE, widenSqliteTable } from './sqlite-table.ts';
import { type Cell, nameList, quote, type SqlRow, storable, TableLayout } from './table.ts';
import { checkTable, widenedMessage } from './table-check.ts';
import type { SqliteTarget } from './targets.ts';

/** The driver blocks the whole process while it waits for a lock, so a longer wait is made of tries. */
const LOCK_WAIT_MS = 200;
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
  readonly #retrier: Retrier;

  constructor(
    private readonly target: SqliteTarget,
    private readonly context: OutputContext,
  ) {
    this.#table = target.overwrite ? `${target.name}.partial` : target.name;
    this.#retrier = new Retrier(context);
  }

  get #db(): Database {
    this.#database ??= openDatabase(this.target.file, LOCK_WAIT_MS);
    return this.#database;
  }

  async open(isNewRun: boolean) {
    try {
      fs.mkdirSync(path.dirname(this.target.file), { recursive: true });
    } catch (error) {
      throw new CrawlError(`its folder could not be made: ${messageOf(error)}`);
    }
    const db = this.#db;
    await this.#unlocked(() => {
      // In a file of our own making, people can then read while the crawl writes.
      if (db.value('PRAGMA page_count') === 0) db.exec('PRAGMA journal_mode = WAL');
      db.exec(CURSORS.create);
      if (this.target.overwrite && isNewRun) db.exec(`DROP TABLE IF EXISTS ${quote(this.#table)}`);
    });
    const found = await this.#unlocked(async () => {
      const layout = this.#layoutOf([]);
      return layout.existing.length > 0 ? checkTable(layout, findSqliteTable(db, this.#table)) : undefined;
    });
    const opened = await this.#transaction(() => {
      const layout = this.#layOut([]);
      if (found) widenSqliteTable(db, this.#table, layout, found);
      const indexed = 'SELECT c.name FROM pragma_index_list($1) i, pragma_index_info(i.name) c WHERE c.seqno = 0';
      const rowKey = 'SELECT name FROM pragma_table_info($1) WHERE pk = 1';
      const columns = db.rows<[string]>(`${indexed} UNION ${rowKey}`, [this.#table]).flat();
      for (const sql of layout.keyIndex(quote(this.#table), columns)) db.exec(sql);
      if (this.#progress().isRefilled(isNewRun) && !db.value(`SELECT 1 FROM ${quote(this.#table)} LIMIT 1`))
        db.run(CURSORS.reset, [this.#table, cursorName(this.target)]);
      return this.#progress().opened;
    });
    if (found) this.context.warn(widenedMessage(this.target.label, found));
    return opened;
  }

  async put(entries: readonly ItemEntry[]): Promise<Refusal[]> {
    const { refusals, known } = await this.#transaction(() => {
      const layout = this.#layOut(entries);
      const progress = this.#progress(entries);
      const pending = progress.pending(entries);
      const refusals = pending.flatMap((entry) => {
        const row = layout.rowOf(entry);
        const reason = layout.faultIn(row) ?? this.#upsert(row);
        return reason === undefined ? [] : { entry, reason };
      });
      for (const row of progress.rowsAfter(pending, refusals)) this.#note(row);
      return { refusals, known: entries.length - pending.length };
    });
    this.context.onKnown?.(known);
    return refusals;
  }

  passOver(seq: number): Promise<void> {
    return this.#transaction(() => this.#note(this.#progress().cursorRow(seq)));
  }

  async close(ending: Ending): Promise<void> {
    const db = this.#database;
    if (!db) return;
    try {
      if (this.target.overwrite && ending !== 'failed') await this.#unlocked(() => this.#replace(ending));
      // The driver closes late, so without this a copy of the file alone could lack the last rows.
      if (ending !== 'failed') db.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
    } finally {
      this.#database = undefined;
      db.close();
    }
  }

  /** Does `work` again while another program has locked the file. */
  #unlocked<T>(work: () => T | Promise<T>): Promise<T> {
    return this.#retrier.run(async () => {
      try {
        return await work();
      } catch (error) {
        throw /^SQLITE_BUSY/.test(codeOf(error) ?? '') ? new BusyError(messageOf(error)) : error;
      }
    });
  }

  #transaction<T>(work: () => T): Promise<T> {
    return this.#unlocked(() => this.#db.transaction(work));
  }

  #note([output, seq]: CursorRow): void {
    this.#db.run(CURSORS.save('VALUES ($1, $2, $3)'), [this.#table, output, BigInt(seq)]);
  }

  #progress(entries?: readonly ItemEntry[]): TableProgress {
    const names = [this.#table, cursorName(this.target)];
    const cursor = this.#db.value<number>(CURSORS.read, names);
    const refused = !entries || isRepeated(entries, cursor) ? this.#db.rows<[number]>(CURSORS.readRefused, names) : [];
    return new TableProgress(this.target, cursor, refused.flat());
  }

  #layoutOf(entries: readonly ItemEntry[]): TableLayout {
    const existing = this.#db.rows<[string, string]>('SELECT name, type FROM pragma_table_info($1)', [this.#table]);
    const columns = existing.map(([name, type]) => ({ name, type }));
    return new TableLayout(this.target, columns, SQLITE, entries);
  }

  /** Makes the table, or the columns that it lacks. */
  #layOut(entries: readonly ItemEntry[]): TableLayout {
    const layout = this.#layoutOf(entries);
    if (layout.existing.length === 0) this.#db.run(CURSORS.clear, [this.#table]);
    for (const sql of layout.changes(quote(this.#table))) this.#db.exec(sql);
    return layout;
  }

  /** Gives the reason if the table refuses the row. */
  #upsert({ cells, key }: SqlRow): string | undefined {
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
      return messageOf(error).replace(`${this.target.file}: `, '');
    }
  }

  /** After a kill between this and the end of the run, a resume fills the table and swaps it again. */
  #replace(ending: Ending): void {
    const db = this.#db;
    const { name, label } = this.target;
    const exists = (table: string) => db.value('SELECT 1 FROM pragma_table_info($1)', [table]) !== undefined;
    if (!exists(this.#table)) return;
    if (ending === 'stopped' && exists(name)) {
      this.context.warn(`${label} is unchanged; the items so far are in the table ${quote(this.#table)}`);
      return;
    }
    db.transaction(() => {
      replaceTable(db, name, this.#table);
      for (const table of [name, this.#table]) db.run(CURSORS.clear, [table]);
    });
  }
}

export const sqliteOutput = (target: SqliteTarget, context: OutputContext): Output =>
  sinkOutput(new SqliteSink(target, context), target, context);
