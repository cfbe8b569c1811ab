// Renders one page in a browser tab, from opening the tab to closing it.

import { setMaxListeners } from 'node:events';
import type { Browser, BrowserContext, Page } from 'playwright-core';
import { CrawlError, PageError } from '../../core/errors.ts';
import { routeOf, withoutFragment } from '../../core/fragments.ts';
import type { Tally } from '../../core/item.ts';
import type { FailureReason } from '../../core/reasons.ts';
import type { HttpRequest, PageRequest } from '../../core/request.ts';
import type { HttpResponse } from '../../core/response.ts';
import type { SecretMask } from '../../core/secrets.ts';
import { formatDuration } from '../../core/units.ts';
import type { PageBody } from '../../documents/body.ts';
import { tooLarge } from '../../net/transport/body.ts';
import type { FetchPlan } from '../compile.ts';
import type { CookieJar } from '../cookies.ts';
import type { Fetcher, Hop } from '../types.ts';
import { type ActionContext, firstLineOf, isInput, QUIET_MS, runAction, showsExpired, waitFor } from './actions.ts';
import type { AssetCache } from './asset-cache.ts';
import type { RenderPlan } from './compile.ts';
import { type ListEnd, type ListReader, ListWalk } from './list-walk.ts';
import { pageHtml } from './page-html.ts';
import { TabCookies } from './tab-cookies.ts';
import { TabNetwork } from './tab-network.ts';

/** Opening and closing a tab is not the page's work, so it does not count against `timeout`. */
const TAB_OVERHEAD_MS = 60_000;

export interface TabContext {
  plan: FetchPlan;
  fetcher: Fetcher;
  cookies: CookieJar;
  assets: AssetCache;
  mask: SecretMask;
  cwd: string;
  login?: { expired: string | undefined; isLoginPage(url: string): boolean };
}

/** The page as its scripts left it, or where they sent it, or why it gave neither. */
type TabResult = { response: HttpResponse; list?: ListEnd } | { to: Hop } | { error: PageError };

export type Rendered = TabResult & {
  failures: Tally<FailureReason>;
  seemsLoggedOut: boolean;
};

const crashed = () => new PageError('browser_crash', 'the browser crashed', true);

function within<T>(ms: number, work: Promise<T>, failure: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(failure()), ms).unref();
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Runs in each frame before its own scripts. WebRTC is the one way out that is not a request. */
function removeWebRtc(): void {
  for (const name of ['RTCPeerConnection', 'webkitRTCPeerConnection']) Reflect.deleteProperty(window, name);
}

/** Renders one page in a browser profile of its own, so that nothing but cookies passes from page to page. */
export class Tab {
  readonly #done = new AbortController();
  readonly #actionsBefore: number;
  #actionsDone: number;
  #browserContext: BrowserContext | undefined;
  #network: TabNetwork | undefined;
  #cookies: TabCookies | undefined;
  #walk: ListWalk | undefined;
  #navigate!: (to: HttpRequest) => void;
  #fail!: (error: unknown) => void;

