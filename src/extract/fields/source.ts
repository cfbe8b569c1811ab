// Compiles the search of a field: its source, then the part that it takes of each match.

import { toList } from '../../core/lists.ts';
import { PageBody } from '../../documents/body.ts';
import { filterBelow, isElement } from '../../documents/nodes.ts';
import type { Field, FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { isFlightVariable } from '../readers/flight.ts';
import { checkConflicts } from './conflicts.ts';
import { excludeStage } from './exclude.ts';
import { chain, chainTwo, type FieldContext, type Find, firstOf, isSomething, NOTHING, type RowKind } from './find.ts';
import type { Keys } from './json-path.ts';
import type { RowMatch } from './page-context.ts';
import { attributePart, CONTENT_FORMATS } from './parts.ts';
import { checkRowKeys, columnStage, contextFrom, searchingFrom } from './rows.ts';
import {
  compileSelectors,
  cssStage,
  dialectOf,
  isShortForm,
  type JsonStage,
  jsonStage,
  xpathStage,
} from './selectors.ts';
import { namedSources } from './source-table.ts';

/** The keys of a field's long form. A short form has none but its selectors. */
export const optionsOf = (field: Field): FieldOptions => (isShortForm(field) ? {} : field);

/** Whether it looks for something, and does not simply take the page or the row. */
export function hasSelector(field: Field): boolean {
  if (isShortForm(field)) return true;
  return (field.json ?? field.column) !== undefined || namedSources(field).some(({ isSelector }) => isSelector);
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

/** One way to find a field's matches. Its JSONPath stands apart, because only that knows their keys. */
interface Alternative {
  before?: Find | undefined;
  path?: JsonStage | undefined;
  after?: Find | undefined;
}

function shortForm(selectors: string | string[], context: FieldContext, spiderPath: SpiderPath) {
  return compileSelectors<Alternative>(selectors, spiderPath, async (selector, at) => {
    const dialect = dialectOf(selector);
    if (dialect === 'json') return { path: await jsonStage(selector, { isText: false, isSource: true }, context, at) };
    return { before: await (dialect === 'xpath' ? xpathStage : cssStage)(selector, {}, context, at) };
  });
}

/** Undefined if there is no stage. */
const chainAny = (...stages: (Find | undefined)[]) => (stages.some(Boolean) ? chain(...stages) : undefined);

async function longForm(options: FieldOptions, outer: FieldContext, spiderPath: SpiderPath): Promise<Alternative[]> {
  checkConflicts(options, spiderPath);
  checkRowKeys(options, outer, spiderPath);
  const context = contextFrom(fromOf(options), outer);
  const { attr, variable, column, exclude } = options;
  const named = namedSources(options);
  const sources: Find[] = [];
  for (const source of named) sources.push(...(await source.compile(context, spiderPath)));
  context.use.markup ||= named.some(({ reads }) => reads === 'page');
  if (named.length === 0 && variable !== undefined && attr === undefined)
    sources.push(isFlightVariable(variable) ? wholePage : scripts);
  const hasNoSource = named.length === 0 && sources.length === 0;
  const isSource = hasNoSource && attr === undefined;
  const readsScope =
    sources[0] === scripts || sources[0] === wholePage || (hasNoSource && !options.json && !options.fields);
  context.use.markup ||= readsScope && !context.inRow;
  const orTable = isSource && options.as === 'table' && !context.inRow;
  if (orTable) context.use.table = true;
  if (attr !== undefined && hasNoSource && !context.inRow) {
    spiderPath
      .atKey('attr')
      .error('conflict', '`attr` needs an element: add `css` or `xpath`, or use it inside `each`');
  }

  const cell = column === undefined ? undefined : await columnStage(column, context.path);
  const attribute = attr === undefined ? undefined : attributePart(attr, context.path);
  const leaveOut = exclude === undefined ? undefined : await excludeStage(exclude, context, spiderPath.at('exclude'));
  const convert = chainAny(leaveOut, options.as && (await CONTENT_FORMATS[options.as](context.readsNumber)));
  const input = { isText: !isSource && !named.some(({ givesJson }) => givesJson), isSource, variable, orTable };
  // What JSONPath picks from a CSV page has been read as a table already.
  const unlessTable: Find | undefined =
    convert && orTable && options.json !== undefined
      ? (match, page, all) => (page.body.json === undefined ? [match] : convert(match, page, all))
      : convert;
  const paths = await compileSelectors(options.json, spiderPath.at('json'), (path, at) =>
    jsonStage(path, input, context, at),
  );
  const orNone = <Stage>(stages: Stage[]) => (stages.length > 0 ? stages : [undefined]);
  return orNone(sources).flatMap((source) =>
    orNone(paths).map((path) =>
      readsTableFirst(options)
        ? { before: chain(cell, source, convert), path }
        : { before: chainAny(cell, source, attribute), path, after: unlessTable },
    ),
  );
}

/** A table is read before JSONPath picks from it. Any other `as` applies to the HTML that JSONPath has picked. */
function readsTableFirst(options: FieldOptions): boolean {
  const findsElements = namedSources(options).some(({ reads }) => reads === 'scope');
  return options.as === 'table' && findsElements && (options.attr ?? options.variable) === undefined;
}

/** Whether each of its matches is a whole table, and not what a JSONPath has picked from one. */
export const findsTables = (options: FieldOptions): boolean =>
  options.as === 'table' && (options.json === undefined || !readsTableFirst(options));

/** `from` moves only a search. Other sources read the page, or the row's place, wherever they stand. */
function fromOf(options: FieldOptions): FieldOptions['from'] {
  return namedSources(options).every(({ reads }) => reads === 'scope') ? options.from : undefined;
}

const alternativesOf = (field: Field, context: FieldContext, spiderPath: SpiderPath) =>
  isShortForm(field) ? shortForm(field, context, spiderPath) : longForm(field, context, spiderPath);

/** Finds a field's matches. `last` reads each of them, and an alternative that it leaves empty gives way to the next. */
export async function compileSource(
  field: Field,
  context: FieldContext,
  spiderPath: SpiderPath,
  last?: Find,
): Promise<Find> {
  const alternatives = await alternativesOf(field, context, spiderPath);
  const finds = alternatives.map(({ before, path, after }) => chain(before, path, after, last));
  return searchingFrom(fromOf(optionsOf(field)), firstOf(finds, isSomething));
}

/** A match before it has been given its place among the rows. */
export type KeyedMatch = Pick<RowMatch, 'match' | 'key'>;

function keyedMatches({ before, path, after }: Alternative, last: Find | undefined): Find<KeyedMatch> {
  if (!path) {
    const find = chain(before, after, last);
    return (scope, page, all) => find(scope, page, all).map((match) => ({ match, key: null }));
  }
  const rest = chainAny(after, last);
  const members: Find<KeyedMatch> = (scope, page, all) => {
    const keys: Keys = [];
    const found: KeyedMatch[] = [];
    for (const [at, value] of path(scope, page, all, keys).entries()) {
      const key = keys[at] ?? null;
      if (!rest) found.push({ match: value, key });
      else for (const match of rest(value, page, all)) found.push({ match, key });
      if (!all && found.length > 0) break;
    }
    return found;
  };
  return before ? chainTwo(before, members) : members;
}

/** Like `compileSource`, for matches that become rows. */
export async function compileMatches(
  field: Field,
  context: FieldContext,
  spiderPath: SpiderPath,
  last?: Find,
): Promise<Find<KeyedMatch>> {
  const finds = (await alternativesOf(field, context, spiderPath)).map((found) => keyedMatches(found, last));
  const find = firstOf(finds, (found) => isSomething(found?.match));
  return searchingFrom(fromOf(optionsOf(field)), find);
}

export function rowKindOf(field: Field): RowKind {
  const options = optionsOf(field);
  const hasKeys = isShortForm(field)
    ? toList(field).some((selector) => dialectOf(selector) === 'json')
    : options.json !== undefined;
  return { hasKeys, isTable: options.as === 'table', isStructured: options.structured !== undefined };
}
