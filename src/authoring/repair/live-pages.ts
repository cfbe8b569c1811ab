// Loads a sample of a rule's earlier pages as they are now, and some pages that it has not seen.
import { hash } from 'node:crypto';
import { PageError } from '../../core/errors.ts';
import { hasValue, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { FoundRequest } from '../../core/request.ts';
import { SecretMask } from '../../core/secrets.ts';
import { pageLinks } from '../../documents/links.ts';
import { textOf } from '../../documents/text.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import { isErrorHeading } from '../../extract/rules/list-signs.ts';
import type { Plan } from '../../spider/compile.ts';
import { sampleEvenly, uniqueBy } from '../infer/lists.ts';
import { meaningfulClasses } from '../infer/names.ts';
import { loadEach, ParsedPage } from '../infer/page.ts';
import { type PageLoader, requestFor } from '../page-loader.ts';
import { linkOutcomesOf } from '../try/links.ts';
import type { EarlierPage, EarlierRow } from './earlier-results.ts';
import type { RevisitedPage } from './repair-links.ts';

/** Neighbouring pages show where `next` should lead. */
const FIRST_PAGES = 2;

// A few pages with a field confirm a fix, and one without shows whether the fix invents values.
const PAGES_WITH_FIELD = 3;
const PAGES_WITHOUT_FIELD = 1;

// Bounds on requests. A list page holds many rows, so fewer of those are needed.
const LIST_PAGES = 5;
const ITEM_PAGES = 10;
const MOST_PAGES = 24;
const UNSEEN_PAGES = 4;
const MOST_STARTS = 50;
const MOST_INDEX_PAGES = 2;

/** Of the kinds of element on a page. It is low, since comments or reviews can double them. */
const LEAST_SHARED_PARTS = 0.4;

/** A shorter value may be in any heading. */
const SHORTEST_TITLE = 5;

/** Tests first; and for each field, pages that had it and one that did not. */
function sampleOf(pages: EarlierPage[], fields: string[], isList: boolean): EarlierPage[] {
  const tested = sampleEvenly(
    pages.filter(({ saved }) => saved),
    ITEM_PAGES,
  );
  const sample = new Set([
    ...tested,
    ...pages.slice(0, FIRST_PAGES),
    ...sampleEvenly(pages, isList ? LIST_PAGES - 1 : ITEM_PAGES),
  ]);
  for (const name of fields) {
    for (const [hasField, most] of [
      [true, PAGES_WITH_FIELD],
      [false, PAGES_WITHOUT_FIELD],
    ] as const) {
      const fits = ({ rows }: EarlierPage) => rows.some(({ values }) => hasValue(values[name]) === hasField);
      const lacking = most - [...sample].filter(fits).length;
      if (lacking > 0)
        for (const page of sampleEvenly(
          pages.filter((each) => fits(each) && !sample.has(each)),
          lacking,
        ))
          sample.add(page);
    }
  }
  return [...sample].slice(0, MOST_PAGES);
}

const partsOf = (page: ParsedPage) =>
  new Set(page.select('*').map((element) => `${element.name}.${meaningfulClasses(element)[0] ?? ''}`));

/** Whether two pages come from one template, as an item's page and a page of terms do not. */
function areBuiltAlike(one: ParsedPage, other: ParsedPage): boolean {
  const [first, second] = [partsOf(one), partsOf(other)];
  const shared = [...first].filter((part) => second.has(part)).length;
  return shared >= LEAST_SHARED_PARTS * Math.max(first.size, second.size);
}

/** A block page or a "not found" may come with status 200. An item's own title may read like one, too. */
function refuseErrorPage(page: ParsedPage, rows: EarlierRow[] = []): ParsedPage {
  if (page.body.kind !== 'html') return page;
  const headings = ['h1', 'head > title'].flatMap((css) => page.first(css) ?? []).map(textOf);
  const error = headings.find(isErrorHeading);
  const texts = rows.flatMap(({ values }) => Object.values(values).map(toText));
  const isTitle = (text: string) => text.length >= SHORTEST_TITLE && headings[0]?.includes(text);
  if (error === undefined || texts.some(isTitle)) return page;
  const { conceal } = new SecretMask(page.context.secrets);
  throw new PageError('error_page', `${conceal(page.url)}: it is now an error page, headed ${excerpt(conceal(error))}`);
}

/** The site's pages as they are now, each loaded once. */
export class LivePages {
  /** The earlier pages that could not be loaded. */
  readonly failures: PageError[] = [];
  /** Those that now lead to a URL which their rule does not match. */
  readonly moved: { rule: number; from: string; to: string }[] = [];
  readonly #pages = new Map<string, Promise<ParsedPage>>();
  /** How many earlier pages have been compared. */
  compared = 0;

  constructor(
    readonly plan: Plan,
    private readonly loader: PageLoader,
  ) {}

  load(url: string, rule: number): Promise<ParsedPage> {
    const loading = async () => {
      const page = new ParsedPage(
        await this.loader.load({ ...(await requestFor(this.plan, url)), rule }),
        this.plan.context,
      );
      // A page that is past the limits fails here, as one page.
      if (page.isMarkup) page.body.tree;
      return page;
    };
    const page = this.#pages.get(`${rule} ${url}`) ?? loading();
    this.#pages.set(`${rule} ${url}`, page);
    return page;
  }

  async revisit(pages: EarlierPage[], rule: number, isList: boolean): Promise<RevisitedPage[]> {
    const { fields = [], matches } = this.plan.extraction.rules[rule] ?? {};
    const { loaded, failures } = await loadEach(sampleOf(pages, fields, isList), async (earlier) => ({
      earlier,
      page: refuseErrorPage(await this.load(earlier.url, rule), earlier.rows),
    }));
    this.failures.push(...failures);
    // A product that is gone may lead to the home page.
    const revisited = loaded.filter(({ earlier, page }) => !matches?.(earlier.url) || matches(page.url));
    for (const { earlier, page } of loaded.filter((each) => !revisited.includes(each)))
      this.moved.push({ rule, from: earlier.url, to: page.url });
    this.compared += revisited.length;
    return revisited;
  }

  /** The first start page, if it is one of this rule's. */
  async start(rule: number): Promise<ParsedPage | undefined> {
    const request = await this.loader.firstRequest();
    return this.#ruleOf(request) === rule
      ? (await loadEach([request.url], (url) => this.load(url, rule))).loaded[0]
      : undefined;
  }

  /** Pages that the spider would give to this rule, of which nothing is known, and which are built like its own. */
  async loadUnseen(revisited: RevisitedPage[], rule: number): Promise<ParsedPage[]> {
    const known = revisited.map(({ page }) => page);
    const { loaded } = await loadEach(await this.#unseenUrls(known, rule), async (url) =>
      refuseErrorPage(await this.load(url, rule)),
    );
    // A page may have several addresses, and a copy confirms nothing.
    const distinct = uniqueBy([...known, ...loaded], ({ input }) => hash('sha1', input.response.body));
    return distinct.filter((page) => !known.includes(page) && known.some((other) => areBuiltAlike(page, other)));
  }

  /** The rule's start URLs, and then the links to it from its own pages and from the first other start pages. */
  async #unseenUrls(known: ParsedPage[], rule: number): Promise<string[]> {
    const seen = new Set(known.map(({ url }) => url));
    const starts: FoundRequest[] = [];
    for await (const request of this.plan.starts.requests()) {
      if (request.sitemap === undefined && !seen.has(request.url)) starts.push(request);
      if (starts.length >= MOST_STARTS) break;
    }
    const own = starts.filter((start) => this.#ruleOf(start) === rule).map(({ url }) => url);
    const rules = toList(this.plan.context.spider.rules);
    const findsPages = this.plan.starts.sitemaps.size > 0 || rules.some(({ follow }) => follow);
    if (own.length >= UNSEEN_PAGES || !findsPages) return sampleEvenly(own, UNSEEN_PAGES);
    const linked = new Set(known.flatMap((page) => this.#linksTo(rule, page)));
    const indexes = starts.filter((start) => this.#ruleOf(start) !== rule).slice(0, MOST_INDEX_PAGES);
    const { loaded } = await loadEach(indexes, async (start) =>
      this.#linksTo(rule, new ParsedPage(await this.loader.load(start), this.plan.context)),
    );
    const links = [...new Set([...loaded.flat(), ...linked])].filter((url) => !seen.has(url) && !own.includes(url));
    return [...own, ...sampleEvenly(links, UNSEEN_PAGES - own.length)];
  }

  /** The page's links that are in the spider's scope, and that a run would give to the rule. */
  #linksTo(rule: number, { input, body, url: askedUrl }: ParsedPage): string[] {
    const label = this.plan.extraction.rules[rule]?.label;
    const links = pageLinks(body, { nofollow: this.plan.context.spider.respect_nofollow === true }, {});
    return linkOutcomesOf(this.plan, { ...input, askedUrl }, { rows: [], links })
      .filter((outcome) => outcome.skipped === undefined && outcome.rule === label)
      .map(({ url }) => url);
  }

  #ruleOf({ rule, url }: FoundRequest): number {
    return rule ?? this.plan.extraction.rules.findIndex(({ matches }) => matches(url));
  }
}
