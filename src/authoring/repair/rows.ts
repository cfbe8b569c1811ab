// Finds the rows of an `each` with the matches that they lie in, and the place at which a field starts in a row.
import { isObject, type Json } from '../../core/json.ts';
import { compileEach } from '../../extract/fields/each.ts';
import { isNode, type RowMatch } from '../../extract/fields/page-context.ts';
import { isShortForm } from '../../extract/fields/selectors.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import { namedSources } from '../../extract/fields/source-table.ts';
import { cellOf } from '../../extract/readers/table.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import { isRow, type ParsedPage, type SearchRoot, valuesOf } from '../infer/page.ts';
import { withoutDefault } from './scraped-field.ts';

/** A row, or a whole page. A row with no `parent` lies directly in its page. */
export interface Row extends SearchRoot {
  parent?: Row | undefined;
}

function withParents(matches: readonly RowMatch[], page: ParsedPage): Row[] {
  const outer = [...new Set(matches.flatMap(({ parent }) => (parent && parent !== page.pageRow ? [parent] : [])))];
  const outerRows = outer.length > 0 ? withParents(outer, page) : [];
  const parents = new Map<unknown, Row | undefined>(outer.map((match, index) => [match, outerRows[index]]));
  const roots = page.rootsOf(matches.map(({ match }) => match));
  return roots.map((root, index) => ({ ...root, parent: parents.get(matches[index]?.parent) }));
}

export async function rowsOf(each: Field, pages: ParsedPage[]): Promise<Row[]> {
  const [first] = pages;
  if (!first) return [];
  const context = { inRow: false, item: [], use: { json: false, markup: false } };
  const find = await compileEach(each, context, new SpiderPath(first.context));
  return pages.flatMap((page) => withParents(page.attempt(() => find(page)) ?? [], page));
}

/** Whether a field reads the whole page, even in a row. */
export function readsPage(field: Field): boolean {
  const options = optionsOf(field);
  return options.from === 'page' || namedSources(options).some(({ reads }) => reads === 'page');
}

/** The row, the match around it or the page, whichever the field starts from. */
export function originOf(field: Field, row: Row): Row {
  if (readsPage(field)) return row.page.whole;
  return optionsOf(field).from === 'parent' ? (row.parent ?? row.page.whole) : row;
}

const cellsOf = (row: SearchRoot) => (isRow(row) && !isNode(row.match) && isObject(row.match) ? row.match : {});

/** The headers of a row of `as: table`. */
export const columnsOf = (row: SearchRoot): string[] => Object.keys(cellsOf(row));

/** A cell of such a row. That of a column which is not there holds nothing. */
export function cellIn(row: Row, column: string): Row {
  const cells = cellsOf(row);
  const match = Object.hasOwn(cells, column) ? (cellOf(cells, column) ?? cells[column] ?? null) : null;
  return { page: row.page, match, beside: [], parent: row.parent };
}

/** A field as it reads its origin or its cell: without the keys that say where that is, or who sees its value. */
export function withoutPlacement(field: Field): Field {
  if (isShortForm(field)) return field;
  const { from: _from, column: _column, internal: _internal, when: _when, ...rest } = field;
  return rest;
}

/** What a field finds for each row, wherever it starts. */
export function valuesIn(field: Field, rows: Row[]): Promise<Json[]> {
  const { column } = optionsOf(field);
  const origins = rows.map((row) => originOf(field, row));
  const roots = column === undefined ? origins : origins.map((origin) => cellIn(origin, column));
  return valuesOf(withoutDefault(withoutPlacement(field)), roots);
}
