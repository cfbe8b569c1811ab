// Makes single requests outside a run, with the engine's own scheduler, retries, robots.txt and login.
import { setMaxListeners } from 'node:events';
import { PageError } from '../../core/errors.ts';
import type { CrawlRequest, FoundRequest, HttpRequest } from '../../core/request.ts';
import { hidePasswords, SecretMask } from '../../core/secrets.ts';
import type { Plan } from '../../spider/compile.ts';
import { hostOf } from '../../urls/scope.ts';
import { Router } from '../records/router.ts';
import { type Failed, failed, redirectTarget, type Visit, type Visitor } from '../visits/visit.ts';
import { LoginSession } from './login-session.ts';
import { Requester } from './requester.ts';
import { RobotsFiles } from './robots-files.ts';
import { Scheduler } from './scheduler.ts';

/** Makes requests that may overlap, and that wait for permits as in a run. Close it when done. */
export class SingleRequests {
  readonly router: Router;
  /** How many requests were made, as a run counts them. */
  made = 0;
  readonly #mask: SecretMask;
  readonly #scheduler: Scheduler;
  readonly #requester: Requester;
  readonly #session: LoginSession;
  readonly #robots: RobotsFiles;
  readonly #stopping = new AbortController();
  #loggedIn: Promise<void> | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly visitor: Visitor,
  ) {
    const { settings, context, session } = plan;
    this.#mask = new SecretMask(context.secrets);
    // Nothing is logged, and there is no frontier: each load asks for its own permit.
    const countOne = () => void this.made++;
    const observer = { log: () => {}, attempted: countOne, sideRequest: countOne };
    const scheduler = new Scheduler(settings.rateLimit, settings.concurrency, {
      mayStart: () => true,
      next: () => undefined,
      hostCount: () => 0,
      limited: () => {},
      crashed: (error) => {
        throw error;
      },
    });
    const stopping = this.#stopping.signal;
    setMaxListeners(0, stopping);
    this.router = new Router(plan);
    this.#scheduler = scheduler;
    this.#requester = new Requester({
      scheduler,
      visitor,
      observer,
      retries: settings.retries,
      stopping,
      isPaused: () => false,
    });
    this.#session = new LoginSession(visitor, this.#requester, observer);
    this.#robots = new RobotsFiles(this.#requester, scheduler, plan.fetch.userAgent);
    if (session) scheduler.continueAfter(Date.now() - session.lastRequestAt);
  }

  /** Why robots.txt keeps this URL from being fetched, if it does. */
  async robotsRefusal(url: string): Promise<Failed | undefined> {
    const answer = await this.#robots.answer(url);
    if (answer === 'allowed') return undefined;
    return answer === 'disallowed' ? failed('robots', 'robots.txt does not allow this page') : answer;
  }

  async close(): Promise<void> {
    this.#scheduler.close();
    this.#stopping.abort();
    await this.visitor.close();
  }

  /** The last hop of a request. One that fails is a PageError whose message names it. A refused login is a CrawlError. */
  async follow(found: FoundRequest): Promise<{ request: CrawlRequest; visit: Visit }> {
    this.#loggedIn ??= this.#session.logIn();
    await this.#loggedIn;
    this.router.scope.add(hostOf(found.url));
    for (let request: CrawlRequest = this.router.start(found); ; ) {
      const visit = await this.#visit(request);
      const { outcome, response } = visit;
      const to = redirectTarget(outcome);
      if (to) {
        request = this.#hop(request, to);
        continue;
      }
      // A page that its rule cannot read has still been loaded, and the rule may be what is wrong.
      const hasArrived = response !== undefined && response.status < 300 && !visit.loggedOut;
      if (outcome.kind === 'failed' && (!hasArrived || found.sitemap !== undefined))
        throw this.error(request.url, outcome);
      return { request, visit };
    }
  }

  async #visit(request: CrawlRequest): Promise<Visit> {
    const refusal = this.plan.settings.robots && (await this.robotsRefusal(request.url));
    if (refusal) throw this.error(request.url, refusal);
    const keyed = { key: this.router.keyOf(request), request };
    const permit = await this.#scheduler.acquire(hostOf(request.url));
    return (this.visitor.logIn ? this.#session : this.#requester).request(keyed, permit);
  }

  #hop(from: CrawlRequest, to: HttpRequest): CrawlRequest {
    const failure = this.router.tooManyRedirects(from);
    if (failure) throw this.error(from.url, failure);
    this.router.widenScope(from, to);
    const routed = this.router.hop(from, this.router.keyOf(from), to);
    if (typeof routed !== 'string') return routed;
    throw this.error(from.url, failed(routed, `it redirects to ${to.url}, which is skipped (${routed})`));
  }

  conceal(text: string): string {
    return hidePasswords(this.#mask.conceal(text));
  }

  error(url: string, { reason, message }: Failed): PageError {
    return new PageError(reason, this.conceal(`${url}: ${message}`));
  }
}
