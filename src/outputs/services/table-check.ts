// Compares a table with the spider, and decides what may be changed in it and what the user must mend.
import { CrawlError } from '../../core/errors.ts';
import type { ColumnType } from '../../core/item.ts';
import { type ColumnKind, isNumberKind, nameList, quote, type TableColumn, type TableLayout } from './table.ts';

export interface UniqueConstraint {
  columns: string[];
  /** The statement that removes it. */
  drop: string;
}

/** A table that was there before the run. */
export interface FoundTable {
  /** Quoted, with its schema. */
  name: string;
  /** `probably_us` made a table that looks like ours and is from before makers were noted. It keeps its constraints. */
  maker: 'us' | 'probably_us' | 'user';
  uniques: UniqueConstraint[];
  /** The statements that give a column another type. */
  retype(column: TableColumn, type: string): string;
  /** Whether every value of a column reads the same as text. */
  survivesAsText(column: TableColumn): Promise<boolean>;
  hasRow(query: string): Promise<boolean>;
}

/** What is to change in a table of our own making. No value suffers from any of it. */
export interface Widening {
  /** The new types, by the column's name. */
  types: Map<string, string>;
  /** The constraint of an earlier key, and the columns that are unique in its place, if any are. */
  rekey?: { old: UniqueConstraint; columns: TableColumn[] };
  /** Each change in words. */
  notes: string[];
}

const FIELD_NOUNS: Record<ColumnType, string> = {
  string: 'text',
  url: 'text',
  integer: 'an integer',
  number: 'a number that may have decimals',
  boolean: 'a boolean',
  date: 'a date',
  json: 'a list or an object',
  unknown: 'any JSON value',
};

/** Whether a column would refuse or alter the values of a field. A user's own column may parse text on purpose. */
function isAtOdds(type: ColumnType, kind: ColumnKind, isStrict: boolean, maker: FoundTable['maker']): boolean {
  const isTyped = isNumberKind(kind) || kind === 'boolean' || kind === 'time';
  if (!isTyped) return false;
  if (type === 'string' || type === 'url') return isNumberKind(kind) || maker !== 'user';
  if (type === 'unknown') return maker === 'us';
  if (!isStrict) return false;
  if (type === 'integer') return kind === 'time' || (kind === 'boolean' && maker !== 'user');
  if (type === 'number') return kind !== 'decimal';
  return kind !== { boolean: 'boolean', date: 'time', json: undefined }[type];
}

async function isLossless(column: TableColumn, type: ColumnType, layout: TableLayout, table: FoundTable) {
  const { kindOf, types } = layout.dialect;
  const [from, to] = [kindOf(column.type), kindOf(types[type])];
  if (to === 'decimal') return from === 'integer';
  // A time would come out in another form than the spider's.
  if (from === 'time') return false;
  // Stored as 1001, a key would no longer be found as 01001.
  if (layout.keyColumns.includes(column)) return false;
  return to === 'any' || (to === 'text' && (await table.survivesAsText(column)));
}

const listed = (names: readonly string[]) => `(${names.map(quote).join(', ')})`;
const includesAll = (names: readonly string[], others: readonly string[]) =>
  others.every((name) => names.includes(name));

/** Checks one table against the spider's fields and key. */
class TableCheck {
  readonly widening: Widening = { types: new Map(), notes: [] };
  readonly faults: string[] = [];

  constructor(
    private readonly layout: TableLayout,
    private readonly table: FoundTable,
  ) {}

  async checkTypes(): Promise<void> {
    const { layout, table } = this;
    const { kindOf, types, isStrict } = layout.dialect;
    for (const { field, column } of layout.fields) {
      if (!isAtOdds(field.type, kindOf(column.type), isStrict, table.maker)) continue;
      const wanted = types[field.type];
      const conflict = `the column ${quote(column.name)} is ${column.type}, but the field is ${FIELD_NOUNS[field.type]}`;
      if (table.maker !== 'user' && (await isLossless(column, field.type, layout, table))) {
        this.widening.types.set(column.name, wanted);
        this.widening.notes.push(`the column ${quote(column.name)} from ${column.type} to ${wanted || 'no type'}`);
      } else
        this.faults.push(`${conflict}. Give the field a \`type\` that fits, or run: ${table.retype(column, wanted)};`);
    }
  }

  async checkKey(): Promise<void> {
    const { layout, table } = this;
    const key = layout.keyColumns.map(({ name }) => name);
    const written = [...key, ...layout.fields.map(({ column }) => column.name)];
    if (key.length > 0 && table.uniques.some(({ columns }) => includesAll(columns, key) && includesAll(key, columns)))
      return;
    const isOurs = table.maker === 'us';
    // A user's constraint on other columns is a rule of theirs. One on a part of the key defeats the key.
    const old = table.uniques.find(({ columns }) => includesAll(isOurs ? written : key, columns));
    if (old && (!isOurs || key.length === 0)) {
      const spiders = key.length > 0 ? `the output's \`key\` is ${listed(key)}` : 'the output has no `key`';
      const conflict = `it takes one row for each ${listed(old.columns)}, but ${spiders}`;
      this.faults.push(`${conflict}. Make that the \`key\`, or run: ${old.drop};`);
    } else if (table.maker !== 'user' && key.length > 0) await this.#rekey(old);
  }

  async #rekey(old: UniqueConstraint | undefined): Promise<void> {
    const { layout, table } = this;
    const { keyColumns, added } = layout;
    // No old row has a value for a new column, so none is found by such a key.
    const isNew = keyColumns.some((column) => added.includes(column));
    const key = nameList(keyColumns);
    const hasKey = keyColumns.map(({ name }) => `${quote(name)} IS NOT NULL`).join(' OR ');
    const shared = (rows: string) => `SELECT ${key} FROM ${rows} WHERE ${hasKey} GROUP BY ${key} HAVING count(*) > 1`;
    const isShared = !isNew && (await table.hasRow(shared(table.name)));
    if (isShared && (await table.hasRow(shared(`(SELECT DISTINCT * FROM ${table.name}) different`)))) {
      const conflict = `different rows share a value of the \`key\` (${key}), and one item would overwrite them all`;
      this.faults.push(
        `${conflict}. Name another \`table\`, or delete the extra rows of the keys that this lists: ${shared(table.name)};`,
      );
    } else if (old) {
      this.widening.rekey = { old, columns: isShared ? [] : keyColumns };
      this.widening.notes.push(`the key from ${listed(old.columns)} to (${key})`);
    }
  }
}

export function misfitError(faults: readonly string[]): CrawlError {
  const lines = faults.map((fault) => `\n  - ${fault}`).join('');
  return new CrawlError(`the table does not fit the spider, and is left as it is:${lines}`);
}

/** Gives the changes that would make a table fit, if it needs any. Throws if it needs one that is not ours to make. */
export async function checkTable(layout: TableLayout, table: FoundTable): Promise<Widening | undefined> {
  const check = new TableCheck(layout, table);
  await check.checkTypes();
  await check.checkKey();
  if (check.faults.length > 0) throw misfitError(check.faults);
  return check.widening.notes.length > 0 ? check.widening : undefined;
}

export const widenedMessage = (label: string, { notes }: Widening): string =>
  `To fit the spider, ${label} was changed, with every value kept: ${notes.join('; ')}.`;
