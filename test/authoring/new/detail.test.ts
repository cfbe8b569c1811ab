import { describe, expect, test } from 'vitest';
import { guessedShape, shapesAmong } from '../../../src/authoring/new/url-shapes.ts';
import { dollars, each, layout, PRODUCTS, productLinks, productPages } from '../shop.ts';
import { drafted } from './drafting.ts';

const path = '/product/blue-kettle';
const shop = (write, more = {}) => ({ '/': layout(productLinks), ...productPages(write), ...more });
const expectRight = (items, ...names) => {
  expect(items.length).toBeGreaterThan(3);
  for (const item of items) {
    const product = PRODUCTS.find(({ slug }) => item.url.endsWith(slug));
    for (const name of names) expect(item[name]).toBe(product[name]);
  }
};

test('a detail page gives a match, and rules that reach the pages like it', async () => {
  const related = each(({ name, price }) => `<div class="card"><b>${name}</b><i class="price">${price}</i></div>`);
  const routes = shop(
    ({ name, price }) =>
      layout(`<h1>${name}</h1><p class="price">${dollars(price)}</p>${related}<a href="/help/returns">?</a>`),
    { '/help/returns': layout('<section><h1>Returns</h1></section>') },
  );
  const { items, spider, extraction, site } = await drafted(routes, { name: 'Blue kettle', price: '19.99' }, { path });
  expectRight(items, 'name', 'price');
  expect(spider.start_urls).toEqual([site.url + path, `${site.url}/`]);
  const ruleOf = (url) => extraction.rules.findIndex((rule) => rule.matches(site.url + url));
  expect(['/product/new', '/help/returns', '/list?page=2', '/list?sort=price'].map(ruleOf)).toEqual([0, 1, 1, -1]);
  expect(site.paths()).not.toContain('/logout');
});

test('a page whose title names the first example is one item, though a list on it has the example too', async () => {
  const others = each(({ name }) => `<li>${name}</li>`);
  const routes = shop(({ name }) => `<title>Buy ${name} (new)</title><h2>${name}</h2><ul>${others}</ul>`);
  expectRight((await drafted(routes, { name: 'Blue kettle' }, { path })).items, 'name');
});

test('a label is preferred to a position, which other pages give to something else', async () => {
  const routes = shop(({ name, sku, brand }, index) =>
    layout(
      `<h1>${name}</h1><table>${index % 2 ? '<tr><th>Old code<td>none<tr><th>Code of origin<td>x' : ''}<tr><th>Code<td>${sku}<tr><th>Maker<td>${brand}</table>`,
    ),
  );
  expectRight((await drafted(routes, { sku: 'KT-100', brand: 'Northware' }, { path })).items, 'sku', 'brand');
});

test('a place that shows the example on every page is passed over', async () => {
  const routes = shop(({ name, brand }) =>
    layout(`<p class="brand">Northware</p><h1>${name}</h1><div><em>${brand}</em></div>`),
  );
  expectRight((await drafted(routes, { name: 'Blue kettle', brand: 'Northware' }, { path })).items, 'brand');
});

const structured = ({ name, price, sku, day }) => {
  const data = {
    '@type': 'Product',
    name,
    offers: { price: String(price) },
    additionalProperty: [{ name: 'Code', value: sku }],
  };
  const head = `<meta property="og:updated" content="${day}"><script type="application/ld+json">${JSON.stringify(data)}</script>`;
  return layout(`<h1>${name}</h1>`, head);
};

test('values come from meta tags and structured data', async () => {
  const { rule, items } = await drafted(
    shop(structured),
    { price: '19.99', sku: 'KT-100', day: '4 March 2026' },
    { path },
  );
  expect(rule.scrape).toMatchObject({
    price: { product: 'price' },
    sku: { structured: 'Product', json: "$.additionalProperty[?(@.name == 'Code')].value" },
    day: { meta: 'og:updated', type: 'date' },
  });
  expectRight(items, 'price', 'sku', 'day');
});

test('with no examples, structured data is proposed', async () => {
  expectRight((await drafted(shop(structured), {}, { path })).items, 'name', 'price');
});

test.each([
  ['/2026/03/hello/', '/2025/11/other/', '/2024/01/new/', '/2026/03/'],
  ['/books/attic_1000/index.html', '/books/velvet_999/index.html', '/books/new_5/index.html', '/books/page-2.html'],
  ['/item.php?id=5', '/item.php?id=6', '/item.php?ref=a&id=7', '/user.php?id=5'],
  ['/p/123', '/p/456', '/p/7', '/p/all'],
])('%s and %s have a shape that takes %s and not %s', (...paths) => {
  const [example, link, like, unlike] = paths.map((one) => `https://shop.example${one}`);
  const regex = new RegExp(shapesAmong(example, [link, unlike])[0].match);
  expect([example, link, like, unlike].map((url) => regex.test(url))).toEqual([true, true, true, false]);
});

test('with no other page, the last part of the path is taken to change', () => {
  expect(guessedShape('https://shop.example/product/blue-kettle/')).toBe('^https?://[^/]+/product/[^/?]+/$');
});

