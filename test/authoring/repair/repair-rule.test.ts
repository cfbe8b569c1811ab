import { describe, expect, test } from 'vitest';
import { api } from '../../support/site.ts';
import { dollars, each, layout, PRODUCTS } from '../shop.ts';
import { fixes, onPages, PRICE, refused } from './fixes.ts';

describe('a field is mended', () => {
  test('and one that works is left alone, though its values changed', async () => {
    const found = await onPages(
      { name: '.name', ...PRICE },
      ({ name, price }) => `<h1>${name}</h1><p class="price">${price + 1}</p>`,
    );
    expect(found).toEqual({ name: 'h1' });
  });

  test('with its regex, transforms and type', async () => {
    const sku = { css: '.sku', regex: 'Code (\\S+)', transform: 'lowercase', default: 'none' };
    const write = ({ sku: code, price }) =>
      `<i>${code}</i><p class="code">Code ${code}</p><b class="amount">${dollars(price)}</b>`;
    const earlier = (product) => ({ ...product, sku: product.sku.toLowerCase() });
    expect(await onPages({ sku, ...PRICE }, write, { earlier })).toEqual({
      sku: { ...sku, css: '.code' },
      price: { css: '.amount', type: 'number' },
    });
  });

  test('from items that the pipeline has transformed', async () => {
    const keys = { pipeline: [{ transform: { name: 'uppercase' } }] };
    const earlier = ({ name }) => ({ name: name.toUpperCase() });
    expect(await onPages({ name: '.name' }, ({ name }) => `<h1>${name}</h1>`, { earlier, keys })).toEqual({
      name: 'h1',
    });
  });

  test('when its value moved to an attribute or to structured data', async () => {
    const write = ({ sku, price }) =>
      `<p data-sku="${sku}"></p><script type="application/ld+json">{"@type":"Offer","price":${price}}</script>`;
    expect(await onPages({ sku: '.sku', ...PRICE }, write)).toEqual({
      sku: '[data-sku]::attr(data-sku)',
      price: { structured: 'Offer', json: '$.price', type: 'number' },
    });
  });

  test('when it is a list, markup or nested', async () => {
    const scrape = {
      tags: { css: '.tag', all: true },
      body: { css: '.body', as: 'markdown' },
      maker: { css: '.maker', fields: { name: 'b' } },
    };
    const write = ({ slug, name, brand }) => `<ul class="chips"><li>${slug.replace('-', '<li>')}</ul>
      <div class="story"><p>A <b>${name}</b>.</p></div><p class="maker">By <em>${brand}</em></p>`;
    const earlier = ({ slug, name, brand }) => ({
      tags: slug.split('-'),
      body: `A **${name}**.`,
      maker: { name: brand },
    });
    expect(await onPages(scrape, write, { earlier })).toEqual({
      tags: { css: '.chips li', all: true },
      body: { css: '.story', as: 'markdown' },
      'maker.name': 'em',
    });
  });

  test('when its selector has slipped to the name of the site', async () => {
    expect(await onPages({ name: 'h1' }, ({ name }) => `<h1>Shop</h1><h2>${name}</h2>`)).toEqual({ name: 'h2' });
  });

  test('from one telling value, if other pages have values there too', async () => {
    const found = await onPages({ name: '.name' }, ({ name }) => `<b>Blue kettle</b><h1>${name}</h1>`, {
      known: [PRODUCTS[0]],
    });
    expect(found).toEqual({ name: 'h1' });
  });

  test('when a number is both shown and declared, under a name that says nothing', async () => {
    const write = ({ price }) =>
      `<script type="application/ld+json">{"@type":"Event","levy":${price}}</script><p class="levy">${price}</p>`;
    const { price } = await onPages(PRICE, write);
    expect([price.css ?? price.json, price.type]).toEqual([expect.stringMatching(/^\$?\.levy$/), 'number']);
  });

  test('by its name, among places that agree', async () => {
    const found = await onPages(
      PRICE,
      ({ price }) => `<p class="points">${price}</p><p class="sale-price">${price}</p>`,
    );
    expect(found).toEqual({ price: { css: '.sale-price', type: 'number' } });
  });
});

