// Logs in through a site's form, and recognises when that login has expired.
import { setTimeout as sleep } from 'node:timers/promises';
import { CrawlError, PageError } from '../../core/errors.ts';
import type { HttpRequest } from '../../core/request.ts';
import type { HttpResponse } from '../../core/response.ts';
import { hidePasswords, type SecretMask } from '../../core/secrets.ts';
import { type BodyOptions, PageBody } from '../../documents/body.ts';
import { submissionOf } from '../../documents/forms/submission.ts';
import { retryAfterMs } from '../../net/retry-after.ts';
import type { CookieJar } from '../cookies.ts';
import { redirectOf } from '../redirect.ts';
import { describeStatus, RETRIED_STATUSES } from '../status.ts';
import type { Fetcher, WithPermit } from '../types.ts';
import type { LoginPlan } from './compile.ts';
import { asksForPassword, automaticRequestOf, errorTextOf, holdsLoginForm, loginFormOf } from './pages.ts';

const MOST_HOPS = 20;
const MOST_QUOTED = 200;
const FIRST_BACKOFF_MS = 500;
const LONGEST_WAIT_MS = 5 * 60_000;
/** A page is searched for the form on the main thread. */
const MOST_SEARCHED_BYTES = 256 * 1024;

export interface LoginContext {
  /** Without the cache: a form's token is good only once. */
  fetcher: Fetcher;
  cookies: CookieJar;
  mask: SecretMask;
  bodyOptions: BodyOptions;
  retries: number;
  closing: AbortSignal;
}

/** What is remembered of the last login, in order to notice when it expires. It is plain data. */
export interface LoginTraces {
  /** Where the form was, which may be on a single sign-on host. */
  formUrl?: string;
  /** The page that showed `success`, and the cookies that it was left with. */
  homeUrl?: string;
  cookieNames: string[];
  /** That page had no login form, as it would on a site that has one on every page. */
  hidesForm?: boolean;
}

/** A query may hold the password, or a token. */
const shown = (url: string) => hidePasswords(url.split('?', 1)[0] ?? '');
const isSecure = (url: string) => url.startsWith('https:');

/** Sends a login form as a browser would. */
export class Login {
  traces: LoginTraces = { cookieNames: [] };
  #pauseMs = 0;
  #isTakenOver = false;

  constructor(
    private readonly plan: LoginPlan,
    private readonly context: LoginContext,
  ) {}

  /** The site has taken back every cookie that it gave with the login, or they have run out. */
  get hasLostCookies(): boolean {
    const given = this.traces.cookieNames;
    return given.length > 0 && !this.#cookieNames().some((name) => given.includes(name));
  }

