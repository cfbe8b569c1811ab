import { describe, expect, test } from 'vitest';
import { api } from '../../support/site.ts';
import { each, layout, PRODUCTS } from '../shop.ts';
import { fixes, onPages, refused } from './fixes.ts';

const onList = (rule, page, earlier) =>
  fixes(rule, { '/': typeof page === 'string' ? layout(page) : page }, { '/': earlier });

const GROUPS = [
  ['Kitchen things', PRODUCTS.slice(0, 3)],
  ['Garden things', PRODUCTS.slice(3)],
] as const;
const grouped = GROUPS.flatMap(([group, products]) => products.map(({ name }) => ({ name, group })));
const sections = (box, heading, row) =>
  GROUPS.map(([group, products]) => {
    const rows = each(({ name }) => `<li class="${row}"><b>${name}</b> <i>new</i></li>`, products);
    return `<div class="${box}"><p class="${heading}">${group}</p><ul>${rows}</ul></div>`;
  }).join('');

describe('rows inside rows', () => {
  const rule = {
    each: { css: '.group', each: '.row' },
    scrape: { name: 'b', group: { from: 'parent', css: '.head' } },
  };
  test.each([
    [['group', 'head', 'entry'], { each: { css: '.group', each: '.entry' } }],
    [['shelf', 'head', 'row'], { each: { css: '.shelf', each: '.row' } }],
    [['group', 'label', 'row'], { group: { from: 'parent', css: '.label' } }],
    [
      ['shelf', 'label', 'entry'],
      { each: { css: '.shelf', each: '.entry' }, group: { from: 'parent', css: '.label' } },
    ],
  ])('are mended at the level that changed: %s', async ([box, heading, row], mends) => {
    expect(await onList(rule, sections(box, heading, row), grouped)).toEqual(mends);
  });

  test('are mended in JSON', async () => {
    const page = api({ shelves: GROUPS.map(([title, things]) => ({ title, things })) });
    const scrape = { name: '$.name', group: { from: 'parent', json: '$.title' } };
    expect(await onList({ each: { json: '$.groups[*]', each: '$.items[*]' }, scrape }, page, grouped)).toEqual({
      each: { json: '$.shelves[*]', each: '$.things[*]' },
    });
  });

  test('are mended in HTML that JSON holds', async () => {
    const page = api({ markup: each(({ name }) => `<div class="tile"><b>${name}</b></div>`) });
    expect(await onList({ each: { json: '$.html', each: '.card' }, scrape: { name: 'b' } }, page, PRODUCTS)).toEqual({
      each: { json: '$.markup', each: '.tile' },
    });
  });
});

test('a field that reads the page from a row is mended in the page', async () => {
  const scrape = { name: 'b', shop: { from: 'page', css: '.old' }, title: { meta: 'og:title' } };
  const page = `<p class="shop-name">Corner store</p><h1>All things</h1>${sections('group', 'head', 'row')}`;
  const earlier = grouped.map(({ name }) => ({ name, shop: 'Corner store', title: 'All things' }));
  expect(await onList({ each: '.row', scrape }, page, earlier)).toEqual({
    shop: { from: 'page', css: '.shop-name' },
    title: { from: 'page', css: 'h1' },
  });
});

describe('a table', () => {
  const table = (name, headers, cells) =>
    `<table class="${name}"><tr><th>${headers.join('<th>')}${each((product) => `<tr><td>${cells(product).join('<td>')}`)}</table>`;
  const rule = {
    each: { css: '.stock', as: 'table' },
    scrape: { name: { column: 'Name', css: 'b' }, price: { column: 'Price', type: 'number' } },
  };

  test('is found again, with a renamed column and a changed cell', async () => {
    const page = table('goods', ['Name', 'Each'], ({ name, price }) => [`<a class="item">${name}</a> new`, price]);
    expect(await onList(rule, page, PRODUCTS)).toEqual({
      each: { css: '.goods', as: 'table' },
      name: { column: 'Name', css: '.item' },
      price: { column: 'Each', type: 'number' },
    });
  });

  test('with the values in two columns is left', async () => {
    const page = table('stock', ['Name', 'Members', 'Guests'], ({ name, price }) => [`<b>${name}</b>`, price, price]);
    expect(await onList(rule, page, PRODUCTS)).toEqual({ price: refused('two columns') });
  });
});

describe('a case', () => {
  const cases = [{ when: { price: { lt: 20 } }, value: 'cheap' }, { css: '.sku' }];
  const write = ({ price, sku }) => `<p class="price">${price}</p><p class="ref">${sku}</p>`;
  const earlier = ({ price, sku }) => ({ price, code: price < 20 ? 'cheap' : sku.toLowerCase() });
  const price = { css: '.price', type: 'number' };

  test('is mended from the rows in which it held, under the clean-up of its field', async () => {
    const found = await onPages({ price, code: { cases, transform: 'lowercase' } }, write, { earlier });
    expect(found).toEqual({ code: { css: '.ref' } });
  });

  test('is left if its value is cleaned up twice', async () => {
    const code = { cases: [cases[0], { css: '.sku', transform: 'uppercase' }], transform: 'lowercase' };
    expect(await onPages({ price, code }, write, { earlier })).toEqual({ code: refused('Both this case') });
  });
});

test('`product` gives way to a selector where it finds nothing', async () => {
  const found = await onPages({ sku: { product: 'sku' } }, ({ sku }) => `<p class="ref">${sku}</p>`);
  expect(found).toEqual({ sku: { css: '.ref' } });
});

test('a header that is gone is reported', async () => {
  const found = await onPages({ sku: { header: 'x-sku' } }, () => '');
  expect(found).toEqual({ sku: refused('reads a header') });
});

describe('a field with a fall-back', () => {
  const scrape = {
    sku_fallback: { css: '.spare', internal: true },
    sku: { css: '.sku', default: '{{ item.sku_fallback }}' },
  };

  test('is left where the fall-back fills its gaps', async () => {
    const write = ({ sku }, index) => `<p class="spare ${index === 0 ? 'sku' : ''}">${sku}</p>`;
    expect(await onPages(scrape, write)).toEqual({});
  });

  test('is mended if it finds nothing anywhere', async () => {
    const write = ({ sku }) => `<p class="spare">${sku}</p><p class="product-sku">${sku}</p>`;
    expect(await onPages(scrape, write)).toEqual({ sku: { ...scrape.sku, css: '.product-sku' } });
  });
});
