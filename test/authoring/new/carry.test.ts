import { expect, test } from 'vitest';
import { crawl, parseLines } from '../../support/command.ts';
import { folder } from '../../support/folder.ts';
import { api, serve } from '../../support/site.ts';
import { dollars, each, layout, PRODUCTS, picked, productPages } from '../shop.ts';
import { drafted } from './drafting.ts';

const card = ({ name, price, slug }) =>
  `<article><a href="/about">Our shop</a><h2><a href="/product/${slug}">${name}</a></h2><p class="price">${dollars(price)}</p></article>`;
const routes = {
  '/': layout(each(card)),
  '/about': layout('About us'),
  ...productPages(({ name, sku }) => layout(`<h1>${name}</h1><dl><dt>Code</dt><dd>${sku}</dd></dl>`)),
};

test('an example from the page that a row links to is joined with the row', async () => {
  const { url } = await serve(routes);
  const { dir: cwd } = folder();
  const examples = ['name=Blue kettle', 'sku=KT-100', 'price=19.99'].flatMap((pair) => ['-e', pair]);
  const { stderr } = await crawl(['new', url, ...examples, '-O', 'shop.yaml'], { cwd });
  expect(stderr).toMatch(/joined with the page that it links to, checked on 5 pages.*price +19\.99\n +sku +"KT-100"/s);
  const { stdout } = await crawl(['run', 'shop.yaml', '--set', 'rate_limit=none'], { cwd });
  const byName = (one, other) => one.name.localeCompare(other.name);
  expect(parseLines(stdout).sort(byName)).toEqual(picked('name', 'price', 'sku').sort(byName));
});

test('the rows of an API link to their details too', async () => {
  const rows = PRODUCTS.map(({ name, slug }) => ({ name, href: `/product/${slug}` }));
  const site = { '/': api(rows), ...productPages(({ sku }) => api({ sku })) };
  const { spider } = await drafted(site, { name: 'Blue kettle', sku: 'KT-100' });
  expect(spider.rules).toEqual([
    { each: '$[*]', scrape: { name: '$.name' }, follow: { json: '$.href', rule: 'detail', carry: true } },
    { name: 'detail', scrape: { sku: '$.sku' } },
  ]);
});

test("an example that is on neither page is refused, as is another row's", async () => {
  await expect(drafted(routes, { name: 'Blue kettle', sku: 'TS-210' })).rejects.toThrow(/`sku`, "TS-210", is not on/);
});

test.each([
  ['the linked page, if that shows it', ({ sku }) => `<p class="sku">${sku}</p>`, 1],
  ['the row, if only that has it', () => '', 0],
])("a code in a row's basket link is read from %s", async (_name, code, rule) => {
  const buyable = (product) =>
    card(product).replace('</article>', `<a class="buy" href="/cart?add=${product.sku}">Buy</a>$&`);
  const detail = (product) => layout(`<h1>${product.name}</h1><p class="maker">${product.brand}</p>${code(product)}`);
  const site = { ...routes, '/': layout(each(buyable)), ...productPages(detail) };
  const { spider } = await drafted(site, { name: 'Blue kettle', sku: 'KT-100', maker: 'Northware' });
  expect(spider.rules.map(({ scrape }) => 'sku' in scrape)).toEqual([rule === 0, rule === 1]);
});
