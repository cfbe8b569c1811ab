import { describe, expect, test } from 'vitest';
import { each, layout, PRODUCTS, picked } from '../shop.ts';
import { data, entries, fixes, onPages, PRICE, refused, twoPages } from './fixes.ts';

const teasers = (products) =>
  each(
    ({ slug, name, price }) =>
      `<div class="card"><a href="/${slug}">${name}</a><b class="card-price">${price}</b></div>`,
    products,
  );

describe('a price is not mended', () => {
  test('to the regular one, when a few products are on sale', async () => {
    const write = ({ price }, index) =>
      `${data({ '@type': 'Product', offers: { price: index % 2 ? 2 : price } })}<p class="price-regular">${price}</p>`;
    expect(await onPages(PRICE, write)).toEqual({ price: refused('structured data now has "2"') });
  });

  test.each([
    ['shown', teasers],
    ['in structured data', ([{ price }]) => data({ '@type': 'Product', isRelatedTo: { offers: { price } } })],
  ])("to a related product's that is %s", async (_, write) => {
    const found = await twoPages(PRICE, { price: 19.99 }, write(PRODUCTS), write(PRODUCTS.slice(1)));
    expect(found).toEqual({ price: refused('another item') });
  });
});

test("a page's own price wins over a related product's that is equal", async () => {
  const page = (products) => `${teasers(products)}<p class="own-price">${products[0].price}</p>`;
  const { price } = await twoPages(PRICE, { price: 19.99 }, page(PRODUCTS), page(PRODUCTS.slice(1)));
  expect(price).toEqual({ css: '.own-price', type: 'number' });
});

describe('an error page with status 200', () => {
  test.each(['Page not found', 'Access denied', 'Just a moment...'])('headed "%s" is no evidence', async (heading) => {
    const found = await onPages({ name: 'h1' }, ({ name }) => `<h1>${heading}</h1><p class="query">${name}</p>`);
    expect(found).toEqual({ 'rule 1': refused('None of its earlier pages') });
  });

  test('does not keep the other pages from giving a mend', async () => {
    const write = ({ price }, index) => (index % 2 ? '<h1>404</h1>' : `<p class="price-now">${price}</p>`);
    expect(await onPages(PRICE, write)).toEqual({ price: { css: '.price-now', type: 'number' } });
  });

  test("is told from an item whose title reads like one's", async () => {
    const found = await twoPages(
      { title: '.old' },
      { title: 'Access denied' },
      '<h1>Access denied</h1>',
      '<h1>Dune</h1>',
    );
    expect(found).toEqual({ title: 'h1' });
  });
});

describe('a part of a value', () => {
  const STEPS = ['Warm the pan slowly', 'Stir in the pears', 'Leave it to cool down', 'Serve it with bread'];
  const LIST = { steps: { css: '.old', all: true } };
  const list = (steps) => `<ol class="steps">${entries(steps)}</ol>`;

  test('is refused if a list lacks an entry that is still shown', async () => {
    const page = `${list(STEPS.slice(0, 3))}<section><p>${STEPS[3]}</p></section>`;
    expect(await twoPages(LIST, { steps: STEPS }, page, list(['Boil it']))).toEqual({
      steps: refused('misses the entry "Serve it with bread"'),
    });
  });

  test('is taken if a list lacks only a subheading', async () => {
    const found = await twoPages(
      LIST,
      { steps: ['Sauce', ...STEPS] },
      `<h4>Sauce</h4>${list(STEPS)}`,
      list(['Boil it']),
    );
    expect(found).toEqual({ steps: { css: '.steps li', all: true } });
  });

  test('is refused if a text is cut short', async () => {
    const page = `<p class="body-start">${STEPS.slice(0, 3).join('. ')}…</p>`;
    expect(await twoPages({ body: '.old' }, { body: STEPS.join('. ') }, page, '')).toEqual({
      body: refused('only the start'),
    });
  });
});

test('a selector that still works on another page is not replaced by one that differs there', async () => {
  const filter = '<p class="badge-filter">Bestseller</p>';
  const found = await twoPages(
    { badge: '.badge' },
    { badge: 'Bestseller' },
    filter,
    `${filter}<p class="badge">New</p>`,
  );
  expect(found).toEqual({ badge: refused('still finds a value in 1 other page') });
});

test("the item's own data overrules shown places that differ from it on another page", async () => {
  const page = (name, shown) =>
    `<meta property="og:title" content="${shown}">${data({ '@type': 'Recipe', name })}<h1 class="title">${shown}</h1>`;
  const [first, second] = [page('Pear pie', 'Pear pie'), page('Plum jam', 'How to make plum jam')];
  const { title } = await twoPages({ title: '.old' }, { title: 'Pear pie' }, first, second);
  expect(title).toEqual({ structured: 'Recipe', json: '$.name' });
});

test('a space in structured data is no value', async () => {
  const page = (name, shown) => `${data({ '@type': 'Product', brand: { name } })}<p class="maker">${shown}</p>`;
  const found = await twoPages(
    { brand: '.old' },
    { brand: 'Northware' },
    page('Northware', 'Northware'),
    page(' ', 'Ember'),
  );
  expect(found).toEqual({ brand: '.maker' });
});

test('rows are not mended to a box of bestsellers', async () => {
  const rule = { each: '.row', scrape: { name: 'h3', ...PRICE } };
  const page = layout(`<p>No results</p><section>${teasers(PRODUCTS.slice(0, 3))}</section>`);
  expect(await fixes(rule, { '/': page }, { '/': picked('name', 'price') })).toEqual({
    each: refused('only 3 rows where there were 6'),
  });
});
