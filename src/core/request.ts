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
}

/** Where a chain of next pages stands. */
export interface Paging {
  /** 2 for the first next page. */
  number: number;
  /** The value of the `param` that asked for this page. */
  value?: Json;
  /** A digest of the previous page's rows. */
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

/** A request in the frontier. It is plain JSON. */
export interface CrawlRequest extends FoundRequest {
  rule: number;
  depth: number;
  referrer?: string;
  /** The rule was named, so a redirect does not change it. */
  named?: true;
  /** A start URL, or a hop on the way from one. */
  start?: true;
  /** Set if it is a file to save: the index of its `download` step in the pipeline. */
  download?: number;
  /** Rows wait for what this page gives, so it gives no item of its own. */
  carried?: true;
  /** On a redirect hop: the keys of the requests that led here, and the rule of the first. */
  chain?: { keys: string[]; rule: number };
  /** The `once` keys that finishing this page records. */
  once?: string[];
  /** An earlier run finished this page. It is fetched because it is a start URL, but gives no items. */
  finished?: true;
  /** On a hop that a browser action caused: how many steps of that rule are done. */
  acted?: { rule: number; steps: number };
  /** It is a robots.txt. These never enter the frontier. */
  robots?: true;
}

/** For a URL as the URL parser writes it. */
export const isWebUrl = (url: string): boolean => url.startsWith('https://') || url.startsWith('http://');
