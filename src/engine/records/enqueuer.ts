// The one way into the frontier.

import type { SkipReason } from '../../core/reasons.ts';
import type { CrawlRequest, FoundRequest, HttpRequest, PageRequest } from '../../core/request.ts';
import type { PageResult } from '../../extract/types.ts';
import { onceScopesOf } from '../../history/once.ts';
import type { Plan } from '../../spider/compile.ts';
import type { Frontier, QueuedRequest } from '../../state/frontier.ts';
import { fingerprintOf, RecentFingerprints } from '../../urls/fingerprints.ts';
import { hostOf } from '../../urls/scope.ts';
import { type FilteredLinks, isPlainSkip, PLAIN_SKIPS, type Routing } from '../visits/filtered-links.ts';
import { LinkDepths } from './link-depths.ts';
import { FILE_PRIORITY, type Routed, Router } from './router.ts';
import type { RunReporter } from './run-reporter.ts';
import type { RunTransaction } from './run-transaction.ts';
import { SearchWatch } from './search-watch.ts';
import { TrapWatch } from './trap-watch.ts';

const RECENT_LINKS = 25_000;

/** The key under which a request's outcome will be known, or why it will have none. Only `limits.depth` gives a `depth`. */
export type Enqueued = { key: string; depth?: number; skipped?: undefined } | { key?: undefined; skipped: SkipReason };

