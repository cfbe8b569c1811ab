// Compiles CSS selectors, XPaths and JSONPaths into stages of a field.

import { type Json, valueAt } from '../../core/json.ts';
import { PageBody } from '../../documents/body.ts';
import { originalOf } from '../../documents/copy.ts';
import { compileCss } from '../../documents/css.ts';
import { isElement } from '../../documents/nodes.ts';
import { ownTextOf, rawTextOf } from '../../documents/text.ts';
import type { Field, FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { placeholderIn } from '../../spec/template.ts';
import { flightValues, isFlightVariable } from '../readers/flight.ts';
import { chain, type FieldContext, type Find, NOTHING } from './find.ts';
import { compileJsonPath, type Keys } from './json-path.ts';
import { excerpt, isNode, type Match, type PageContext } from './page-context.ts';
import { attributePart } from './parts.ts';

export type Dialect = 'css' | 'xpath' | 'json';

export function dialectOf(selector: string): Dialect {
  const start = selector.trimStart();
  return start.startsWith('$') ? 'json' : /^(?:\/|\.\/|\.\.(?:\/|$)|\()/.test(start) ? 'xpath' : 'css';
}

export const isShortForm = (field: Field): field is string | string[] =>
  typeof field === 'string' || Array.isArray(field);

function foundNothing(selector: string, searched: boolean, { path }: FieldContext, page: PageContext, scope?: Match) {
  page.tracer?.note(path, `\`${selector}\` found nothing${searched ? '' : whyNotSearched(selector, page, scope)}`);
  return NOTHING;
}

function whyNotSearched(selector: string, page: PageContext, scope: Match | undefined): string {
  const content = scope === undefined ? null : page.contentOf(scope);
  if (isNode(content) || typeof content !== 'object' || content === null) return ': there is no HTML or XML to search';
  const value = valueAt(content, selector);
  const path = `$.${selector}${Array.isArray(value) ? '[*]' : ''}`;
  const hint = value === undefined ? 'a JSONPath starts with `$`' : `did you mean \`${path}\`?`;
  return `: it is read as CSS, but this is JSON; ${hint}`;
}

const LOOKS_LIKE_XPATH = /^\.$|(?:^|\/)(?:@|text\(\))/;

const CSS_LEAVES_ROW = /^\s*(?::scope\s*)?[+~]/;
const XPATH_LEAVES_ROW =
  /^[\s(]*(?:[a-z-]+\(\s*)*(?:\/|(?:\.\/)?(?:\.\.|(?:ancestor|parent|following|preceding)[a-z-]*::))/;

/** `exclude` makes a row a copy. A selector that leads out of the row starts where the row stands in the page. */
function startOf(scope: Match, leavesRow: boolean, page: PageContext) {
  const node = page.nodeOf(scope);
  return leavesRow && node ? originalOf(node) : node;
}

const ownText: Find = (match) => (isNode(match) && isElement(match) ? [ownTextOf(match)] : NOTHING);

export function cssStage(selector: string, options: FieldOptions, context: FieldContext, spiderPath: SpiderPath): Find {
  const dialect = dialectOf(selector);
  if (dialect !== 'css') {
    const name = dialect === 'json' ? 'JSONPath' : 'XPath';
    spiderPath.error('selector', `this is ${name}, not CSS; put it under \`${dialect}\``);
    return () => NOTHING;
  }
  if (LOOKS_LIKE_XPATH.test(selector.replace(/'[^']*'|"[^"]*"|\[[^[\]]*\]/g, ''))) {
    spiderPath.error(
      'selector',
      'this is read as CSS; XPath starts with `/` or `./`, as in `./@href`, and the row is `:scope`',
    );
    return () => NOTHING;
  }
  const css = compileCss(selector, spiderPath);
  if ((css.attr || css.ownText) && options.attr !== undefined) {
    spiderPath.error(
      'conflict',
      `the selector already ends in \`::${css.attr ? 'attr()' : 'text'}\`; remove that or \`attr\``,
    );
  }
  if ((css.attr || css.ownText) && options.exclude !== undefined)
    spiderPath.error('conflict', '`exclude` needs an element, but the selector ends in `::text` or `::attr()`');
  if (context.inRow && context.rows?.at(-1)?.isTable && options.column === undefined)
    spiderPath.warn('selector', 'in the row of a table, CSS finds nothing without `column`, which names the cell');
  context.use.markup ||= !context.inRow;
  const leavesRow = CSS_LEAVES_ROW.test(selector);
  const search: Find = (scope, page, all) => {
    const node = startOf(scope, leavesRow, page);
    if (!node || !('children' in node)) return foundNothing(selector, false, context, page, scope);
    if (all) {
      const found = css.all(node, page.isXml(node));
      return found.length > 0 ? found : foundNothing(selector, true, context, page);
    }
    const found = css.first(node, page.isXml(node));
    return found ? [found] : foundNothing(selector, true, context, page);
  };
  return chain(search, css.attr ? attributePart(css.attr, context.path) : css.ownText && ownText);
}

export async function xpathStage(
  expression: string,
  options: FieldOptions,
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<Find> {
  if (context.inRow && /^[\s(]*\/\//.test(expression)) {
    const inRow = `to search the row, write \`${expression.replace('//', './/')}\``;
    const onPage = `to search the page, add \`from: page\` or write \`${expression.replace('//', '/*//')}\``;
    spiderPath.error('selector', `\`//\` searches the whole page, not this row; ${inRow}, and ${onPage}`);
  }
  const { compileXPath } = await import('../readers/xpath.ts');
  // Text that is read further, as JSON or HTML, keeps its white space.
  const tidiesText = (options.json ?? options.as ?? options.fields ?? options.exclude) === undefined;
  const evaluate = compileXPath(expression, spiderPath, { tidiesText });
  context.use.markup ||= !context.inRow;
  const leavesRow = XPATH_LEAVES_ROW.test(expression);
  return (scope, page) => {
    const node = startOf(scope, leavesRow, page);
    const found = node ? evaluate(node, page.isXml(node), page.budget) : NOTHING;
    return found.length > 0 ? found : foundNothing(expression, node !== undefined, context, page);
  };
}

interface JsonInput {
  /** A page that is a table stands for the list of its rows. */
  orTable?: boolean;
  /** What comes before is text that holds JSON, such as an attribute, and never a JSON value itself. */
  isText: boolean;
  /** It reads the page or the row directly. */
  isSource: boolean;
  variable?: string | undefined;
}

/** Reads a match as JSON: a page's body, or what an element or a string holds. Undefined if it holds none. */
async function compileJsonOf({ isText, variable }: JsonInput, isWhole: boolean) {
  const { embeddedJson } = await import('../readers/embedded-json.ts');
  const read = isFlightVariable(variable) ? flightValues : embeddedJson;
  return (match: Match, page: PageContext) => {
    if (match instanceof PageBody) {
      if (variable === undefined) return match.json;
      return page.embedded(match, variable, () => read(match.text, page.nesting, variable));
    }
    if (!isNode(match) && (typeof match !== 'string' || (isWhole && !isText))) return match;
    return page.embedded(match, variable ?? '', () => {
      const text = isNode(match) ? rawTextOf(match) : match;
      page.budget.spendText(text.length);
      return read(text, page.nesting, variable);
    });
  };
}

/** `keys`, if given, gains the name of each match that is a member of an object. */
export type JsonStage = (match: Match, page: PageContext, all: boolean, keys?: Keys) => readonly Match[];

export async function jsonStage(
  expression: string,
  input: JsonInput,
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<JsonStage> {
  const path = compileJsonPath(expression, spiderPath);
  const readsBody = input.isSource && !context.inRow;
  context.use.json ||= readsBody;
  const jsonOf = readsBody
    ? (_: Match, { body }: PageContext) => (input.orTable && body.json === undefined ? body.records : body.json)
    : await compileJsonOf(input, expression.trim() === '$');
  const absent = input.variable === undefined ? 'holds no JSON' : `sets no variable \`${input.variable}\` to a literal`;
  return (match, page, _all, keys) => {
    const json = jsonOf(match, page);
    if (json === undefined) {
      page.tracer?.note(context.path, `${describe(match)} ${absent}`);
      return NOTHING;
    }
    const found = path(json, page.budget, keys);
    if (found.length === 0) {
      page.tracer?.note(
        context.path,
        `\`${expression}\` found nothing in ${excerpt(json)}${listHint(expression, json)}`,
      );
    }
    return found;
  };
}

const listHint = (expression: string, json: Json) =>
  Array.isArray(json) && /^\$(?:\.[^.*]|\[['"])/.test(expression)
    ? ', which is a list; to read its entries, end the path that gives it in `[*]`'
    : '';

function describe(match: Match): string {
  if (match instanceof PageBody) return 'the page';
  if (isNode(match)) return isElement(match) ? `<${match.name}>` : 'the text';
  return excerpt(match);
}

/** Left alone, a placeholder between quotes would be searched for as it is written, and never found. */
function refuseTemplate(placeholder: string, spiderPath: SpiderPath): void {
  const instead = 'to give its value, write it under `value`, and to filter by it, use `keep_if`';
  spiderPath.error('template', `a selector cannot hold \`${placeholder}\`; ${instead}`);
}

/** Compiles a selector, or each of a list of them. */
export async function compileSelectors<Stage = Find>(
  written: string | string[] | undefined,
  spiderPath: SpiderPath,
  compile: (selector: string, spiderPath: SpiderPath) => Stage | Promise<Stage>,
): Promise<Stage[]> {
  const stages: Stage[] = [];
  for (const [selector, at] of spiderPath.each(written)) {
    const placeholder = placeholderIn(selector);
    if (placeholder) refuseTemplate(placeholder, at);
    else stages.push(await compile(selector, at));
  }
  return stages;
}

/** An XPath that is a function call or a comparison, not a path, may give a number or a boolean. */
export const isComputedXPath = (xpath: string) =>
  /^[\s(]*(?!text\b|node\b|string\s*\(|normalize-space|concat|substring|translate)[a-z-]+\s*\(/.test(xpath) ||
  /[=<>+]|\s(?:div|mod|and|or|[*-])\s/.test(xpath.replace(/\[.*\]|'[^']*'|"[^"]*"/gs, ''));
