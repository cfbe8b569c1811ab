// Loads single pages with the engine's own scheduler, retries, robots.txt and login, and keeps nothing.
import { CrawlError, UsageError } from '../core/errors.ts';
import { stringifyJson } from '../core/json.ts';
import { type FoundRequest, NO_RULE } from '../core/request.ts';
import { didYouMean } from '../core/suggest.ts';
import { readLookups } from '../engine/lookups.ts';
import { Router } from '../engine/records/router.ts';
import { SingleRequests } from '../engine/requests/single-requests.ts';
import { newIdentity } from '../engine/run/run-choice.ts';
import { createLocalVisitor, type LocalVisitor } from '../engine/visits/local-visitor.ts';
import { type Failed, failed } from '../engine/visits/visit.ts';
import type { PageInput } from '../extract/types.ts';
import type { Spider } from '../spec/spider.generated.ts';
import type { Plan } from '../spider/compile.ts';
import { type LoadedSpider, parseSpider, planSpider } from '../spider/load.ts';
import { toStartUrl, whyNoStartUrl } from '../starts/start-url.ts';
import type { Extractor } from '../threads/pool.ts';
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
  /** Reads the pages, in place of a run's threads. */
  extractor?: Extractor;
}

/** A URL from the command line, as the parser writes it. */
export function typedUrl(text: string): string {
  const url = toStartUrl(text);
  if (url === undefined) throw new UsageError(whyNoStartUrl(text));
  return url;
}

/** The plan that a run would have, with its params and secrets. Its look-ups on pages are still to be read. */
export const planForPages = (loaded: LoadedSpider): Promise<Plan> =>
  planSpider(loaded, { run: newIdentity(), cwd: process.cwd(), env: process.env });

/** That plan with all its look-ups, which takes a request for each one that is on a page. */
export async function planWithLookups(
  loaded: LoadedSpider,
  { allowPrivateNetwork = false }: LoaderOptions,
): Promise<Plan> {
  return readLookups(loaded, await planForPages(loaded), { allowPrivateNetwork, env: process.env });
}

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
  readonly #requests: SingleRequests;

  static async open(plan: Plan, options: LoaderOptions = {}): Promise<PageLoader> {
    const { typed = [], allowPrivateNetwork = false, extractor } = options;
    const domains = [...plan.scope.domains, ...typed.map((url) => hostOf(typedUrl(url)))];
    const widened = { ...plan, scope: { ...plan.scope, domains } };
    const context = { allowPrivateNetwork, env: process.env, keepResponses: true, extractor };
    return new PageLoader(widened, await createLocalVisitor(widened, context));
  }

  private constructor(
    private readonly plan: Plan,
    private readonly visitor: LocalVisitor,
  ) {
    this.#requests = new SingleRequests(plan, visitor);
  }

  /** A page that cannot be loaded is a PageError whose message names it. A refused login is a CrawlError. */
  async load(target: string | FoundRequest): Promise<LoadedPage> {
    const found = typeof target === 'string' ? await requestFor(this.plan, typedUrl(target)) : target;
    const { request, visit } = await this.#requests.follow(found);
    if (!visit.response || request.kind !== 'page')
      throw this.#requests.error(found.url, failed('no_response', 'there is no response to read'));
    return {
      askedUrl: found.url,
      request,
      response: visit.response,
      fetchedAt: visit.response.fetchedAt ?? Date.now(),
      cookies: this.visitor.cookies.export().map(({ name, value }) => `${name}=${value}`),
    };
  }

  /** The first start request. A sitemap stands for the first of its pages that a run would fetch. */
  async firstRequest(): Promise<FoundRequest> {
    for await (const start of this.plan.starts.requests()) {
      const found = start.sitemap === undefined ? start : await this.#firstListed(start);
      if (found) return found;
      throw new CrawlError(
        this.#requests.conceal(`${start.url} lists no page that the spider would fetch; name a URL.`),
      );
    }
    throw new CrawlError('The spider has no start URL; name a URL.');
  }

  /** Why robots.txt keeps this URL from being fetched, if it does. */
  robotsRefusal(url: string): Promise<Failed | undefined> {
    return this.#requests.robotsRefusal(url);
  }

  close(): Promise<void> {
    return this.#requests.close();
  }

  async #firstListed(start: FoundRequest): Promise<FoundRequest | undefined> {
    const entry = start.sitemap ?? -1;
    const rule = this.plan.starts.sitemaps.get(entry)?.rule;
    const sitemaps = [start];
    for (const [index, sitemap] of sitemaps.entries()) {
      if (index >= MOST_SITEMAPS_READ) break;
      const { outcome } = (await this.#requests.follow(sitemap)).visit;
      if (outcome.kind !== 'sitemap') continue;
      for (const url of outcome.links) {
        const found = { url, ...(rule !== undefined && { rule }) };
        if (typeof this.#requests.router.link(found, sitemap.url, 1) === 'string') continue;
        const isRefused = this.plan.settings.robots && (await this.robotsRefusal(url));
        if (!isRefused) return found;
      }
      for (const url of outcome.sitemaps) {
        if (typeof this.#requests.router.sitemap(url, entry, sitemap.url, 1) !== 'string')
          sitemaps.push({ url, sitemap: entry });
      }
    }
    return undefined;
  }
}
