// Loads a sample of a rule's earlier pages as they are now, and some pages that it has not seen.

import type { PageError } from '../../core/errors.ts';
import { hasValue } from '../../core/json.ts';
import type { FoundRequest } from '../../core/request.ts';
import { pageLinks } from '../../documents/links.ts';
import type { Plan } from '../../spider/compile.ts';
import { sampleEvenly } from '../infer/lists.ts';
import { loadEach, ParsedPage } from '../infer/page.ts';
import { type PageLoader, requestFor } from '../page-loader.ts';
import { linkOutcomesOf } from '../try/links.ts';
import type { EarlierPage } from './earlier-results.ts';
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

/** The site's pages as they are now, each loaded once. */
export class LivePages {
  /** The earlier pages that could not be loaded. */
  readonly failures: PageError[] = [];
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
      page: await this.load(earlier.url, rule),
    }));
    this.failures.push(...failures);
    // A product that is gone may lead to the home page.
    const revisited = loaded.filter(({ earlier, page }) => !matches?.(earlier.url) || matches(page.url));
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

  /** Pages that the spider would give to this rule, of which nothing is known. */
  async loadUnseen(revisited: RevisitedPage[], rule: number): Promise<ParsedPage[]> {
    const seen = new Set(revisited.map(({ page }) => page.url));
    const label = this.plan.extraction.rules[rule]?.label;
    const linksToRule = ({ input, body, url: askedUrl }: ParsedPage) => {
      const links = pageLinks(body, { nofollow: this.plan.context.spider.respect_nofollow === true }, {});
      const outcomes = linkOutcomesOf(this.plan, { ...input, askedUrl }, { rows: [], links });
      return outcomes
        .filter((outcome) => outcome.skipped === undefined && outcome.rule === label && !seen.has(outcome.url))
        .map(({ url }) => url);
    };
    const urls = new Set(revisited.flatMap(({ page }) => linksToRule(page)));
    let [searched, indexPages] = [0, 0];
    for await (const request of this.plan.starts.requests()) {
      if (urls.size >= UNSEEN_PAGES || ++searched > MOST_STARTS) break;
      if (request.sitemap !== undefined || seen.has(request.url)) continue;
      if (this.#ruleOf(request) === rule) urls.add(request.url);
      else if (++indexPages <= MOST_INDEX_PAGES) {
        const { loaded } = await loadEach([request], async (start) =>
          linksToRule(new ParsedPage(await this.loader.load(start), this.plan.context)),
        );
        for (const url of loaded.flat()) urls.add(url);
      }
    }
    return (await loadEach(sampleEvenly([...urls], UNSEEN_PAGES), (url) => this.load(url, rule))).loaded;
  }

  #ruleOf({ rule, url }: FoundRequest): number {
    return rule ?? this.plan.extraction.rules.findIndex(({ matches }) => matches(url));
  }
}
