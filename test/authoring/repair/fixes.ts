// Repairs one rule against pages on loopback, with earlier values that a test gives.
import { expect, onTestFinished } from 'vitest';
import { PageLoader, planForUrl } from '../../../src/authoring/page-loader.ts';
import { LivePages } from '../../../src/authoring/repair/live-pages.ts';
import { repairRule } from '../../../src/authoring/repair/repair-rule.ts';
import { serve } from '../../support/site.ts';
import { layout, PRODUCTS, productLinks, productPages } from '../shop.ts';

/** For each result, its fix, or else why there is none. `earlier` maps paths to the rows that they gave. */
export async function fixes(rule, routes, earlier, keys = {}) {
  const site = await serve(routes);
  const plan = await planForUrl(site.url, { rules: [rule], rate_limit: 'none', retries: 0, ...keys });
  const loader = await PageLoader.open(plan);
  onTestFinished(() => loader.close());
  const pages = Object.entries<object[]>(earlier).map(([path, rows]) => ({
    url: site.url + path,
    rule: 0,
    rows: rows.map((values) => ({ values: values as never })),
  }));
  const { results } = await repairRule(0, pages, new LivePages(plan, loader));
  return Object.fromEntries(results.map(({ name, fix, explanation }) => [name, fix ?? `refused: ${explanation}`]));
}

export const onPages = (scrape, write, { earlier = (product) => product, known = PRODUCTS, keys = {} } = {}) =>
  fixes(
    { match: '/product/', scrape, follow: true },
    { '/': layout(productLinks), ...productPages((product, index) => layout(write(product, index))) },
    productPages((product, index) => [earlier(product, index)], known),
    keys,
  );

export const PRICE = { price: { css: '.price', type: 'number' } };
export const refused = (words) => expect.stringMatching(new RegExp(`^refused: .*${words}`));

export const data = (object) => `<script type="application/ld+json">${JSON.stringify(object)}</script>`;
export const entries = (texts) => texts.map((text) => `<li>${text}</li>`).join('');

/** Two start pages, of which only the first has earlier values. */
export const twoPages = (scrape, earlier, first, second) =>
  fixes(
    { match: '/[12]$', scrape, follow: true },
    { '/': '<a href="/2">2</a>', '/1': `${first}<a href="/2"></a>`, '/2': second },
    { '/1': [earlier] },
  );