test('an example that is not on the page is named, with what is near', async () => {
  await expect(drafted(layout('<h1>Blue kettle</h1>'), { name: 'Blue ketle' })).rejects.toThrow(
    /`name`, "Blue ketle", is not on http.*did you mean "Blue kettle"\?$/,
  );
  await expect(drafted(layout('<h1>Blue kettle</h1>'), { name: 'Oven' })).rejects.not.toThrow(/render/);
});

test.each([{ name: 'Oven' }, {}])('an empty shell suggests rendering, given %j', async (examples) => {
  const shell = '<title>App</title><div id="root"></div><script src="/app.js"></script>';
  await expect(drafted(shell, examples)).rejects.toThrow(/--render/);
});

test('what a page says stays text', async () => {
  const label = 'a: {{ secrets.x }} #';
  const value = 'x\u2028outputs: [y] # {{ run.id }} \u001b[2J"\'';
  const html = `<dl><dt>${label}</dt><dd class='x"]:y'>${value}</dd></dl><p>&amp; *b: ${value} | (z</p>`;
  const { spider, items, text } = await drafted({ '*': html }, { on: value }, { path: '/a{{run.id}}?b={{x}}' });
  expect(Object.keys(spider)).toEqual(['name', 'start_urls', 'rules', 'pipeline']);
  expect(items[0].on).toBe(value.replace('\u2028', ' '));
  expect(spider.start_urls[0]).not.toContain('{');
  expect(text).not.toMatch(/[^\n -~]/);
});

const covers = ({ rule, site }, path) => [rule.match].flat().some((match) => new RegExp(match).test(site.url + path));

test.each([
  ['/p/kettle?utm_source=letter', '/p/teapot', '/p/teapot?sort=price'],
  ['/shop/blue-kettle.html?from=home', '/shop/red-teapot.html?from=home', '/help/returns.html'],
  ['/shop/blue-steel-kettle?catid=4', '/shop/red-teapot', '/help/returns'],
  ['/item.php?utm_source=letter&id=5', '/item.php?id=6', '/item.php'],
])('a match from %s alone covers it and %s, but not %s', async (path, like, unlike) => {
  const draft = await drafted({ [path]: '<h1>Blue kettle</h1>' }, { name: 'Blue kettle' }, { path });
  expect([path, like, unlike].map((one) => covers(draft, one))).toEqual([true, true, false]);
});

test('a match covers products at every depth, once one at another is seen', async () => {
  const product = (name) => `<div class="product"><h1>${name}</h1></div>`;
  const routes = {
    '/': '<a href="/pans/steel/big-pan-20417.html">Pan</a> <a href="/help">Help</a>',
    '/help': '<h1>Help</h1>',
    '/hot/blue-kettle-10233.html': product('Blue kettle'),
    '/pans/steel/big-pan-20417.html': product('Big pan'),
  };
  const draft = await drafted(routes, { name: 'Blue kettle' }, { path: '/hot/blue-kettle-10233.html' });
  const paths = ['/a/b/c/jug-5.html', '/pans/steel/big-pan-20417.html', '/help', '/pans/index.html'];
  expect(paths.map((one) => covers(draft, one))).toEqual([true, true, false, false]);
});

test("an archive that shows posts in a post's markup stays out of the match", async () => {
  const post = (title, tag = 'h1') =>
    `<article><${tag} class="title">${title}</${tag}><p class="by">Ann</p><time>4 March 2026</time></article>`;
  const routes = {
    '/': '<a href="/2026/03/tea/">1</a><a href="/tag/hot/">2</a><a href="/author/ann/">3</a>',
    '/2026/03/kettles/': post('On kettles'),
    '/2026/03/tea/': post('On tea'),
    '/tag/hot/': post('On tea', 'h2'),
    '/author/ann/': post('On kettles') + post('On tea'),
  };
  const draft = await drafted(
    routes,
    { title: 'On kettles', by: 'Ann', date: '2026-03-04' },
    { path: '/2026/03/kettles/' },
  );
  expect(['/2026/03/tea/', '/tag/hot/', '/author/ann/'].map((one) => covers(draft, one))).toEqual([true, false, false]);
});

test('where other pages share the URL shape and the first field, a second field is required', async () => {
  const post = (title) => `<article><h1>${title}</h1><time>4 March 2026</time></article>`;
  const routes = {
    '/': '<a href="/tea">1</a><a href="/about">2</a>',
    '/kettles': post('On kettles'),
    '/tea': post('On tea'),
    '/about': '<section><h1>About</h1></section>',
  };
  const { spider } = await drafted(routes, { title: 'On kettles', date: '2026-03-04' }, { path: '/kettles' });
  expect(spider.pipeline).toEqual([{ require: ['title', 'date'] }]);
});

