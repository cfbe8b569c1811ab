// Makes one attempt at a request in this process: fetch, render and extract.

import { PageError } from '../../core/errors.ts';
import { INSPECTED_PAGES } from '../../core/observations.ts';
import { type CrawlRequest, type PageRequest, retryAsGet } from '../../core/request.ts';
import type { HttpResponse, ResponseHead } from '../../core/response.ts';
import { isSuccess } from '../../core/response.ts';
import type { PageResult } from '../../extract/types.ts';
import type { CookieJar } from '../../fetch/cookies.ts';
import type { Downloads } from '../../fetch/downloads/downloads.ts';
import type { Login } from '../../fetch/login/login.ts';
import { redirectOf } from '../../fetch/redirect.ts';
import { describeStatus, isFromCdn, RETRIED_STATUSES } from '../../fetch/status.ts';
import { retryAfterMs } from '../../net/retry-after.ts';
import { type FetchOptions, RequeueError } from '../../net/types.ts';
import type { DownloadPlan } from '../../pipeline/types.ts';
import type { Plan } from '../../spider/compile.ts';
import { createExtractor } from '../../threads/pool.ts';
import { BrowserList } from './browser-list.ts';
import { failed, type Visit, type VisitOutcome, type Visitor, type VisitWatch } from './visit.ts';
import { openParts, type VisitorContext, type VisitorParts } from './visitor-parts.ts';

/** RFC 9309, 2.5. */
const ROBOTS_BYTES = 500 * 1024;
/** A little more than the sitemap protocol allows. */
const SITEMAP_BYTES = 64 * 2 ** 20;

/** A server that does not expect a POST says so in many ways. A status that asks for patience is none of them. */
const refusesPost = (status: number) => status === 500 || (status >= 400 && !RETRIED_STATUSES.has(status));

export const createLocalVisitor = async (plan: Plan, context: VisitorContext): Promise<LocalVisitor> =>
  new LocalVisitor(plan, await openParts(plan, context), context.extractor);

/** One visit, as far as it has come. If it then fails, what it has learned is still reported. */
class Attempt {
  answer: Omit<Visit, 'outcome'> | undefined;
  withheld: string[] | undefined;
  #startedAt = performance.now();
  #stoppedAt: number | undefined;

  constructor(readonly watch: VisitWatch) {}

  readonly onWithheld = (names: string[]) => {
    if (names.length > 0) this.withheld = names;
  };

  readonly onSent = () => {
    this.#startedAt = performance.now();
    this.watch.sent();
  };

  /** The time that a large file takes is not the server's latency, which an adaptive rate follows. */
  readonly stopClock = () => {
    this.#stoppedAt = performance.now();
  };

  get elapsedMs(): number {
    return (this.#stoppedAt ?? performance.now()) - this.#startedAt;
  }

  answered({ status, headers, cached }: HttpResponse, bytes: number): Omit<Visit, 'outcome'> {
    this.answer = {
      status,
      elapsedMs: this.elapsedMs,
      bytes,
      offline: cached === 'fresh',
      retryAfterMs: RETRIED_STATUSES.has(status) ? retryAfterMs(headers, Date.now()) : undefined,
    };
    return this.answer;
  }
}

/** Fetches and reads pages in this process. */
export class LocalVisitor implements Visitor {
  readonly cookies: CookieJar;
  /** Absent offline, where nobody is logged in. */
  readonly login: Login | undefined;
  readonly logIn: Visitor['logIn'];
  readonly isLoggedIn: Visitor['isLoggedIn'];
  readonly #extractor;
  readonly #pagesByRule = new Map<number, number>();

  constructor(
    private readonly plan: Plan,
    private readonly parts: VisitorParts,
    extractor = createExtractor(plan.context, plan.extraction),
  ) {
    this.cookies = parts.cookies;
    this.#extractor = extractor;
    this.login = parts.offline ? undefined : parts.loginWatch?.login;
    this.logIn = this.login?.logIn.bind(this.login);
    this.isLoggedIn = this.login?.isLoggedIn.bind(this.login);
  }