  constructor(
    private readonly context: TabContext,
    private readonly request: PageRequest,
    private readonly source: PageBody,
    private readonly render: RenderPlan,
    private readonly reader?: ListReader,
  ) {
    this.#actionsBefore = request.acted?.rule === request.rule ? request.acted.steps : 0;
    this.#actionsDone = this.#actionsBefore;
    setMaxListeners(0, this.#done.signal);
  }

  async load(browser: Browser): Promise<Rendered> {
    const interrupted = new Promise<{ to: Hop }>((resolve, reject) => {
      const acted = () => this.#actionsDone > 0 && { acted: { rule: this.request.rule, steps: this.#actionsDone } };
      this.#navigate = (to) => resolve({ to: { ...to, ...acted() } });
      this.#fail = reject;
    });
    const onGone = () => this.#fail(crashed());
    browser.on('disconnected', onGone);
    let result: TabResult;
    try {
      result = await Promise.race([interrupted, this.#renderPage(browser)]);
      if (this.#cookies) await within(TAB_OVERHEAD_MS, this.#cookies.collect(), crashed);
    } catch (error) {
      if (error instanceof CrawlError && !(error instanceof PageError)) throw error;
      result = { error: explain(error, browser) };
    } finally {
      browser.off('disconnected', onGone);
      this.#done.abort();
      // A browser that cannot close a tab is replaced.
      const closing = this.#browserContext?.close() ?? Promise.reject();
      await within(TAB_OVERHEAD_MS, closing, crashed).catch(() => browser.close());
    }
    const failures = { ...this.#network?.failures };
    return { ...this.#withList(result), failures, seemsLoggedOut: !!this.#network?.seemsLoggedOut };
  }

  /** The rows of a list are kept, whatever ended the walk through it. Only after a crash is all of it tried again. */
  #withList(result: TabResult): TabResult {
    const response = this.#walk?.last;
    if (!this.#walk || !response || ('error' in result && result.error.retryable)) return result;
    const { end } = this.#walk;
    if ('to' in result) return { response, list: { ...end, next: result.to } };
    return { response, list: 'error' in result ? { ...end, doubt: result.error.message } : end };
  }

  async #open(browser: Browser): Promise<{ page: Page; network: TabNetwork }> {
    const { plan, fetcher, assets, cookies: jar, login } = this.context;
    const { response, contentType, encoding } = this.source;
    const browserContext = await browser.newContext({
      userAgent: plan.userAgent,
      serviceWorkers: 'block',
      acceptDownloads: false,
    });
    this.#browserContext = browserContext;
    browserContext.setDefaultTimeout(0);
    await browserContext.addInitScript(removeWebRtc);
    const page = await browserContext.newPage();
    browserContext.on('page', (popup) => void popup.close().catch(() => {}));
    browserContext.on('dialog', (dialog) => void dialog.accept().catch(() => {}));
    page.on('crash', () => this.#fail(crashed()));
    if (plan.keepsCookies) this.#cookies = new TabCookies(browserContext, jar, new URL(response.url).hostname);
    await this.#cookies?.supply();
    // Chromium is told what we found the page to be, and shows no error page of its own in its place.
    const label = `${contentType.includes('xhtml') ? contentType : 'text/html'}; charset=${encoding}`;
    this.#network = new TabNetwork(await browserContext.newCDPSession(page), {
      fetcher,
      assets,
      cookies: this.#cookies,
      blocked: this.render.blocked,
      page: { ...response, status: 200, headers: { ...response.headers, 'content-type': label } },
      isLoginPage: login?.isLoginPage,
      signal: this.#done.signal,
      onNavigate: this.#navigate,
      onError: this.#fail,
    });
    await this.#network.start();
    return { page, network: this.#network };
  }

  async #renderPage(browser: Browser): Promise<{ response: HttpResponse }> {
    const { plan, cwd, mask, login } = this.context;
    const { url } = this.request;
    const { page, network } = await within(TAB_OVERHEAD_MS, this.#open(browser), crashed);
    const late = (what: string) => new PageError('render_timeout', `${what} after ${formatDuration(plan.timeoutMs)}`);
    const actionContext: ActionContext = {
      page,
      url,
      cwd,
      mask,
      expired: login?.expired,
      quiet: (quietMs) => network.quiet(quietMs, plan.timeoutMs / 3),
      timed: (what, work) => within(plan.timeoutMs, work, () => late(what)),
    };
    // A page that has a password in its URL may not call `fetch`.
    const address = Object.assign(new URL(url), { username: '', password: '' }).href;
    await actionContext.timed('the page had not loaded', page.goto(address, { waitUntil: 'domcontentloaded' }));
    const { waitFor: selector, actions } = this.render;
    await (selector === undefined || this.#actionsBefore > 0
      ? actionContext.quiet(QUIET_MS)
      : waitFor(actionContext, selector));
    for (const action of actions.slice(this.#actionsBefore)) {
      if (await showsExpired(actionContext)) break;
      if (isInput(action)) this.#actionsDone++;
      await runAction(actionContext, action);
      if (!isInput(action)) this.#actionsDone++;
    }
    const view = () => actionContext.timed("the page's scripts were still running", this.#read(page));
    const { reader, render, request } = this;
    if (!reader || !render.paging || (await showsExpired(actionContext))) return { response: await view() };
    const unanswered = () => network.unanswered;
    this.#walk = new ListWalk(render.paging, request.paging?.number ?? 1, {
      ...actionContext,
      reader,
      view,
      unanswered,
    });
    return { response: await this.#walk.run() };
  }

  async #read(page: Page): Promise<HttpResponse> {
    const { maxBytes } = this.context.plan;
    if (!page.url().startsWith('http')) throw new PageError('render', 'a script sent the page to what is no web page');
    const html = await page.evaluate(pageHtml, maxBytes);
    const body = Buffer.from(html ?? '');
    if (html === null || body.length > maxBytes) throw tooLarge(maxBytes);
    const { response } = this.source;
    const { 'content-length': _length, 'content-encoding': _encoding, ...headers } = response.headers;
    // The fetcher knows nothing of a route.
    const url = withoutFragment(response.url) + routeOf(this.request.url);
    return {
      ...response,
      url,
      headers: { ...headers, 'content-type': 'text/html; charset=utf-8' },
      body,
      rendered: true,
    };
  }
}

function explain(error: unknown, browser: Browser): PageError {
  const isCrash = !browser.isConnected() || /(target|page) crashed|has been closed/i.test(String(error));
  if (isCrash) return crashed();
  return error instanceof PageError ? error : new PageError('render', `the browser failed: ${firstLineOf(error)}`);
}
