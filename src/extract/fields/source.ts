// The first two stages of a field, source and part.

import { PageBody } from '../../documents/body.ts';
import { filterBelow, isElement } from '../../documents/nodes.ts';
import type { Field, FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { placeholderIn } from '../../spec/template.ts';
import { checkConflicts, SOURCE_KEYS } from './conflicts.ts';
import { chain, type FieldContext, type Find, firstOf, NOTHING } from './find.ts';
import { compilePageSources } from './page-sources.ts';
import { attributePart, compileForm } from './parts.ts';
import { cssStage, dialectOf, isShortForm, jsonStage, xpathStage } from './selectors.ts';

/** The keys of a field's long form. A short form has none but its selectors. */
export const optionsOf = (field: Field): FieldOptions => (isShortForm(field) ? {} : field);

/** Whether it looks for something, and does not simply take the page or the row. */
export function hasSelector(field: Field): boolean {
  return isShortForm(field) || (field.css ?? field.xpath ?? field.json ?? field.meta ?? field.structured) !== undefined;
}

export const hasSource = (field: Field): boolean =>
  hasSelector(field) || SOURCE_KEYS.some((key) => optionsOf(field)[key] !== undefined);

/** Where `variable` is looked for when no selector says: in the scripts, or in a page that is one. */
const scripts: Find = (scope, reading) => {
  if (scope instanceof PageBody && scope.kind !== 'html') return [scope];
  const node = typeof scope === 'string' ? undefined : reading.nodeOf(scope);
  if (!node || !('children' in node) || (isElement(node) && node.name === 'script')) return [scope];
  return filterBelow(node, ({ name }) => name === 'script');
};

/** Makes each entry of a list a match of its own. */
export const spread: Find = (match) => (Array.isArray(match) ? match : match === null ? NOTHING : [match]);

/** Left alone, a placeholder between quotes would be searched for as it is written, and never found. */
function refuseTemplate(placeholder: string, place: SpiderPath): Find {
  const instead = 'to give its value, write it under `value`, and to filter by it, use `keep_if`';
  place.error('template', `a selector cannot hold \`${placeholder}\`; ${instead}`);
  return () => NOTHING;
}

async function compileEach(
  entries: [string, SpiderPath][],
  compile: (entry: string, place: SpiderPath) => Find | Promise<Find>,
) {
  const finds: Find[] = [];
  for (const [entry, place] of entries) {
    const placeholder = placeholderIn(entry);
    finds.push(placeholder ? refuseTemplate(placeholder, place) : await compile(entry, place));
  }
  return finds;
}

function shortForm(selectors: string | string[], context: FieldContext, place: SpiderPath): Promise<Find[]> {
  return compileEach(place.each(selectors), (selector, at) => {
    const dialect = dialectOf(selector);
    if (dialect === 'json') return jsonStage(selector, { isText: false, isSource: true }, context, at);
    return dialect === 'xpath' ? xpathStage(selector, {}, context, at) : cssStage(selector, {}, context, at);
  });
}

async function longForm(options: FieldOptions, context: FieldContext, place: SpiderPath): Promise<Find[]> {
  checkConflicts(options, place);
  const { attr, variable } = options;
  const selectors = [
    ...(await compileEach(place.at('css').each(options.css), (css, at) => cssStage(css, options, context, at))),
    ...(await compileEach(place.at('xpath').each(options.xpath), (path, at) => xpathStage(path, options, context, at))),
  ];
  const sources = [...selectors, ...(await compilePageSources(options, context, place))];
  if (sources.length === 0 && variable !== undefined && attr === undefined) sources.push(scripts);
  const isSource = sources.length === 0 && attr === undefined;
  const readsScope = sources[0] === scripts || (sources.length === 0 && !options.json && !options.fields);
  context.use.markup ||= readsScope && !context.inRow;
  if (attr !== undefined && sources.length === 0 && !context.inRow) {
    place.atKey('attr').error('conflict', '`attr` needs an element: add `css` or `xpath`, or use it inside `each`');
  }

  const attribute = attr === undefined ? undefined : attributePart(attr, context.path);
  const form = options.as && (await compileForm(options.as));
  // A table is read before JSONPath picks from it. Any other form is that of the HTML which JSONPath has picked.
  const tableFirst = options.as === 'table' && selectors.length > 0 && !attribute && variable === undefined;
  const input = { isText: !isSource && options.structured === undefined, isSource, variable };
  const paths = await compileEach(place.at('json').each(options.json), (path, at) =>
    jsonStage(path, input, context, at),
  );
  const orNone = (finds: Find[]) => (finds.length > 0 ? finds : [undefined]);
  return orNone(sources).flatMap((source) =>
    orNone(paths).map((path) => (tableFirst ? chain(source, form, path) : chain(source, attribute, path, form))),
  );
}

/** Finds a field's matches. `last` reads each of them, and an alternative that it leaves empty gives way to the next. */
export async function compileSource(
  field: Field,
  context: FieldContext,
  place: SpiderPath,
  last?: Find,
): Promise<Find> {
  const alternatives = await (isShortForm(field) ? shortForm(field, context, place) : longForm(field, context, place));
  return firstOf(alternatives.map((find) => chain(find, last)));
}