describe('nothing is changed', () => {
  test.each([
    ['are gone', () => '<p>Sold out</p>', 'are not in today'],
    ['have mostly changed', ({ price }, index) => `<p class="cost">${price + (index % 2)}</p>`, 'only 3 of 6'],
    ['are struck out', ({ price }) => `<p class="cost"><del>${price}</del> <ins>${price - 1}</ins></p>`, 'former'],
    ['are labelled as past', ({ price }) => `<p>Was: ${price}</p><p class="cost">${price - 1}</p>`, 'former'],
    [
      'are in unrelated places',
      ({ price }) => `<p class="member">${price}</p><p class="guest">${price}</p>`,
      'unrelated',
    ],
  ])('if the values %s', async (_, write, words) => {
    expect(await onPages(PRICE, write)).toEqual({ price: refused(words) });
  });

  test('if the value was a constant', async () => {
    const found = await onPages({ stock: '.stock' }, () => '<p class="banner">In stock</p>', {
      earlier: () => ({ stock: 'In stock' }),
    });
    expect(found).toEqual({ stock: refused('constant') });
  });

  test('on one short value', async () => {
    const found = await onPages(PRICE, ({ price }) => `<p class="x">${price}</p>`, { known: [PRODUCTS[0]] });
    expect(found).toEqual({ price: refused('by chance') });
  });

  test('if the values are those of another field', async () => {
    const earlier = ({ day }) => ({ day, updated: day });
    const found = await onPages({ day: '.day', updated: '.updated' }, ({ day }) => `<p class="day">${day}</p>`, {
      earlier,
    });
    expect(found).toEqual({ updated: refused('`day`') });
  });

  test('if figures changed, and the earlier ones are in another column', async () => {
    const found = await onPages(PRICE, ({ price }) => `<p class="price">${price + 1}</p><p class="close">${price}</p>`);
    expect(found).toEqual({ price: refused('may simply have changed') });
  });

  test('if the only candidate also fills what was empty', async () => {
    const earlier = ({ brand }, index) => ({ brand: index < 4 ? brand : null });
    const found = await onPages({ brand: '.brand' }, ({ brand }, index) => `<p>${index < 4 ? brand : 'Sale'}</p>`, {
      earlier,
    });
    expect(found).toEqual({ brand: refused('where there were none') });
  });
});

describe('a list', () => {
  const rule = { each: '.card', scrape: { name: '.name', ...PRICE } };
  const tile = ({ name, price }) => `<li class="tile"><h3>${name}</h3><span class="cost">${dollars(price)}</span></li>`;
  const fixed = { each: '.tile', name: 'h3', price: { css: '.cost', type: 'number' } };

  test('is found again, though its rows have moved on, with its next link', async () => {
    const live = [{ name: 'New oven', price: 250 }, ...PRODUCTS];
    const routes = {
      '/': layout(`<ul>${each(tile, live.slice(0, 4))}</ul><a href="/2">2</a><a class="older" href="/2">More</a>`),
      '/2': layout(`<ul>${each(tile, live.slice(4))}</ul><a href="/">1</a>`),
    };
    const earlier = { '/': PRODUCTS.slice(0, 4), '/2': PRODUCTS.slice(4) };
    expect(await fixes({ ...rule, paginate: { next: '.next' } }, routes, earlier)).toEqual({
      ...fixed,
      next: '.older',
    });
  });

  test('is found again in an API', async () => {
    const routes = { '/': api({ data: PRODUCTS.map(({ name, price }) => ({ title: name, cost: { net: price } })) }) };
    const found = await fixes({ each: '$.items[*]', scrape: { name: '$.name', price: '$.price' } }, routes, {
      '/': PRODUCTS,
    });
    expect(found).toEqual({ each: '$.data[*]', name: '$.title', price: '$.cost.net' });
  });

  test.each([
    [`<aside><ul>${each(tile)}</ul></aside>`, 'sidebar'],
    [
      `<ul class="a">${each(tile)}</ul><ol class="b">${each(tile).replaceAll('tile', 'pick')}</ol>`,
      'two separate lists',
    ],
    ['<p>Closed today</p>', 'Fewer than 2'],
  ])('is not looked for in the wrong place (%#)', async (main, words) => {
    expect(await fixes(rule, { '/': layout(main) }, { '/': PRODUCTS })).toEqual({ each: refused(words) });
  });

  test('with only new rows has no values to look for', async () => {
    const main =
      '<div class="card"><b class="name">Oven</b><i>5</i></div><div class="card"><b class="name">Hob</b></div>';
    expect(await fixes(rule, { '/': layout(main) }, { '/': PRODUCTS })).toEqual({ price: refused('Too few') });
  });
});
