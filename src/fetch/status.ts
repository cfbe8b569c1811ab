// Classifies and describes HTTP answers.
import { STATUS_CODES } from 'node:http';
import { headerValue, type ResponseHead } from '../core/response.ts';

/** 520 to 524 are Cloudflare's words for a server behind it that is down. */
export const RETRIED_STATUSES: ReadonlySet<number> = new Set([408, 429, 500, 502, 503, 504, 520, 521, 522, 523, 524]);

const CACHE_HEADERS = ['cache-status', 'cf-cache-status', 'x-cache', 'x-cache-status'];

/** Whether a cache in front of the site says that it gave the answer itself. */
export const isFromCdn = ({ headers }: ResponseHead): boolean =>
  Number(headerValue(headers, 'age')) > 0 ||
  CACHE_HEADERS.some((name) => /hit|stale/i.test(headerValue(headers, name) ?? ''));

/** `HTTP 404 Not Found`. */
export const describeStatus = (status: number): string => `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim();
