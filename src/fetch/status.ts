// Classifies and describes HTTP status codes.
import { STATUS_CODES } from 'node:http';

/** 520 to 524 are Cloudflare's words for a server behind it that is down. */
export const RETRIED_STATUSES: ReadonlySet<number> = new Set([408, 429, 500, 502, 503, 504, 520, 521, 522, 523, 524]);

export const isSuccess = (status: number): boolean => status >= 200 && status < 300;

/** `HTTP 404 Not Found`. */
export const describeStatus = (status: number): string => `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim();
