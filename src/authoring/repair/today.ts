// Loads a sample of a rule's earlier pages as they are today, and some that it has not seen.

import type { PageError } from '../../core/errors.ts';
import { hasValue } from '../../core/json.ts';
import type { FoundRequest } from '../../core/request.ts';
import { pageLinks } from '../../documents/links.ts';
import type { Plan } from '../../spider/compile.ts';
import { spaced } from '../infer/lists.ts';
import { loadEach, Page } from '../infer/page.ts';
import { type PageLoader, requestFor } from '../page-loader.ts';
import { linkFatesOf } from '../try/links.ts';
import type { Visited } from './mend-links.ts';
import type { PastPage } from './past.ts';

const LIST_PAGES = 5;
const ITEM_PAGES = 10;
const MOST_PAGES = 24;
const FURTHER_PAGES = 4;
const MOST_STARTS = 50;
const MOST_HUBS = 2;

/** Tests first; and for each field, pages that had it and one that did not. */
function sampleOf(pages: PastPage[], fields: string[], isList: boolean): PastPage[] {
  const tested = spaced(
    pages.filter(({ saved }) => saved),
    ITEM_PAGES,
  );
  const sample = new Set([...tested, ...pages.slice(0, 2), ...spaced(pages, isList ? LIST_PAGES - 1 : ITEM_PAGES)]);
  for (const name of fields) {
    for (const [wanted, most] of [
      [true, 3],
      [false, 1],
    ] as const) {
      const fits = ({ rows }: PastPage) => rows.some(({ values }) => hasValue(values[name]) === wanted);
      const lacking = most - [...sample].filter(fits).length;
      if (lacking > 0)
        for (const page of spaced(
          pages.filter((each) => fits(each) && !sample.has(each)),
          lacking,
        ))
          sample.add(page);
    }
  }
  return [...sample].slice(0, MOST_PAGES);
}

export class Today {
  /** The earlier pages that could not be loaded. */
  readonly failures: PageError[] = [];
  readonly #pages = new Map<string, Promise<Page>>();
  /** How many earlier pages have been compared. */
  compared = 0;

  constructor(
    readonly plan: Plan,
    private readonly loader: PageLoader,
  ) {}

  load(url: string, rule: number): Promise<Page> {
    const loading = async () => {
      const page = new Page(await this.loader.load({ ...(await requestFor(this.plan, url)), rule }), this.plan.context);
      // A page that is past the limits fails here, as one page.
      if (page.isMarkup) page.body.tree;
      return page;
    };
    const page = this.#pages.get(`${rule} ${url}`) ?? loading();
    this.#pages.set(`${rule} ${url}`, page);
    return page;
  }

  async visit(pages: PastPage[], rule: number, isList: boolean): Promise<Visited[]> {
    const { fields = [], matches } = this.plan.extraction.rules[rule] ?? {};
    const { loaded, failures } = await loadEach(sampleOf(pages, fields, isList), async (past) => ({
      past,
      page: await this.load(past.url, rule),
    }));
    this.failures.push(...failures);
    // A product that is gone may lead to the home page.
    const visited = loaded.filter(({ past, page }) => !matches?.(past.url) || matches(page.url));
    this.compared += visited.length;
    return visited;
  }

  /** The first start page, if it is one of this rule's. */
  async start(rule: number): Promise<Page | undefined> {
    const request = await this.loader.firstRequest();
    return this.#ruleOf(request) === rule
      ? (await loadEach([request.url], (url) => this.load(url, rule))).loaded[0]
      : undefined;
  }

  /** Pages that the spider would give to this rule, of which nothing is known. */
  async further(visited: Visited[], rule: number): Promise<Page[]> {
    const seen = new Set(visited.map(({ page }) => page.url));
    const label = this.plan.extraction.rules[rule]?.label;
    const leadsOf = ({ page, body, url: askedUrl }: Page) => {
      const links = pageLinks(body, { nofollow: this.plan.context.spider.respect_nofollow === true }, {});
      const fates = linkFatesOf(this.plan, { ...page, askedUrl }, { rows: [], links });
      return fates
        .filter((fate) => fate.skipped === undefined && fate.rule === label && !seen.has(fate.url))
        .map(({ url }) => url);
    };
    const urls = new Set(visited.flatMap(({ page }) => leadsOf(page)));
    let [searched, hubs] = [0, 0];
    for await (const request of this.plan.starts.requests()) {
      if (urls.size >= FURTHER_PAGES || ++searched > MOST_STARTS) break;
      if (request.sitemap !== undefined || seen.has(request.url)) continue;
      if (this.#ruleOf(request) === rule) urls.add(request.url);
      else if (++hubs <= MOST_HUBS) {
        const { loaded } = await loadEach([request], async (start) =>
          leadsOf(new Page(await this.loader.load(start), this.plan.context)),
        );
        for (const url of loaded.flat()) urls.add(url);
      }
    }
    return (await loadEach(spaced([...urls], FURTHER_PAGES), (url) => this.load(url, rule))).loaded;
  }

  #ruleOf({ rule, url }: FoundRequest): number {
    return rule ?? this.plan.extraction.rules.findIndex(({ matches }) => matches(url));
  }
}
