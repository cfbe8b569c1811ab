// Intercepts a browser tab's requests, and makes them with the crawl's fetcher.

import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import type { CDPSession } from 'playwright-core';
import { getDomain } from 'tldts';
import { CrawlError, PageError } from '../../core/errors.ts';
import { routeOf } from '../../core/fragments.ts';
import { type Tally, tally } from '../../core/item.ts';
import type { FailureReason } from '../../core/reasons.ts';
import type { HttpRequest } from '../../core/request.ts';
import type { HttpResponse } from '../../core/response.ts';
import { redirectOf } from '../redirect.ts';
import type { Fetcher } from '../types.ts';
import type { AssetCache } from './asset-cache.ts';
import { fulfilmentOf, type PausedRequest, requestOf } from './messages.ts';
import type { TabCookies } from './tab-cookies.ts';

const MOST_AT_ONCE = 8;
const MOST_REQUESTS = 5000;
const POLL_MS = 25;
/** These add nothing to a page, or never end. */
const NEVER_LOADED = new Set(['ping', 'prefetch', 'cspviolationreport', 'eventsource', 'manifest']);
const ASSETS = new Set(['script', 'stylesheet', 'font', 'image']);
/** A browser stays where it is when it gets this. */
const NO_CONTENT = { status: 204, headers: {}, body: new Uint8Array() };

export interface NetworkContext {
  fetcher: Fetcher;
  assets: AssetCache;
  cookies: TabCookies | undefined;
  blocked: ReadonlySet<string>;
  /** The page, which is already fetched. */
  page: HttpResponse;
  isLoginPage?(url: string): boolean;
  /** Aborted when the tab is done with. */
  signal: AbortSignal;
  /** The page tried to navigate. That is blocked, and becomes a redirect hop. */
  onNavigate(to: HttpRequest): void;
  onError(error: unknown): void;
}

const isFailure = (status: number) => status >= 500 || [401, 403, 408, 429].includes(status);

function siteOf(url: string): string {
  const { hostname } = new URL(url);
  return getDomain(hostname, { allowPrivateDomains: true }) ?? hostname;
}

/** Answers a tab's requests through our fetcher. Each hop of a redirect comes back here as a request of its own. */
export class TabNetwork {
  /** The requests that got no good answer, by reason. */
  readonly failures: Tally<FailureReason> = {};
  /** The page's own site answered one of its requests as it does without a login. */
  seemsLoggedOut = false;
  readonly #limit = pLimit(MOST_AT_ONCE);
  readonly #site: string;
  #mainFrame: string | undefined;
  #requests = 0;
  #pending = 0;
  #lastBusyAt = 0;
  #unanswered = 0;

  constructor(
    private readonly session: CDPSession,
    private readonly context: NetworkContext,
  ) {
    this.#site = siteOf(context.page.url);
  }

  async start(): Promise<void> {
    this.session.on('Fetch.requestPaused', (paused) => void this.#handle(paused));
    await this.session.send('Fetch.enable');
  }

  /** How many of the scripts' requests to the page's own site have failed, or still wait. A 404 is an answer. */
  get unanswered(): number {
    return this.#unanswered;
  }

  /** Waits until no request has been under way for `quietMs`, but only so long: some pages never rest. */
  async quiet(quietMs: number, mostMs: number): Promise<void> {
    const since = performance.now();
    const isQuiet = () => this.#pending === 0 && performance.now() - Math.max(since, this.#lastBusyAt) >= quietMs;
    while (!isQuiet() && performance.now() - since < mostMs)
      await sleep(POLL_MS, undefined, { signal: this.context.signal });
  }

  async #handle(paused: PausedRequest): Promise<void> {
    const { requestId } = paused;
    const response = await this.#answer(paused).catch((error) => {
      if (error instanceof PageError) tally(this.failures, error.reason);
      // Any other error is that of a tab that has closed.
      else if (error instanceof CrawlError) this.context.onError(error);
    });
    const fail = () => this.session.send('Fetch.failRequest', { requestId, errorReason: 'BlockedByClient' });
    const sent = response && this.session.send('Fetch.fulfillRequest', { requestId, ...fulfilmentOf(response) });
    await (sent ? sent.catch(fail) : fail()).catch(() => {});
  }

  async #answer(paused: PausedRequest): Promise<Omit<HttpResponse, 'url'> | undefined> {
    const { blocked, page, cookies, onNavigate } = this.context;
    const type = paused.resourceType.toLowerCase();
    if (type === 'document' && this.#mainFrame === undefined) {
      this.#mainFrame = paused.frameId;
      return page;
    }
    if (type === 'document' && paused.frameId === this.#mainFrame) {
      const { headers: { 'content-type': label, origin } = {}, ...to } = requestOf(paused);
      to.url += routeOf(paused.request.urlFragment ?? '');
      onNavigate(label ? { ...to, headers: { 'content-type': label, ...(origin && { origin }) } } : to);
      return NO_CONTENT;
    }
    const isIcon = type === 'other' && /icon|\.ico\b/.test(paused.request.url);
    if (blocked.has(type) || NEVER_LOADED.has(type) || isIcon) return undefined;
    const isOwnCall = (type === 'xhr' || type === 'fetch') && siteOf(paused.request.url) === this.#site;
    if (isOwnCall) this.#unanswered++;
    if (++this.#requests > MOST_REQUESTS) throw new PageError('limit', 'the page makes too many requests');
    this.#pending++;
    try {
      if (!ASSETS.has(type)) await cookies?.collect();
      const response = await this.#limit(() => this.#fetch(requestOf(paused), type));
      if (response.headers['set-cookie']) await cookies?.supply();
      if (response.status >= 400) tally(this.failures, `http_${response.status}`);
      if (isOwnCall && !isFailure(response.status)) this.#unanswered--;
      return response;
    } finally {
      this.#pending--;
      this.#lastBusyAt = performance.now();
    }
  }

  async #fetch(asked: HttpRequest, type: string): Promise<HttpResponse> {
    const { fetcher, assets, page, signal, isLoginPage } = this.context;
    const byPage = siteOf(asked.url) === this.#site ? 'same-site' : 'cross-site';
    // The header also keeps the two kinds of answer apart in a cache.
    const request =
      byPage === 'same-site' ? asked : { ...asked, headers: { ...asked.headers, 'sec-fetch-site': byPage } };
    const kept = ASSETS.has(type) && assets.get(request);
    if (kept) return kept;
    const response = await fetcher.fetch(request, { referrer: page.url, signal, byPage });
    if (ASSETS.has(type)) assets.keep(request, response);
    if (isLoginPage && byPage === 'same-site') {
      const next = redirectOf(request, response)?.url;
      if (next !== undefined && isLoginPage(next)) fetcher.forget?.(request);
      const isRefused = response.status === 401 || response.status === 403 || (next !== undefined && isLoginPage(next));
      this.seemsLoggedOut ||= isRefused && (type === 'xhr' || type === 'fetch');
    }
    return response;
  }
}