/** Puts requests into the frontier, unless they are unwanted, duplicates or finished. Whatever is skipped is counted under its reason. */
export class Enqueuer {
  readonly router: Router;
  readonly #traps: TrapWatch;
  readonly #searches: SearchWatch;
  /** Only with `limits.depth`. */
  readonly depths: LinkDepths | undefined;
  // Most links on a page were on the pages just before it. Two generations bound the memory.
  #recent = new Set<string>();
  #older = new Set<string>();
  /** The plain links that were skipped for their URL. Met again, they count as duplicates. */
  #skipped = new RecentFingerprints();
  readonly #addedHosts: string[];
  #closedBy: SkipReason | undefined;
  /** A run into `-o` or `-O` also skips what the spider's own outputs have had. */
  readonly #onceScopes: [own: string, ofRun: string];

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly reporter: RunReporter,
    private readonly frontier: Frontier,
  ) {
    this.router = new Router(plan);
    this.#traps = new TrapWatch(reporter, transaction.state.seen);
    this.#searches = new SearchWatch(this.router, reporter, transaction.state.seen);
    const { depth: limit } = plan.settings.limits;
    if (Number.isFinite(limit))
      this.depths = new LinkDepths(transaction.state, limit, (link, referrer, depth) => {
        if (typeof link === 'string') this.request({ url: link }, referrer, depth);
        else this.request(link.found, referrer, depth, link.marks);
      });
    const [ownScope] = onceScopesOf(transaction.run);
    this.#onceScopes = [ownScope, transaction.run.memory?.onceScope ?? ownScope];
    this.#addedHosts = transaction.run.addedHosts.map(transaction.state.codec.mask.reveal);
    for (const host of this.#addedHosts) this.router.scope.add(host);
  }

  get routing(): Routing {
    return { addedHosts: this.#addedHosts, unlisted: PLAIN_SKIPS.filter((reason) => !this.reporter.lists(reason)) };
  }

  start(found: FoundRequest): void {
    this.#enqueue(this.router.start(found), found.url, undefined);
    this.depths?.settle();
  }

  /** Plain links, whose URL picks their rule. Those that a visitor has left in are checked here like any others. */
  links(urls: readonly string[], referrer: string, depth: number, filtered?: FilteredLinks): void {
    let repeats = 0;
    for (const url of urls) {
      if (this.#recent.has(url) || this.depths?.meetAgain(url, depth)) {
        repeats++;
        continue;
      }
      if (this.#older.has(url)) repeats++;
      else {
        const link = this.#link(url, referrer, depth);
        // Most skipped links never come again, so at first only their fingerprints are kept.
        if (isPlainSkip(link.skipped) || this.#mayBeFoundNearer(url, link)) continue;
      }
      if (this.#recent.add(url).size >= RECENT_LINKS) [this.#older, this.#recent] = [this.#recent, new Set()];
    }
    this.reporter.countSkips('duplicate', repeats);
    if (!filtered) return;
    this.#countFiltered(filtered, (fingerprint) => this.#skipped.addIfNew(fingerprint));
    filtered.onRecorded?.();
  }

  request(found: FoundRequest, referrer: string, depth: number, marks?: Pick<PageRequest, 'carried'>): Enqueued {
    return this.#enqueueFound(this.router.link(found, referrer, depth), found, referrer, marks);
  }

  /** If the site has given this page too often, counts its new links as skipped, and says that they are not to be queued. */
  cutsOff(
    { url, depth }: PageRequest,
    { digest, links, requests = [] }: PageResult,
    filtered?: FilteredLinks,
  ): boolean {
    if (digest === undefined || !this.#traps.isCopy(url, digest)) return false;
    for (const found of [...links.map((link) => ({ url: link })), ...requests]) {
      const routed = this.router.link(found, url, depth + 1);
      const isNew = typeof routed !== 'string' && !this.transaction.state.seen.has(this.router.keyOf(routed));
      this.reporter.skip(isNew ? 'page_trap' : typeof routed === 'string' ? routed : 'duplicate', found.url, url);
      if (isNew) this.#traps.warnOfCopies(url);
    }
    if (filtered) this.#countFiltered(filtered, () => true);
    return true;
  }

  sitemap(url: string, sitemap: number, referrer: string, depth: number): void {
    this.#enqueue(this.router.sitemap(url, sitemap, referrer, depth), url, referrer);
  }

  file(url: string, step: number, referrer: string): Enqueued {
    return this.#enqueue(this.router.file(url, step, referrer), url, referrer);
  }

  /**
   * `isLoop` says that the hop leads back into its own chain, which makes it no duplicate. It may do so by way of
   * redirects that other requests met: `endOf` gives the key at which those end.
   */
  hop(
    { key, request }: QueuedRequest,
    to: HttpRequest,
    endOf: (key: string) => string,
  ): Enqueued & { isLoop?: boolean } {
    this.#widenScope(request, to);
    const routed = this.router.hop(request, key, to);
    if (typeof routed !== 'string') {
      const hopKey = this.router.keyOf(routed);
      if (routed.chain?.keys.includes(hopKey) || endOf(hopKey) === key) {
        this.#markOnce(routed);
        this.#addToFrontier(hopKey, routed);
        return { key: hopKey, isLoop: true };
      }
      if (this.plan.fetch.keepsCookies) this.#searches.checkRedirect(request, routed);
    }
    return this.#enqueue(routed, to.url, request.url);
  }

  /** Queues a failed request again. The rounds of a redirect loop are forgotten, but not whose hops they were. */
  retry({ key, request }: QueuedRequest): void {
    const { chain } = request;
    this.#searches.checkRetry(request);
    this.#addToFrontier(key, chain ? { ...request, chain: { ...chain, keys: [...new Set(chain.keys)] } } : request);
  }

  /** Gives up the queued pages and takes no more. Files still come, as items wait for them. */
  close(reason: SkipReason): number {
    this.#closedBy = reason;
    this.transaction.state.runPages.noteCutOff();
    return this.frontier.dropBelow(FILE_PRIORITY);
  }

  #link(url: string, referrer: string, depth: number): Enqueued {
    const found = { url };
    const routed = this.router.link(found, referrer, depth);
    const isRepeat = isPlainSkip(routed) && !this.#skipped.addIfNew(fingerprintOf(url));
    return this.#enqueueFound(isRepeat ? 'duplicate' : routed, found, referrer);
  }

  #countFiltered({ repeats, skipped }: FilteredLinks, isFirst: (fingerprint: number) => boolean): void {
    let duplicates = repeats;
    for (const reason of PLAIN_SKIPS) {
      const fingerprints = skipped[reason];
      if (!fingerprints) continue;
      const firsts = fingerprints.filter(isFirst).length;
      this.reporter.countSkips(reason, firsts);
      duplicates += fingerprints.length - firsts;
    }
    this.reporter.countSkips('duplicate', duplicates);
  }

  #enqueueFound(
    routed: Routed<PageRequest>,
    found: FoundRequest,
    referrer: string,
    marks?: Pick<PageRequest, 'carried'>,
  ): Enqueued {
    if (routed === 'url_trap' || routed === 'url_length') this.#traps.warnOfGrowth(found.url, referrer, routed);
    if (routed === 'depth')
      this.depths?.noteTooDeep(Object.keys(found).length > 1 || marks ? { found, marks } : found.url);
    return this.#enqueue(typeof routed === 'string' ? routed : Object.assign(routed, marks), found.url, referrer);
  }

  #enqueue(routed: Routed, url: string, referrer: string | undefined): Enqueued {
    const skip = (reason: SkipReason) => {
      this.reporter.skip(reason, url, referrer);
      return { skipped: reason };
    };
    if (typeof routed === 'string') return skip(routed);
    const key = this.router.keyOf(routed);
    const isFinished = this.#markOnce(routed);
    if (isFinished && !routed.start) return skip('once');
    if (routed.kind === 'page' && this.#isKnownByOtherKey(routed, key)) return skip('duplicate');
    const isNew = this.transaction.state.seen.addIfNew(key);
    const depth = routed.kind === 'page' ? this.depths?.reach(key, routed.depth, isNew) : undefined;
    if (isNew && routed.search) this.#searches.note(routed);
    if (!isNew) this.reporter.skip('duplicate', url, referrer);
    else if (this.#closedBy && routed.kind !== 'file') return skip(this.#closedBy);
    else this.#addToFrontier(key, routed);
    return { key, depth };
  }

  /** Only a link for which nothing waits can be left out so, since it will have no outcome under its own key. */
  #isKnownByOtherKey(request: PageRequest, key: string): boolean {
    if (request.start || request.chain || request.carried || request.paging || request.method) return false;
    const former = this.plan.canonical.formerKey(request.url);
    if (former !== undefined && this.transaction.state.seen.has(`${request.rule} ${former}`)) return true;
    return this.#traps.isInNewSession(request, key);
  }

  /** Whether a link must be looked at each time that it is met, since it may yet be found nearer the start. */
  #mayBeFoundNearer(url: string, link: Enqueued): boolean {
    if (link.skipped ? link.skipped !== 'depth' : (link.depth ?? 0) <= 1) return false;
    this.depths?.remember(url, link.skipped ? {} : { key: link.key, depth: link.depth ?? 0 });
    return true;
  }

  #addToFrontier(key: string, request: CrawlRequest): void {
    this.frontier.add(hostOf(request.url), this.router.priorityOf(request), { key, request });
  }

  /** Notes on a page the `once` key that finishing it will record, and whether an earlier run finished it. */
  #markOnce(request: CrawlRequest): boolean {
    const once = this.plan.once.get(request.rule);
    if (!once || request.kind !== 'page') return false;
    const { finishedPages } = this.transaction.state;
    // A form is known by what it sends, on whichever page of a list it stands by now.
    const isForm = request.search && !request.chain && !request.paging;
    const key = once.keyOf(request) ?? this.router.targetOf(isForm ? { ...request, search: undefined } : request);
    request.once = [...new Set(request.once).add(key)];
    const since = Math.max(0, Date.now() - once.afterMs);
    const has = (known: string) => finishedPages.has(known, this.#onceScopes, since);
    const former = this.plan.canonical.formerKey(request.url);
    const isFinished = has(key) || (former !== undefined && has(former));
    if (isFinished) request.finished = true;
    return isFinished;
  }

  #widenScope(from: CrawlRequest, to: HttpRequest): void {
    const host = this.router.widenScope(from, to);
    if (host === undefined) return;
    this.transaction.run.addedHosts.push(this.transaction.state.codec.mask.conceal(host));
    this.#addedHosts.push(host);
    // Links that were off site until now deserve another look.
    [this.#older, this.#recent, this.#skipped] = [new Set(), new Set(), new RecentFingerprints()];
  }
}
