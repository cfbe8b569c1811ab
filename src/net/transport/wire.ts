// The interfaces and header helpers that all kinds of connection share.

import type { Socket } from 'node:net';
import type { ResponseHeaders } from '../../core/response.ts';
import { headerBytes } from '../../core/response.ts';

export const MOST_HEADER_BYTES = 256 * 1024;
export const IDLE_MS = 10_000;

/** Where connections lead. Requests on one route share them. */
export interface Route {
  key: string;
  secure: boolean;
  /** Set if an HTTP proxy takes the requests themselves, and not a tunnel. */
  forward?: { origin: string; authorization?: string };
  dial(protocols: string[], signal: AbortSignal): Promise<Socket>;
}

export interface WireRequest {
  method: string;
  path: string;
  /** Lower-case names, `host` among them. Values hold one character for each byte. */
  headers: Record<string, string>;
  body?: string | Uint8Array;
}

/** What a connection tells of one response. No method throws. */
export interface Receiver {
  onSent(): void;
  onHead(status: number, headers: ResponseHeaders, resume: () => void): void;
  /** False pauses the response until `resume` is called. */
  onData(chunk: Buffer): boolean;
  onEnd(): void;
  onError(error: unknown): void;
}

export interface Connection {
  /** Whether it has been given a request. */
  readonly used: boolean;
  /** Gives a function that abandons the request. */
  send(request: WireRequest, receiver: Receiver): (timedOut: boolean) => void;
  destroy(): void;
}

export function addHeader(headers: ResponseHeaders, name: string, value: string): void {
  if (name === '__proto__') return;
  const earlier = Object.hasOwn(headers, name) ? headers[name] : undefined;
  if (Array.isArray(earlier)) earlier.push(value);
  else headers[name] = earlier === undefined ? value : [earlier, value];
}

/** Text as a header value: UTF-8 bytes, with nothing that could end the line. */
export function toHeaderValue(text: string): string {
  return /[^\x20-\x7e]/.test(text) ? headerBytes(text.replace(/\p{Cc}+/gu, ' ').trim()) : text;
}

export const hasNoBody = (method: string, status: number): boolean =>
  method === 'HEAD' || status === 204 || status === 304;

/** The length of the body as it is sent, or NaN if the headers don't fix it. */
export function declaredLength(headers: ResponseHeaders): number {
  const declared = headers['content-length'];
  if (declared === undefined || headers['transfer-encoding'] !== undefined) return Number.NaN;
  const digits = /^(\d+)\s*(,|$)/.exec(String(declared))?.[1];
  return Number(digits);
}
