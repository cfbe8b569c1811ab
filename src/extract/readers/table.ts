// Reads an HTML table as a list of objects, for `as: table`.
import type { Element } from 'domhandler';
import type { Json, JsonObject } from '../../core/json.ts';
import { findBelow, isElement } from '../../documents/nodes.ts';
import { cellTextOf } from '../../documents/number-text.ts';
import { columnNames } from '../../documents/table-rows.ts';
import { ExpansionBudget } from './expansion-budget.ts';
import { type GridRow, gridOf, headersOf } from './table-grid.ts';

function tableAt(element: Element): Element | null {
  if (element.name === 'table') return element;
  if (element.name === 'tbody' && element.parent && isElement(element.parent)) return element.parent;
  return findBelow(element, ({ name }) => name === 'table');
}

/** The elements behind each row that `tableOf` has given. */
const cellsByRow = new WeakMap<JsonObject, { keys: string[]; cells: GridRow }>();

/** The element of one cell of such a row. */
export function cellOf(row: JsonObject, column: string): Element | undefined {
  const known = cellsByRow.get(row);
  return known?.cells[known.keys.indexOf(column)];
}

/** The rows of a table, or of the first table inside an element, as objects keyed by header. */
export function tableOf(element: Element): Json[] {
  const table = tableAt(element);
  if (!table) return [];
  const grid = gridOf(table);
  const budget = new ExpansionBudget('a table');
  const texts = new Map<Element, string>();
  const read = (cell: Element | undefined) => {
    if (!cell) return null;
    const text = texts.get(cell) ?? cellTextOf(cell);
    texts.set(cell, text);
    budget.spend(text);
    return text;
  };
  const names = headersOf(grid).map((cells) => cells.map(read).filter(Boolean).join(' '));
  const keys = columnNames(names);
  const headerTexts = new Set(grid.head.map((row) => row.map(read).join('\n')));
  return grid.body
    .filter((row) => element.name !== 'tbody' || row.some((cell) => cell?.parent?.parent === element))
    .filter((row) => !row.some((cell) => cell?.name === 'th') || !headerTexts.has(row.map(read).join('\n')))
    .map((cells) => {
      const row = Object.fromEntries(keys.map((key, column) => [key, read(cells[column])]));
      cellsByRow.set(row, { keys, cells });
      return row;
    });
}
