// Makes a PostgreSQL table, reads how one is made, and widens one of our own making.
import { CrawlError, messageOf } from '../../core/errors.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import { cursorStatements } from './cursor-table.ts';
import { digest } from './keys.ts';
import { LONGEST_POSTGRES_NAME } from './names.ts';
import { attempt, type Query, sqlStateOf } from './postgres-connection.ts';
import { type ColumnKind, nameList, quote, type SqlDialect, TableLayout } from './table.ts';
import { checkTable, type FoundTable, misfitError, type Widening, widenedMessage } from './table-check.ts';
import type { PostgresTarget } from './targets.ts';

const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];
const KINDS: [RegExp, ColumnKind][] = [
  [/\[\]$/, 'other'],
  [/^(smallint|integer|bigint|numeric\(\d+,0\))$/, 'integer'],
  [/^(numeric|real$|double precision$)/, 'decimal'],
  [/^(text$|character)/, 'text'],
  [/^boolean$/, 'boolean'],
  [/^(timestamp|date$)/, 'time'],
  [/^jsonb?$/, 'any'],
];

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
  kindOf: (type) => KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'other',
  isStrict: true,
  fold: (name) => name,
  isValidName: (name) => Buffer.byteLength(name) <= LONGEST_POSTGRES_NAME && !SYSTEM_COLUMNS.includes(name),
};

/** The row in the table of cursors whose `seq` is the fingerprint of the table as we made it, or else `NOT_OURS`. */
const MADE_BY_US = 'made by spiderfile';
const NOT_OURS = -1;
const NO_RIGHT = '42501';
/** Something that depends on a column, a value that does not convert, or a missing right. */
export const CANNOT_ALTER = /^(0A|2[23B]|42)/;

