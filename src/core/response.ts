// The form of an HTTP response, and helpers that read its headers.

/** Lower-case names. Values hold one character for each byte; a repeated header is a list. */
export type ResponseHeaders = Record<string, string | string[] | undefined>;

export interface ResponseHead {
  url: string;
  status: number;
  headers: ResponseHeaders;
}

export interface HttpResponse extends ResponseHead {
  /** Decompressed. Empty if it was not wanted, or went to a sink. */
  body: Uint8Array;
  /** The body is already UTF-8, whatever it declares: a browser wrote it. */
  rendered?: true;
  /** Whether the cache gave the body, with or without asking the server. */
  cached?: 'fresh' | 'revalidated';
  /** When the server gave or confirmed it, if the cache has it. Milliseconds since 1970. */
  fetchedAt?: number;
}

/** A header's value, with repeats joined by commas. */
export function headerValue(headers: ResponseHeaders, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value.join(', ') : value;
}

/** A header's value as text: UTF-8 if its bytes are that, as browsers read `Location`. */
export function headerText(value: string): string {
  if (!/[\x80-\xff]/.test(value)) return value;
  const decoded = Buffer.from(value, 'latin1').toString();
  return decoded.includes('\ufffd') ? value : decoded;
}

export const isSuccess = (status: number): boolean => status >= 200 && status < 300;

/** A text as headers hold it: one character for each byte of its UTF-8. */
export const headerBytes = (text: string): string => Buffer.from(text).toString('latin1');
