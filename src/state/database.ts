// Opens SQLite databases, migrates them, and explains their errors.
import { createRequire } from 'node:module';
import type Libsql from 'libsql';
import { CrawlError, codeOf, messageOf } from '../core/errors.ts';
import { type BatchedWrite, WriteBatch } from './write-batch.ts';

/** Numbers are bound as reals and bigints as integers. Text is read only as far as its first NUL. */
export type SqlValue = string | number | bigint | Buffer | null;

/** A SQLite error, with its cause in plain words. */
export class DatabaseError extends CrawlError {
  override name = 'DatabaseError';

  constructor(
    message: string,
    readonly code: string,
  ) {
    super(message);
  }
}

const CAUSES: [RegExp, string][] = [
  [/SQLITE_FULL/, 'the disk is full'],
  [/SQLITE_IOERR/, 'it could not be read or written; the disk may be full'],
  [
    /SQLITE_(CORRUPT|NOTADB)/,
    'it is damaged, or is no SQLite database; restore it from a copy, or move it away to start afresh',
  ],
  [/SQLITE_(BUSY|LOCKED)/, 'another program has locked it'],
  [/SQLITE_(READONLY|PERM)/, 'it is not writable'],
  [/SQLITE_CANTOPEN|Unable to open/, 'it could not be opened; check that it is a file in a writable folder'],
];

/** A SQLite connection. All use of the driver is here, so that another can replace it. */
export class Database {
  /** Hears of every error before it is thrown. SQLite may have rolled the open transaction back. */
  onError: ((error: DatabaseError) => void) | undefined;
  readonly #connection: Libsql.Database;
  readonly #statements = new Map<string, Libsql.Statement>();
  /** By table. */
  readonly #batches = new Map<string, WriteBatch[]>();
  /** The tables that each statement may name. */
  readonly #tablesBySql = new Map<string, string[]>();
  /** The driver's own flag takes a call to read. */
  #mayBatch = false;

  constructor(readonly file: string) {
    const Driver: typeof Libsql = createRequire(import.meta.url)('libsql');
    this.#connection = this.#explaining(() => new Driver(file));
  }

  get inTransaction(): boolean {
    return this.#connection.inTransaction;
  }

  /** How many rows this connection has changed so far. */
  get totalChanges(): number {
    this.#flush(this.#batches.keys());
    return this.value<number>('SELECT total_changes()') ?? 0;
  }

  exec(sql: string): void {
    this.#flush(this.#batches.keys());
    this.#mayBatch = false;
    this.#explaining(() => this.#connection.exec(sql));
    this.#mayBatch = this.inTransaction;
  }

  /** Gives the number of rows changed. */
  run(sql: string, values: SqlValue[] = []): number {
    this.#flushFor(sql);
    return this.#run(sql, values);
  }

  /**
   * Writes a row. Within a transaction it waits for others, at most until a statement names its table or the
   * transaction ends, so no reader can tell. Of one table's writes, those that are `last` come after the others.
   */
  runBatched(write: BatchedWrite, row: SqlValue[]): void {
    const batch = this.#batches.get(write.table)?.find((other) => other.write === write) ?? this.#addBatch(write, row);
    if (batch.add(row) || !this.#mayBatch) this.#flush([write.table]);
  }

  /** The first row, as a list of its columns. */
  row<Row extends unknown[]>(sql: string, values: SqlValue[] = []): Row | undefined {
    this.#flushFor(sql);
    return this.#explaining(() => this.#prepared(sql, true).get(values) as Row | undefined);
  }

  /** The first column of the first row. */
  value<T>(sql: string, values: SqlValue[] = []): T | undefined {
    return this.row<[T]>(sql, values)?.[0] ?? undefined;
  }

  /** Each call holds a few kilobytes of native memory until it is collected: prefer `row` in a tight loop. */
  rows<Row extends unknown[]>(sql: string, values: SqlValue[] = []): Row[] {
    this.#flushFor(sql);
    return this.#explaining(() => this.#prepared(sql, true).all(values) as Row[]);
  }

  transaction<T>(work: () => T): T {
    this.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } catch (error) {
      this.rollBack();
      throw error;
    }
  }

  rollBack(): void {
    for (const batch of [...this.#batches.values()].flat()) batch.clear();
    // SQLite has already rolled back after some errors.
    if (this.inTransaction) this.exec('ROLLBACK');
  }

  /** The driver frees the file only once its statements are collected, so locks are released here by hand. */
  close(): void {
    if (!this.#connection.open) return;
    this.rollBack();
    this.#statements.clear();
    this.#connection.close();
  }

  readonly #run = (sql: string, values: SqlValue[]): number =>
    this.#explaining(() => this.#prepared(sql, false).run(values).changes);

  #addBatch(write: BatchedWrite, row: SqlValue[]): WriteBatch {
    const batch = new WriteBatch(write, row.length);
    const others = this.#batches.get(write.table) ?? [];
    this.#batches.set(write.table, write.last ? [...others, batch] : [batch, ...others]);
    this.#tablesBySql.clear();
    return batch;
  }

  #flushFor(sql: string): void {
    let tables = this.#tablesBySql.get(sql);
    if (!tables) {
      tables = [...this.#batches.keys()].filter((table) => sql.includes(table));
      this.#tablesBySql.set(sql, tables);
    }
    this.#flush(tables);
  }

  #flush(tables: Iterable<string>): void {
    for (const table of tables) for (const batch of this.#batches.get(table) ?? []) batch.flush(this.#run);
  }

  #prepared(sql: string, reads: boolean): Libsql.Statement {
    // The driver aborts the process if a closed connection is used.
    if (!this.#connection.open) throw new Error('the database is closed');
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.#connection.prepare(sql);
      if (reads) statement.raw();
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  #explaining<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      const [code, message] = [codeOf(error) ?? '', messageOf(error)];
      const cause = CAUSES.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1] ?? message;
      const explained = new DatabaseError(`${this.file}: ${cause}`, code);
      // The transaction may be over.
      this.#mayBatch = false;
      this.onError?.(explained);
      throw explained;
    }
  }
}

/** Opens a database file, or makes it. Its folder must exist. */
export function openDatabase(file: string, busyTimeoutMs = 5000): Database {
  const database = new Database(file);
  database.exec(`PRAGMA busy_timeout = ${busyTimeoutMs}`);
  return database;
}

/** SQL, or a function where stored values must be read to be changed. */
export type Migration = string | ((database: Database) => void);

/**
 * Opens one of our own databases, brings it to the newest version, and refuses a newer one untouched.
 * `migrations[n]` leads from version n to n + 1; a released one never changes.
 */
export function openVersioned(file: string, migrations: readonly Migration[]): Database {
  const database = openDatabase(file);
  const versionOf = () => database.value<number>('PRAGMA user_version') ?? 0;
  try {
    const version = versionOf();
    if (version > migrations.length) {
      const versions = `its format is version ${version}, and this one reads up to ${migrations.length}`;
      throw new CrawlError(
        `${file} was written by a newer spiderfile: ${versions}. Upgrade, or use another --state-dir.`,
      );
    }
    if (version === 0) database.exec('PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL');
    // In WAL mode this survives a kill, and a power cut costs the last commits but never the file.
    database.exec('PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 33554432');
    if (version < migrations.length) {
      database.transaction(() => {
        for (const migration of migrations.slice(versionOf())) {
          if (typeof migration === 'string') database.exec(migration);
          else migration(database);
        }
        database.exec(`PRAGMA user_version = ${migrations.length}`);
      });
    }
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}
