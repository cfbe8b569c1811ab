// Turns the outcome of a request into items, new requests and counts.

import { type Tally, tally } from '../../core/item.ts';
import { mapStrings } from '../../core/json.ts';
import type { SkipReason } from '../../core/reasons.ts';
import type { CrawlRequest, HttpRequest, PageRequest, SitemapRequest } from '../../core/request.ts';
import type { PageResult, Row } from '../../extract/types.ts';
import type { Plan } from '../../spider/compile.ts';
import type { Frontier, QueuedRequest } from '../../state/frontier.ts';
import { isForbidden } from '../requests/failure-kinds.ts';
import { type Failed, type PageOutcome, refreshTarget, type VisitOutcome } from '../visits/visit.ts';
import { RunObserver } from '../warnings/run-observer.ts';
import type { Enqueuer } from './enqueuer.ts';
import type { ItemJoiner } from './item-joiner.ts';
import type { LostPages } from './lost-pages.ts';
import type { JoinResult, Need } from './partial-item.ts';
import type { RunReporter } from './run-reporter.ts';
import type { RunTransaction } from './run-transaction.ts';

function addAll<Name extends string>(counts: Tally<Name>, more: Tally<NoInfer<Name>> | undefined): void {
  for (const name in more) tally(counts, name as Name, more[name]);
}

