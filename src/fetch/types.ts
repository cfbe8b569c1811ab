import type { Writable } from 'node:stream';
import type { HttpRequest } from '../language/request.ts';
import type { HttpResponse, ResponseHead } from '../language/response.ts';

export interface FetchOptions {
  /** The page that linked here. */
  referrer?: string;
  /** Called as the request is written to its connection: the moment that rate limits count. */
  onSent?(): void;
  /** If it gives false, the body is not downloaded. */
  wantsBody?(head: ResponseHead): boolean;
  /** Replaces `limits.response_size`. */
  maxBytes?: number;
  /** A longer body is cut at the limit instead of failing. */
  truncate?: boolean;
  /** If it gives a stream, the decompressed body goes there, with backpressure, and not into memory. */
  sink?(head: ResponseHead): Writable | undefined;
}

/** Makes one attempt at one request, and follows no redirect. A failure is a PageError. */
export interface Fetcher {
  fetch(request: HttpRequest, options?: FetchOptions): Promise<HttpResponse>;
  /** Fails the requests under way, and frees all connections. */
  close(): Promise<void>;
}

/** What the person who runs a spider allows it to reach. */
export interface AddressPolicy {
  allowLoopback: boolean;
  allowPrivateNetwork: boolean;
}
