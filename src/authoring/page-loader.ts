// Loads single pages with the engine's own scheduler, retries, robots.txt and login, and keeps nothing.
import { setMaxListeners } from 'node:events';
import { CrawlError, PageError, UsageError } from '../core/errors.ts';
import { stringifyJson } from '../core/json.ts';
import { type CrawlRequest, type FoundRequest, type HttpRequest, NO_RULE } from '../core/request.ts';
import { hidePasswords, SecretMask } from '../core/secrets.ts';
import { didYouMean } from '../core/suggest.ts';
import { Router } from '../engine/records/router.ts';
import { LoginSession } from '../engine/requests/login-session.ts';
import { Requester } from '../engine/requests/requester.ts';
import { RobotsFiles } from '../engine/requests/robots-files.ts';
import { Scheduler } from '../engine/requests/scheduler.ts';
import { newIdentity } from '../engine/run/run-choice.ts';
import { createLocalVisitor, type LocalVisitor } from '../engine/visits/local-visitor.ts';
import { type Failed, failed, redirectTarget, type Visit } from '../engine/visits/visit.ts';
import type { PageInput } from '../extract/types.ts';
import type { Spider } from '../spec/spider.generated.ts';
import type { Plan } from '../spider/compile.ts';
import { type LoadedSpider, parseSpider, planSpider } from '../spider/load.ts';
import { toStartUrl, whyNoStartUrl } from '../starts/start-url.ts';
import { hostOf } from '../urls/scope.ts';

/** How many start requests are searched for one with a given URL. */
const MOST_STARTS_SEARCHED = 10_000;
const MOST_SITEMAPS_READ = 10;

/** A page that is ready for `extract`, `trace` or a probe. Its request and response are those of the last hop. */
export interface LoadedPage extends PageInput {
  /** The URL that was asked for, before any redirect. */
  askedUrl: string;
  /** The session's cookies, each as `name=value`. */
  cookies?: string[];
}

export interface LoaderOptions {
  /** URLs that the user typed. These may name loopback, but get none of the spider's credentials for it. */
  typed?: readonly string[];
  allowPrivateNetwork?: boolean;
}

/** A URL from the command line, as the parser writes it. */
export function typedUrl(text: string): string {
  const url = toStartUrl(text);
  if (url === undefined) throw new UsageError(whyNoStartUrl(text));
  return url;
}

/** The plan that a run would have, with its params and secrets. */
export const planForPages = (loaded: LoadedSpider): Promise<Plan> =>
  planSpider(loaded, { run: newIdentity(), cwd: process.cwd(), env: process.env });

/** A plan with the default settings that starts at a URL and follows every link. `keys` and `--set` go over it. */
export async function planForUrl(url: string, keys: Partial<Spider> = {}, set?: readonly string[]): Promise<Plan> {
  // Braces in a URL are not a template.
  const start = typedUrl(url).replaceAll('{', '%7B').replaceAll('}', '%7D');
  const spider = { name: 'page', start_urls: [start], rules: [{ follow: true }], ...keys };
  return planForPages(await parseSpider(stringifyJson(spider, 2), 'spider', { set }));
}

/** The index of the rule with this name. */
function ruleNamed({ context, extraction }: Plan, name: string): number {
  const rule = extraction.rules.find(({ label }) => label === name || label === `rule ${name}`);
  if (rule) return rule.index;
  const labels = extraction.rules.map(({ label }) => label);
  const hint = didYouMean(name, labels) || `; its rules are ${labels.join(', ')}`;
  throw new UsageError(`\`${context.spider.name}\` has no rule named \`${name}\`${hint}`);
}

export async function startRequestAt(plan: Plan, url: string): Promise<FoundRequest | undefined> {
  let searched = 0;
  for await (const start of plan.starts.requests()) {
    if (start.url === url && start.sitemap === undefined) return start;
    if (++searched >= MOST_STARTS_SEARCHED) break;
  }
  return undefined;
}

/** The request for a URL. If it is a start URL, it has that entry's method, headers, body and rule. */
export async function requestFor(plan: Plan, url: string, ruleName?: string): Promise<FoundRequest> {
  const named = ruleName === undefined ? {} : { rule: ruleNamed(plan, ruleName) };
  return { url, ...(await startRequestAt(plan, url)), ...named };
}

/** A page that was loaded earlier, with the rule that this plan would give it. */
export async function routePage(
  plan: Plan,
  { askedUrl, response, fetchedAt }: Omit<LoadedPage, 'request'>,
  ruleName?: string,
): Promise<LoadedPage> {
  const router = new Router(plan);
  const first = router.startPage(await requestFor(plan, askedUrl, ruleName));
  const { url } = response;
  router.scope.add(hostOf(url));
  const hop = url === askedUrl ? first : router.hop(first, router.keyOf(first), { url });
  const request = typeof hop === 'string' ? { ...first, url, rule: NO_RULE } : hop;
  return { askedUrl, request, response, fetchedAt };
}

