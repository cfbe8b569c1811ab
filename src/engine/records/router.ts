// Decides whether a URL may be fetched, by which rule, and under which key and priority.
import { hash } from 'node:crypto';
import { routeOf, withoutFragment } from '../../core/fragments.ts';
import { toList } from '../../core/lists.ts';
import type { UrlSkip } from '../../core/reasons.ts';
import {
  type CrawlRequest,
  type FileRequest,
  type FoundRequest,
  type HttpRequest,
  isWebUrl,
  NO_RULE,
  type PageRequest,
  type Search,
  type SitemapRequest,
} from '../../core/request.ts';
import { lookupValuesIn, SecretMask } from '../../core/secrets.ts';
import type { RulePlan } from '../../extract/types.ts';
import type { Plan } from '../../spider/compile.ts';
import { SERIAL_PRIORITIES } from '../../state/frontier.ts';
import { hostOf, Scope } from '../../urls/scope.ts';
import { trapOf } from '../../urls/traps.ts';
import { type Failed, failed } from '../visits/visit.ts';

/** Above the priority of any rule. Items wait for files, and a redirect is a page that is half done. */
export const FILE_PRIORITY = 3000;
const HOP_PRIORITY = 2000;
/** Below any rule, so that the frontier grows by one sitemap at a time. */
const SITEMAP_PRIORITY = -2000;
/** Sitemaps count towards no other limit, so indexes that list ever new indexes end here. */
const MOST_SITEMAP_LEVELS = 10;

/** A request that may be queued, or the reason why it may not. */
export type Routed<Request extends CrawlRequest = CrawlRequest> = Request | UrlSkip;

/** A search is finished before the next begins: first its redirects, then the forms on its page, then its next page. */
function searchPriority({ entries }: Search, { chain, paging }: PageRequest): number {
  const { lowest, highest } = SERIAL_PRIORITIES;
  return chain ? highest : Math.min(lowest + 2 * entries.length + (paging ? 1 : 0), highest);
}

/** Picks each URL's rule, and skips those that the spider may not fetch. It knows nothing of what was seen. */
export class Router {
  readonly scope: Scope;
  /** A token from a look-up is new in each process, and must not make its requests new ones. */
  readonly #lookupMask: SecretMask;
  /** By the index of the rule. */
  readonly #sendsForms: boolean[];

