import { onTestFinished } from 'vitest';
import { draftSpider } from '../../../src/authoring/new/draft.ts';
import { Site } from '../../../src/authoring/new/site.ts';
import { spiderText } from '../../../src/authoring/new/spider-text.ts';
import { PageLoader, planForPages, planForUrl } from '../../../src/authoring/page-loader.ts';
import { parseSpider } from '../../../src/spider/load.ts';
import { serve } from '../../support/site.ts';

/** The spider that is written for a page of a site, its first rule, and its items on the pages that were loaded. */
export async function drafted(routes, examples = {}, { path = '/', kind = undefined } = {}) {
  const site = await serve(typeof routes === 'string' ? { '/': routes } : routes);
  const plan = await planForUrl(site.url + path, { rate_limit: 'none', retries: 0 });
  const loader = await PageLoader.open(plan);
  onTestFinished(() => loader.close());
  const pages = new Site(loader, plan.context);
  const given = Object.entries(examples).map(([name, value]) => ({ name, values: [value].flat() as [string] }));
  const draft = await draftSpider(await pages.first(site.url + path), given, kind, pages);
  const text = spiderText(draft, { name: 'shop', schema: 'spider.schema.json', render: false });
  const loaded = await parseSpider(text, 'shop.yaml');
  const { extraction } = await planForPages(loaded);
  const items = draft.pages.flatMap(({ input }) => extraction.extract(input).rows.map(({ item }) => item));
  return { site, text, spider: loaded.spider, rule: loaded.spider.rules[0], items, extraction };
}
