import { describe, expect, test } from 'vitest';
import { api, respond } from '../../support/site.ts';
import { dollars, each, layout, PRODUCTS, picked } from '../shop.ts';
import { drafted } from './drafting.ts';

const KETTLE = { name: 'Blue kettle', price: '19.99' };
const card = ({ name, price, slug }) =>
  `<div class="col-4 card"><h3><a href="/product/${slug}">${name}</a></h3><span class="price">${dollars(price)}</span></div>`;

describe('rows', () => {
  const json = JSON.stringify({ props: { products: PRODUCTS } });
  const ld = {
    '@type': 'ItemList',
    itemListElement: PRODUCTS.map(({ name, price }) => ({ item: { name, offers: { price } } })),
  };
  test.each(
    Object.entries({
      cards: each(card),
      'a grid in several bands': [0, 3]
        .map((at) => `<div class="row">${each(card, PRODUCTS.slice(at, at + 3))}</div>`)
        .join(''),
      'a bare list': `<ul>${each(({ name, price }) => `<li><b>${name}</b> <i>${price}</i></li>`)}</ul>`,
      'a table': `<table><tr><th>Name<th>Stock<th>Price${each(({ name, price }) => `<tr><td>${name}<td>3<td>${dollars(price)}`)}</table>`,
      'a dl': `<dl>${each(({ name, price }) => `<dt>${name}</dt><dd>${dollars(price)}</dd>`)}</dl>`,
      'headings and paragraphs': each(({ name, price }) => `<h2>${name}</h2><p>Now ${dollars(price)}</p>`),
      'pairs of table rows': `<table>${each(({ name, price }) => `<tr class="top"><td>${name}<tr><td class="sub">${price}`)}</table>`,
      'one text': `<ul>${each(({ name, price }) => `<li>${name} (${dollars(price)})</li>`)}</ul>`,
      attributes: each(({ name, price }) => `<div class="tile" data-price="${price}"><img alt="${name}"></div>`),
      'German prices': each(
        ({ name, price }) =>
          `<article><h2>${name}</h2><p>${price.toLocaleString('de', { minimumFractionDigits: 2 })} €</p></article>`,
      ),
      'a JSON script': `<script id="__NEXT_DATA__" type="application/json">${json}</script>`,
      'a variable': `<script>window.__STATE__ = ${json};</script>`,
      'JSON in attributes': each((product) => `<div class="tile" data-item='${JSON.stringify(product)}'></div>`),
      'JSON-LD': `<script type="application/ld+json">${JSON.stringify(ld)}</script>`,
    }),
  )('in %s', async (_, main) => {
    expect((await drafted(layout(main), KETTLE)).items).toEqual(picked('name', 'price'));
  });

  test('from a single example', async () => {
    expect((await drafted(layout(each(card)), { name: 'Steel pan' })).items).toEqual(picked('name'));
  });

  test('are not those of a sidebar that repeats them', async () => {
    const aside = `<aside><ul>${each(({ name }) => `<li>${name}</li>`, PRODUCTS.slice(0, 3))}</ul></aside>`;
    expect((await drafted(layout(aside + each(card)), { name: 'Blue kettle' })).items).toEqual(picked('name'));
  });

  test('take the heading of their group', async () => {
    const main = `<h2>Hot</h2>${each(card, PRODUCTS.slice(0, 2))}<h2>Cold</h2>${each(card, PRODUCTS.slice(2, 4))}`;
    const { items } = await drafted(layout(main), { ...KETTLE, group: 'Hot' });
    expect(items.map(({ group }) => group)).toEqual(['Hot', 'Hot', 'Cold', 'Cold']);
  });
});

describe('selectors', () => {
  test('name what lasts, and not what is generated or belongs to one row', async () => {
    const main = each(
      ({ name, price, sku }, index) => `<div id="post-${index}" class="css-1x9f3a post-${index} product">
        <p class="sc-bdVaJa" itemprop="name">${name}</p><p class="mt-2 Card_price__x7Kq2">${price}</p>
        <p class="css-8h2k1" data-testid="sku">${sku}</p></div>`,
    );
    const { rule } = await drafted(layout(main), { ...KETTLE, sku: 'KT-100' });
    expect(rule).toEqual({
      each: '.product',
      scrape: {
        name: '[itemprop=name]',
        price: { css: '[class*=Card_price__]', type: 'number' },
        sku: '[data-testid=sku]',
      },
    });
  });

  test('do not take the cell before a value for its label', async () => {
    const table = (day) => `<table>${each(({ name, brand }) => `<tr><td>${name}<td>${day}<td>${brand}`)}</table>`;
    const { itemsOn } = await drafted(table('Monday'), { name: 'Blue kettle', brand: 'Northware' });
    expect(itemsOn(table('Friday'))).toEqual(picked('name', 'brand'));
  });

  test('pass over the struck price of a row that is on sale', async () => {
    const amount = (price) => `<span class="amount">${dollars(price)}</span>`;
    const main = each(({ name, price }, index) => {
      const former = index === 3 ? `<del>${amount(99)}</del><span class="sr-only">Was $99</span> ` : '';
      return `<article><h2>${name}</h2><p class="price">${former}${amount(price)}</p></article>`;
    });
    expect((await drafted(main, KETTLE)).items).toEqual(picked('name', 'price'));
  });

  test('leave a value empty in the rows that lack it', async () => {
    const main = each(
      ({ name, brand }, index) =>
        `<li><b>${name}</b>${index % 2 ? '' : `<span class="brand">${brand}</span>`}<span>new</span></li>`,
    );
    const { items } = await drafted(layout(`<ul>${main}</ul>`), { name: 'Blue kettle', maker: 'Northware' });
    expect(items.map(({ maker }) => maker)).toEqual(['Northware', null, 'Northware', null, 'Clearly', null]);
  });
});

