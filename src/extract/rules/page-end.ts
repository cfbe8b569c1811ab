// Tells from what a page of a list holds whether the list goes on, and which of its rows were read before.
import { hash } from 'node:crypto';
import { PageError } from '../../core/errors.ts';
import { type Json, stringifyJson } from '../../core/json.ts';
import { type FoundRequest, type ListMemory, type PageMarks, retryAsGet } from '../../core/request.ts';
import type { Match, PageContext } from '../fields/page-context.ts';
import { plainValue } from '../fields/parts.ts';
import type { Row } from '../types.ts';
import type { FoundLinks } from './found-links.ts';
import { pagesAfterNext } from './list-length.ts';
import { errorOn, errorOnOnlyPage, messageOn, pageInPlaceOfData, promisesMore, saysMore } from './list-signs.ts';
import { withoutPageNumber } from './page-number.ts';
import type { Paginator } from './paginate.ts';
import { likenessOf, MOST_COMPARED_ROWS, markOf, splitMarks } from './row-repeats.ts';
import type { CompiledRule } from './rule.ts';

/** One match of `each`, or the page without it. */
export interface ListEntry {
  scope: Match;
  /** What its fields took from the body. Values such as `page: url` differ on every page, and are not in it. */
  content: Json[];
  rows: Row[];
}

/** What one page of a list says about the list. */
export interface ListStep {
  next?: FoundRequest | undefined;
  /** The entries that are not to be written, and why. */
  left?: { entries: ListEntry[]; reason: 'empty_page' | 'repeated_page' };
  /** Whether a link was followed from an earlier page, under that page's number. */
  isOldLink?: (url: string) => boolean;
  /** Why the list may have more than was read. */
  doubt?: string | undefined;
}

/** The most empty pages in a row that are passed over. */
const MOST_EMPTY_PAGES = 10;
/** The most pages in a row that have next to nothing new. */
const MOST_IDLE_PAGES = { possibleRepeats: 10, likelyRepeats: 3 };
const MANY_ROWS = 5;
const PAGE_NUMBER = /(?:page|pg)[=/-]?\d/i;
/** Pages that have no more different rows than this may be equal by chance. */
const FEW_VALUES = 2;

const digestOf = (content: string | Uint8Array) => hash('sha256', content, 'base64url').slice(0, 22);

const errorPage = (error: string) => new PageError('error_page', `an error stands in the place of the list: ${error}`);

/** A list's page, as it is compared with the others. */
class ListPage {
  /** What it lists: a value for each row, or without `each` for each link. */
  readonly #listed: Json[];
  readonly #paging;

  constructor(
    private readonly rule: CompiledRule,
    private readonly paginator: Paginator,
    private readonly entries: ListEntry[],
    foundLinks: FoundLinks,
    private readonly page: PageContext,
  ) {
    this.#paging = page.input.request.paging;
    this.#listed = rule.each ? this.#listRows() : this.#listLinks(foundLinks);
  }

