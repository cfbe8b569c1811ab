// Compiles the search of a field: its source, then the part that it takes of each match.

import { PageBody } from '../../documents/body.ts';
import { filterBelow, isElement } from '../../documents/nodes.ts';
import type { Field, FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { isFlightVariable } from '../readers/flight.ts';
import { checkConflicts } from './conflicts.ts';
import { chain, type FieldContext, type Find, firstOf, NOTHING } from './find.ts';
import { attributePart, CONTENT_FORMATS } from './parts.ts';
import { compileSelectors, cssStage, dialectOf, isShortForm, jsonStage, xpathStage } from './selectors.ts';
import { namedSources } from './source-table.ts';

/** The keys of a field's long form. A short form has none but its selectors. */
export const optionsOf = (field: Field): FieldOptions => (isShortForm(field) ? {} : field);

/** Whether it looks for something, and does not simply take the page or the row. */
export function hasSelector(field: Field): boolean {
  return isShortForm(field) || field.json !== undefined || namedSources(field).some(({ isSelector }) => isSelector);
}

export const hasSource = (field: Field): boolean => hasSelector(field) || namedSources(optionsOf(field)).length > 0;

/** Whether a field's value comes from the request, the headers or the spider, and not from the body. */
export const ignoresBody = (options: FieldOptions): boolean =>
  namedSources(options).some(({ reads }) => reads === 'no_body');

/** Where `variable` is looked for when no selector says: in the scripts, or in a page that is one. */
const scripts: Find = (scope, page) => {
  if (scope instanceof PageBody && scope.kind !== 'html') return [scope];
  const node = typeof scope === 'string' ? undefined : page.nodeOf(scope);
  if (!node || !('children' in node) || (isElement(node) && node.name === 'script')) return [scope];
  return filterBelow(node, ({ name }) => name === 'script');
};

/** A flight stream is spread over many scripts. */
const wholePage: Find = (_scope, page) => [page.body];

/** Makes each entry of a list a match of its own. */
export const spread: Find = (match) => (Array.isArray(match) ? match : match === null ? NOTHING : [match]);

function shortForm(selectors: string | string[], context: FieldContext, spiderPath: SpiderPath): Promise<Find[]> {
  return compileSelectors(selectors, spiderPath, (selector, at) => {
    const dialect = dialectOf(selector);
    if (dialect === 'json') return jsonStage(selector, { isText: false, isSource: true }, context, at);
    return dialect === 'xpath' ? xpathStage(selector, {}, context, at) : cssStage(selector, {}, context, at);
  });
}

async function longForm(options: FieldOptions, context: FieldContext, spiderPath: SpiderPath): Promise<Find[]> {
  checkConflicts(options, spiderPath);
  const { attr, variable } = options;
  const named = namedSources(options);
  const sources: Find[] = [];
  for (const source of named) sources.push(...(await source.compile(context, spiderPath)));
  context.use.markup ||= named.some(({ reads }) => reads === 'page');
  if (sources.length === 0 && variable !== undefined && attr === undefined)
    sources.push(isFlightVariable(variable) ? wholePage : scripts);
  const isSource = sources.length === 0 && attr === undefined;
  const readsScope =
    sources[0] === scripts || sources[0] === wholePage || (sources.length === 0 && !options.json && !options.fields);
  context.use.markup ||= readsScope && !context.inRow;
  if (isSource && options.as === 'table' && !context.inRow) context.use.table = true;
  if (attr !== undefined && sources.length === 0 && !context.inRow) {
    spiderPath
      .atKey('attr')
      .error('conflict', '`attr` needs an element: add `css` or `xpath`, or use it inside `each`');
  }

  const attribute = attr === undefined ? undefined : attributePart(attr, context.path);
  const convert = options.as && (await CONTENT_FORMATS[options.as]());
  const findsElements = named.some(({ reads }) => reads === 'scope');
  // A table is read before JSONPath picks from it. Any other `as` applies to the HTML that JSONPath has picked.
  const tableFirst = options.as === 'table' && findsElements && !attribute && variable === undefined;
  const input = { isText: !isSource && !named.some(({ givesJson }) => givesJson), isSource, variable };
  const paths = await compileSelectors(options.json, spiderPath.at('json'), (path, at) =>
    jsonStage(path, input, context, at),
  );
  const orNone = (finds: Find[]) => (finds.length > 0 ? finds : [undefined]);
  return orNone(sources).flatMap((source) =>
    orNone(paths).map((path) => (tableFirst ? chain(source, convert, path) : chain(source, attribute, path, convert))),
  );
}

/** Finds a field's matches. `last` reads each of them, and an alternative that it leaves empty gives way to the next. */
export async function compileSource(
  field: Field,
  context: FieldContext,
  spiderPath: SpiderPath,
  last?: Find,
): Promise<Find> {
  const alternatives = await (isShortForm(field)
    ? shortForm(field, context, spiderPath)
    : longForm(field, context, spiderPath));
  return firstOf(alternatives.map((find) => chain(find, last)));
}
