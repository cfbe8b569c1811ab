import { setMaxListeners } from 'node:events';
import type { Browser, BrowserContext, Page } from 'playwright-core';
import { CrawlError, PageError } from '../../core/errors.ts';
import type { Tally } from '../../core/item.ts';
import type { HttpRequest, PageRequest } from '../../core/request.ts';
import type { HttpResponse } from '../../core/response.ts';
import type { SecretMask } from '../../core/secrets.ts';
import { formatDuration } from '../../core/units.ts';
import type { PageBody } from '../../documents/body.ts';
import { tooLarge } from '../../net/transport/body.ts';
import type { FetchPlan } from '../compile.ts';
import type { CookieJar } from '../cookies.ts';
import type { Fetcher, Hop } from '../types.ts';
import type { Assets } from './assets.ts';
import type { RenderPlan } from './compile.ts';
import { firstLineOf, isInput, QUIET_MS, type Stage, showsExpired, takeStep, waitFor } from './steps.ts';
import { TabCookies } from './tab-cookies.ts';
import { TabNetwork } from './tab-network.ts';

/** Opening and closing a tab is no work of the page's, and does not count against `timeout`. */
const CHORE_MS = 60_000;

export interface TabContext {
  plan: FetchPlan;
  fetcher: Fetcher;
  cookies: CookieJar;
  assets: Assets;
  mask: SecretMask;
  cwd: string;
  login?: { expired: string | undefined; isLoginPage(url: string): boolean };
}

/** The page as its scripts left it, or where they sent it, or why it gave neither. */
export type Rendered = ({ response: HttpResponse } | { to: Hop } | { error: PageError }) & {
  failures: Tally;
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

/** One page in a profile of its own, so that nothing but cookies passes from page to page. */
export class Tab {
  readonly #done = new AbortController();
  readonly #stepsBefore: number;
  #steps: number;
  #context: BrowserContext | undefined;
  #network: TabNetwork | undefined;
  #cookies: TabCookies | undefined;
  #leave!: (to: HttpRequest) => void;
  #fail!: (error: unknown) => void;

  constructor(
    private readonly setting: TabContext,
    private readonly request: PageRequest,
    private readonly source: PageBody,
    private readonly render: RenderPlan,
  ) {
    this.#stepsBefore = request.acted?.rule === request.rule ? request.acted.steps : 0;
    this.#steps = this.#stepsBefore;
    setMaxListeners(0, this.#done.signal);
  }

  async load(browser: Browser): Promise<Rendered> {
    const interrupted = new Promise<{ to: Hop }>((resolve, reject) => {
      const acted = () => this.#steps > 0 && { acted: { rule: this.request.rule, steps: this.#steps } };
      this.#leave = (to) => resolve({ to: { ...to, ...acted() } });
      this.#fail = reject;
    });
    const onGone = () => this.#fail(crashed());
    browser.on('disconnected', onGone);
    let ending: { response: HttpResponse } | { to: Hop } | { error: PageError };
    try {
      ending = await Promise.race([interrupted, this.#show(browser)]);
      if (this.#cookies) await within(CHORE_MS, this.#cookies.collect(), crashed);
    } catch (error) {
      if (error instanceof CrawlError && !(error instanceof PageError)) throw error;
      ending = { error: explain(error, browser) };
    } finally {
      browser.off('disconnected', onGone);
      this.#done.abort();
      // A browser that cannot close a tab is replaced.
      const closing = this.#context?.close() ?? Promise.reject();
      await within(CHORE_MS, closing, crashed).catch(() => browser.close());
    }
    return { ...ending, failures: { ...this.#network?.failures }, seemsLoggedOut: !!this.#network?.seemsLoggedOut };
  }

  async #open(browser: Browser): Promise<{ page: Page; network: TabNetwork }> {
    const { plan, fetcher, assets, cookies: jar, login } = this.setting;
    const { response, contentType, encoding } = this.source;
    const context = await browser.newContext({
      userAgent: plan.userAgent,
      serviceWorkers: 'block',
      acceptDownloads: false,
    });
    this.#context = context;
    context.setDefaultTimeout(0);
    await context.addInitScript(removeWebRtc);
    const page = await context.newPage();
    context.on('page', (popup) => void popup.close().catch(() => {}));
    context.on('dialog', (dialog) => void dialog.accept().catch(() => {}));
    page.on('crash', () => this.#fail(crashed()));
    if (plan.keepsCookies) this.#cookies = new TabCookies(context, jar, new URL(response.url).hostname);
    await this.#cookies?.supply();
    // Chromium is told what we found the page to be, and shows no error page of its own in its place.
    const label = `${contentType.includes('xhtml') ? contentType : 'text/html'}; charset=${encoding}`;
    this.#network = new TabNetwork(await context.newCDPSession(page), {
      fetcher,
      assets,
      cookies: this.#cookies,
      blocked: this.render.blocked,
      page: { ...response, status: 200, headers: { ...response.headers, 'content-type': label } },
      isLoginPage: login?.isLoginPage,
      signal: this.#done.signal,
      onLeave: this.#leave,
      onError: this.#fail,
    });
    await this.#network.start();
    return { page, network: this.#network };
  }

  async #show(browser: Browser): Promise<{ response: HttpResponse }> {
    const { plan, cwd, mask, login } = this.setting;
    const { url } = this.request;
    const { page, network } = await within(CHORE_MS, this.#open(browser), crashed);
    const late = (what: string) => new PageError('render_timeout', `${what} after ${formatDuration(plan.timeoutMs)}`);
    const stage: Stage = {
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
    await stage.timed('the page had not loaded', page.goto(address, { waitUntil: 'domcontentloaded' }));
    const { waitFor: selector, steps } = this.render;
    await (selector === undefined || this.#stepsBefore > 0 ? stage.quiet(QUIET_MS) : waitFor(stage, selector));
    for (const step of steps.slice(this.#stepsBefore)) {
      if (await showsExpired(stage)) break;
      if (isInput(step)) this.#steps++;
      await takeStep(stage, step);
      if (!isInput(step)) this.#steps++;
    }
    return { response: await stage.timed("the page's scripts were still running", this.#read(page)) };
  }

  async #read(page: Page): Promise<HttpResponse> {
    const { maxBytes } = this.setting.plan;
    if (!page.url().startsWith('http')) throw new PageError('render', 'a script sent the page to what is no web page');
    if ((await page.evaluate(() => document.documentElement?.outerHTML.length)) > maxBytes) throw tooLarge(maxBytes);
    const body = Buffer.from(await page.content());
    if (body.length > maxBytes) throw tooLarge(maxBytes);
    const { response } = this.source;
    const { 'content-length': _length, 'content-encoding': _encoding, ...headers } = response.headers;
    return { ...response, headers: { ...headers, 'content-type': 'text/html; charset=utf-8' }, body, rendered: true };
  }
}

function explain(error: unknown, browser: Browser): PageError {
  const isCrash = !browser.isConnected() || /(target|page) crashed|has been closed/i.test(String(error));
  if (isCrash) return crashed();
  return error instanceof PageError ? error : new PageError('render', `the browser failed: ${firstLineOf(error)}`);
}