  step(): ListStep {
    const { rule, paginator, page } = this;
    const readsBody = rule.use.json || rule.use.markup;
    if (this.#listed.length === 0 && (rule.each || readsBody || !paginator.countsPages)) return this.#afterEmptyPage();
    const texts = this.#listed.map((value) => stringifyJson(value));
    const digest = digestOf(texts.length > 0 ? texts.join() : page.input.response.body);
    const marks = texts.length > MOST_COMPARED_ROWS ? [] : texts.map(markOf);
    const last: PageMarks = { digest, marks: marks.join(''), shown: this.#digestOfShown(texts) };
    if (page.body.kind === 'xml' || (rule.rowUse.table && page.body.records)) last.isData = true;
    const { first = last, last: previous } = this.#paging ?? {};
    const memory = { first, last, hasMore: this.#saysMore() || undefined };
    if (!this.#paging) return { next: paginator.next(page, memory), doubt: paginator.doubtStart?.(page) };
    const equal = [previous, this.#paging.first].filter((earlier) => earlier?.digest === digest);
    if (equal.length > 0 && equal.every((earlier) => this.#showsOtherRows(last, earlier)))
      return this.#goOnFor(MOST_IDLE_PAGES.possibleRepeats, memory, 'gave the same values as an earlier page');
    // So many rows came in at the top that the previous page has moved here.
    if (digest === previous?.digest && memory.hasMore && this.#paging.number > 2 && !page.input.request.again) {
      const step = this.#goOnFor(
        MOST_IDLE_PAGES.likelyRepeats,
        memory,
        'were repeats, though each said that more follows',
      );
      return { ...step, left: { entries: this.entries, reason: 'repeated_page' } };
    }
    if (equal.length > 0 || this.#repeatsStoredDigest()) {
      const plain = this.#plain();
      return { ...this.#afterRepeat(this.entries), isOldLink: (url) => plain(url) !== url };
    }
    return previous ? this.#compareRows(marks, previous, memory) : { next: paginator.next(page, memory) };
  }

  #compareRows(marks: string[], previous: PageMarks, memory: ListMemory): ListStep {
    const { rule, paginator, page } = this;
    const [previousMarks, firstMarks] = [splitMarks(previous.marks), splitMarks(memory.first?.marks)];
    const likeness = likenessOf(marks, previousMarks, firstMarks);
    // Without `each`, menus are among the links, so one new link may be all that a page has.
    if (!likeness || (!rule.each && (likeness === 'grows' || likeness === 'one_new')))
      return { next: paginator.next(page, memory) };
    const known = new Set([...previousMarks, ...firstMarks]);
    const entries = this.entries.filter((_, index) => !rule.each || known.has(marks[index] ?? ''));
    const left = { entries, reason: 'repeated_page' } as const;
    if (likeness === 'grows') return { left, next: paginator.next(page, memory) };
    // A few shared rows are enough only where nothing else could end the list. Links share their tags and authors.
    const needsOtherEnd = paginator.countsPages && rule.each;
    const looksLikeLast = likeness === 'like_previous' && marks.length < firstMarks.length;
    if (likeness === 'repeats' || (needsOtherEnd && (likeness === 'like_first' || looksLikeLast)))
      return this.#afterRepeat(entries);
    if (likeness === 'like_first') {
      const doubt = 'a page was so like the first that the list was taken to begin again';
      return { left, doubt: paginator.next(page, memory) && doubt };
    }
    // Days may share an event for long. The pages of a numbered list have no such reason.
    const isNumbered = paginator.countsPages || PAGE_NUMBER.test(page.input.request.url);
    const isLikelyRepeat = rule.each && (marks.length >= MANY_ROWS || (isNumbered && likeness === 'like_previous'));
    const most = isLikelyRepeat ? MOST_IDLE_PAGES.likelyRepeats : MOST_IDLE_PAGES.possibleRepeats;
    return { left, ...this.#goOnFor(most, memory, 'had at most one new row, which was taken for an advert') };
  }

  /** Goes on from a page that may be a repeat, unless it is the last of `most` such pages in a row. */
  #goOnFor(most: number, memory: ListMemory, what: string): ListStep {
    const idle = (this.#paging?.idle ?? 0) + 1;
    const next = this.paginator.next(this.page, { ...memory, idle });
    return !next || idle < most ? { next } : { doubt: `${most} pages in a row ${what}` };
  }

  #saysMore(): boolean {
    const { number = 1, value } = this.#paging ?? {};
    // The first page may stand anywhere in the list.
    const position = this.#paging ? Math.max(number, typeof value === 'number' ? value : 0) : Infinity;
    return saysMore(this.page.body.kind === 'html' ? undefined : this.page.body.json, position);
  }

  /** Only for a list of one row a page, or of rows that mostly have the same values, such as a status alone. */
  #digestOfShown(texts: string[]): string | undefined {
    const values = new Set(texts).size;
    const isSingle = texts.length === 1 && splitMarks(this.#paging?.first?.marks).length <= 1;
    if (!isSingle && (values > FEW_VALUES || values === texts.length)) return undefined;
    const plain = this.#plain();
    return digestOf(stringifyJson(this.entries.map(({ scope }) => plain(plainValue(scope, this.page)))));
  }

  /** Whether a page with the values of an earlier one has other rows all the same. */
  #showsOtherRows(own: PageMarks, earlier: PageMarks | undefined): boolean {
    if (own.shown === undefined || earlier?.shown === undefined || own.shown === earlier.shown) return false;
    const { countsPages } = this.paginator;
    // A whole page shows its number and the time, so it differs from its own repeat.
    if (!this.rule.each) return !countsPages && own.digest !== this.#paging?.last?.digest;
    // A search with one hit gives it for every page number, often with a new score or count of views.
    const isOnlyRow = countsPages && this.entries.length === 1 && this.#paging?.number === 2;
    return !isOnlyRow && !this.page.input.request.again;
  }

  #plain(): (value: Json) => Json {
    return withoutPageNumber(this.page.input.request, this.paginator.param, this.paginator.start);
  }

  #listRows(): Json[] {
    const plain = this.#plain();
    return this.entries.map(({ scope, content }) => {
      if (content.length === 0) return plain(plainValue(scope, this.page));
      const stripped = plain(content);
      // The number may be all that told two links apart, and then the text of their rows has to.
      const hadNumber = stringifyJson(stripped).length < stringifyJson(content).length;
      return hadNumber ? [stripped, plain(plainValue(scope, this.page))] : content;
    });
  }

  /** Links to the list's other pages change as it is paged through, so they are left out. */
  #listLinks({ links, requests }: FoundLinks): Json[] {
    const { url: pageUrl } = this.page.input.request;
    const isListed = (url: string) => url !== pageUrl && !this.paginator.isOtherPage?.(url, this.page);
    const withBodies = requests.filter(({ url, body }) => body !== undefined || isListed(url));
    const found = [...links.filter(isListed), ...withBodies.map(({ url, body }) => [url, body ?? null])];
    const content = this.entries.flatMap((entry) => entry.content);
    // Each link is marked with the content, so that a page with other content is like no earlier one.
    const own = content.length > 0 ? [digestOf(stringifyJson(content))] : [];
    const plain = this.#plain();
    return found.length > 0 ? found.map((link) => [...own, plain(link)]) : own;
  }

  /** Requests that version 0.1 queued have only a digest of the previous page's content. */
  #repeatsStoredDigest(): boolean {
    const stored = this.#paging?.previous;
    return stored !== undefined && stored === digestOf(stringifyJson(this.entries.flatMap(({ content }) => content)));
  }

  #memory(idle: number): ListMemory {
    return { first: this.#paging?.first, last: this.#paging?.last, idle };
  }

  #afterEmptyPage(): ListStep {
    const { rule, paginator, page } = this;
    const { request, response } = page.input;
    const idle = (this.#paging?.idle ?? 0) + 1;
    // A site that names a next page is believed, even where this one shows nothing.
    const hasMore = this.#paging !== undefined && this.#saysMore();
    const isAtEnd = paginator.countsPages && !hasMore;
    const next = isAtEnd ? undefined : paginator.next(page, this.#memory(rule.each ? idle : 0));
    const goesOn = next !== undefined && (!next.again || hasMore);
    // A chapter that is headed "Error codes" may well have no rows, and lead on to the next.
    const isChapter = page.body.json === undefined && (goesOn || (!rule.each && !paginator.countsPages));
    const isPromised = this.#paging !== undefined && !paginator.countsPages && !goesOn;
    const foreignPage = this.#paging?.first?.isData ? pageInPlaceOfData(page.body) : undefined;
    const error = isChapter || response.status >= 300 ? undefined : (errorOn(page.body, isPromised) ?? foreignPage);
    // An API that answers with an empty list has understood the POST, unless a redirect made it a GET.
    const tookPost = request.method === 'POST' && error === undefined && page.body.json !== undefined;
    const asGet = goesOn || tookPost ? undefined : retryAsGet(request);
    if (error !== undefined && !asGet) throw errorPage(error);
    const isPastEnd = this.#paging && (paginator.countsPages || asGet);
    const left = isPastEnd ? ({ entries: this.entries, reason: 'empty_page' } as const) : undefined;
    // It may say "no more" or "too busy", in words that are not known here.
    const message = isPastEnd && !asGet ? messageOn(page.body) : undefined;
    if (!goesOn) return { left, next: asGet, doubt: message && `this page of it has only a message: ${message}` };
    if (idle <= MOST_EMPTY_PAGES) return { next };
    return { doubt: `${idle} pages in a row had no rows, though each named a next page` };
  }

  #afterRepeat(entries: ListEntry[]): ListStep {
    const { paginator, page } = this;
    const left = { entries, reason: 'repeated_page' } as const;
    const asGet = retryAsGet(page.input.request);
    if (asGet || this.#paging?.number !== 2 || page.input.request.again) return { left, next: asGet };
    // Where the first page has no number, `start: 0` asks for page 1 next, which on most sites is the first again.
    if (paginator.countsPages && this.#paging.value === 1) return { left, next: paginator.next(page, this.#memory(0)) };
    const leadsBack = /[=/]1(?:$|[&/])/.test(page.input.request.url);
    const mayHaveMore = paginator.countsPages ? promisesMore(page.body, this.#listed.length) : !leadsBack;
    const cause = paginator.param === undefined ? 'the way to page' : `\`${paginator.param}\``;
    return {
      left,
      doubt: mayHaveMore ? `the second page repeats the first, so the site may ignore ${cause}` : undefined,
    };
  }
}

/** Throws a PageError if an error stands in the place of the list. */
export function stepThroughList(
  rule: CompiledRule,
  entries: ListEntry[],
  foundLinks: FoundLinks,
  page: PageContext,
): ListStep {
  const { paginator, each } = rule;
  if (!paginator) return {};
  const step = new ListPage(rule, paginator, entries, foundLinks, page).step();
  const paging = step.next?.paging;
  if (paging) Object.assign(paging, pagesAfterNext(page, each ? entries.length : 0, paginator.max));
  return step;
}

/** For a page of a rule without `paginate` that gave nothing. Throws a PageError if it is an error. */
export function checkEmptyList(rule: CompiledRule, { body }: PageContext): void {
  const error = body.response.status < 300 ? errorOnOnlyPage(body, rule.rowUse.table === true) : undefined;
  if (error !== undefined) throw errorPage(error);
}
