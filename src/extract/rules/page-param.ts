// Reads and sets the parameter that `paginate` steps through, and leaves the rest of the request as it was written.
import { routeOf } from '../../core/fragments.ts';
import { isObject, type Json, parseJson, stringifyJson, toText, valueAt } from '../../core/json.ts';
import type { HttpRequest } from '../../core/request.ts';

export interface PageParam {
  read(request: HttpRequest): Json | undefined;
  /** Undefined if the request has no place for the parameter. */
  write(request: HttpRequest, value: Json): HttpRequest | undefined;
}

const readPair = (pairs: string, name: string) => new URLSearchParams(pairs).get(name) ?? undefined;
const encode = (text: string) => encodeURIComponent(text.toWellFormed());

function writePair(text: string, name: string, value: Json): string {
  const pairs = text ? text.split('&') : [];
  const written = encode(toText(value));
  const isIt = (pair: string) => readPair(pair, name) !== undefined;
  if (pairs.some(isIt)) return pairs.map((pair) => (isIt(pair) ? `${pair.split('=')[0]}=${written}` : pair)).join('&');
  return `${text}${text && !text.endsWith('&') ? '&' : ''}${encode(name)}=${written}`;
}

/** A route has a query of its own, which is the one that its script reads. The URL's own is used if it has the parameter. */
function routeQueryOf({ hash, search }: URL, name: string): string | undefined {
  if (routeOf(hash) === '' || readPair(search, name) !== undefined) return undefined;
  return hash.includes('?') ? hash.slice(hash.indexOf('?') + 1) : '';
}

export const queryParam = (name: string): PageParam => ({
  read(request) {
    const url = new URL(request.url);
    return readPair(routeQueryOf(url, name) ?? url.search, name);
  },
  write(request, value) {
    const url = new URL(request.url);
    const inRoute = routeQueryOf(url, name);
    if (inRoute === undefined) url.search = `?${writePair(url.search.slice(1), name, value)}`;
    else url.hash = `${url.hash.split('?', 1)[0]}?${writePair(inRoute, name, value)}`;
    return { ...request, url: url.href };
  },
});

/** A copy with a value at a dotted path. As in `valueAt`, a key that itself holds the dots wins. */
function withValue(root: Json | undefined, path: string, value: Json): Json {
  const dot = isObject(root) && Object.hasOwn(root, path) ? -1 : path.indexOf('.');
  const key = dot < 0 ? path : path.slice(0, dot);
  const entry = dot < 0 ? value : withValue(valueAt(root, key), path.slice(dot + 1), value);
  if (Array.isArray(root) && /^\d+$/.test(key) && Number(key) < root.length) return root.with(Number(key), entry);
  return { ...(isObject(root) && root), [key]: entry };
}

const isForm = ({ headers }: HttpRequest) => /x-www-form-urlencoded/i.test(headers?.['content-type'] ?? '');

export const bodyParam = (name: string): PageParam => ({
  read(request) {
    if (!request.body) return undefined;
    return isForm(request) ? readPair(request.body, name) : valueAt(parseJson(request.body), name);
  },
  write(request, value) {
    if (request.method === undefined || request.method === 'HEAD') return undefined;
    if (isForm(request)) return { ...request, body: writePair(request.body ?? '', name, value) };
    const json = parseJson(request.body || '{}');
    // An API that was sent "1" expects "2".
    const typed = typeof value === 'number' && typeof valueAt(json, name) === 'string' ? String(value) : value;
    const headers = { 'content-type': 'application/json', ...request.headers };
    return { ...request, headers, body: stringifyJson(withValue(json, name, typed)) };
  },
});