  /** Whether the site sent its login form in the place of a page. `expired`, if given, decides that alone. */
  isFormInstead(response: HttpResponse): boolean {
    if (this.plan.expired || !this.traces.hidesForm || response.body.length > MOST_SEARCHED_BYTES) return false;
    const page = new PageBody(response, this.context.bodyOptions);
    if (page.kind !== 'html' || !/type=["']?password/i.test(page.text)) return false;
    return holdsLoginForm(page, this.plan) && !this.#showsSuccess(page);
  }

  /** Goes on with a login that was just made, whose cookies are in the jar. It stands for the first `logIn`. */
  takeOver(traces: LoginTraces): void {
    this.traces = traces;
    this.#isTakenOver = true;
  }

  async logIn(withPermit: WithPermit): Promise<void> {
    if (this.#isTakenOver) {
      this.#isTakenOver = false;
      return;
    }
    const { mask, retries, closing } = this.context;
    for (let attempt = 0; ; attempt++) {
      this.#pauseMs = 0;
      try {
        const home = await this.#sendForm(withPermit);
        this.traces.homeUrl = home.response.url;
        this.traces.hidesForm = !holdsLoginForm(home, this.plan);
        this.traces.cookieNames = this.#cookieNames();
        return;
      } catch (error) {
        if (!(error instanceof CrawlError)) throw error;
        const isTransient = error instanceof PageError && error.retryable && this.#pauseMs <= LONGEST_WAIT_MS;
        if (!isTransient || attempt >= retries)
          throw new CrawlError(mask.conceal(`The login at ${shown(this.plan.url)} failed: ${error.message}`));
      }
      const backoffMs = Math.min(FIRST_BACKOFF_MS * 2 ** attempt, LONGEST_WAIT_MS);
      await sleep(Math.max(backoffMs, this.#pauseMs), undefined, { signal: closing });
    }
  }

  async isLoggedIn(withPermit: WithPermit): Promise<boolean> {
    if (!this.traces.homeUrl) return false;
    try {
      return this.#showsSuccess(await this.#browse({ url: this.traces.homeUrl }, withPermit, () => true));
    } catch (error) {
      if (error instanceof CrawlError) return false;
      throw error;
    }
  }

  #cookieNames(): string[] {
    const header = this.traces.homeUrl && this.context.cookies.header(this.traces.homeUrl);
    return header ? header.split('; ').map((pair) => pair.replace(/=.*/, '')) : [];
  }

  #showsSuccess(page: PageBody): boolean {
    // A site may well send a new login to a home page that it lacks.
    const { status } = page.response;
    return (status < 400 || status === 404) && this.plan.success.first(page.tree, false) !== null;
  }

  /** Gives the page that shows `success`. */
  async #sendForm(withPermit: WithPermit): Promise<PageBody> {
    const { plan } = this;
    const hadCookies = this.context.cookies.export().length > 0;
    const isAlreadyIn = (page: PageBody) => hadCookies && this.#showsSuccess(page) && !asksForPassword(page);
    const page = await this.#browse(
      { url: plan.url },
      withPermit,
      (one) => !!loginFormOf(one, plan) || isAlreadyIn(one),
    );
    const form = loginFormOf(page, plan);
    if (!form && isAlreadyIn(page)) return page;
    const { url, status } = page.response;
    if (!form && status >= 300) throw new CrawlError(`${shown(url)} answered ${describeStatus(status)}`);
    if (!form) {
      const wanted = plan.form ? `that \`${plan.form.source}\` finds` : 'with a password input';
      const advice = asksForPassword(page) ? 'check `login.form`' : 'if a script makes it, use `cookies: { file }`';
      throw new CrawlError(`${shown(url)} has no form ${wanted}; ${advice}`);
    }
    this.traces.formUrl = url;
    const request = submissionOf(form, { fields: plan.fields, key: 'login.fields' }, page);
    if ((isSecure(plan.url) || isSecure(url)) && !(isSecure(url) && isSecure(request.url))) throw downgrade(request);
    const answer = await this.#browse(request, withPermit, (one) => this.#showsSuccess(one), url);
    if (!this.#showsSuccess(answer)) throw this.#refusal(answer);
    return answer;
  }

  #refusal(answer: PageBody): CrawlError {
    const { url, status } = answer.response;
    const cause =
      status >= 400
        ? `${shown(url)} answered ${describeStatus(status)}`
        : `\`${this.plan.success.source}\` (login.success) finds nothing on ${shown(url)}`;
    // Concealed before it is cut, or half a secret would pass.
    const said = this.context.mask.conceal(errorTextOf(answer)).replaceAll(/⟦secret:[\w:]*⟧/g, '***');
    const quote = said.length > MOST_QUOTED ? `${said.slice(0, MOST_QUOTED).toWellFormed()}…` : said;
    return new CrawlError(`after the form was sent, ${cause}${quote && `. The page says: "${quote}"`}`);
  }

  /** Follows redirects, refreshes and self-submitting forms until a page is the goal, or leads no further. */
  async #browse(first: HttpRequest, withPermit: WithPermit, isGoal: (page: PageBody) => boolean, from?: string) {
    const { fetcher, bodyOptions, mask } = this.context;
    let [request, referrer] = [first, from];
    for (let hop = 0; hop <= MOST_HOPS; hop++) {
      const response = await withPermit(request.url, (sent) => fetcher.fetch(request, { referrer, onSent: sent }));
      if (RETRIED_STATUSES.has(response.status)) {
        this.#pauseMs = retryAfterMs(response.headers, Date.now()) ?? 0;
        throw new PageError('login', `${shown(request.url)} answered ${describeStatus(response.status)}`, true);
      }
      let next = redirectOf(request, response);
      if (!next) {
        const page = new PageBody(response, bodyOptions);
        next = isGoal(page) ? undefined : automaticRequestOf(page);
        if (!next) return page;
        referrer = request.url;
      }
      const bearsCredentials = next.body !== undefined || mask.conceal(next.url) !== next.url;
      if (isSecure(request.url) && !isSecure(next.url) && bearsCredentials) throw downgrade(next);
      request = next;
    }
    throw new CrawlError(`it took more than ${MOST_HOPS} redirects, the last to ${shown(request.url)}`);
  }
}

const downgrade = ({ url }: HttpRequest) =>
  new CrawlError(`it begins on https, but the way to ${shown(url)} leads over plain http, so nothing was sent there`);
