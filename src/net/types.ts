// The options of one request, and the policy on which addresses may be reached.
import type { Writable } from 'node:stream';
import { PageError } from '../core/errors.ts';
import type { ResponseHead } from '../core/response.ts';

export interface FetchOptions {
  /** The page that linked here. */
  referrer?: string;
  /** Called as the request is written to its connection: the moment that rate limits count. */
  onSent?(): void;
  /** Called with the names of the spider's headers that this origin may not have. */
  onWithheld?(names: string[]): void;
  /** A repeat that costs no retry is not made at once, but asked for with `RequeueError`. */
  canRequeue?: boolean;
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

/** Asks for a request to be made again with a new permit. The rate limit counts that, and `retries` does not. */
export class RequeueError extends PageError {}

/** What the person who runs a spider allows it to reach. */
export interface AddressPolicy {
  allowLoopback: boolean;
  allowPrivateNetwork: boolean;
  /** Host names, addresses and ranges that may be reached although they are not public. */
  allowAddresses?: readonly string[] | undefined;
}

/** What outputs, notices and metrics may reach. Crawled pages never get `allowAddresses`. */
export type ServiceAccess = Omit<AddressPolicy, 'allowLoopback'>;
