// Lays the cells of an HTML table out in a grid, and finds its header rows.
import type { Element } from 'domhandler';
import { findBelow, isElement } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { ExpansionBudget } from './expansion-budget.ts';

/** A cell that spans stands in each of its slots. A short row has gaps. */
export type GridRow = (Element | undefined)[];

export interface Grid {
  head: GridRow[];
  body: GridRow[];
  width: number;
}

/** The HTML standard's limit. */
const MOST_COLUMNS_SPANNED = 1000;

const childrenNamed = (parent: Element, ...names: string[]) =>
  parent.children.filter(isElement).filter(({ name }) => names.includes(name));

function rowsOf(group: Element, budget: ExpansionBudget): GridRow[] {
  const elements = childrenNamed(group, 'tr');
  const rows = elements.map((): GridRow => []);
  for (const [index, element] of elements.entries()) {
    let column = 0;
    for (const cell of childrenNamed(element, 'td', 'th')) {
      while (rows[index]?.[column]) column++;
      const across = Math.min(Math.max(Number.parseInt(cell.attribs.colspan ?? '', 10) || 1, 1), MOST_COLUMNS_SPANNED);
      const down = Number.parseInt(cell.attribs.rowspan ?? '', 10);
      // `rowspan=0` reaches to the end of the group, and no span reaches past it.
      for (const row of rows.slice(index, down === 0 ? undefined : index + Math.max(down || 1, 1))) {
        for (let offset = 0; offset < across; offset++) {
          budget.spend();
          row[column + offset] ??= cell;
        }
      }
      column += across;
    }
  }
  return rows.filter((row) => row.length > 0);
}

/** The corner above a column of row headers is often an empty `td`. */
const isHeaderRow = (row: GridRow) =>
  row.some((cell) => cell?.name === 'th') &&
  row.every(
    (cell, column) => !cell || cell.name === 'th' || ((column === 0 || row[1]?.name === 'th') && !textOf(cell)),
  );

function isBold(cell: Element | undefined): boolean {
  const bold = cell && findBelow(cell, ({ name }) => name === 'b' || name === 'strong');
  return !!bold && textOf(bold) === textOf(cell);
}

/** Word processors and older sites mark a header only by setting it in bold. */
const startsInBold = ([first, second]: GridRow[]) =>
  !!first && !!second && [...new Set(first)].every(isBold) && ![...new Set(second)].every(isBold);

/** Lays a table's own cells out as a browser does. Tables inside its cells stay inside them. */
export function gridOf(table: Element): Grid {
  const budget = new ExpansionBudget('a table');
  const rowsIn = (name: string) => childrenNamed(table, name).flatMap((group) => rowsOf(group, budget));
  const head = rowsIn('thead');
  const body = [...rowsOf(table, budget), ...rowsIn('tbody'), ...rowsIn('tfoot')];
  const width = [...head, ...body].reduce((widest, row) => Math.max(widest, row.length), 0);
  for (const row of [...head, ...body]) for (let gap = row.length; gap < width; gap++) budget.spend();
  if (head.length > 0) return { head, body, width };
  let count = body.findIndex((row) => !isHeaderRow(row));
  if (count < 0 || (count === 0 && startsInBold(body))) count = 1;
  // A heading across the whole table, below the header, begins a section of the body.
  while (count > 1 && width > 1 && new Set(body[count - 1]).size === 1) count--;
  return { head: body.slice(0, count), body: body.slice(count), width };
}

/** For each column, its header cells from the top down. A title across all the columns names none of them. */
export function headersOf({ head, width }: Grid): Element[][] {
  const naming = head.filter((row) => new Set(row).size > 1);
  const rows = naming.length > 0 ? naming : head;
  return Array.from({ length: width }, (_, column) => [...new Set(rows.flatMap((row) => row[column] ?? []))]);
}
