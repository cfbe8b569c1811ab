import { describe, expect, test } from 'vitest';
import { resemblance } from '../../../src/authoring/repair/resemblance.ts';
import { respond } from '../../support/site.ts';
import { layout, PRODUCTS } from '../shop.ts';
import { data, entries, fixes, onPages, PRICE, refused, twoPages } from './fixes.ts';

const PARTS = ['2 ripe pears, sliced', '200 g flour', '100 g butter, cold', '1 egg', '50 g sugar'];
const LIST = { parts: { css: '.need', all: true } };

describe('places that agree', () => {
  test('are evidence, also for a price', async () => {
    const page = (price) => `${data({ '@type': 'Product', offers: { price } })}<p class="price-now">${price}</p>`;
    const { price } = await twoPages(PRICE, { price: 8 }, page(8), page(12));
    expect(price).toEqual({ css: '.price-now', type: 'number' });
  });

  test('outvote one that was equal only on the known page', async () => {
    const page = (name, featured) =>
      `${data({ '@type': 'Product', name })}<b class="name">${featured}</b><h2>${name}</h2>`;
    const { name } = await twoPages(
      { name: '.old' },
      { name: 'Blue kettle' },
      page('Blue kettle', 'Blue kettle'),
      page('Toaster', 'Red pan'),
    );
    expect(name).toEqual({ structured: 'Product', json: '$.name' });
  });

  test('are not told apart by guessing, where two of them differ', async () => {
    const page = (one, other) => `<p class="left-part">${one}</p><p class="right-part">${other}</p>`;
    const text = 'Made in a small town';
    const found = await twoPages(
      { note: '.old' },
      { note: text },
      page(text, text),
      page('Washed by hand', 'Ships next week'),
    );
    expect(found).toEqual({ note: refused('unrelated places') });
  });

  test('give text, where JSON holds HTML on another page', async () => {
    const page = (description) => data({ '@type': 'Product', description });
    const earlier = { description: 'Boils fast' };
    const found = await twoPages({ description: '.old' }, earlier, page('Boils fast'), page('Toasts <b>well</b>'));
    expect(found.description).toEqual({ structured: 'Product', json: '$.description', as: 'text' });
  });
});

test("a site's one author is found by the name of the place", async () => {
  const write = () => '<p class="thanks">Ada Quill</p><p class="post-author">Ada Quill</p>';
  const found = await onPages({ author: '.writer' }, write, { earlier: () => ({ author: 'Ada Quill' }) });
  expect(found).toEqual({ author: '.post-author' });
});

test('a constant is also found by the words of its old selector', async () => {
  const found = await onPages({ shop: '.site-title' }, () => '<p class="block-site-title">Corner store</p>', {
    earlier: () => ({ shop: 'Corner store' }),
  });
  expect(found).toEqual({ shop: '.block-site-title' });
});

test('a field that took the first link of a box still does', async () => {
  const found = await onPages({ brand: '.by a' }, ({ brand }) => `<p class="brands"><a>${brand}</a></p>`);
  expect(found).toEqual({ brand: '.brands a' });
});

describe('a list', () => {
  const other = `<ul class="parts">${entries(['1 cup rice', 'Salt'])}</ul>`;
  test.each([
    ['restyled', PARTS.map((part) => part.replace(/, (.*)/, ' ($1)'))],
    ['edited', [...PARTS.slice(1), '1 pinch of salt']],
  ])('is found again though it was %s', async (_, now) => {
    const found = await twoPages(LIST, { parts: PARTS }, `<ul class="parts">${entries(now)}</ul>`, other);
    expect(found).toEqual({ parts: { css: '.parts li', all: true } });
  });

  test('that has taken in a stray entry is narrowed', async () => {
    const page = (parts) => `<ul class="parts">${entries(parts)}</ul><ol class="notes"><li>Serve warm</li></ol>`;
    const found = await twoPages({ parts: { css: 'li', all: true } }, { parts: PARTS }, page(PARTS), page(['Rice']));
    expect(found).toEqual({ parts: { css: '.parts li', all: true } });
  });

  test('that has gained an entry is left, though structured data lacks it', async () => {
    const page = (parts) => `${data({ '@type': 'Recipe', parts })}<ul class="a">${entries([...parts, 'Cream'])}</ul>`;
    const found = await twoPages({ parts: { css: 'li', all: true } }, { parts: PARTS }, page(PARTS), page(['Rice']));
    expect(found).toEqual({});
  });

  test('is not replaced by one that has only a few of its entries', async () => {
    const found = await twoPages(LIST, { parts: PARTS }, `<ul class="parts">${entries(PARTS.slice(0, 2))}</ul>`, other);
    expect(found).toEqual({ parts: refused('no one selector') });
  });
});

describe('a selector that gives another text', () => {
  test("is mended if that is a button's", async () => {
    const page = (name) => `<button class="label">Save</button><h1>${name}</h1>`;
    expect(await twoPages({ title: '.label' }, { title: 'Pear pie' }, page('Pear pie'), page('Rice'))).toEqual({
      title: 'h1',
    });
  });

  test("is left if the page's data has the new text too", async () => {
    const page = (name, tab) => `${data({ '@type': 'Product', name })}<p class="x">${name}</p><h1>${tab}</h1>`;
    const found = await twoPages(
      { name: '.x' },
      { name: 'Blue kettle' },
      page('Teal jug', 'Blue kettle'),
      page('Pan', 'Pot'),
    );
    expect(found).toEqual({ name: refused('may simply have changed') });
  });

  test('is left if the earlier text has only moved down a feed', async () => {
    const page = (...titles) =>
      titles.map((title) => `<div class="post"><h2 class="title">${title}</h2></div>`).join('');
    const found = await twoPages(
      { title: '.title' },
      { title: 'Spring opening hours' },
      page('Summer fair', 'Spring opening hours'),
      page('Road works', 'New library'),
    );
    expect(found).toEqual({ title: refused('may simply have changed') });
  });
});

test('a new price is not mended to structured data that still has the old one', async () => {
  const write = ({ price }) => `${data({ '@type': 'Offer', price })}<p class="price">${price + 2}</p>`;
  expect(await onPages(PRICE, write)).toEqual({ price: refused('may simply have changed') });
});

test('pages that have moved out of `match` are reported', async () => {
  const routes = { '/product/a': respond(301, { location: '/item/a' }), '/item/a': layout('<h1>Blue kettle</h1>') };
  const found = await fixes({ match: '/product/', scrape: { name: 'h1' } }, routes, { '/product/a': [PRODUCTS[0]] });
  expect(found).toEqual({ match: refused('now leads to .*/item/a') });
});

test.each([
  ['1.5', '15'],
  ['-4', '4'],
  ['blue-kettle', 'Blue kettle2'],
  ['/p/a-b', '/p/ab'],
  [19.99, 19.9],
])('%s is nothing like %s', (one, other) => expect(resemblance(one, other)).toBe(0));
