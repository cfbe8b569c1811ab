// Matches the patterns of https://github.com/zytedata/url-matcher, which duplicate-url-discarder uses.
import { domainToASCII } from 'node:url';
import { decodeParam, splitQuery, type UrlParts } from './parts.ts';
import { compileWildcard } from './wildcard.ts';

export interface UrlPattern {
  /** Without a port. Empty if the pattern is for every host. */
  domain: string;
  matches(parts: UrlParts): boolean;
}

const PATTERN = /^(?:([a-z][a-z\d.+-]*):\/\/)?([^/?#]*?)(?::(\d+))?(\/[^?#]*)?(?:\?([^#]*))?(?:#(.*))?$/s;
const SCHEME_OF_PORT: Record<string, string> = { 80: 'http', 443: 'https' };

const paramValue = (pair: string) => decodeParam(pair.replace(/^[^=]*=?/, '')).toLowerCase();

/** A path is a prefix, unless it ends in `|`. */
function compilePath(path: string): (text: string) => boolean {
  const escaped = path.toWellFormed().replace(/[^!-~]+/g, (text) => encodeURI(text).toLowerCase());
  return compileWildcard(escaped.endsWith('|') ? escaped.slice(0, -1) : `${escaped}*`);
}

/** Each name in the pattern must be in the URL, with one of the values that the pattern gives for it. */
function compileQuery(query: string): (parts: UrlParts) => boolean {
  const wanted = splitQuery(query).map(({ name, text }) => ({ name, test: compileWildcard(paramValue(text)) }));
  return ({ params }) =>
    wanted.every(({ name }) =>
      params.some(
        (param) =>
          param.name.toLowerCase() === name &&
          wanted.some((other) => other.name === name && other.test(paramValue(param.text))),
      ),
    );
}

export function compileUrlPattern(source: string): UrlPattern {
  const [, written, name = '', port = '', path = '', query = '', fragment] = PATTERN.exec(source.toLowerCase()) ?? [];
  const scheme = written ?? SCHEME_OF_PORT[port];
  const domain = domainToASCII(name) || name;
  const host = port && (scheme === undefined || SCHEME_OF_PORT[port] !== scheme) ? `${domain}:${port}` : domain;
  // A bare domain takes in all its subdomains; one with a path or query only `www.`.
  const matchesHost = (other: string) =>
    !domain || other === host || (path || query ? other === `www.${host}` : other.endsWith(`.${host}`));
  const matchesPath = compilePath(path);
  const matchesQuery = compileQuery(query);
  return {
    domain,
    matches: (parts) =>
      !fragment &&
      (scheme === undefined || parts.lead.startsWith(`${scheme}:`)) &&
      matchesHost(parts.host) &&
      matchesPath(parts.path.toLowerCase()) &&
      matchesQuery(parts),
  };
}
