// Loads pages from the site that a spider is being written for.
import fs from 'node:fs';
import type { HttpResponse } from '../../core/response.ts';
import type { PageBody } from '../../documents/body.ts';
import { pageLinks } from '../../documents/links.ts';
import type { PageInput } from '../../extract/types.ts';
import { credentialsOf } from '../../net/credentials.ts';
import type { SpiderContext } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import { loadEach, ParsedPage } from '../infer/page.ts';
import { PageLoader, planForUrl, typedUrl } from '../page-loader.ts';

/** Links that change something, or that are no page. Looking around must not follow them. */
const LEFT_ALONE =
  /log-?(?:out|off)|sign-?out|delete|unsubscribe|add[-_]?to[-_]?(?:cart|basket|wishlist)|\/(?:cart|basket|wishlist)\/add|\.(?:png|jpe?g|gif|svg|webp|pdf|zip|gz|css|js|mp[34])$/i;

/** Loads the pages of the first page's site, each one once. */
export class Site {
  readonly #pages = new Map<string, Promise<ParsedPage>>();
  readonly #links = new Map<ParsedPage, string[]>();
  #origin = '';

  constructor(
    private readonly loader: { load(url: string): Promise<PageInput> },
    private readonly context: SpiderContext,
    /** Is told of each step of the work, for a line of progress. */
    readonly onStep: (step: string) => void = () => {},
  ) {}

  async first(url: string): Promise<ParsedPage> {
    const page = await this.load(url);
    this.#origin = new URL(page.url).origin;
    return page;
  }

  has(url: string): boolean {
    return URL.parse(url)?.origin === this.#origin;
  }

  /** Leaves out the pages that cannot be loaded, or that lead to another site. */
  async loadAll(urls: readonly string[]): Promise<ParsedPage[]> {
    const { loaded } = await loadEach(urls, (url) => this.load(url));
    return loaded.filter((page) => this.has(page.url) && page.attempt(() => !page.isMarkup || page.body.tree));
  }

  mayVisit(url: string): boolean {
    return this.has(url) && !LEFT_ALONE.test(url);
  }

  linksOn(page: ParsedPage): string[] {
    const links =
      this.#links.get(page) ?? pageLinks(page.body, { nofollow: false }, {}).filter((url) => this.mayVisit(url));
    this.#links.set(page, links);
    return links;
  }

  /** As `load`, but a page that failed before is asked for again. */
  async retry(url: string): Promise<ParsedPage> {
    await this.#pages.get(url)?.catch(() => this.#pages.delete(url));
    return this.load(url);
  }

  /** A page that cannot be loaded is a PageError. */
  load(url: string): Promise<ParsedPage> {
    const known = this.#pages.get(url);
    if (known) return known;
    this.onStep(`Loading page ${this.#pages.size + 1}: ${url}`);
    const page = this.loader.load(url).then((input) => new ParsedPage(input, this.context));
    this.#pages.set(url, page);
    return page;
  }
}

export interface SiteOptions {
  render?: boolean;
  allowPrivateNetwork?: boolean;
  /** A folder that stands in for the URL's site. */
  localSite?: string;
  onStep?: (step: string) => void;
}

/** A loader must parse a page to see whether it redirects by a meta tag. This one hands on what it has parsed. */
async function parsingLoader(plan: Plan, allowPrivateNetwork: boolean | undefined) {
  const bodies = new WeakMap<HttpResponse, PageBody>();
  async function extract(input: PageInput) {
    const parsed = new ParsedPage(input, plan.context).body;
    bodies.set(input.response, parsed);
    return plan.extraction.extract({ ...input, parsed, inspect: false });
  }
  const loader = await PageLoader.open(plan, { allowPrivateNetwork, extractor: { extract, close: async () => {} } });
  return {
    load: (url: string) => loader.load(url).then((page) => ({ ...page, parsed: bodies.get(page.response) })),
    close: () => loader.close(),
  };
}

/** Loads the page at a URL that the user typed. The caller closes the site when it needs no more pages. */
export async function openSite(typed: string, { render, allowPrivateNetwork, localSite, onStep }: SiteOptions = {}) {
  // Credentials go with the requests, and so stay out of every URL that is shown or written.
  const auth = credentialsOf(new URL(typedUrl(typed)));
  const url = Object.assign(new URL(typedUrl(typed)), { username: '', password: '' }).href;
  const plan = await planForUrl(url, {
    rules: [{ scrape: { url: { page: 'url' } }, ...(render && { render }) }],
    ...(auth && { auth }),
    ...(localSite !== undefined && { rate_limit: 'none' }),
  });
  if (localSite !== undefined) plan.fetch.localSites.set(new URL(url).origin, fs.realpathSync(localSite));
  const loader = await parsingLoader(plan, allowPrivateNetwork);
  const site = new Site(loader, plan.context, onStep);
  const { close } = loader;
  try {
    return { site, page: await site.first(url), plan, hasLogin: Boolean(auth), close };
  } catch (error) {
    await close();
    throw error;
  }
}
