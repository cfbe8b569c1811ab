// Compiles a rule's `each`, which splits a page into rows.
import { toList } from '../../core/lists.ts';
import type { Field } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileField } from './field.ts';
import type { FieldContext } from './find.ts';
import type { Match, PageContext } from './page-context.ts';
import { compileSource, hasSource, optionsOf, spread } from './source.ts';
import { namedSources } from './source-table.ts';

/** The name of `each` in notes and traces. */
export const EACH = '(each)';

export type FindRows = (page: PageContext) => readonly Match[];

/** The rows of a page: elements or JSON values, or what the field's later stages make of them. */
export async function compileEach(
  field: Field,
  outer: Omit<FieldContext, 'path'>,
  spiderPath: SpiderPath,
): Promise<FindRows> {
  const options = optionsOf(field);
  const context = { ...outer, path: EACH };
  if (!hasSource(field) && options.as !== 'table')
    spiderPath.error('conflict', '`each` needs a source, such as `css` or `json`');
  if (options.all === false) spiderPath.atKey('all').error('conflict', '`each` always takes every match');
  for (const key of ['default', 'required'] as const) {
    if (options[key] !== undefined)
      spiderPath.atKey(key).error('conflict', `\`${key}\` belongs on a field of \`scrape\``);
  }
  const isTable = options.as === 'table' && options.json === undefined;
  const isList = isTable || namedSources(options).some(({ givesList }) => givesList);
  if ((options.fields ?? options.regex ?? options.transform ?? options.type) === undefined) {
    const find = await compileSource(field, context, spiderPath, isList ? spread : undefined);
    return (page) => find(page.body, page, true);
  }
  const { read } = await compileField({ ...options, all: true }, context, spiderPath);
  return (page) => {
    const rows = toList(read(page.body, page));
    return (isList ? rows.flat() : rows).filter((row) => row !== null);
  };
}
