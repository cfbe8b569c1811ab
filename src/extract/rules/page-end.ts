// Tells from what a page of a list holds whether the list has ended.
import { createHash } from 'node:crypto';
import { type Json, stringifyJson } from '../../core/json.ts';
import type { Match, PageContext } from '../fields/page-context.ts';
import { plainValue } from '../fields/parts.ts';
import type { FoundLinks } from './found-links.ts';
import type { Paginator } from './paginate.ts';
import type { CompiledRule } from './rule.ts';

/** What one page of a list says about the end of the list. */
export interface ListEnd {
  /** A hash of what the page lists. Undefined if that says nothing about where the list ends. */
  digest?: string;
  ended?: 'empty_page' | 'repeated_page';
}

const digestOf = (content: string | Uint8Array) =>
  createHash('sha256').update(content).digest('base64url').slice(0, 22);

/** The links of a page without `each`, except those to the list's other pages, which change as it is paged through. */
function listedLinks(
  { links, requests }: FoundLinks,
  paginator: Paginator | undefined,
  { input: { request } }: PageContext,
): Json[] {
  const isListed = (url: string) => url !== request.url && !paginator?.isOtherPage?.(url, request.url);
  const withBodies = requests.filter(({ url, body }) => body !== undefined || isListed(url));
  const plain = (url: string) => paginator?.withoutPageNumber?.(url, request.url) ?? url;
  return [...links.filter(isListed).map(plain), ...withBodies.map(({ url, body }) => [plain(url), body ?? null])];
}

/** `content` is what the fields took from the body. Values such as `page: url` differ on every page, and are not in it. */
export function checkListEnd(
  rule: CompiledRule,
  rows: readonly Match[],
  content: Json[],
  foundLinks: FoundLinks,
  page: PageContext,
): ListEnd {
  let listed = content;
  if (!rule.each) listed = [...content, ...listedLinks(foundLinks, rule.paginator, page)];
  else if (rows.length === 0) return { ended: 'empty_page' };
  else if (content.length === 0) listed = rows.map((row) => plainValue(row, page));
  if (listed.length === 0) {
    // A site that names a next page is believed, even where this one shows nothing.
    if (!rule.paginator?.countsPages) return {};
    if (rule.use.json || rule.use.markup) return { ended: 'empty_page' };
  }
  const digest = digestOf(listed.length > 0 ? stringifyJson(listed) : page.input.response.body);
  return digest === page.input.request.paging?.previous ? { ended: 'repeated_page' } : { digest };
}
