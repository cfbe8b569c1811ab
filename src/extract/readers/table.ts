// Reads an HTML table as a list of objects, for `as: table`.
import type { Element } from 'domhandler';
import type { Json } from '../../core/json.ts';
import { findBelow, isElement } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { ExpansionBudget } from './expansion-budget.ts';
import { gridOf, headersOf } from './table-grid.ts';

function distinct(names: string[]): string[] {
  const taken = new Set(names);
  const counts = new Map<string, number>();
  return names.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name}_${count}`)) count++;
    counts.set(name, count);
    return count === 1 ? name : `${name}_${count}`;
  });
}

function tableAt(element: Element): Element | null {
  if (element.name === 'table') return element;
  if (element.name === 'tbody' && element.parent && isElement(element.parent)) return element.parent;
  return findBelow(element, ({ name }) => name === 'table');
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
    const text = texts.get(cell) ?? textOf(cell);
    texts.set(cell, text);
    budget.spend(text);
    return text;
  };
  const names = headersOf(grid).map((cells) => cells.map(read).filter(Boolean).join(' '));
  const keys = distinct(names.map((name, column) => name || `column_${column + 1}`));
  const headerTexts = new Set(grid.head.map((row) => row.map(read).join('\n')));
  return grid.body
    .filter((row) => element.name !== 'tbody' || row.some((cell) => cell?.parent?.parent === element))
    .filter((row) => !row.some((cell) => cell?.name === 'th') || !headerTexts.has(row.map(read).join('\n')))
    .map((row) => Object.fromEntries(keys.map((key, column) => [key, read(row[column])])));
}
