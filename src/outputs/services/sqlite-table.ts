// Reads how a SQLite table is made, and widens one of our own making.
import type { Database } from '../../state/database.ts';
import { type ColumnKind, nameList, quote, type SqlDialect, type TableLayout } from './table.ts';
import type { FoundTable, UniqueConstraint, Widening } from './table-check.ts';

/** By the rules of affinity: https://sqlite.org/datatype3.html#determination_of_column_affinity */
function kindOf(type: string): ColumnKind {
  if (/INT/i.test(type)) return 'integer';
  if (/CHAR|CLOB|TEXT/i.test(type)) return 'text';
  if (/^$|BLOB|^ANY$/i.test(type)) return 'any';
  // These are numeric too, but what is meant for them does not look like a number.
  return /DATE|TIME|BOOL|JSON|UUID/i.test(type) ? 'other' : 'decimal';
}

export const SQLITE: SqlDialect = {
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
  kindOf,
  isStrict: false,
  fold: (name) => name.toLowerCase(),
  isValidName: () => true,
};

/** SQLite keeps the statement that made a table. This is the form of ours, once each quoted name is an `n`. */
const OUR_STATEMENT =
  /^CREATE TABLE n \(n( TEXT| NUMERIC| INTEGER)?(, n( TEXT| NUMERIC| INTEGER)?|, UNIQUE \(n(, n)*\))*\)$/;
const QUOTED_NAME = /"(?:[^"]|"")*"/g;

/** A table that the user has tied to others is theirs. */
function isOurs(db: Database, name: string): boolean {
  const made = db.value<string>("SELECT sql FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE", [
    name,
  ]);
  const ties = `SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND tbl_name = $1 COLLATE NOCASE
    UNION ALL SELECT 1 FROM sqlite_master m, pragma_foreign_key_list(m.name) k WHERE k."table" = $1 COLLATE NOCASE
    UNION ALL SELECT 1 FROM pragma_index_list($1) WHERE "unique" AND origin = 'c'`;
  return OUR_STATEMENT.test(made?.replace(QUOTED_NAME, 'n') ?? '') && db.value(ties, [name]) === undefined;
}

function uniquesOf(db: Database, name: string): UniqueConstraint[] {
  const [table, old] = [quote(name), quote(`${name}_old`)];
  // SQLite cannot drop a constraint, but a copy has none.
  const copy = `ALTER TABLE ${table} RENAME TO ${old}; CREATE TABLE ${table} AS SELECT * FROM ${old}`;
  const indexes = 'SELECT name, origin FROM pragma_index_list(?) WHERE "unique" AND NOT partial AND origin != \'pk\'';
  const uniques = db.rows<[string, string]>(indexes, [name]).map(([index, origin]) => ({
    columns: db.rows<[string]>('SELECT name FROM pragma_index_info(?)', [index]).flat(),
    drop: origin === 'c' ? `DROP INDEX ${quote(index)}` : copy,
  }));
  const primary = db.rows<[string]>('SELECT name FROM pragma_table_info(?) WHERE pk > 0', [name]).flat();
  return primary.length > 0 ? [{ columns: primary, drop: copy }, ...uniques] : uniques;
}

export function findSqliteTable(db: Database, name: string): FoundTable {
  const table = quote(name);
  const hasRow = async (query: string) => db.value(`SELECT 1 FROM (${query}) LIMIT 1`) !== undefined;
  return {
    name: table,
    maker: isOurs(db, name) ? 'us' : 'user',
    uniques: uniquesOf(db, name),
    hasRow,
    retype(column, type) {
      const [now, old] = [quote(column.name), quote(`${column.name}_old`)];
      const add = `ALTER TABLE ${table} ADD ${now} ${type}`.trim();
      return `ALTER TABLE ${table} RENAME ${now} TO ${old}; ${add}; UPDATE ${table} SET ${now} = ${old}`;
    },
    // SQLite writes a real with 15 digits.
    async survivesAsText(column) {
      const value = quote(column.name);
      const isRounded = `typeof(${value}) = 'real' AND CAST(CAST(${value} AS TEXT) AS REAL) != ${value}`;
      return !(await hasRow(`SELECT 1 FROM ${table} WHERE ${isRounded}`));
    },
  };
}

/** SQLite changes neither a type nor a constraint, so the table is copied. Its columns must all be there. */
export function widenSqliteTable(db: Database, name: string, layout: TableLayout, { types, rekey }: Widening): void {
  const [table, copy] = [quote(name), quote(`${name}.widened`)];
  const columns = [...layout.existing, ...layout.added];
  const definitions = columns.map((column) => `${quote(column.name)} ${types.get(column.name) ?? column.type}`.trim());
  const unique = rekey ? nameList(rekey.columns) : uniquesOf(db, name)[0]?.columns.map(quote).join(', ');
  if (unique) definitions.push(`UNIQUE (${unique})`);
  const values = columns.map((column) =>
    types.get(column.name) === 'TEXT' ? `CAST(${quote(column.name)} AS TEXT)` : quote(column.name),
  );
  const indexes = "SELECT sql FROM sqlite_master WHERE type = 'index' AND tbl_name = ? COLLATE NOCASE AND sql NOT NULL";
  const makeIndexes = db.rows<[string]>(indexes, [name]).flat();
  db.exec(`CREATE TABLE ${copy} (${definitions.join(', ')})`);
  db.exec(`INSERT INTO ${copy} (_rowid_, ${nameList(columns)}) SELECT _rowid_, ${values.join(', ')} FROM ${table}`);
  replaceTable(db, name, `${name}.widened`);
  for (const sql of makeIndexes) db.exec(sql);
}

/** Puts the table `by` in the place of the table `name`. */
export function replaceTable(db: Database, name: string, by: string): void {
  // Otherwise a view on the old table would forbid the renaming.
  db.exec('PRAGMA legacy_alter_table = ON');
  db.exec(`DROP TABLE IF EXISTS ${quote(name)}; ALTER TABLE ${quote(by)} RENAME TO ${quote(name)}`);
}
