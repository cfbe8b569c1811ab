// The interface that the HTTP fetcher and the cache share.
import type { HttpRequest, PageRequest } from '../core/request.ts';
import type { HttpResponse } from '../core/response.ts';
import type { FetchOptions } from '../net/types.ts';

/** Where a redirect, or a script in a rendered page, leads. */
export type Hop = HttpRequest & Pick<PageRequest, 'acted'>;

/** Waits for a permit under the host's rate limit and concurrency, and then makes the request. */
export type WithPermit = <T>(url: string, request: (sent: () => void) => Promise<T>) => Promise<T>;

/** Makes one attempt at one request, and follows no redirect. A failure is a PageError. */
export interface Fetcher {
  fetch(request: HttpRequest, options?: FetchOptions): Promise<HttpResponse>;
  /** Removes the answer to a request from the cache, if there is one. */
  forget?(request: HttpRequest): void;
  /** Fails the requests under way, and frees all connections. */
  close(): Promise<void>;
}
