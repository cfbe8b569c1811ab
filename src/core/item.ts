// Items, their columns, and counts by name.
import type { JsonObject } from './json.ts';

export type Item = JsonObject;

declare const NAMES: unique symbol;

/** Counts by name, such as skipped URLs by reason. Any name may be read, but `tally` counts only those of `Name`. */
export interface Tally<Name extends string = string> {
  [name: string]: number;
  /** Never set: it carries `Name` for the compiler. */
  readonly [NAMES]?: Name;
}

export function tally<Name extends string>(counts: Tally<Name>, name: NoInfer<Name>, amount = 1): void {
  counts[name] = (Object.hasOwn(counts, name) ? (counts[name] ?? 0) : 0) + amount;
}

/** The row's fields, then the detail page's, which win unless null. */
export function joinRows(row: Item, detail: Item): Item {
  const item = { ...row };
  for (const [field, value] of Object.entries(detail))
    if (value !== null || !Object.hasOwn(item, field)) item[field] = value;
  return item;
}

export const totalOf = (counts: Tally): number => Object.values(counts).reduce((sum, amount) => sum + amount, 0);

/** `json` is a list or an object. `unknown` is whatever a JSON source or a template holds. */
export type ColumnType = 'string' | 'number' | 'integer' | 'boolean' | 'date' | 'url' | 'json' | 'unknown';

export interface Column {
  name: string;
  type: ColumnType;
  /** The pipeline sees it, and its end removes it. */
  internal?: true;
}

/** One kind of item that a spider can give, known before it runs. */
export interface ItemShape {
  /** The labels of the rules that the item comes from: several if `carry` joins them. */
  rules: string[];
  columns: Column[];
}

/** The columns of all the shapes, in order of first appearance. */
export function columnsOf(shapes: readonly ItemShape[]): Column[] {
  const types = new Map<string, ColumnType>();
  for (const { name, type } of shapes.flatMap((shape) => shape.columns)) {
    types.set(name, (types.get(name) ?? type) === type ? type : 'unknown');
  }
  return [...types].map(([name, type]) => ({ name, type }));
}

export const fieldNamesOf = (shapes: readonly ItemShape[]): string[] => columnsOf(shapes).map(({ name }) => name);
