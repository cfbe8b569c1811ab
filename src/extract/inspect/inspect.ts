// Takes a closer look at a page that has been read, for the reasons why its rule may not fit it.
import { PageError } from '../../core/errors.ts';
import { hasValue } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { PageClues } from '../../core/observations.ts';
import { findBelow, isElement } from '../../documents/nodes.ts';
import { bodyTextLength, isBuiltByScripts } from '../../documents/scripted.ts';
import { textOf } from '../../documents/text.ts';
import type { Field, FieldOptions, Rule } from '../../spec/spider.generated.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import { EACH, type FindRows } from '../fields/each.ts';
import type { Find } from '../fields/find.ts';
import { isNode, type Match, type PageContext, type RowMatch } from '../fields/page-context.ts';
import { isShortForm } from '../fields/selectors.ts';
import { compileSource, optionsOf } from '../fields/source.ts';
import { pagingSelectorOf } from '../rules/paginate.ts';
import type { FieldTrace, PageResult } from '../types.ts';
import { NEXT, nextLinkClue } from './next-link.ts';
import { repeatedRows } from './repeated-rows.ts';

/** Gives the clues of a page. `trace` reads it again, to learn why each field came out as it did. */
export type Inspector = (page: PageContext, result: PageResult, trace: () => FieldTrace[]) => PageClues | undefined;

/** Where each element that has no text keeps its value. */
const VALUE_ATTRIBUTES = ['content', 'src', 'data-src', 'href', 'value', 'datetime', 'title', 'alt'];
/** A page with a password field and more text than this has other things on it than a login. */
const LONGEST_LOGIN_TEXT = 1000;
/** A second look at a larger page could take it past its time limit. */
const LARGEST_PAGE_BYTES = 2 * 2 ** 20;
const PART_OF_MATCH = /::(?:text|attr\([^()]*\))\s*$|\/(?:@[\w:-]+|text\(\))\s*$/;

interface InspectedField {
  name: string;
  options: FieldOptions;
  /** Gives what its selectors match, before any part of that is taken. */
  find: Find | undefined;
}

/** The field with its selectors alone. Undefined if it has none that search the page or the row. */
function selectorsOf(field: Field): Field | undefined {
  const whole = (selectors: string | string[]) => toList(selectors).map((text) => text.replace(PART_OF_MATCH, ''));
  if (isShortForm(field)) return whole(field);
  const { from, column } = field;
  if (field.css !== undefined) return { from, column, css: whole(field.css) };
  if (field.xpath !== undefined) return { from, column, xpath: whole(field.xpath) };
  return field.json !== undefined && Object.keys(field).every((key) => ['json', 'type', 'required'].includes(key))
    ? { json: field.json }
    : undefined;
}

function pageClue({ body, input }: PageContext): string | undefined {
  if (body.kind !== 'html') return undefined;
  const { tree } = body;
  const hasPassword = findBelow(tree, ({ name, attribs }) => name === 'input' && attribs.type === 'password');
  if (hasPassword && bodyTextLength(tree) < LONGEST_LOGIN_TEXT)
    return 'The page is a login form; the spider needs `login`, or fresh cookies in `cookies.file`.';
  if (input.response.rendered || !isBuiltByScripts(tree)) return undefined;
  return 'The page seems to be built by JavaScript; give its rule `render: true`.';
}

/** For an element that was read as text and has none. */
function attributeClue(match: Match | undefined, { attr }: FieldOptions): string | undefined {
  if (match === undefined || !isNode(match) || !isElement(match) || textOf(match) !== '') return undefined;
  const attribute = VALUE_ATTRIBUTES.find((name) => match.attribs[name] && name !== attr);
  if (attribute === undefined) return undefined;
  return `It matches <${match.name}>, which has no text; take an attribute of it, as with \`attr: ${attribute}\`.`;
}

function fieldClues(empty: InspectedField[], row: RowMatch, page: PageContext, trace: () => FieldTrace[]) {
  const clues: Record<string, string> = {};
  let traces: FieldTrace[] | undefined;
  for (const { name, options, find } of empty) {
    const [match] = page.within(row, (scope) => find?.(scope, page, false)) ?? [];
    if (match === undefined && !page.found.has(name)) continue;
    traces ??= trace();
    const note = traces.find(({ field }) => field === name)?.notes[0];
    const clue = attributeClue(match, options) ?? (note && `On one page, ${note}.`);
    if (clue) clues[name] = clue;
  }
  return clues;
}

/** `spec` is empty for a start URL that matches no rule. */
export async function compileInspector(spec: Rule, each: FindRows | undefined, root: SpiderPath): Promise<Inspector> {
  // Whatever is wrong with these selectors is reported where the rule itself is compiled.
  const unreported = new SpiderPath(root.context);
  const compileFind = async (field: Field | undefined, path: string, inRow: boolean) => {
    const selectors = field && selectorsOf(field);
    const context = { path, inRow, item: [], use: { json: false, markup: false } };
    return selectors ? compileSource(selectors, context, unreported) : undefined;
  };
  const fields: InspectedField[] = [];
  for (const [name, field] of Object.entries(spec.scrape ?? {}))
    fields.push({ name, options: optionsOf(field), find: await compileFind(field, name, each !== undefined) });
  const findNext = await compileFind(pagingSelectorOf(spec.paginate)?.field, NEXT, false);
  const takingFirst = fields.filter(({ options }) => !options.all);

  const inspect: Inspector = (page, { rows, links, requests, next, missed }, trace) => {
    const { body } = page;
    const clues: PageClues = {};
    const isFilled = (name: string) => rows.some(({ item }) => toList(item[name]).some(hasValue));
    const empty = rows.length > 0 ? fields.filter(({ name }) => !isFilled(name)) : [];
    const [row] = empty.length > 0 ? (each?.(page) ?? [page.pageRow]) : [];
    clues.fields = row === undefined ? {} : fieldClues(empty, row, page, trace);

    const leadsNowhere = fields.length === 0 && links.length === 0 && !requests && !next;
    if (missed || empty.length > 0 || leadsNowhere) clues.page = pageClue(page);
    if (!each && missed && body.kind === 'json' && Array.isArray(body.json))
      clues.fields[EACH] = 'The page is a JSON list; for an item from every entry, add `each: $[*]`.';
    const lacksJsonRows = each !== undefined && rows.length === 0 && body.kind === 'json';
    const whyNoRows = lacksJsonRows ? trace().find(({ field }) => field === EACH)?.notes[0] : undefined;
    if (whyNoRows?.includes('read as CSS')) clues.fields[EACH] = whyNoRows.replace(/[^?]$/, '$&.');
    if (!each && rows.length > 0)
      clues.list = repeatedRows(takingFirst.map(({ find }) => find?.(body, page, true) ?? []));

    if (spec.paginate && !next) {
      const link = body.kind === 'html' ? nextLinkClue(body.tree) : undefined;
      if (link) clues.fields[NEXT] = link;
      else if (findNext?.(body, page, false).length) clues.isOnlyPage = true;
    }
    return clues;
  };

  return (page, result, trace) => {
    if (page.input.response.body.length > LARGEST_PAGE_BYTES) return undefined;
    try {
      return inspect(page, result, trace);
    } catch (error) {
      // The page has been read, and must not fail because a second look at it is over its budget.
      if (error instanceof PageError) return undefined;
      throw error;
    }
  };
}