  async visit(request: CrawlRequest, watch: VisitWatch): Promise<Visit> {
    const { downloads, loginWatch, fetcher } = this.parts;
    const step = request.kind === 'file' ? this.plan.pipeline.downloads.get(request.download) : undefined;
    const attempt = new Attempt(watch);
    let outcome: VisitOutcome;
    try {
      outcome = await (step && downloads
        ? this.#save(request, step, downloads, attempt)
        : this.#load(request, attempt));
    } catch (error) {
      if (!(error instanceof PageError)) throw error;
      const isErrorPage = error.reason === 'error_page';
      // It came with a good status, so the cache took it for the page.
      if (isErrorPage) fetcher.forget?.(request);
      outcome = failed(error.reason, error.message, error.retryable || isErrorPage);
      if (error instanceof RequeueError) return { outcome, requeued: 'perhaps_sent', elapsedMs: 0, bytes: 0 };
      attempt.answer ??= { elapsedMs: attempt.elapsedMs, bytes: 0, offline: error.reason === 'not_cached' };
    }
    const visit: Visit = { elapsedMs: 0, bytes: 0, offline: true, ...attempt.answer, outcome };
    if (
      outcome.kind === 'redirect' &&
      request.headers?.authorization !== undefined &&
      !outcome.to.headers?.authorization
    )
      visit.withheld = { url: outcome.to.url, names: ['authorization'] };
    else if (attempt.withheld && request.kind !== 'robots')
      visit.withheld = { url: request.url, names: attempt.withheld };
    if (!loginWatch) return visit;
    visit.loggedOut = loginWatch.detectLogout(request, visit);
    // A login form that came with a good status was cached as the page. Errors are never served from the cache.
    const isLoginForm = visit.loggedOut === 'surely' || (visit.loggedOut && loginWatch.login.hasLostCookies);
    if (isLoginForm && (visit.status ?? 0) < 400) fetcher.forget?.(request);
    return visit;
  }

  async close(): Promise<void> {
    await Promise.all([this.parts.close(), this.#extractor.close()]);
  }

  async #load(request: CrawlRequest, attempt: Attempt): Promise<VisitOutcome> {
    const { keepResponses } = this.parts;
    const isProbe = request.kind === 'robots' && request.isProbe;
    const fetcher = isProbe ? this.parts.http : this.parts.fetcher;
    const options = {
      referrer: request.referrer,
      onSent: attempt.onSent,
      onWithheld: attempt.onWithheld,
      canRequeue: attempt.watch.canRequeue,
      ...this.#bodyOptions(request),
    };
    const fetched = await fetcher.fetch(request, options);
    const answer = attempt.answered(fetched, fetched.body.length);
    if (isProbe) answer.isFromCdn = isFromCdn(fetched);
    // It keeps its connection slot meanwhile, so that fetching does not run ahead of the tabs.
    const list = request.kind === 'page' ? this.#listOf(request) : undefined;
    const rendering = request.kind === 'page' ? this.#render(request, fetched, list) : undefined;
    const rendered = rendering && (await rendering);
    if (rendered && keepResponses) answer.served = fetched;
    if (rendered?.seemsLoggedOut) answer.loggedOut = 'perhaps';
    if (rendered && 'error' in rendered) throw rendered.error;
    if (rendered && 'to' in rendered) return { kind: 'redirect', to: rendered.to };
    const response = rendered?.response ?? fetched;
    if (this.#isLoginFormInstead(request, response)) {
      answer.loggedOut = 'perhaps';
      fetcher.forget?.(request);
    }
    if (keepResponses && !isProbe)
      answer.response = list && rendered?.list ? { ...response, body: list.body } : response;
    if (isSuccess(response.status)) attempt.watch.received(response.body.length, !answer.offline);
    const outcome: VisitOutcome =
      list && rendered?.list
        ? { kind: 'page', result: list.resultAt(rendered.list) }
        : await this.#read(request, response);
    if (rendered && outcome.kind === 'page') {
      const failures = Object.entries(rendered.failures).map(([reason, count]) => [`resource_${reason}`, count]);
      outcome.result.skipped = { ...outcome.result.skipped, ...Object.fromEntries(failures) };
    }
    return outcome;
  }

  /** Undefined for a page that needs no browser. */
  #render(request: PageRequest, response: HttpResponse, list: BrowserList | undefined) {
    const { renderer } = this.parts;
    const plan = renderer && this.#goesToRules(request, response) && this.plan.render.get(request.rule);
    return plan ? renderer.render(request, response, plan, list) : undefined;
  }

  /** Undefined unless the page's rule has the browser move through its list. */
  #listOf(request: PageRequest): BrowserList | undefined {
    if (!this.plan.render.get(request.rule)?.paging) return undefined;
    return new BrowserList({
      request,
      extract: (response) => this.#extract(request, response),
      rate: this.parts.offline ? undefined : this.plan.settings.rateLimit.rate,
      keepsBodies: this.parts.keepResponses === true,
    });
  }

