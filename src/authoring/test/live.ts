// Fetches the pages of tests: to record them, or to see whether the site has changed.
import { PageError } from '../../core/errors.ts';
import { mapStrings, stringifyJson } from '../../core/json.ts';
import type { SpiderTest } from '../../spec/spider.generated.ts';
import type { Plan } from '../../spider/compile.ts';
import { type LoadedSpider, type LoadOptions, loadSpider } from '../../spider/load.ts';
import { hostOf, Scope } from '../../urls/scope.ts';
import {
  type LoadedPage,
  type LoaderOptions,
  PageLoader,
  planForPages,
  planWithLookups,
  requestFor,
  typedUrl,
} from '../page-loader.ts';
import { HIDDEN, withSecrets } from './scrub.ts';

export interface FetchContext extends LoaderOptions, Pick<LoadOptions, 'set'> {
  /** From `-a`. They win over those of a test. */
  params?: Record<string, string>;
}

/** Fetches the live pages of one spider's tests. Tests with the same params share a login and a rate limit. */
export class LiveSite {
  readonly #plans = new Map<string, Promise<Plan>>();
  readonly #opened = new Map<string, { plan: Plan; loader: PageLoader }>();

  constructor(
    private readonly spider: LoadedSpider,
    private readonly fetchContext: FetchContext,
  ) {}

  /** The plan of a run with a test's params. Its look-ups are read once for each set of params. */
  planFor(test?: SpiderTest): Promise<Plan> {
    const key = stringifyJson({ ...test?.params, ...this.fetchContext.params });
    const plan = this.#plans.get(key) ?? this.#plan(test);
    this.#plans.set(key, plan);
    return plan;
  }

  async #plan(test: SpiderTest | undefined): Promise<Plan> {
    const { params, set } = this.fetchContext;
    const spider = await loadSpider(this.spider.file, { params: { ...test?.params, ...params }, set });
    const plan = await planForPages(spider);
    const filled = mapStrings(spider.params, (text) => withSecrets(text, plan.context.secrets, (secret) => secret));
    return planWithLookups({ ...spider, params: filled }, this.fetchContext);
  }

  async load(plan: Plan, url: string, rule: string | undefined): Promise<LoadedPage> {
    const key = stringifyJson(plan.context.params);
    const opened = this.#opened.get(key) ?? { plan, loader: await PageLoader.open(plan, this.fetchContext) };
    this.#opened.set(key, opened);
    return opened.loader.load(await requestFor(plan, url, rule));
  }

  /** A test's URL may be a stranger's, so it opens no address, and takes no secret beyond the spider's domains. */
  async loadAgain(test: SpiderTest): Promise<{ plan: Plan; page: LoadedPage }> {
    if (test.url.includes(HIDDEN))
      throw new PageError('hidden', 'a credential was taken out of this URL; declare it as a secret and record again');
    const plan = await this.planFor(test);
    const url = typedUrl(withSecrets(test.url, plan.context.secrets, encodeURIComponent));
    if (url !== typedUrl(test.url) && !new Scope(plan.scope).allows(hostOf(url)))
      throw new PageError('offsite', "this URL holds a secret, and is outside the spider's domains");
    return { plan, page: await this.load(plan, url, test.rule) };
  }

  async close(): Promise<void> {
    await Promise.all([...this.#opened.values()].map(({ loader }) => loader.close()));
  }
}