/** Loads pages for the authoring commands. Loads may overlap, and wait for permits as in a run. Close it when done. */
export class PageLoader {
  readonly #router: Router;
  readonly #mask: SecretMask;
  readonly #scheduler: Scheduler;
  readonly #requester: Requester;
  readonly #session: LoginSession;
  readonly #robots: RobotsFiles;
  readonly #stopping = new AbortController();
  #loggedIn: Promise<void> | undefined;

  static async open(plan: Plan, { typed = [], allowPrivateNetwork = false }: LoaderOptions = {}): Promise<PageLoader> {
    const domains = [...plan.scope.domains, ...typed.map((url) => hostOf(typedUrl(url)))];
    const widened = { ...plan, scope: { ...plan.scope, domains } };
    const context = { allowPrivateNetwork, env: process.env, keepResponses: true };
    return new PageLoader(widened, await createLocalVisitor(widened, context));
  }

  private constructor(
    private readonly plan: Plan,
    private readonly visitor: LocalVisitor,
  ) {
    const { settings, context } = plan;
    this.#mask = new SecretMask(context.secrets);
    // Nothing is counted or logged, and there is no frontier: each load asks for its own permit.
    const observer = { log: () => {} };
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
    this.#router = new Router(plan);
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
  }

  /** A page that cannot be loaded is a PageError whose message names it. A refused login is a CrawlError. */
  async load(target: string | FoundRequest): Promise<LoadedPage> {
    const found = typeof target === 'string' ? await requestFor(this.plan, typedUrl(target)) : target;
    const { request, visit } = await this.#followRedirects(found);
    if (!visit.response || request.kind !== 'page')
      throw this.#error(found.url, failed('no_response', 'there is no response to read'));
    return {
      askedUrl: found.url,
      request,
      response: visit.response,
      fetchedAt: Date.now(),
      cookies: this.visitor.cookies.export().map(({ name, value }) => `${name}=${value}`),
    };
  }

  /** The first start request. A sitemap stands for the first of its pages that a run would fetch. */
  async firstRequest(): Promise<FoundRequest> {
    for await (const start of this.plan.starts.requests()) {
      const found = start.sitemap === undefined ? start : await this.#firstListed(start);
      if (found) return found;
      throw new CrawlError(this.#conceal(`${start.url} lists no page that the spider would fetch; name a URL.`));
    }
    throw new CrawlError('The spider has no start URL; name a URL.');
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

  async #firstListed(start: FoundRequest): Promise<FoundRequest | undefined> {
    const entry = start.sitemap ?? -1;
    const rule = this.plan.starts.sitemaps.get(entry)?.rule;
    const sitemaps = [start];
    for (const [index, sitemap] of sitemaps.entries()) {
      if (index >= MOST_SITEMAPS_READ) break;
      const { outcome } = (await this.#followRedirects(sitemap)).visit;
      if (outcome.kind !== 'sitemap') continue;
      for (const url of outcome.links) {
        const found = { url, ...(rule !== undefined && { rule }) };
        if (typeof this.#router.link(found, sitemap.url, 1) === 'string') continue;
        const isRefused = this.plan.settings.robots && (await this.robotsRefusal(url));
        if (!isRefused) return found;
      }
      for (const url of outcome.sitemaps) {
        if (typeof this.#router.sitemap(url, entry, sitemap.url, 1) !== 'string')
          sitemaps.push({ url, sitemap: entry });
      }
    }
    return undefined;
  }

  async #followRedirects(found: FoundRequest): Promise<{ request: CrawlRequest; visit: Visit }> {
    this.#loggedIn ??= this.#session.logIn();
    await this.#loggedIn;
    this.#router.scope.add(hostOf(found.url));
    for (let request: CrawlRequest = this.#router.start(found); ; ) {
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
        throw this.#error(request.url, outcome);
      return { request, visit };
    }
  }

  async #visit(request: CrawlRequest): Promise<Visit> {
    const refusal = this.plan.settings.robots && (await this.robotsRefusal(request.url));
    if (refusal) throw this.#error(request.url, refusal);
    const keyed = { key: this.#router.keyOf(request), request };
    const permit = await this.#scheduler.acquire(hostOf(request.url));
    return (this.visitor.logIn ? this.#session : this.#requester).request(keyed, permit);
  }

  #hop(from: CrawlRequest, to: HttpRequest): CrawlRequest {
    const failure = this.#router.tooManyRedirects(from);
    if (failure) throw this.#error(from.url, failure);
    this.#router.widenScope(from, to);
    const routed = this.#router.hop(from, this.#router.keyOf(from), to);
    if (typeof routed !== 'string') return routed;
    throw this.#error(from.url, failed(routed, `it redirects to ${to.url}, which is skipped (${routed})`));
  }

  #conceal(text: string): string {
    return hidePasswords(this.#mask.conceal(text));
  }

  #error(url: string, { reason, message }: Failed): PageError {
    return new PageError(reason, this.#conceal(`${url}: ${message}`));
  }
}