/** Writes the end of each request into the transaction: its items, its links, and that it is done. */
export class Recorder {
  /** Why the last start URL that gave no page gave none. */
  startFailure: string | undefined;
  readonly #hasCarry: boolean;
  readonly #observer: RunObserver;
  #hasWarned = false;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly reporter: RunReporter,
    private readonly frontier: Frontier,
    private readonly enqueuer: Enqueuer,
    private readonly joiner: ItemJoiner,
    private readonly lostPages: LostPages,
  ) {
    this.#observer = new RunObserver(plan, transaction.run, reporter.conceal);
    this.#hasCarry = plan.extraction.rules.some((rule) => rule.receivesCarry);
  }

  record(taken: QueuedRequest, outcome: VisitOutcome): void {
    const { depths } = this.enqueuer;
    const queued = depths?.begin(taken) ?? taken;
    const { key, request } = queued;
    this.#observer.observe(request, outcome);
    if (outcome.kind !== 'failed') this.lostPages.noteRead(request);
    if (outcome.kind === 'failed' && this.#isPastLastPage(request, outcome)) this.#recordSkip(queued, 'past_last_page');
    else if (outcome.kind === 'failed') this.#fail(queued, outcome);
    else if (outcome.kind === 'redirect') this.#redirect(queued, outcome.to);
    else if (outcome.kind === 'file') this.joiner.setResult(key, outcome);
    else if (outcome.kind === 'sitemap' && request.kind === 'sitemap') this.#sitemap(request, outcome);
    else if (outcome.kind === 'page' && request.kind === 'page') this.#page(queued, request, outcome);
    if (request.start && (outcome.kind === 'page' || outcome.kind === 'sitemap'))
      this.transaction.run.starts.read = true;
    depths?.settle();
    // Last, so that a host with new links is never taken for finished.
    this.frontier.done(queued);
  }

  /** A queued request that turned out not to be allowed. */
  skip(queued: QueuedRequest, reason: SkipReason): void {
    this.#observer.observe(queued.request);
    if (reason === 'robots') this.#doubtList(queued.request, 'robots.txt does not allow this page of it');
    this.#recordSkip(queued, reason);
    this.frontier.done(queued);
  }

  /** A list that is paged by counting up is often ended by an error: a 404, or WordPress's 400. */
  #isPastLastPage(request: CrawlRequest, { reason }: Failed): boolean {
    if (request.kind !== 'page' || !request.paging) return false;
    const countsPages = this.plan.extraction.rules[request.rule]?.countsPages === true;
    // APIs also answer 400 where they refuse to page any deeper.
    return countsPages && (reason === 'http_404' || (reason === 'http_400' && !request.paging.hasMore));
  }

  /** For a request that gave no page, and is not lost either. Only a list's next page has more behind it. */
  #doubtList(request: CrawlRequest, doubt: string): void {
    if (request.kind === 'page' && request.paging) this.#warnOfTruncation(request, doubt);
  }

  #warnOfTruncation({ url, rule }: PageRequest, doubt: string): void {
    const message = `The list at ${url} may have more than \`paginate\` read: ${doubt}.`;
    this.reporter.warn({ code: 'truncated', message, at: ['rules', rule, 'paginate'] });
  }

  #recordSkip(queued: QueuedRequest, reason: SkipReason): void {
    const { url, referrer, start } = queued.request;
    this.reporter.skip(reason, url, referrer);
    if (start) this.startFailure = `${url} was skipped (${reason})`;
    this.#setResult(queued, { kind: 'nothing' });
  }

  #setResult({ key, request }: QueuedRequest, result: JoinResult): void {
    if (this.#hasCarry || request.kind === 'file') this.joiner.setResult(key, result);
  }

  #fail(queued: QueuedRequest, failure: Failed): void {
    const lost = this.lostPages.fail(queued, failure);
    if (!lost.includes(queued)) this.#doubtList(queued.request, `this page of it failed (${failure.message})`);
    if (queued.request.start) this.startFailure = `${queued.request.url}: ${failure.message}`;
    for (const request of lost) this.#setResult(request, { kind: 'failed', isLost: true, mayCome: true });
    // A refusal may yet turn out to be a loss, and after `limits.errors` a resume asks for every failed page.
    const mayCome = isForbidden(failure) || Number.isFinite(this.plan.settings.limits.errors);
    if (!lost.includes(queued)) this.#setResult(queued, { kind: 'failed', mayCome });
  }

  #redirect(queued: QueuedRequest, to: HttpRequest): void {
    const failure = this.enqueuer.router.tooManyRedirects(queued.request);
    if (failure) {
      this.#fail(queued, failure);
      return;
    }
    const { key, skipped, isLoop } = this.enqueuer.hop(queued, to, (first) => this.joiner.endOf(first));
    if (skipped && queued.request.start)
      this.startFailure = `${queued.request.url} redirects to ${to.url}, which was skipped (${skipped})`;
    if (key === undefined) this.#setResult(queued, { kind: skipped === 'once' ? 'old' : 'nothing' });
    else if (key !== queued.key) {
      if (isLoop) this.joiner.clearResult(key);
      this.joiner.setResult(queued.key, { kind: 'moved', key });
    }
  }

  #sitemap(request: SitemapRequest, { links, sitemaps, skipped }: Extract<VisitOutcome, { kind: 'sitemap' }>): void {
    const { url, sitemap, depth } = request;
    const rule = this.plan.starts.sitemaps.get(sitemap)?.rule;
    addAll(this.transaction.counters.skipped, skipped);
    if (skipped.sitemap_cut_short) {
      const message = `The sitemap ${url} breaks off, so it may list more than was read.`;
      this.reporter.warn({ code: 'truncated', message, at: ['start_urls', sitemap] });
    }
    if (skipped.only && sitemaps.length === 0)
      this.reporter.log('info', `Nothing of ${url} is read, because \`only\` leaves it out.`);
    for (const listed of sitemaps) this.enqueuer.sitemap(listed, sitemap, url, depth + 1);
    // A sitemap's depth counts the indexes above it. Its pages are links of a start URL, however it was reached.
    if (rule === undefined) this.enqueuer.links(links, url, 1);
    else for (const listed of links) this.enqueuer.request({ url: listed, rule }, url, 1);
  }

  #page(queued: QueuedRequest, request: PageRequest, { result, filtered }: PageOutcome): void {
    const { url } = request;
    const rule = this.plan.extraction.rules[request.rule];
    this.#count(result, rule?.label);
    if (result.doubt !== undefined) this.#warnOfTruncation(request, result.doubt);
    if (request.start && request.chain) this.#warnIfNoRuleMatches(request, result);
    const dropReason = request.finished ? 'once' : this.#isCanonicalRepeat(request, result) ? 'canonical' : undefined;
    if (dropReason && result.rows.length > 0) tally(this.transaction.counters.dropped, dropReason, result.rows.length);

    // Carried, next and explicit requests are queued before plain links, so that the plain link is the duplicate.
    const carry = (row: Row) => row.carry?.map((found) => this.#need(found, url, request.depth + 1)) ?? [];
    const rows = (dropReason ? [] : result.rows).map((row) => ({
      item: row.item,
      missing: row.missing,
      needs: carry(row),
    }));
    const next =
      result.next && this.enqueuer.request(result.next, url, request.depth, request.carried && { carried: true }).key;
    const isCutOff = this.enqueuer.cutsOff(request, result, filtered);
    if (!isCutOff) for (const found of result.requests ?? []) this.enqueuer.request(found, url, request.depth + 1);
    const redirect = refreshTarget(result);
    if (redirect) this.#redirect(queued, redirect);
    else if (result.refresh !== undefined) this.enqueuer.request({ url: result.refresh }, url, request.depth);
    if (!isCutOff) this.enqueuer.links(result.links, url, request.depth + 1, filtered);

    if (redirect) return;
    const once = request.finished ? undefined : request.once;
    // A redirect may have led to a rule without `once`, as one to a browser check does.
    const isBlank = once && (this.plan.once.get(request.rule)?.isBlank(request, result) ?? result.rows.length === 0);
    for (const key of once ?? []) this.transaction.state.runPages.add(key, request, isBlank ? 'flawed' : 'finished');
    if (request.carried || rule?.receivesCarry)
      this.joiner.setResult(queued.key, { kind: 'rows', rule: request.rule, rows, next, once });
    if (!request.carried) for (const row of rows) this.joiner.add(row, { url, rules: [request.rule], once });
  }

  /** Rules that were written for `http://` or `www.` match nothing once the site has moved the crawl elsewhere. */
  #warnIfNoRuleMatches({ url, named }: PageRequest, { links }: PageResult): void {
    const isMatched = (found: string) => this.plan.extraction.rules.some((rule) => rule.matches(found));
    if (this.#hasWarned || named || links.length === 0 || isMatched(url) || links.some(isMatched)) return;
    this.#hasWarned = true;
    this.reporter.log(
      'warning',
      `A start URL redirects to ${url}, and no rule matches that page or its links. Write the rules for that address.`,
    );
  }

  #need(found: NonNullable<Row['carry']>[number], referrer: string, depth: number): Need {
    // With no rule named, the fields that stay null are those of whichever rule would have read the page.
    const { rules } = this.plan.extraction;
    const rule =
      found.rule ??
      rules.find((other) => other.receivesCarry && (found.url === undefined || other.matches(found.url)))?.index;
    if (found.url === undefined) return { rule };
    const { key, skipped } = this.enqueuer.request(found, referrer, depth, { carried: true });
    if (skipped === 'depth' && this.enqueuer.depths?.mayRise)
      return { key: this.enqueuer.router.keyAtAnyDepth(found), rule, isTooDeep: true };
    return skipped === 'once' ? { isOld: true } : { key, rule };
  }

  #isCanonicalRepeat(request: PageRequest, { canonical }: PageResult): boolean {
    // Further pages of a list often name the first as theirs, and rows that wait for a page need it whatever it names.
    if (request.paging || request.carried || !this.plan.canonical.usesRelCanonical(request.url)) return false;
    return !this.transaction.state.seen.addIfNew(
      `c${this.enqueuer.router.keyOf({ ...request, url: canonical ?? request.url })}`,
    );
  }

  #count(result: PageResult, label: string | undefined): void {
    const { counters } = this.transaction;
    counters.pages++;
    addAll(counters.skipped, result.skipped);
    addAll(counters.dropped, result.dropped);
    for (const [name, value] of Object.entries(result.stats ?? {})) {
      // The first value stays: a later page of a list may show another count, or none.
      counters.stats[name] ??= mapStrings(value, this.reporter.conceal);
    }
    if (label === undefined) return;
    if (!Object.hasOwn(counters.rules, label))
      counters.rules[label] = { pages: 0, rows: 0, missed: {}, unreadable: {}, guessed: {} };
    const own = counters.rules[label];
    if (!own) return;
    own.pages++;
    own.rows += result.rows.length;
    for (const field of result.missed ?? []) tally(own.missed, field);
    for (const field of result.guessed ?? []) tally(own.guessed, field);
    addAll(own.unreadable, result.unreadable);
  }
}
