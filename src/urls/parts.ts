// Splits a URL into parts, and rewrites them to make its canonical key.
import { unescape as percentDecode } from 'node:querystring';

export interface Param {
  /** Decoded, as a server reads it. */
  name: string;
  /** The pair as it stands in the URL. */
  text: string;
}

/** A URL taken apart to make its key. */
export interface UrlParts {
  /** The scheme, the slashes, and any user name and password with their `@`. */
  lead: string;
  /** With the port, if it is not the default. */
  host: string;
  path: string;
  params: Param[];
}

/** A change that makes several spellings of a URL one. */
export type Rewrite = (parts: UrlParts) => void;

export const withUpperCaseEscapes = (url: string): string =>
  url.includes('%') ? url.replace(/%(?:[a-f][\da-fA-F]|[\dA-F][a-f])/g, (found) => found.toUpperCase()) : url;

export const decodeParam = (text: string): string =>
  /[%+]/.test(text) ? percentDecode(text.replaceAll('+', ' ')) : text;

export function splitQuery(query: string): Param[] {
  const params: Param[] = [];
  for (const text of query.split('&')) {
    const equals = text.indexOf('=');
    if (text) params.push({ name: decodeParam(equals < 0 ? text : text.slice(0, equals)), text });
  }
  return params;
}

/** `url` is as the URL parser writes it, with no fragment. */
export function splitUrl(url: string): UrlParts {
  const authority = url.indexOf('/') + 2;
  const path = url.indexOf('/', authority);
  const host = Math.max(authority, url.lastIndexOf('@', path) + 1);
  const mark = url.indexOf('?', path);
  return {
    lead: url.slice(0, host),
    host: url.slice(host, path),
    path: url.slice(path, mark < 0 ? url.length : mark),
    params: mark < 0 ? [] : splitQuery(url.slice(mark + 1)),
  };
}

export const keepParams =
  (keeps: (name: string) => boolean): Rewrite =>
  (parts) => {
    parts.params = parts.params.filter(({ name }) => keeps(name));
  };

/** Java's servers put parameters into the path, as in `/cart;jsessionid=1A2B`. Their names are tried in lower case too. */
export const dropPathParams =
  (drops: (name: string) => boolean): Rewrite =>
  (parts) => {
    parts.path = parts.path.replace(/;([^;/=]+)=[^;/]*/g, (pair, name: string) =>
      drops(name) || drops(name.toLowerCase()) ? '' : pair,
    );
  };

export const dropSegments =
  (positions: readonly number[]): Rewrite =>
  (parts) => {
    const segments = parts.path.slice(1).split('/');
    parts.path = `/${segments.filter((_, position) => !positions.includes(position)).join('/')}`;
  };

export const stripHostPrefix =
  (prefix: RegExp): Rewrite =>
  (parts) => {
    parts.host = parts.host.replace(prefix, '');
  };

export const stripTrailingSlashes: Rewrite = (parts) => {
  let end = parts.path.length;
  while (end > 1 && parts.path[end - 1] === '/') end--;
  parts.path = parts.path.slice(0, end);
};
