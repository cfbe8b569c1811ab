// Finds how a list goes on, and checks it by loading the second page.

import type { Element } from 'domhandler';
import { hasValue, stringifyJson } from '../../core/json.ts';
import { textOf } from '../../documents/text.ts';
import { compilePaginate } from '../../extract/rules/paginate.ts';
import type { Paginate } from '../../spec/spider.generated.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import { jsonPathTo } from '../infer/json-paths.ts';
import { shareOf } from '../infer/lists.ts';
import { locationsIn } from '../infer/locations.ts';
import { nextLinks, secondPageLinks, sourcesOfNext } from '../infer/next-page.ts';
import { type ParsedPage, valuesOf } from '../infer/page.ts';
import { shortest } from '../infer/sources.ts';
import type { ListDraft } from './listing.ts';
import type { Site } from './site.ts';

/** An API's paging keys are near the top, and JSON is listed level by level. */
const TOP_JSON_VALUES = 50;
/** A next page may repeat pinned rows, but not most of the first page. */
const LEAST_NEW_ROW_SHARE = 0.5;

const MOST_LOADS = 4;
const CURSOR_KEY = /^(?:next_?(?:page_?)?(?:cursor|token)|end_?cursor|cursor|after)$/i;

function cursorsIn(page: ParsedPage): Paginate[] {
  const location = locationsIn(page.whole).find(
    ({ json, value }) => CURSOR_KEY.test(`${json?.key}`) && hasValue(value),
  );
  if (!location?.json) return [];
  const key = String(location.json.key);
  const bare = key.replace(/^(?:next|end)_?(.)/i, (_, letter: string) => letter.toLowerCase());
  const cursor = jsonPathTo(location.json).path;
  return [...new Set([bare, 'after'])].map((param) => ({ param, cursor }));
}

const waysByLink = (page: ParsedPage, link: Element): Paginate[] =>
  sourcesOfNext(link, page).map((source) => ({ next: shortest(source) }));

/** The ways to count pages, given the URL of the page with this number. */
function waysToCount(written: string, number: string, rows: number): Paginate[] {
  const { pathname, search, searchParams } = new URL(written);
  const inQuery = [...searchParams].flatMap(([param, value]): Paginate[] => {
    if (value === number) return [{ param }];
    return value === String(rows) ? [{ param, start: 0, step: rows }] : [];
  });
  const inPath = [...pathname.matchAll(new RegExp(`(?<![\\d%])${number}(?![\\dA-Za-z])`, 'g'))].slice(-1);
  // In /category/1 the number is an id, and /category/2 another list.
  const isPageNumber = (at: number) =>
    number !== '1' || /(?:page|seite|pagina|\bp)[-_/]?$/i.test(pathname.slice(0, at));
  const templates = inPath
    .filter(({ index }) => isPageNumber(index) && !/[{}]/.test(search))
    .map(({ index }) => ({ url: `${pathname.slice(0, index)}{{ n }}${pathname.slice(index + 1)}${search}` }));
  return [...inQuery, ...templates];
}

function waysToPage(page: ParsedPage, rows: number): Paginate[] {
  const ways: Paginate[] = [{ link_header: true }, ...nextLinks(page).map((source) => ({ next: shortest(source) }))];
  const isApi = page.body.json !== undefined;
  if (isApi) ways.push(...cursorsIn(page));
  const query = new URL(page.url).searchParams;
  const named = (pattern: RegExp) => [...query].find(([name, value]) => pattern.test(name) && /^\d+$/.test(value))?.[0];
  const keys = isApi
    ? locationsIn(page.whole)
        .slice(0, TOP_JSON_VALUES)
        .map(({ json }) => String(json?.key))
    : [];
  const offset = named(/^(?:offset|start|skip|from)$/i) ?? keys.find((key) => /^(?:offset|skip)$/.test(key));
  if (offset) ways.push({ param: offset, start: 0, step: rows });
  const param = named(/^(?:page|p|pg|paged|page_?(?:no|num|number))$/i) ?? (isApi ? 'page' : undefined);
  if (param) ways.push({ param });
  const numbered = secondPageLinks(page).flatMap((url) => waysToCount(url, '2', rows));
  // A page without a pager may still have its number in its own path.
  return [...ways, ...numbered, ...waysToCount(page.url.replace(/\?.*/, ''), '1', rows)];
}

async function rowsOn(page: ParsedPage, { each, choices }: ListDraft): Promise<string[]> {
  const rows = await page.rows(each);
  const columns = await Promise.all(choices.map(({ field }) => valuesOf(field, rows)));
  const items = rows.map((_, index) => columns.map((column) => column[index]));
  return items.filter((values) => values.some(hasValue)).map((values) => stringifyJson(values));
}

/** The first way that leads to a page with other rows of the same kind. */
export async function findPaging(page: ParsedPage, listing: ListDraft, site: Site, next?: Element) {
  const first = new Set(await rowsOn(page, listing));
  const tried = new Set([page.url]);
  const context = { path: '', inRow: false, item: [], use: { json: false, markup: false } };
  // What reads a pager's "2" on the first page would lead back from the second.
  const isNextLink = next !== undefined && !/^\d+$/.test(textOf(next));
  for (const paginate of isNextLink ? waysByLink(page, next) : waysToPage(page, first.size)) {
    const pager = await compilePaginate(paginate, context, new SpiderPath(page.context));
    const url = page.attempt(() => pager.next(page))?.url;
    if (url === undefined || tried.has(url) || !site.has(url)) continue;
    if (tried.add(url).size > MOST_LOADS + 1) break;
    const [second] = await site.loadAll([url]);
    if (second && shareOf(await rowsOn(second, listing), (row) => !first.has(row)) >= LEAST_NEW_ROW_SHARE)
      return { paginate, second };
  }
  return undefined;
}
