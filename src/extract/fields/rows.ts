// The keys of a field that look at where its row stands: `from`, `row` and `column`.
import { isObject } from '../../core/json.ts';
import { PageBody } from '../../documents/body.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { type FieldContext, type Find, NOTHING } from './find.ts';
import { isNode, type PageContext, type RowMatch } from './page-context.ts';

type From = FieldOptions['from'];

/** The row from which a field starts. */
export function originOf(from: From, page: PageContext): RowMatch {
  if (from === undefined) return page.row;
  return (from === 'parent' && page.row.parent) || page.pageRow;
}

/** The context of a field as its source sees it. */
export function contextFrom(from: From, context: FieldContext): FieldContext {
  if (from === undefined) return context;
  const rows = from === 'page' ? [] : context.rows?.slice(0, -1);
  return { ...context, rows, inRow: rows === undefined || rows.length > 0 };
}

/** Reports the keys that need a kind of row which the field is not in. */
export function checkRowKeys({ from, row, column }: FieldOptions, context: FieldContext, spiderPath: SpiderPath): void {
  if (!context.rows) return;
  const refuse = (key: string, message: string) => spiderPath.atKey(key).error('conflict', message);
  if (from === 'parent' && context.rows.length === 0) {
    refuse('from', 'this field is in no row, so it has no parent; remove `from`');
    return;
  }
  const kind = contextFrom(from, context).rows?.at(-1);
  if (row !== undefined && !kind) refuse('row', '`row` needs a row: use it inside `each` or `fields`');
  else if (row === 'key' && !kind?.hasKeys)
    refuse('row', '`row: key` needs rows that a JSONPath alone takes from an object, as in `each: $.shops.*`');
  if (column !== undefined && !kind?.isTable)
    refuse('column', '`column` needs the row of a table: use it inside `each` or `fields` with `as: table`');
}

/** Starts a search from the outer match or the page. All the rows that lie in it share the result. */
export function searchingFrom<Found>(from: From, find: Find<Found>): Find<Found> {
  if (from === undefined) return find;
  const results = new WeakMap<RowMatch, readonly Found[]>();
  return (_scope, page, all) => {
    const origin = originOf(from, page);
    // A trace tells of each row why a field is empty.
    const known = page.tracer ? undefined : results.get(origin);
    const found = known ?? page.within(origin, (scope) => find(scope, page, all));
    results.set(origin, found);
    return found;
  };
}

export function rowSource(part: NonNullable<FieldOptions['row']>, from: From, path: string): Find {
  return (_scope, page) => {
    const value = originOf(from, page)[part];
    if (value !== null) return [value];
    page.tracer?.note(path, 'the row is not a member of a JSON object, so it has no key');
    return NOTHING;
  };
}

/** Finds a cell in a row of `as: table`. The cell of a table that is not HTML is its value. */
export async function columnStage(name: string, path: string): Promise<Find> {
  const { cellOf } = await import('../readers/table.ts');
  return (scope, page) => {
    const row = isNode(scope) || scope instanceof PageBody || !isObject(scope) ? {} : scope;
    if (!Object.hasOwn(row, name)) {
      page.tracer?.note(path, `the table has no column \`${name}\`; it has ${Object.keys(row).join(', ') || 'none'}`);
      return NOTHING;
    }
    const cell = cellOf(row, name) ?? row[name] ?? null;
    return cell === null ? NOTHING : [cell];
  };
}
