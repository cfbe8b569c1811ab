// Keeps the page that `crawl try` has fetched, so that an edited spider is tried without fetching it again.
import { PageError } from '../../core/errors.ts';
import { stringifyJson } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { Plan } from '../../spider/compile.ts';
import { type LoadedPage, PageLoader, requestFor, routePage } from '../page-loader.ts';
import { concealed, type PageReport, tryPage } from './page-report.ts';
import { compileSelection, type Selection } from './select.ts';

export interface TryOptions {
  /** Typed by the user. Without it, the first start URL is tried. */
  url?: string;
  rule?: string;
  select?: string;
  allowPrivateNetwork?: boolean;
}

const renderingOf = ({ context, render }: Plan, { request }: LoadedPage) =>
  stringifyJson([toList(context.spider.rules)[request.rule]?.render ?? false, render.get(request.rule)?.paging]);

/** Tries one page with one plan after another. It is fetched once, and again only if its rule's `render` changes. */
export class TrySession {
  #loader: PageLoader | undefined;
  #saved: { page: LoadedPage; rendering: string; rule: string | undefined } | undefined;

  constructor(private readonly options: TryOptions) {}

  async run(plan: Plan): Promise<PageReport | Selection> {
    const { rule, select } = this.options;
    const selectFrom = select === undefined ? undefined : await compileSelection(plan, select);
    const saved = this.#saved && (await routePage(plan, this.#saved.page, rule ?? this.#saved.rule));
    const isCurrent = saved && renderingOf(plan, saved) === this.#saved?.rendering;
    const loader = (isCurrent && this.#loader) || (await this.#open(plan));
    const page = isCurrent ? saved : await this.#load(plan, loader);
    try {
      return selectFrom ? selectFrom(page) : await tryPage(plan, page, loader);
    } catch (error) {
      if (!(error instanceof PageError)) throw error;
      throw new PageError(error.reason, concealed(plan, `${page.response.url}: ${error.message}`));
    }
  }

  async close(): Promise<void> {
    await this.#loader?.close();
    [this.#loader, this.#saved] = [undefined, undefined];
  }

  async #open(plan: Plan): Promise<PageLoader> {
    const { url, allowPrivateNetwork } = this.options;
    await this.close();
    this.#loader = await PageLoader.open(plan, { typed: toList(url), allowPrivateNetwork });
    return this.#loader;
  }

  async #load(plan: Plan, loader: PageLoader): Promise<LoadedPage> {
    const { url, rule } = this.options;
    const first = url === undefined ? await loader.firstRequest() : { url };
    const page = await loader.load({ ...first, ...(await requestFor(plan, first.url, rule)) });
    // A sitemap's entry may name the rule, which nothing about the page's URL shows later.
    const named = first.rule === undefined ? undefined : plan.extraction.rules[first.rule]?.label;
    this.#saved = { page, rendering: renderingOf(plan, page), rule: named };
    return page;
  }
}
