// Reads the `Retry-After` header.
import type { ResponseHeaders } from '../core/response.ts';

const first = (value: string | string[] | undefined) => (Array.isArray(value) ? value[0] : value)?.trim() ?? '';

/** NaN for text that is no date. The oldest of HTTP's three forms names no zone, and means GMT. */
function parseHttpDate(text: string): number {
  if (text.length > 64 || !/\d\d:\d\d/.test(text)) return Number.NaN;
  return Date.parse(/\d:\d\d \d{4}$/.test(text) ? `${text} GMT` : text);
}

/** The pause that a response asks for. A date is measured by the server's own clock, if it tells the time. */
export function retryAfterMs(headers: ResponseHeaders, now: number): number | undefined {
  const text = first(headers['retry-after']);
  if (/^\d+(\.\d+)?$/.test(text)) return Math.min(Math.ceil(Number(text) * 1000), Number.MAX_SAFE_INTEGER);
  const until = parseHttpDate(text);
  return Number.isNaN(until) ? undefined : Math.max(0, until - (parseHttpDate(first(headers.date)) || now));
}