const COLUMNS = `SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute
  WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;
const INDEXED = `SELECT attname FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
  WHERE indrelid = to_regclass($1)`;
type Unique = [index: string, constraint: string | null, columns: string[]];
const UNIQUES = `SELECT indexrelid::regclass::text, (SELECT conname FROM pg_constraint WHERE conindid = indexrelid AND conrelid = indrelid LIMIT 1),
    ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = indrelid AND attnum = ANY ((indkey::int2[])[0:indnkeyatts - 1]) ORDER BY attnum)
  FROM pg_index WHERE indrelid = to_regclass($1) AND indisunique AND indpred IS NULL AND indexprs IS NULL`;
/** Gives a row if the table has anything that we would not have given it. */
const ADDITIONS = `SELECT FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped
    AND (attnotnull OR atthasdef OR format_type(atttypid, atttypmod) NOT IN ('text', 'timestamp with time zone', 'jsonb', 'numeric', 'bigint', 'boolean'))
  UNION ALL SELECT FROM pg_constraint WHERE conrelid = to_regclass($1) AND contype <> 'u'
  UNION ALL SELECT FROM pg_trigger WHERE tgrelid = to_regclass($1)
  UNION ALL SELECT FROM pg_class WHERE oid = to_regclass($1) AND relkind <> 'r'`;

const IS_ALL_VISIBLE = "SELECT WHERE has_table_privilege($1::text, 'SELECT') AND NOT row_security_active($1::text)";

const numberFor = (value: unknown) => Number.parseInt(digest(value).slice(0, 12), 16);
const lock = (query: Query, name: string) =>
  query('SELECT pg_advisory_xact_lock($1)', [numberFor(['spiderfile', name])]);

/** The definition of one output's table, and of the table of cursors beside it. */
export class PostgresTable {
  /** Quoted, with its schema. */
  readonly name: string;
  readonly cursors: ReturnType<typeof cursorStatements>;

  constructor(private readonly target: PostgresTarget) {
    const prefix = target.schema === undefined ? '' : `${quote(target.schema)}.`;
    this.name = prefix + quote(target.name);
    this.cursors = cursorStatements(prefix);
  }

  /** Makes the table fit the spider, or throws. Gives what the user should know about its columns. */
  async prepare(query: Query): Promise<string[]> {
    await lock(query, '');
    // Even with IF NOT EXISTS, CREATE needs a right that an account which only writes rows lacks.
    if ((await query(COLUMNS, [this.cursors.table])).length === 0) await this.#makeCursorTable(query);
    const found = await this.#layoutOf(query, []);
    const table = found.existing.length > 0 ? await this.#find(query) : undefined;
    const widening = table && (await checkTable(found, table));
    const layout = await this.layOut(query, []);
    if (widening) await this.#widen(query, widening);
    const indexed = (await query<[string]>(INDEXED, [this.name])).flat();
    // The index only saves time, so an account or a view that cannot have one does without.
    for (const sql of layout.keyIndex(this.name, indexed)) await attempt(query, /^(42|54)/, sql);
    return [
      ...(widening ? [widenedMessage(this.target.label, widening)] : []),
      ...this.#untypedNotes(layout),
      ...(table?.maker === 'us' ? this.#typedSinceNotes(layout) : []),
    ];
  }

  /** Makes the table, or the columns that it lacks. */
  async layOut(query: Query, entries: readonly ItemEntry[]): Promise<TableLayout> {
    const layout = await this.#layoutOf(query, entries);
    for (const sql of layout.changes(this.name)) {
      const cause = await attempt(query, new RegExp(NO_RIGHT), sql);
      if (cause !== undefined) throw new CrawlError(`${cause}. Have the database's owner run: ${sql};`);
    }
    if (layout.existing.length === 0) {
      await query(this.cursors.clear, [this.target.name]);
      await this.#noteMaker(query, await this.#fingerprint(query));
    }
    return layout;
  }

  /** False also if the account may not see all the rows. */
  async isEmpty(query: Query): Promise<boolean> {
    const isAllVisible = (await query(IS_ALL_VISIBLE, [this.name])).length > 0;
    return isAllVisible && (await query(`SELECT FROM ${this.name} LIMIT 1`)).length === 0;
  }

  /** A `jsonb` column cannot be compared with a plain value, which is a surprise to whoever scraped an id or a name. */
  #untypedNotes({ fields, added }: TableLayout): string[] {
    const untyped = fields.filter(({ field, column }) => field.type === 'unknown' && added.includes(column));
    if (untyped.length === 0) return [];
    const names = nameList(untyped.map(({ column }) => column));
    const advice = 'For a plain column, give the field a `type`, such as `string`, `integer` or `boolean`.';
    return [`In ${this.target.label}, JSON fields without a \`type\` get jsonb columns: ${names}. ${advice}`];
  }

  /** Such a column is left as it is, since queries may rely on its type. */
  #typedSinceNotes({ fields }: TableLayout): string[] {
    const typed = fields.filter(
      ({ field, column }) => column.type === 'jsonb' && POSTGRES.types[field.type] !== 'jsonb',
    );
    if (typed.length === 0) return [];
    const changes = typed.map(({ field, column }) => {
      const [name, type] = [quote(column.name), POSTGRES.types[field.type]];
      return `ALTER ${name} TYPE ${type} USING (${name} #>> '{}')::${type}`;
    });
    const statement = `ALTER TABLE ${this.name} ${changes.join(', ')};`;
    return [
      `In ${this.target.label}, jsonb columns stay jsonb when their fields get a \`type\`. To convert them, run: ${statement}`,
    ];
  }

  /** The lock also waits out the last transaction of a killed run, which the server may still be committing. */
  async #layoutOf(query: Query, entries: readonly ItemEntry[]): Promise<TableLayout> {
    await lock(query, this.target.name);
    const existing = await query<[string, string]>(COLUMNS, [this.name]);
    const columns = existing.map(([name, type]) => ({ name, type }));
    return new TableLayout(this.target, columns, POSTGRES, entries);
  }

  async #makeCursorTable(query: Query): Promise<void> {
    const { table, create } = this.cursors;
    const user = quote(this.target.url.options.user ?? this.target.url.user);
    await query(create).catch((error: unknown) => {
      if (sqlStateOf(error) !== NO_RIGHT) throw error;
      const statements = `${create}; GRANT SELECT, INSERT, UPDATE, DELETE ON ${table} TO ${user};`;
      const failure = `the table ${table}, which notes how far each run has got, could not be made`;
      throw new CrawlError(`${failure}: ${messageOf(error)}. Have the database's owner run: ${statements}`);
    });
  }

  /** It changes when the user makes another table under this name, or adds or drops a unique constraint. */
  async #fingerprint(query: Query): Promise<number> {
    const id = await query('SELECT to_regclass($1)::oid', [this.name]);
    const uniques = await query<Unique>(UNIQUES, [this.name]);
    return numberFor([id, uniques.map(([, , columns]) => columns)]);
  }

  async #noteMaker(query: Query, fingerprint: number): Promise<void> {
    await query(this.cursors.save('VALUES ($1, $2, $3)'), [this.target.name, MADE_BY_US, fingerprint]);
  }

  async #makerOf(query: Query): Promise<FoundTable['maker']> {
    const [noted] = await query<[string]>(this.cursors.read, [this.target.name, MADE_BY_US]);
    if (noted) return Number(noted[0]) === (await this.#fingerprint(query)) ? 'us' : 'user';
    const runs = await query(`SELECT FROM ${this.cursors.table} WHERE table_name = $1 LIMIT 1`, [this.target.name]);
    if (runs.length > 0) return 'probably_us';
    await this.#noteMaker(query, NOT_OURS);
    return 'user';
  }

  async #find(query: Query): Promise<FoundTable> {
    const maker = await this.#makerOf(query);
    const uniques = await query<Unique>(UNIQUES, [this.name]);
    const hasAdditions = uniques.length > 1 || (await query(ADDITIONS, [this.name])).length > 0;
    return {
      name: this.name,
      maker: hasAdditions ? 'user' : maker,
      uniques: uniques.map(([index, constraint, columns]) => ({
        columns,
        drop: constraint ? `ALTER TABLE ${this.name} DROP CONSTRAINT ${quote(constraint)}` : `DROP INDEX ${index}`,
      })),
      retype: ({ name }, type) => this.#retype(name, type),
      survivesAsText: async () => true,
      hasRow: async (text) => (await query(`${text} LIMIT 1`)).length > 0,
    };
  }

  /** By way of text, which every type has a cast to and from. */
  #retype(name: string, type: string): string {
    const column = quote(name);
    const using = type === 'jsonb' ? `to_jsonb(${column})` : `${column}::text::${type}`;
    return `ALTER TABLE ${this.name} ALTER ${column} TYPE ${type}${type === 'text' ? '' : ` USING ${using}`}`;
  }

  async #widen(query: Query, { types, rekey }: Widening): Promise<void> {
    const statements = [...types].map(([name, type]) => this.#retype(name, type));
    if (rekey) statements.push(rekey.old.drop);
    if (rekey?.columns.length) statements.push(`ALTER TABLE ${this.name} ADD UNIQUE (${nameList(rekey.columns)})`);
    const sql = statements.join('; ');
    const cause = await attempt(query, CANNOT_ALTER, sql);
    if (cause !== undefined) throw misfitError([`it could not be changed: ${cause}. It needs: ${sql};`]);
    if (rekey) await this.#noteMaker(query, await this.#fingerprint(query));
  }
}