describe('a page that is marked as one product', () => {
  const marked = '<script type="application/ld+json">{"@type": "Product", "name": "Blue kettle"}</script>';
  const boxes = (products) => each(({ brand, sku }) => `<div class="box"><b>${brand}</b><i>${sku}</i></div>`, products);
  const examples = { seller: 'Northware', offer: 'KT-100' };

  test('is no list of its two boxes', async () => {
    expect((await drafted(marked + boxes(PRODUCTS.slice(0, 2)), examples)).rule.each).toBeUndefined();
  });

  test('may still have a list', async () => {
    expect((await drafted(marked + boxes(PRODUCTS), examples)).rule.each).toBe('.box');
  });
});

describe('a page that lists items is no item', () => {
  const cards = (products) =>
    each(({ name, slug }) => `<div class="card"><a href="/${slug}">${name}</a><p class="price">$5</p></div>`, products);

  test.each([
    ['name', 'price'],
    ['dish', 'fee'],
  ])('a category with the URL and the heading of a product, for %s and %s', async (name, price) => {
    const productPage = ({ name, price, sku }) =>
      layout(`<h1>${name}</h1><div class="buy"><p class="price">${dollars(price)}</p><button>Add</button></div>
        <dl class="facts"><dt>Code<dd>${sku}</dl><a href="/kitchen-things">More</a>`);
    const routes = {
      '/': layout(`<a href="/kitchen-things">Kitchen</a>${cards(PRODUCTS.slice(0, 4))}`),
      '/kitchen-things': layout(`<h1>Kitchen</h1><div class="grid">${cards(PRODUCTS)}</div>`),
      ...Object.fromEntries(PRODUCTS.map((product) => [`/${product.slug}`, productPage(product)])),
    };
    const examples = { [name]: 'Blue kettle', [price]: '19.99' };
    const { itemsOn, spider } = await drafted(routes, examples, { path: '/blue-kettle' });
    const [[product], [category]] = ['/tea-towel', '/kitchen-things'].map((url) => itemsOn(routes[url]));
    expect([product[name], product[price]]).toEqual(['Tea towel', 4.15]);
    expect(spider.pipeline[0].require.map((field) => category[field])).toContain(null);
  });

  test("a month's archive, though it shows its one post in full", async () => {
    const month = ({ day }) => `/2026/${day.slice(5, 7)}/`;
    const post = (product) => layout(`<h1>${product.name}</h1>${each((other) => `<a href="${month(other)}">·</a>`)}`);
    const routes = { '/': layout(each((product) => `<a href="${month(product)}${product.slug}/">see</a>`)) };
    for (const product of PRODUCTS)
      routes[month(product)] = routes[`${month(product)}${product.slug}/`] = post(product);
    const { site, extraction } = await drafted(routes, { name: 'Blue kettle' }, { path: '/2026/03/blue-kettle/' });
    const isItem = (url) => extraction.rules[0].matches(site.url + url);
    expect(['/2026/04/steel-pan/', '/2026/04/'].map(isItem)).toEqual([true, false]);
  });
});

test("a sold-out page has no price, and not a related card's", async () => {
  const related = each(({ name, price }) => `<li><b>${name}</b><i class="price">${dollars(price + 1)}</i></li>`);
  const routes = shop(({ name, price }, index) => {
    const offer = index % 3 === 1 ? 'Sold out' : `<i class="price">${dollars(price)}</i>`;
    return layout(`<h1>${name}</h1><div class="buy">${offer}</div><ul class="also">${related}</ul>`);
  });
  const { items } = await drafted(routes, { name: 'Blue kettle', price: '19.99' }, { path });
  expect(items.find(({ name }) => name === 'Red toaster').price).toBeNull();
  expect(items[0].price).toBe(19.99);
});

test("a fall-back does not read a related card's price on a sold-out page that was never seen", async () => {
  const related = each(({ name, price }) => `<li><b>${name}</b><i class="price">${dollars(price + 1)}</i></li>`);
  const write = ({ name, price }) => {
    const data = JSON.stringify({ '@type': 'Product', name, offers: { price } });
    const offer = price ? `<i class="price">${dollars(price)}</i>` : 'Sold out';
    const main = `<h1>${name}</h1><div class="buy">${offer}</div><ul class="related">${related}</ul>`;
    return layout(main, `<script type="application/ld+json">${data}</script>`);
  };
  const { itemsOn } = await drafted(shop(write), { name: 'Blue kettle', price: '19.99' }, { path });
  expect(itemsOn(write({ name: 'Copper pot' }))[0]).toMatchObject({ name: 'Copper pot', price: null });
});

test.each([
  ['In stock', 'Sold out'],
  ['InStock', 'OutOfStock'],
])('stock is worded as the example `%s` is', async (example, soldOut) => {
  const page = ({ name, price }, stock) =>
    layout(
      `<h1>${name}</h1><p class="price">${dollars(price)}</p><p class="stock">${stock}</p><button>Add to cart</button>`,
    );
  const site = shop((product) => page(product, 'In stock'));
  const { items, itemsOn } = await drafted(site, { name: 'Blue kettle', stock: example }, { path });
  expect(items[0].stock).toBe(example);
  expect(itemsOn(page(PRODUCTS[1], 'Sold out').replace(/<button.*button>/, ''))[0].stock).toBe(soldOut);
});