describe('values', () => {
  test.each([
    ['a price with its sign', '$19.99', ['$19.99', '$5.00'], [19.99, 5]],
    ['a German price', '19,99 €', ['19,99 €', '1.299,00 €'], [19.99, 1299]],
    ['the second number', '19.99', ['2 for 19.99', '3 for 7.50'], [19.99, 7.5]],
    ['a date in words', '2026-03-04', ['4 March 2026', '25 May 2026'], ['2026-03-04', '2026-05-25']],
    ['a day before its month', '2026-03-04', ['04/03/2026', '01/02/2026'], ['2026-03-04', '2026-02-01']],
    ['a month before its day', '2026-03-04', ['03/04/2026', '01/02/2026'], ['2026-03-04', '2026-01-02']],
    ['digits that are a code', '1234', ['1234', '0071'], ['1234', '0071']],
    ['a part of a text', 'Ember', ['Made by Ember, 2 left', 'Made by Grain Co, 5 left'], ['Ember', 'Grain Co']],
    ['raised cents', '19.99', ['$19<sup>99</sup>', '$5<sup>50</sup>'], [19.99, 5.5]],
    ['other spaces and a soft hyphen', 'Tea pot - 1/2 l', ['Tea&shy; pot-½ l', 'Jug'], ['Tea\u00ad pot-½ l', 'Jug']],
    ['curled quotes', "It's hot", ['It’s hot', 'Cold'], ['It’s hot', 'Cold']],
    [
      'a relative URL',
      '/a.html',
      ['<a href="a.html">x</a>', '<a href="/b/">x</a>'],
      [/^http.*\/a\.html$/, /^http.*\/b\/$/],
    ],
  ])('%s', async (_, value, cells, expected) => {
    const main = cells
      .map((cell, index) => `<article><h2>${PRODUCTS[index].name}</h2><p>${cell}</p></article>`)
      .join('');
    const { items } = await drafted(layout(main), { name: 'Blue kettle', value });
    expect(items.map((item) => item.value)).toEqual(
      expected.map((one) => (one instanceof RegExp ? expect.stringMatching(one) : one)),
    );
  });

  test('a name that is given twice is a list', async () => {
    const main =
      '<article><h2>One</h2><a class="t">x1</a><a class="t">y1</a></article><article><h2>Two</h2><a class="t">z1</a></article>';
    const { items } = await drafted(layout(main), { name: 'One', t: ['x1', 'y1'] });
    expect(items.map(({ t }) => t)).toEqual([['x1', 'y1'], ['z1']]);
  });
});

