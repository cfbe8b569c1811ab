// Classifies and describes HTTP status codes.
import { STATUS_CODES } from 'node:http';

export const RETRIED_STATUSES: ReadonlySet<number> = new Set([408, 429, 500, 502, 503, 504]);

export const isSuccess = (status: number): boolean => status >= 200 && status < 300;

/** `HTTP 404 Not Found`. */
export const describeStatus = (status: number): string => `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim();