  constructor(private readonly plan: Plan) {
    this.scope = new Scope(plan.scope);
    this.#lookupMask = new SecretMask(lookupValuesIn(plan.context.secrets));
    this.#sendsForms = toList(plan.context.spider.rules).map(({ follow }) =>
      toList(follow).some((entry) => typeof entry === 'object' && entry.form !== undefined),
    );
  }

  start(found: FoundRequest): PageRequest | SitemapRequest {
    const { sitemap } = found;
    if (sitemap === undefined) return this.startPage(found);
    return {
      ...found,
      url: withoutFragment(found.url),
      kind: 'sitemap',
      sitemap,
      rule: this.#startRuleOf(found),
      depth: 0,
      start: true,
    };
  }

  startPage(written: FoundRequest): PageRequest {
    const found = this.#withoutUnusedRoute(written);
    const request: PageRequest = { kind: 'page', ...found, rule: this.#startRuleOf(found), depth: 0, start: true };
    if (found.rule !== undefined) request.named = true;
    return request;
  }

  /** A page that another page or a sitemap links to. `depth` is that of the new request. */
  link(linked: FoundRequest, referrer: string, depth: number): Routed<PageRequest> {
    const found = this.#withoutUnusedRoute(linked);
    const skipped = this.#skipReason(found.url);
    if (skipped) return skipped;
    const rule = this.#ruleOf(found);
    if (!rule) return 'no_rule';
    if (rule.denies) return 'denied';
    if (depth > this.plan.settings.limits.depth) return 'depth';
    // In Node 20, a literal that starts with a spread and then gains keys gets a new hidden class each time.
    const request: PageRequest = Object.assign({ kind: 'page' } as const, found, { rule: rule.index, depth, referrer });
    if (found.rule !== undefined) request.named = true;
    return request;
  }

  /** A sitemap that an index lists. `sitemap` is the entry of `start_urls` that both come from. */
  sitemap(url: string, sitemap: number, referrer: string, depth: number): Routed<SitemapRequest> {
    const skipped = this.#skipReason(url);
    if (skipped) return skipped;
    if (depth > MOST_SITEMAP_LEVELS) return 'sitemap_depth';
    return { kind: 'sitemap', url: withoutFragment(url), sitemap, rule: NO_RULE, depth, referrer };
  }

  file(url: string, step: number, referrer: string): Routed<FileRequest> {
    return this.#skipReason(url) ?? { kind: 'file', url, rule: NO_RULE, depth: 0, referrer, download: step };
  }

  /** The failure of a request that redirects once more than `limits.redirects` allows. */
  tooManyRedirects({ chain }: CrawlRequest): Failed | undefined {
    const { redirects } = this.plan.settings.limits;
    if ((chain?.keys.length ?? 0) < redirects) return undefined;
    return failed('redirects', `more than ${redirects} redirects (limits.redirects)`);
  }

  /** If the spider names no domains, a host that a start URL redirects to joins the scope. Gives that host if it is new. */
  widenScope(from: CrawlRequest, to: HttpRequest): string | undefined {
    if (!from.start || !this.plan.scope.implicit || !isWebUrl(to.url)) return undefined;
    const host = hostOf(to.url);
    if (this.scope.allows(host)) return undefined;
    this.scope.add(host);
    return host;
  }

  /** The next hop of a redirect from the request with this key. It is of the same kind. */
  hop<Request extends CrawlRequest>(from: Request, fromKey: string, to: HttpRequest): Routed<Request> {
    const skipped = this.#skipReason(to.url);
    if (skipped) return skipped;
    const chain = { keys: [...(from.chain?.keys ?? []), fromKey], rule: from.chain?.rule ?? from.rule };
    const { method, headers, body } = to;
    const hop = { ...from, ...to, url: withoutFragment(to.url), method, headers, body, chain };
    if (from.kind !== 'page') return hop;
    const matched = this.#ruleOf(this.#withoutUnusedRoute(to));
    if (matched?.denies) return 'denied';
    // A form that asks for the next page may be redirected to the list's one address each time.
    if (from.paging && !from.paging.link && from.method === 'POST') hop.again ??= from.paging.number;
    const rule = from.named ? from.rule : (matched?.index ?? chain.rule);
    return { ...hop, url: this.plan.render.has(rule) ? to.url : hop.url, finished: undefined, rule };
  }

  /** Two requests are the same if their keys are. Keys are part of the state format. */
  keyOf(request: CrawlRequest): string {
    const target = this.targetOf(request);
    if (request.kind === 'file') return `f${request.download} ${target}`;
    if (request.kind === 'sitemap') return `s${request.sitemap} ${target}`;
    return `${request.rule} ${target}`;
  }

  /** The key that a link would have if it were not too deep. */
  keyAtAnyDepth(found: FoundRequest): string | undefined {
    const routed = this.link(found, '', 0);
    return typeof routed === 'string' ? undefined : this.keyOf(routed);
  }

  /** The part of a request's key that does not depend on who reads it. */
  targetOf({ url, method, body, again, search }: HttpRequest): string {
    // `/#/` is where a script sends `/`.
    const route = routeOf(url);
    const page = route
      ? this.plan.canonical.key(withoutFragment(url)) + route.replace(/^#!?\/$/, '')
      : this.plan.canonical.key(url);
    const repeated = again === undefined ? page : `${page} ${again}`;
    const canonical = search ? `${repeated} ${search.id}` : repeated;
    return method === undefined && body === undefined
      ? canonical
      : `${canonical} ${method} ${hash('sha1', this.#lookupMask.conceal(body ?? ''), 'base64')}`;
  }

  priorityOf(request: CrawlRequest): number {
    if (request.kind === 'file') return FILE_PRIORITY;
    // Without cookies there is no session for searches to share.
    if (request.kind === 'page' && this.plan.fetch.keepsCookies) {
      if (request.search) return searchPriority(request.search, request);
      // The forms of a list's rows may count on the page that the session is at.
      if (request.paging && this.#sendsForms[request.rule]) return SERIAL_PRIORITIES.lowest;
    }
    if (request.chain) return HOP_PRIORITY;
    if (request.kind === 'sitemap') return SITEMAP_PRIORITY;
    return this.plan.extraction.rules[request.rule]?.priority ?? 0;
  }

  /** A `#/` route is part of the URL only for a rule that renders, or that denies it. */
  #withoutUnusedRoute(found: FoundRequest): FoundRequest {
    if (!found.url.includes('#')) return found;
    const rule = this.plan.render.size > 0 ? this.#ruleOf(found) : undefined;
    return rule && (rule.denies || this.plan.render.has(rule.index))
      ? found
      : { ...found, url: withoutFragment(found.url) };
  }

  /** A start URL is fetched even if it matches no rule, or a deny rule. */
  #startRuleOf(found: FoundRequest): number {
    const rule = this.#ruleOf(found);
    return rule && !rule.denies ? rule.index : NO_RULE;
  }

  #ruleOf({ url, rule }: FoundRequest): RulePlan | undefined {
    const { rules } = this.plan.extraction;
    return rule === undefined ? rules.find((candidate) => candidate.matches(url)) : rules[rule];
  }

  #skipReason(url: string): UrlSkip | undefined {
    if (!isWebUrl(url)) return 'scheme';
    return this.scope.allows(hostOf(url)) ? trapOf(url, this.plan.settings.limits) : 'offsite';
  }
}
