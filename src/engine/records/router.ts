import { hash } from 'node:crypto';
import { type CrawlRequest, type FoundRequest, type HttpRequest, isWebUrl, NO_RULE } from '../../core/request.ts';
import type { RulePlan } from '../../extract/types.ts';
import type { Plan } from '../../spider/compile.ts';
import { hostOf, Scope } from '../../urls/scope.ts';
import { trapOf } from '../../urls/traps.ts';

/** Above the priority of any rule. Items wait for files, and a redirect is a page that is half done. */
export const FILE_PRIORITY = 3000;
const HOP_PRIORITY = 2000;
/** Below any rule, so that the frontier grows by one sitemap at a time. */
const SITEMAP_PRIORITY = -2000;
/** Sitemaps count towards no other limit, so indexes that list ever new indexes end here. */
const MOST_SITEMAP_LEVELS = 10;

/** A request that may be queued, or the reason why it may not. */
export type Routed = CrawlRequest | string;

/** Picks each URL's rule, and refuses those that the spider may not fetch. It knows nothing of what was seen. */
export class Router {
  readonly scope: Scope;

  constructor(private readonly plan: Plan) {
    this.scope = new Scope(plan.scope);
  }

  start(found: FoundRequest): CrawlRequest {
    const rule = this.#ruleOf(found);
    const request: CrawlRequest = {
      ...found,
      rule: rule && !rule.denies ? rule.index : NO_RULE,
      depth: 0,
      start: true,
    };
    if (found.rule !== undefined) request.named = true;
    return request;
  }

  /** `depth` is that of the new request. */
  link(found: FoundRequest, referrer: string, depth: number): Routed {
    const refusal = this.#refusal(found.url);
    if (refusal) return refusal;
    if (found.sitemap !== undefined)
      return depth > MOST_SITEMAP_LEVELS ? 'sitemap_depth' : { ...found, rule: NO_RULE, depth, referrer };
    const rule = this.#ruleOf(found);
    if (!rule) return 'no_rule';
    if (rule.denies) return 'denied';
    if (depth > this.plan.settings.limits.depth) return 'depth';
    // In Node 20, a literal that starts with a spread and then gains keys gets a new hidden class each time.
    const request: CrawlRequest = Object.assign({}, found, { rule: rule.index, depth, referrer });
    if (found.rule !== undefined) request.named = true;
    return request;
  }

  file(url: string, step: number, referrer: string): Routed {
    return this.#refusal(url) ?? { url, rule: NO_RULE, depth: 0, referrer, download: step };
  }

  /** The next hop of a redirect from the request with this key. */
  hop(from: CrawlRequest, fromKey: string, to: HttpRequest): Routed {
    const refusal = this.#refusal(to.url);
    if (refusal) return refusal;
    const { method: _method, headers: _headers, body: _body, finished: _finished, ...kept } = from;
    const chain = { keys: [...(from.chain?.keys ?? []), fromKey], rule: from.chain?.rule ?? from.rule };
    if (!isPage(from)) return { ...kept, ...to, chain };
    const matched = this.#ruleOf(to);
    if (matched?.denies) return 'denied';
    return { ...kept, ...to, chain, rule: from.named ? from.rule : (matched?.index ?? chain.rule) };
  }

  /** Two requests are the same if their keys are. Keys are part of the state format. */
  keyOf(request: CrawlRequest): string {
    const { rule, sitemap, download } = request;
    const reader = download !== undefined ? `f${download}` : sitemap !== undefined ? `s${sitemap}` : rule;
    return `${reader} ${this.targetOf(request)}`;
  }

  /** The part of a request's key that does not depend on who reads it. */
  targetOf({ url, method, body }: HttpRequest): string {
    const canonical = this.plan.canonical.key(url);
    return method === undefined && body === undefined
      ? canonical
      : `${canonical} ${method} ${hash('sha1', body ?? '', 'base64')}`;
  }

  priorityOf(request: CrawlRequest): number {
    if (request.download !== undefined) return FILE_PRIORITY;
    if (request.chain) return HOP_PRIORITY;
    if (request.sitemap !== undefined) return SITEMAP_PRIORITY;
    return this.plan.extraction.rules[request.rule]?.priority ?? 0;
  }

  #ruleOf({ url, rule }: FoundRequest): RulePlan | undefined {
    const { rules } = this.plan.extraction;
    return rule === undefined ? rules.find((candidate) => candidate.matches(url)) : rules[rule];
  }

  #refusal(url: string): string | undefined {
    if (!isWebUrl(url)) return 'scheme';
    return this.scope.allows(hostOf(url)) ? trapOf(url, this.plan.settings.limits) : 'offsite';
  }
}

/** Whether a request counts towards `limits.pages`. */
export const isPage = ({ sitemap, download }: CrawlRequest): boolean => sitemap === undefined && download === undefined;
