// Works out the request that follows a redirect.
import { PageError } from '../core/errors.ts';
import { routeOf } from '../core/fragments.ts';
import type { HttpRequest } from '../core/request.ts';
import type { ResponseHead } from '../core/response.ts';

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const BODY_HEADERS = ['content-type', 'content-encoding', 'content-language', 'content-location', 'origin'];
const ORIGIN_HEADERS = ['authorization', 'cookie', 'host'];

/** Browsers escape the bytes of a Location as they are, whatever their encoding. */
const escapeBytes = (text: string) =>
  text.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);

const isSameOriginOrUpgrade = (from: URL, to: URL) =>
  from.origin === to.origin || (from.hostname === to.hostname && from.protocol === 'http:' && to.protocol === 'https:');

/** The request that a redirect asks for, by the Fetch standard's "HTTP-redirect fetch". Its scheme may be any. */
export function redirectOf(request: HttpRequest, { status, headers }: ResponseHead): HttpRequest | undefined {
  if (!REDIRECTS.has(status)) return undefined;
  const location = [headers.location ?? []].flat().find((value) => value.trim() !== '');
  if (location === undefined) return undefined;
  const to = URL.parse(escapeBytes(location), request.url);
  if (!to) throw new PageError('bad_redirect', `the redirect leads to \`${location.slice(0, 200)}\`, which is no URL`);
  // As in a browser, a route outlasts a redirect that names none.
  to.hash = routeOf(to.hash) || routeOf(request.url);

  const { method = 'GET' } = request;
  const becomesGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
  const body = becomesGet ? undefined : request.body;
  const isCrossOrigin = !isSameOriginOrUpgrade(new URL(request.url), to);
  const dropped = [...(becomesGet ? BODY_HEADERS : []), ...(isCrossOrigin ? ORIGIN_HEADERS : [])];
  const kept = Object.entries(request.headers ?? {}).filter(([name]) => !dropped.includes(name));
  // Browsers send `Origin: null` here. By it the fetcher knows that the body was meant for another origin.
  if (isCrossOrigin && body !== undefined) kept.push(['origin', 'null']);
  return {
    url: to.href,
    ...(!becomesGet && method !== 'GET' && { method }),
    ...(kept.length > 0 && { headers: Object.fromEntries(kept) }),
    ...(body !== undefined && { body }),
  };
}
