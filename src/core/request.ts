// The forms that a request takes, from a link on a page to an entry in the frontier.
import type { Item } from './item.ts';
import type { Json } from './json.ts';

/** What goes on the wire. */
export interface HttpRequest {
  /** Absolute, as the URL parser writes it, with no fragment. */
  url: string;
  /** Absent for GET. */
  method?: string;
  /** Lower-case names. A body's `content-type` is among them. */
  headers?: Record<string, string>;
  body?: string;
  /** It is the same as the request before it, and is sent for a new answer. This number tells the two apart. */
  again?: number;
  /** Its answer may depend on this search, so it is no duplicate of the same request in another. */
  search?: Search | undefined;
}

/** A form that `follow` posted, with its redirects and next pages. A site may keep it in the session. */
export interface Search {
  id: string;
  /** The spider paths of the entries of `follow` that led here, the outermost first. */
  entries: string[];
}

/** What one page of a list held: a hash of all of it, and the short hashes of its rows, joined. */
export interface PageMarks {
  digest: string;
  marks: string;
  /** Where the values say little: a hash of all that its rows show, scraped or not. */
  shown?: string | undefined;
  /** Set if the page was a file of data, such as CSV or XML, and no HTML. */
  isData?: true | undefined;
}

/** What a list's next page is compared with. */
export interface ListMemory {
  /** The first and the last page that had rows. */
  first?: PageMarks | undefined;
  last?: PageMarks | undefined;
  /** How many pages in a row have had nothing new, or next to nothing. */
  idle?: number;
  /** The page before said in so many words that more follows. */
  hasMore?: true | undefined;
}

/** Where a chain of next pages stands. */
export interface Paging extends ListMemory {
  /** 2 for the first next page. */
  number: number;
  /** The value of the `param` that asked for this page. */
  value?: Json;
  /** The URL of the list's first page, which a relative `paginate.url` starts from. */
  base?: string;
  /** The next link that is being tried with POST, for the case that it only works with GET. */
  link?: string;
  /** How many pages follow this one, if the list has said so. With `isMost`, only `paginate.max` has. */
  ahead?: number;
  isMost?: true;
  /** A digest of the previous page's rows. Only version 0.1 wrote it. */
  previous?: string;
}

/** A request that a start entry or a page gives, before scope, rules and duplicates are checked. */
export interface FoundRequest extends HttpRequest {
  /** The index of the rule that it names. Without one, its URL picks the rule. */
  rule?: number;
  /** The row that it comes from, if a carry or a `once` key needs it: `item` in templates. */
  row?: Item;
  paging?: Paging;
  /** Set if it is a sitemap to read: the index of its entry in `start_urls`. */
  sitemap?: number;
}

/** The rule of a start URL that matches none: all its links are followed. */
export const NO_RULE = -1;

/** What every kind of request has once it has been routed. */
interface RoutedRequest extends HttpRequest {
  /** The index of its rule, or `NO_RULE`. */
  rule: number;
  depth: number;
  referrer?: string;
  /** A start URL, or a hop on the way from one. */
  start?: true;
  /** On a redirect hop: the keys of the requests that led here, and the rule of the first. */
  chain?: { keys: string[]; rule: number };
}

/** A page for a rule to read. Only these count towards `limits.pages`. */
export interface PageRequest extends RoutedRequest, Pick<FoundRequest, 'row' | 'paging'> {
  kind: 'page';
  /** The rule was named, so a redirect does not change it. */
  named?: true;
  /** Rows wait for what this page gives, so it gives no item of its own. */
  carried?: true;
  /** The `once` keys that finishing this page records. */
  once?: string[];
  /** An earlier run finished this page. It is fetched because it is a start URL, but gives no items. */
  finished?: true;
  /** On a hop that a browser action caused: how many of that rule's actions are done. */
  acted?: { rule: number; steps: number };
}

/** A file to save for an item. */
export interface FileRequest extends RoutedRequest {
  kind: 'file';
  /** The index of its `download` step in the pipeline. */
  download: number;
}

/** A sitemap, or an index of sitemaps. */
export interface SitemapRequest extends RoutedRequest {
  kind: 'sitemap';
  /** The index of its entry in `start_urls`. */
  sitemap: number;
}

/** An origin's robots.txt. These never enter the frontier. */
export interface RobotsRequest extends RoutedRequest {
  kind: 'robots';
  /** It only tests whether the origin answers, so it may be for any URL, and it bypasses the cache. */
  isProbe?: true;
}

/** Any request that a crawl makes. It is plain JSON. */
export type CrawlRequest = PageRequest | FileRequest | SitemapRequest | RobotsRequest;

/** A request as it is stored and sent to workers. It has no `kind`: the keys that it has tell which it is. */
export type StoredRequest = RoutedRequest & { download?: number; sitemap?: number; robots?: true };

export function toStoredRequest({ kind, ...stored }: CrawlRequest): StoredRequest {
  return kind === 'robots' ? { ...stored, robots: true } : stored;
}

export function fromStoredRequest({ robots, ...stored }: StoredRequest): CrawlRequest {
  const { download, sitemap } = stored;
  if (robots) return { ...stored, kind: 'robots' };
  if (download !== undefined) return { ...stored, kind: 'file', download };
  if (sitemap !== undefined) return { ...stored, kind: 'sitemap', sitemap };
  return Object.assign(stored, { kind: 'page' } as const);
}

/** The GET with which a browser would follow a next link that this request tried with POST. */
export function retryAsGet({ paging, headers, rule }: PageRequest): FoundRequest | undefined {
  if (paging?.link === undefined) return undefined;
  const { link, ...rest } = paging;
  const kept = Object.entries(headers ?? {}).filter(([name]) => name !== 'content-type');
  return { url: link, ...(kept.length > 0 && { headers: Object.fromEntries(kept) }), rule, paging: rest };
}

/** For a URL as the URL parser writes it. */
export const isWebUrl = (url: string): boolean => url.startsWith('https://') || url.startsWith('http://');
