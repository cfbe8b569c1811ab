// Wraps a fetcher in the response cache, which also serves `--offline`.
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, messageOf, PageError } from '../core/errors.ts';
import type { HttpRequest } from '../core/request.ts';
import { type HttpResponse, headerValue, type ResponseHead } from '../core/response.ts';
import type { SecretMask } from '../core/secrets.ts';
import { NO_BYTES, tooLarge } from '../net/transport/body.ts';
import type { FetchOptions } from '../net/types.ts';
import { type CachedResponse, CacheStore } from './cache-store.ts';
import type { FetchPlan } from './compile.ts';
import type { Fetcher } from './types.ts';

/** A 304 says nothing about the stored body's form. */
const BODY_HEADERS = /^(content-(length|encoding|type|range)|transfer-encoding)$/;

/** 404 and 410 are cached like any page. Other errors may be temporary, so they never replace a good response. */
const isError = (status: number) => status >= 400 && status !== 404 && status !== 410;

function conditionsOf({ headers }: CachedResponse): Record<string, string> | undefined {
  const [etag, modified] = [headerValue(headers, 'etag'), headerValue(headers, 'last-modified')];
  if (!etag && !modified) return undefined;
  return { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) };
}

class CachingFetcher implements Fetcher {
  constructor(
    private readonly inner: Fetcher,
    private readonly store: CacheStore,
    private readonly plan: FetchPlan,
    private readonly offline: boolean,
  ) {}

  async fetch(request: HttpRequest, options: FetchOptions = {}): Promise<HttpResponse> {
    const key = this.store.keyOf(request);
    const found = options.sink ? undefined : this.store.get(key, request.url);
    // A head that was stored without its body serves only a request that wants no body either.
    const stored = found && (found.body || options.wantsBody?.(found) === false) ? found : undefined;
    if (stored && (this.offline || this.#isFresh(stored, request))) {
      this.store.touch(key);
      return this.#replay(stored, 'fresh', options);
    }
    if (this.offline) throw new PageError('not_cached', 'it is not in the cache, and --offline makes no request');
    if (options.sink) return this.inner.fetch(request, options);

    const conditions = stored?.status === 200 && (request.method ?? 'GET') === 'GET' && conditionsOf(stored);
    let hasBody = true;
    const wantsBody = (head: ResponseHead) => {
      hasBody = (Boolean(conditions) && head.status === 304) || (options.wantsBody?.(head) ?? true);
      return hasBody;
    };
    const asked = conditions ? { ...request, headers: { ...request.headers, ...conditions } } : request;
    const response = await this.inner.fetch(asked, { ...options, wantsBody });
    const { status } = response;
    const fetchedAt = Date.now();
    if (status === 304 && stored && conditions) {
      const updated = Object.entries(response.headers).filter(([name]) => !BODY_HEADERS.test(name));
      const renewed = {
        ...stored,
        storedAt: fetchedAt,
        headers: { ...stored.headers, ...Object.fromEntries(updated) },
      };
      this.store.renew(key, renewed.headers, fetchedAt);
      return this.#replay(renewed, 'revalidated', options);
    }
    if (isError(status) && found && !isError(found.status)) this.store.touch(key);
    else if (status !== 304) this.store.put(key, response, hasBody ? response.body : undefined, fetchedAt);
    return { ...response, fetchedAt };
  }

  forget(request: HttpRequest): void {
    if (!this.offline) this.store.remove(this.store.keyOf(request));
  }

  async close(): Promise<void> {
    await this.inner.close();
    // An offline run removes nothing: it may use only a part of the cache, and cannot fetch the rest again.
    this.store.close(this.offline ? undefined : this.plan.cache?.keepMs);
  }

  /** A redirect that set a cookie, or answered a form, has to happen again, as the session is not stored. */
  #isFresh({ status, storedAt, setCookie }: CachedResponse, { search, method }: HttpRequest): boolean {
    const age = Date.now() - storedAt;
    const changesSession = (setCookie || (search && method === 'POST')) && status >= 300;
    return age >= 0 && age < (this.plan.cache?.maxAgeMs ?? 0) && !isError(status) && !changesSession;
  }

  #replay(stored: CachedResponse, cached: HttpResponse['cached'], options: FetchOptions): HttpResponse {
    const { url, status, headers } = stored;
    const { maxBytes = this.plan.maxBytes, truncate } = options;
    const body = (options.wantsBody?.(stored) !== false && stored.body) || NO_BYTES;
    if (body.length > maxBytes && !truncate) throw tooLarge(maxBytes);
    return { url, status, headers, body: body.subarray(0, maxBytes), cached, fetchedAt: stored.storedAt };
  }
}

/** Keeps the responses of a fetcher in the spider's state folder, `dir`. Bodies that go to a sink are not kept. */
export async function withCache(
  inner: Fetcher,
  { dir, plan, offline, mask }: { dir: string; plan: FetchPlan; offline: boolean; mask: SecretMask },
): Promise<Fetcher> {
  try {
    fs.mkdirSync(dir, { recursive: true });
    return new CachingFetcher(inner, new CacheStore(path.join(dir, 'cache.sqlite'), plan, mask), plan, offline);
  } catch (error) {
    await inner.close();
    throw error instanceof CrawlError ? error : new CrawlError(`the cache could not be opened: ${messageOf(error)}`);
  }
}
