// Maps the fields of items to the columns of a SQL table.
import type { Column, ColumnType } from '../../core/item.ts';
import { type Json, valueAt } from '../../core/json.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import { digest, keyOf } from './keys.ts';
import type { SinkTarget } from './targets.ts';

/** What a column makes of the values that it is given. `any` keeps each as it comes. */
export type ColumnKind = 'text' | 'integer' | 'decimal' | 'boolean' | 'time' | 'any' | 'other';

/** What differs between SQL databases in laying out a table. */
export interface SqlDialect {
  types: Readonly<Record<ColumnType, string>>;
  kindOf(type: string): ColumnKind;
  /** A column refuses a value of another kind. If not, it converts what it can, and keeps the rest as it is. */
  isStrict: boolean;
  /** Two column names that give the same text here are one name. */
  fold(name: string): string;
  isValidName(name: string): boolean;
}

export interface TableColumn {
  name: string;
  /** As the database spells it. */
  type: string;
}

export interface Cell {
  column: TableColumn;
  value: Json;
}

export interface SqlRow {
  entry: ItemEntry;
  cells: Cell[];
  /** The cells by which an older row is found. Empty if the item has no key. */
  key: Cell[];
}

const LEADING_ZERO = /^0\d+$/;

export const isNumberKind = (kind: ColumnKind): boolean => kind === 'integer' || kind === 'decimal';
export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const nameList = (columns: readonly TableColumn[]): string => columns.map(({ name }) => quote(name)).join(', ');

/** SQL text can hold neither NUL nor half of a surrogate pair. */
export const storable = (text: string): string => text.toWellFormed().replaceAll('\0', '\ufffd');

/** A name of under 63 bytes that stands for `name` in every run. */
function substitute(name: string): string {
  const start = [...storable(name)].slice(0, 50);
  while (Buffer.byteLength(start.join('')) > 50) start.pop();
  return `${start.join('')}_${digest(name).slice(0, 8)}`;
}

/** Which column each field goes to, given the columns that the table has. */
export class TableLayout {
  /** The columns that the table lacks. */
  readonly added: TableColumn[] = [];
  readonly #columns = new Map<string, TableColumn>();

  constructor(
    private readonly target: SinkTarget,
    readonly existing: readonly TableColumn[],
    readonly dialect: SqlDialect,
    entries: readonly ItemEntry[] = [],
  ) {
    const fields = new Map(target.columns.map(({ name, type }) => [name, type]));
    // A key may be a path into a field, and an exported run may be from an older spider.
    for (const name of new Set([...target.key, ...entries.flatMap(({ item }) => Object.keys(item))]))
      if (!fields.has(name)) fields.set(name, 'unknown');
    const free = new Set(existing);
    const claim = (isFor: (column: string, field: string) => boolean) => {
      for (const field of fields.keys()) {
        const column = this.#columns.has(field) ? undefined : [...free].find(({ name }) => isFor(name, field));
        if (column && free.delete(column)) this.#columns.set(field, column);
      }
    };
    claim((column, field) => column === field);
    claim((column, field) => /_[\da-f]{8}$/.test(column) && column === substitute(field));
    claim((column, field) => column.toLowerCase() === field.toLowerCase());
    for (const [name, type] of fields) if (!this.#columns.has(name)) this.#add({ name, type });
  }

  get keyColumns(): TableColumn[] {
    return this.target.key.flatMap((field) => this.#columns.get(field) ?? []);
  }

  /** Each of the spider's fields with its column. */
  get fields(): { field: Column; column: TableColumn }[] {
    return this.target.columns.flatMap((field) => {
      const column = this.#columns.get(field.name);
      return column ? { field, column } : [];
    });
  }

  /** Why a row would not be stored as it is, although the database would take it. */
  faultIn({ cells }: SqlRow): string | undefined {
    const spoiled = cells.find(
      ({ column, value }) =>
        typeof value === 'string' && LEADING_ZERO.test(value) && isNumberKind(this.dialect.kindOf(column.type)),
    );
    if (!spoiled) return undefined;
    const { column, value } = spoiled;
    return `the ${column.type} column ${quote(column.name)} would drop the leading zero of "${value}"; make it text, or give the field a \`type\``;
  }

  /** The statements that make the table, or add its new columns. */
  changes(table: string): string[] {
    const definitions = this.added.map(({ name, type }) => `${quote(name)} ${type}`.trim());
    if (this.existing.length > 0) return definitions.map((column) => `ALTER TABLE ${table} ADD COLUMN ${column}`);
    if (definitions.length === 0) return [];
    const unique = this.target.key.length > 0 ? [`UNIQUE (${nameList(this.keyColumns)})`] : [];
    return [`CREATE TABLE ${table} (${[...definitions, ...unique].join(', ')})`];
  }

  /** An index for finding rows by key in a table that was there before. It may hold duplicates, so it is not unique. */
  keyIndex(table: string, indexedColumns: readonly string[]): string[] {
    const { keyColumns } = this;
    if (keyColumns.length === 0 || keyColumns.some(({ name }) => indexedColumns.includes(name))) return [];
    const index = quote(substitute(`${this.target.name}_${this.target.key.join('_')}`));
    return [`CREATE INDEX IF NOT EXISTS ${index} ON ${table} (${nameList(keyColumns)})`];
  }

  rowOf(entry: ItemEntry): SqlRow {
    const { item } = entry;
    const cells = new Map<string, Cell>();
    for (const [field, column] of this.#columns) {
      if (Object.hasOwn(item, field) || this.target.key.includes(field))
        cells.set(field, { column, value: valueAt(item, field) ?? null });
    }
    const key = keyOf(item, this.target.key) ? this.target.key.flatMap((field) => cells.get(field) ?? []) : [];
    return { entry, cells: [...cells.values()], key };
  }

  #add({ name: field, type }: Column): void {
    const { fold, isValidName, types } = this.dialect;
    const isTaken = [...this.existing, ...this.added].some(({ name }) => fold(name) === fold(field));
    const isUsable = !isTaken && field !== '' && field === storable(field) && isValidName(field);
    const column = { name: isUsable ? field : substitute(field), type: types[type] };
    this.added.push(column);
    this.#columns.set(field, column);
  }
}
