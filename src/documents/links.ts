// Finds a page's links, its refresh and its canonical URL.

import type { Element } from 'domhandler';
import { routeOf, withoutFragment } from '../core/fragments.ts';
import { type Tally, tally } from '../core/item.ts';
import { toList } from '../core/lists.ts';
import type { SkipReason } from '../core/reasons.ts';
import { isWebUrl } from '../core/request.ts';
import { headerText, headerValue } from '../core/response.ts';
import type { PageBody } from './body.ts';
import { attributeOf } from './html/fast-nodes.ts';
import { filterBelow, LINKING_ELEMENTS } from './nodes.ts';
import { linkResolver, resolveUrl, toRequested } from './resolve.ts';

export { resolveUrl };

export interface LinkOptions {
  /** Whether to leave out the links that are marked `nofollow`. */
  nofollow: boolean;
}

const hasRel = (element: Element, word: string) =>
  attributeOf(element, 'rel')
    ?.toLowerCase()
    .split(/[\s,]+/)
    .includes(word) === true;

/** https://html.spec.whatwg.org/multipage/semantics.html#shared-declarative-refresh-steps */
function parseRefresh(content: string): { href?: string; delay: number } | undefined {
  const [, seconds, target] = /^(?=[\d.])(\d*)(?:\.[\d.]*)?(?:$|(?=[\s;,])\s*[;,]?\s*(.*))/s.exec(content.trim()) ?? [];
  if (seconds === undefined) return undefined;
  if (!target) return { delay: Number(seconds) };
  const href = target.replace(/^url\s*=\s*/i, '');
  const quote = href[0] === '"' || href[0] === "'" ? href[0] : undefined;
  return { href: quote ? href.split(quote, 2)[1] : href, delay: Number(seconds) };
}

function metaRefresh(element: Element): ReturnType<typeof parseRefresh> {
  const refreshes = element.name === 'meta' && attributeOf(element, 'http-equiv')?.toLowerCase() === 'refresh';
  return refreshes ? parseRefresh(element.attribs.content ?? '') : undefined;
}

function headerRefresh({ response }: PageBody): ReturnType<typeof parseRefresh> {
  const [header] = toList(response.headers.refresh);
  return header === undefined ? undefined : parseRefresh(headerText(header));
}

/** Where the `Refresh` header or a meta refresh leads, and after how many seconds. A mere reload leads nowhere. */
export function refreshOf(body: PageBody): { url: string; delay: number } | undefined {
  let refresh = headerRefresh(body);
  for (const element of refresh ? [] : body.linking) refresh ??= metaRefresh(element);
  if (!refresh?.href) return undefined;
  const url = resolveUrl(refresh.href, body);
  return url && isWebUrl(url) ? { url: toRequested(url, body), delay: refresh.delay } : undefined;
}

/** The page's `<link rel=canonical>`, or the same in a `Link` header. */
export function canonicalOf(body: PageBody): string | undefined {
  const link = body.linking.find((element) => element.name === 'link' && hasRel(element, 'canonical'));
  const header = headerValue(body.response.headers, 'link') ?? '';
  const href = link?.attribs.href ?? /<([^<>]*)>[^<,]*;\s*rel="?canonical\b/i.exec(header)?.[1];
  const url = href === undefined ? undefined : resolveUrl(href, body);
  return url && isWebUrl(url) ? withoutFragment(url) + (routeOf(url) || routeOf(body.response.url)) : undefined;
}

/** Whether robots directives forbid following. Those after a crawler's name, as in `googlebot: none`, are not ours. */
function forbidsFollowing(directives: string): boolean {
  for (const directive of directives.toLowerCase().split(',')) {
    if (/^\s*(?!max-|unavailable_after)[\w-]+\s*:/.test(directive)) return false;
    if (!directive.includes(':') && /\b(?:nofollow|none)\b/.test(directive)) return true;
  }
  return false;
}

function isNofollowPage(body: PageBody): boolean {
  const metas = body.linking.filter(({ name, attribs }) => name === 'meta' && attribs.name?.toLowerCase() === 'robots');
  const contents = metas.map(({ attribs }) => attribs.content ?? '');
  return [...toList(body.response.headers['x-robots-tag']), ...contents].some(forbidsFollowing);
}

function hrefOf(element: Element): string | undefined {
  const { name } = element;
  if (name === 'a' || name === 'area') return attributeOf(element, 'href');
  if (name === 'frame' || name === 'iframe') return attributeOf(element, 'src') || undefined;
  return metaRefresh(element)?.href;
}

/** Gathers links, each once, and counts each that is left out once. */
class LinkSet {
  readonly #urls = new Set<string>();
  readonly #unfollowed = new Set<string>();
  readonly #hrefs = new Set<string>();
  readonly #resolve: ReturnType<typeof linkResolver>;
  readonly #followsNothing: boolean;

  constructor(
    private readonly body: PageBody,
    private readonly options: LinkOptions,
    private readonly skipped: Tally<SkipReason>,
  ) {
    this.#resolve = linkResolver(body);
    this.#followsNothing = options.nofollow && isNofollowPage(body);
  }

  addElement(element: Element): void {
    const href = hrefOf(element);
    if (href !== undefined) this.add(href, this.options.nofollow && hasRel(element, 'nofollow'));
  }

  add(href: string, nofollow: boolean): void {
    // Links that differ only after the `#` are one link. The `#` stays, since white space before it is not trimmed.
    const hash = href.indexOf('#');
    const isRoute = hash >= 0 && this.body.keepsRoutes && routeOf(href) !== '';
    const key = hash < 0 || isRoute ? href : href.slice(0, hash + 1);
    if (this.#hrefs.has(key)) return;
    const url = isRoute ? resolveUrl(href, this.body) : this.#resolve(key);
    if (url === undefined) tally(this.skipped, 'invalid_url');
    else if (!isWebUrl(url)) tally(this.skipped, 'scheme');
    else if (nofollow || this.#followsNothing) {
      this.#unfollowed.add(url);
      return;
    } else this.#urls.add(url);
    this.#hrefs.add(key);
  }

  finish(): string[] {
    for (const url of this.#unfollowed) if (!this.#urls.has(url)) tally(this.skipped, 'nofollow');
    return [...this.#urls];
  }
}

/** All the links of a page: absolute http(s) URLs without fragments, each once, in document order. */
export function pageLinks(body: PageBody, options: LinkOptions, skipped: Tally<SkipReason>): string[] {
  const links = new LinkSet(body, options, skipped);
  const refresh = headerRefresh(body)?.href;
  if (refresh) links.add(refresh, false);
  for (const element of body.linking) links.addElement(element);
  return links.finish();
}

/** The links at or inside some elements. A `<link>` is one only if it is itself among them, as `link[rel=next]` is. */
export function linksWithin(
  elements: readonly Element[],
  body: PageBody,
  options: LinkOptions,
  skipped: Tally<SkipReason>,
): string[] {
  const links = new LinkSet(body, options, skipped);
  for (const element of elements) {
    if (element.name === 'link' && element.attribs.href !== undefined) links.add(element.attribs.href, false);
    links.addElement(element);
    for (const inner of filterBelow(element, ({ name }) => LINKING_ELEMENTS.has(name))) links.addElement(inner);
  }
  return links.finish();
}
