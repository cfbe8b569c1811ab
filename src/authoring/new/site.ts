// Loads pages from the site that a spider is being written for.
import { pageLinks } from '../../documents/links.ts';
import type { SpiderContext } from '../../spec/spider-path.ts';
import { loadEach, ParsedPage } from '../infer/page.ts';
import type { PageLoader } from '../page-loader.ts';

/** Links that change something, or that are no page. Looking around must not follow them. */
const LEFT_ALONE =
  /log-?(?:out|off)|sign-?out|delete|unsubscribe|add[-_]to[-_]cart|\.(?:png|jpe?g|gif|svg|webp|pdf|zip|gz|css|js|mp[34])$/i;

/** Loads the pages of the first page's site, each one once. */
export class Site {
  readonly #pages = new Map<string, Promise<ParsedPage>>();
  #origin = '';

  constructor(
    private readonly loader: PageLoader,
    private readonly context: SpiderContext,
  ) {}

  async first(url: string): Promise<ParsedPage> {
    const page = await this.#load(url);
    this.#origin = new URL(page.url).origin;
    return page;
  }

  has(url: string): boolean {
    return URL.parse(url)?.origin === this.#origin;
  }

  /** Leaves out the pages that cannot be loaded, or that lead to another site. */
  async loadAll(urls: readonly string[]): Promise<ParsedPage[]> {
    const { loaded } = await loadEach(urls, (url) => this.#load(url));
    return loaded.filter((page) => this.has(page.url) && page.attempt(() => !page.isMarkup || page.body.tree));
  }

  linksOn(page: ParsedPage): string[] {
    return pageLinks(page.body, { nofollow: false }, {}).filter((url) => this.has(url) && !LEFT_ALONE.test(url));
  }

  #load(url: string): Promise<ParsedPage> {
    const page = this.#pages.get(url) ?? this.loader.load(url).then((input) => new ParsedPage(input, this.context));
    this.#pages.set(url, page);
    return page;
  }
}
