import { onTestFinished } from 'vitest';
import { draftSpider } from '../../../src/authoring/new/draft.ts';
import { Site } from '../../../src/authoring/new/site.ts';
import { spiderText } from '../../../src/authoring/new/spider-text.ts';
import { PageLoader, planForPages, planForUrl } from '../../../src/authoring/page-loader.ts';
import { parseSpider } from '../../../src/spider/load.ts';
import { serve } from '../../support/site.ts';

/** Stands in for a browser, on pages that have no scripts. */
const asRendered = (loader) => ({
  load: (url) => loader.load(url).then((page) => ({ ...page, response: { ...page.response, rendered: true } })),
});

/** The spider that is written for a page of a site, its first rule, and its items on the pages that were loaded. */
export async function drafted(routes, examples = {}, { path = '/', kind = undefined, rendered = false } = {}) {
  const site = await serve(typeof routes === 'string' ? { '/': routes } : routes);
  const plan = await planForUrl(site.url + path, { rate_limit: 'none', retries: 0 });
  const loader = await PageLoader.open(plan);
  onTestFinished(() => loader.close());
  const pages = new Site(rendered ? asRendered(loader) : loader, plan.context);
  const given = Object.entries(examples).map(([name, value]) => ({ name, values: [value].flat() as [string] }));
  const draft = await draftSpider(await pages.first(site.url + path), given, kind, pages);
  const text = spiderText(draft, { name: 'shop', schema: 'spider.schema.json', render: rendered });
  const loaded = await parseSpider(text, 'shop.yaml');
  const { extraction } = await planForPages(loaded);
  const items = draft.pages.flatMap(({ input }) => extraction.extract(input).rows.map(({ item }) => item));
  const [{ input }] = draft.pages;
  /** The items of a page that the draft has not seen. */
  const itemsOn = (html) =>
    extraction
      .extract({ ...input, response: { ...input.response, body: Buffer.from(html) } })
      .rows.map(({ item }) => item);
  return { site, itemsOn, text, spider: loaded.spider, rule: loaded.spider.rules[0], items, extraction };
}
