// Compiles a rule's `each`, which splits a page into rows, and those into further rows.
import { toList } from '../../core/lists.ts';
import { nameSet } from '../../documents/nodes.ts';
import type { Field, FieldOptions, Rule } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileField } from './field.ts';
import type { FieldContext, Find, RowKind } from './find.ts';
import type { PageContext, RowMatch } from './page-context.ts';
import { dialectOf, isShortForm } from './selectors.ts';
import { compileMatches, findsTables, hasSource, type KeyedMatch, optionsOf, rowKindOf, spread } from './source.ts';
import { namedSources } from './source-table.ts';

/** The name of `each` in notes and traces. */
export const EACH = '(each)';

export type FindRows = (page: PageContext) => readonly RowMatch[];

/** Whether its rows are values that its later stages make, and not its matches. */
const makesValues = ({ fields, regex, transform, type }: FieldOptions) =>
  (fields ?? regex ?? transform ?? type) !== undefined;

function kindOfLevel(field: Field): RowKind {
  return makesValues(optionsOf(field)) ? { hasKeys: false, isTable: false, isStructured: false } : rowKindOf(field);
}

/** The kinds of row at each level of an `each`, outermost first. */
export const rowKindsOf = (field: Field | undefined): RowKind[] =>
  field === undefined ? [] : [kindOfLevel(field), ...rowKindsOf(optionsOf(field).each)];

async function compileLevel(field: Field, context: FieldContext, spiderPath: SpiderPath): Promise<Find<KeyedMatch>> {
  const { each: _inner, ...options } = optionsOf(field);
  // A page that is a table needs no selector.
  if (!hasSource(field) && options.as !== 'table')
    spiderPath.error('conflict', '`each` needs a source, such as `css` or `json`');
  if (options.all === false) spiderPath.atKey('all').error('conflict', '`each` always takes every match');
  for (const key of ['default', 'required'] as const) {
    if (options[key] !== undefined)
      spiderPath.atKey(key).error('conflict', `\`${key}\` belongs on a field of \`scrape\``);
  }
  const isList = findsTables(options) || namedSources(options).some(({ givesList }) => givesList);
  if (!makesValues(options))
    return compileMatches(isShortForm(field) ? field : options, context, spiderPath, isList ? spread : undefined);
  const { read } = await compileField({ ...options, all: true }, context, spiderPath);
  return (scope, page) => {
    const values = toList(read(scope, page));
    return (isList ? values.flat() : values).filter((value) => value !== null).map((match) => ({ match, key: null }));
  };
}

/** The innermost rows of a page: elements or JSON values, or what the field's later stages make of them. */
export async function compileEach(
  field: Field,
  outer: Omit<FieldContext, 'path'>,
  spiderPath: SpiderPath,
): Promise<FindRows> {
  const rows = outer.rows ?? [];
  const find = await compileLevel(field, { ...outer, rows, path: EACH }, spiderPath);
  const own: FindRows = (page) => {
    const parent = page.row;
    return find(parent.match, page, true).map(({ match, key }, at) => ({ match, key, index: at + 1, parent }));
  };
  const { each } = optionsOf(field);
  if (each === undefined) return own;
  const innerContext = { ...outer, inRow: true, rows: [...rows, kindOfLevel(field)] };
  const inner = await compileEach(each, innerContext, spiderPath.at('each'));
  return (page) =>
    own(page).flatMap((row) => {
      const found = page.within(row, () => inner(page));
      page.budget.spendValues(1 + found.length);
      return found;
    });
}

/** The elements in which pages keep JSON. */
const HOLDS_JSON = nameSet('script pre code textarea template noscript body div span p li td');

/** Warns of `each: results` above fields that are JSONPaths: it would look for elements named `results`. */
export function checkEachOnJson({ each, scrape = {} }: Rule, spiderPath: SpiderPath): void {
  const name = typeof each === 'string' ? /^([a-z_]\w*)(?:\.\w+)*$/i.exec(each)?.[1] : undefined;
  if (name === undefined || HOLDS_JSON.has(name)) return;
  const fields = Object.values(scrape).filter((field) => typeof field === 'string');
  if (!fields.some((selector) => dialectOf(selector) === 'json')) return;
  spiderPath.warn('selector', `this is read as CSS, but the fields read JSON; did you mean \`$.${each}[*]\`?`);
}