describe('the next page', () => {
  const [first, second] = [PRODUCTS.slice(0, 3), PRODUCTS.slice(3)];
  test.each([
    ['<a href="/2" rel="next">2</a>', 'a[rel=next]'],
    ['<ul><li class="next"><a href="/2">→</a></li></ul>', '.next a'],
    ['<a href="/about">Next day delivery</a> <a href="/2" aria-label="Next page">›</a>', 'a[aria-label="Next page"]'],
    ['<a href="/2">Nächste Seite</a>', 'a:contains("Nächste")'],
    ['<p class="pager"><b class="current">1</b> <a href="/2">2</a></p>', '.pager .current + *'],
  ])('is found by %s', async (link, next) => {
    const routes = { '/': layout(each(card, first) + link), '/2': layout(each(card, second)), '/about': layout('') };
    const { rule, items } = await drafted(routes, KETTLE);
    expect(rule.paginate).toEqual({ next });
    expect(items).toEqual(picked('name', 'price'));
  });

  test.each([
    [{ links: { next: '/?p=2' } }, '/?p=2', { next: '$.links.next' }],
    [{ next_cursor: 'abc' }, '/?cursor=abc', { param: 'cursor', cursor: '$.next_cursor' }],
    [{ offset: 0 }, '/?offset=3', { param: 'offset', start: 0, step: 3 }],
    [{}, '/?page=2', { param: 'page' }],
  ])('of an API that answers %j', async (more, path, paginate) => {
    const { rule } = await drafted({ '/': api({ ...more, data: first }), [path]: api({ data: second }) }, KETTLE);
    expect(rule).toEqual({ each: '$.data[*]', scrape: { name: '$.name', price: '$.price' }, paginate });
  });

  test.each([
    ['/list/2/all', { url: '/list/{{ n }}/all' }],
    ['/list-2.html?sort=new', { url: '/list-{{ n }}.html?sort=new' }],
    ['/?seite=2', { param: 'seite' }],
    ['/?first=3', { param: 'first', start: 0, step: 3 }],
  ])('is counted where only its number links to %s', async (path, paginate) => {
    const routes = { '/': layout(`${each(card, first)}<p>1 <a href="${path}">2</a></p>`), [path]: each(card, second) };
    const { rule, items } = await drafted(routes, KETTLE);
    expect(rule.paginate).toEqual(paginate);
    expect(items).toEqual(picked('name', 'price'));
  });

  test('is counted from a page number in the path, but not from an id', async () => {
    const from = async (folder) => {
      const routes = { [`/${folder}/1`]: each(card, first), [`/${folder}/2`]: each(card, second) };
      return (await drafted(routes, KETTLE, { path: `/${folder}/1` })).rule.paginate;
    };
    expect([await from('page'), await from('category')]).toEqual([{ url: '/page/{{ n }}' }, undefined]);
  });

  test('is clicked for in a browser, if a button after the rows brings it', async () => {
    const rows = each((product) => card(product).replace('</div>', '<button class="unfold">Show more</button></div>'));
    const page = layout(`${rows}<button class="share">Share</button><button class="more">Load more</button>`);
    expect((await drafted(page, KETTLE, { rendered: true })).rule.paginate).toEqual({ click: '.more' });
    expect((await drafted(page, KETTLE)).rule.paginate).toBeUndefined();
  });

  test('is left out if it repeats the first, or fails', async () => {
    expect((await drafted({ '*': api(first) }, KETTLE)).rule.paginate).toBeUndefined();
    const routes = { '/': layout(`${each(card)}<a rel=next href=/2>2</a>`), '/2': respond(500) };
    expect((await drafted(routes, KETTLE)).rule.paginate).toBeUndefined();
  });
});

describe('with no examples', () => {
  test('the fields are named for classes', async () => {
    const { items, site } = await drafted(
      layout(each((product) => card(product).replace('</div>', '<a class="buy">Buy now</a></div>'))),
    );
    expect(items[0]).toEqual({ title: 'Blue kettle', url: `${site.url}/product/blue-kettle`, price: 19.99 });
  });

  test('a link around a whole card is not its title, and a former price is not its price', async () => {
    const amount = (price) => `<span class="amount"><bdi>${dollars(price).replace('$', '<span>$</span>')}</bdi></span>`;
    const linked = ({ name, price, slug }, index) => {
      const prices = index % 2 ? `<del>${amount(price + 5)}</del> <ins>${amount(price)}</ins>` : amount(price);
      const badge = index % 2 ? '<span class="onsale">Sale!</span>' : '';
      return `<li class="product"><a href="/product/${slug}">${badge}<h2>${name}</h2><span class="price">${prices}</span></a></li>`;
    };
    const { items, site } = await drafted(layout(`<ul>${each(linked)}</ul>`));
    expect(items).toEqual(
      PRODUCTS.map(({ name, price, slug }) => ({ title: name, url: `${site.url}/product/${slug}`, price })),
    );
  });

  test('or for the headers of a table', async () => {
    const table = `<table><tr><th>Product<th>Added on${each(({ name, day }) => `<tr><td>${name}<td>${day}`)}</table>`;
    expect((await drafted(layout(table))).items).toEqual(
      PRODUCTS.map(({ name, day }) => ({ product: name, added_on: day })),
    );
  });

  test('or for the keys of an API', async () => {
    expect((await drafted({ '/': api({ total: 6, results: PRODUCTS }) })).items).toEqual(PRODUCTS);
  });
});

test('marked words all over a text are not its rows', async () => {
  const code = (word) => `<code><span class="pre">${word}</span></code>`;
  const text = (name) => `<p>${['one', 'two', 'three', 'four', 'five'].map((word) => code(`${name} ${word}`))}</p>`;
  const entry = ({ sku, name }) => `<dl class="entry"><dt>${code(sku)}</dt><dd>${text(name)}</dd></dl>`;
  const { items } = await drafted(layout(each(entry)), { sku: 'TS-210' });
  expect(items).toEqual(picked('sku'));
});