  async #save(
    request: CrawlRequest,
    step: DownloadPlan,
    downloads: Downloads,
    attempt: Attempt,
  ): Promise<VisitOutcome> {
    const saved = await downloads.saved(request, step);
    if (saved) return { kind: 'file', file: saved };
    const { loginWatch } = this.parts;
    const options = {
      referrer: request.referrer,
      onSent: attempt.onSent,
      onWithheld: attempt.onWithheld,
      canRequeue: attempt.watch.canRequeue,
      onBody: attempt.stopClock,
    };
    const accept = loginWatch?.isNoLoginForm;
    const { response, file } = await downloads.fetch(request, step, options, accept);
    const answer = attempt.answered(response, file?.size ?? 0);
    if (this.parts.keepResponses)
      answer.served = file ? { ...response, body: await downloads.startOf(file) } : response;
    if (file) return { kind: 'file', file };
    if (!isSuccess(response.status)) return this.#read(request, response);
    answer.loggedOut = 'surely';
    return failed('logged_out', 'the site sent a login form in the place of the file');
  }

  #goesToRules(request: CrawlRequest, { status }: ResponseHead): boolean {
    return request.kind === 'page' && (isSuccess(status) || this.plan.settings.handledStatuses.has(status));
  }

  #isLoginFormInstead(request: CrawlRequest, response: HttpResponse): boolean {
    if (!this.login || !this.#goesToRules(request, response)) return false;
    return this.login.isFormInstead(response) && !this.parts.loginWatch?.isLoginPage(request.url);
  }

  #bodyOptions(request: CrawlRequest): FetchOptions {
    if (request.kind === 'robots') return { maxBytes: ROBOTS_BYTES, truncate: true };
    if (request.kind === 'sitemap') return { maxBytes: SITEMAP_BYTES };
    if (this.parts.keepResponses) return {};
    return {
      wantsBody: (head) =>
        request.kind === 'page' && this.#goesToRules(request, head) && this.plan.extraction.needsBody(request, head),
    };
  }

  async #extract(request: PageRequest, response: HttpResponse): Promise<PageResult> {
    const pagesBefore = this.#pagesByRule.get(request.rule) ?? 0;
    this.#pagesByRule.set(request.rule, pagesBefore + 1);
    const inspect = pagesBefore < INSPECTED_PAGES;
    const fetchedAt = response.fetchedAt ?? Date.now();
    const result = await this.#extractor.extract({ request, response, fetchedAt, inspect });
    this.parts.loginWatch?.skipLogoutLinks(result);
    return result;
  }

  async #read(request: CrawlRequest, response: HttpResponse): Promise<VisitOutcome> {
    const { status } = response;
    if (request.kind === 'page' && this.#goesToRules(request, response)) {
      return { kind: 'page', result: await this.#extract(request, response) };
    }
    if (request.kind === 'sitemap') {
      const { readSitemapAnswer } = await import('../../starts/sitemap.ts');
      const sitemap = await readSitemapAnswer(request, response, this.plan.starts.sitemaps.get(request.sitemap) ?? {});
      if (sitemap)
        return 'instead' in sitemap
          ? { kind: 'redirect', to: { url: sitemap.instead } }
          : { kind: 'sitemap', ...sitemap };
    }
    if (!isSuccess(status)) {
      const asGet = request.kind === 'page' && refusesPost(status) ? retryAsGet(request) : undefined;
      const to = asGet ?? redirectOf(request, response);
      return to ? { kind: 'redirect', to } : failed(`http_${status}`, describeStatus(status));
    }
    return { kind: 'robots', body: response.body };
  }
}
