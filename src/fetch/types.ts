import type { Writable } from 'node:stream';
import { PageError } from '../language/errors.ts';
import type { CrawlRequest, HttpRequest } from '../language/request.ts';
import type { HttpResponse, ResponseHead } from '../language/response.ts';

export interface FetchOptions {
  /** The page that linked here. */
  referrer?: string;
  /** Called as the request is written to its connection: the moment that rate limits count. */
  onSent?(): void;
  /** A repeat that costs no retry is not made at once, but asked for with `NeedsTurn`. */
  takesTurns?: boolean;
  /** If it gives false, the body is not downloaded. */
  wantsBody?(head: ResponseHead): boolean;
  /** Replaces `limits.response_size`. */
  maxBytes?: number;
  /** A longer body is cut at the limit instead of failing. */
  truncate?: boolean;
  /** If it gives a stream, the decompressed body goes there, not into memory, and `timeout` bounds only a stall. */
  sink?(head: ResponseHead): Writable | undefined;
  signal?: AbortSignal;
  /** A rendered page makes the request. To another site, it goes without our cookies and credentials. */
  byPage?: 'same-site' | 'cross-site';
}

/** The request must be made again, through no fault of the page: the rate limit counts that, and `retries` does not. */
export class NeedsTurn extends PageError {}

/** Where a redirect, or a script in a rendered page, leads. */
export type Hop = HttpRequest & Pick<CrawlRequest, 'acted'>;

/** Waits for a turn under the host's rate limit and concurrency, and makes a request in it. */
export type InTurn = <T>(url: string, request: (sent: () => void) => Promise<T>) => Promise<T>;

/** Makes one attempt at one request, and follows no redirect. A failure is a PageError. */
export interface Fetcher {
  fetch(request: HttpRequest, options?: FetchOptions): Promise<HttpResponse>;
  /** Removes the answer to a request from the cache, if there is one. */
  forget?(request: HttpRequest): void;
  /** Fails the requests under way, and frees all connections. */
  close(): Promise<void>;
}

/** What the person who runs a spider allows it to reach. */
export interface AddressPolicy {
  allowLoopback: boolean;
  allowPrivateNetwork: boolean;
}
