import { expect, test } from 'vitest';
import { anchors, serve } from '../support/site.ts';
import { runShipped, sortedBy } from './shipped.ts';

const product = (keys) =>
  `<script type="application/ld+json">${JSON.stringify({ '@type': 'Product', ...keys })}</script>`;

const PAGES = {
  '/': anchors('/p/kettle', '/p/pot', '/p/mug', '/cart', '/?add-to-cart=7', '/?orderby=price'),
  '/p/kettle': product({
    name: 'Kettle &amp; stand',
    sku: 204,
    brand: { '@type': 'Brand', name: 'Hearth' },
    image: ['/kettle.jpg', '/side.jpg'],
    description: '<p>Holds two litres.</p>',
    offers: [{ price: '19.990', priceCurrency: 'KWD', availability: 'https://schema.org/InStock' }],
    isRelatedTo: { '@type': 'Product', name: 'Pot', url: '/p/pot' },
  }),
  '/p/pot': `<div itemscope itemtype="https://schema.org/Product"><h1 itemprop="name">Pot</h1>
    <b itemprop="brand">Clay</b> <img itemprop="image" src="pot.jpg">
    <p itemprop="offers" itemscope itemtype="https://schema.org/AggregateOffer"><i itemprop="lowPrice">9.50</i></p></div>`,
  '/p/mug': `<div vocab="https://schema.org/" typeof="Product"><h1 property="name">Mug</h1>
    <p property="offers" typeof="Offer"><span property="price" content="4">4 €</span></p></div>`,
};

test('products are read from JSON-LD, microdata and RDFa, and the cart is left alone', async () => {
  const { url, paths } = await serve(PAGES);
  const { items } = await runShipped('products', { site: url });
  expect(sortedBy(items, 'name')).toMatchObject([
    {
      url: `${url}/p/kettle`,
      name: 'Kettle & stand',
      sku: '204',
      brand: 'Hearth',
      price: 19.99,
      currency: 'KWD',
      availability: 'InStock',
      image: `${url}/kettle.jpg`,
      description: 'Holds two litres.',
    },
    { name: 'Mug', price: 4, brand: null },
    { name: 'Pot', price: 9.5, brand: 'Clay', image: `${url}/p/pot.jpg` },
  ]);
  expect(paths()).toEqual(['/', '/p/kettle', '/p/mug', '/p/pot']);
});

test('`path` keeps to product pages, and is text rather than a regex', async () => {
  const teaser = product({ name: 'Teaser', offers: { price: 1 } });
  const { url } = await serve({ '/': teaser + anchors('/item.php?id=1'), '*': PAGES['/p/mug'] });
  const { items } = await runShipped('products', { site: url, path: '.php?id=' });
  expect(items).toMatchObject([{ name: 'Mug' }]);
});

test('products that share a name are all kept, and one product at two addresses is kept once', async () => {
  const table = product({ name: 'Oak table', offers: { price: 80 } });
  const lamp = product({ name: 'Lamp', offers: { price: 12, sku: 'L-7' } });
  const pages = { '/ad/1': table, '/ad/2': table, '/lamp': lamp, '/sale/lamp': lamp };
  const { url } = await serve({ '/': anchors(...Object.keys(pages)), ...pages });
  const { items } = await runShipped('products', { site: url });
  expect(items.map(({ name }) => name).sort()).toEqual(['Lamp', 'Oak table', 'Oak table']);
  expect(Object.keys(items[0]).join()).toBe('url,name,sku,brand,price,currency,availability,image,description');
});

test('a page without markup, and a page of several products, are read too', async () => {
  const honey = ['Heather', 'Clover'].map((name) => product({ name, offers: { price: 6 } })).join('');
  const plain = '<h1>Wax candle</h1><p class=price><del>€9</del> €7,50</p><button>Add to basket</button>';
  const { url } = await serve({ '/': `<h1>Our honey</h1>${honey}${anchors('/candle')}`, '/candle': plain });
  const { items } = await runShipped('products', { site: url });
  expect(sortedBy(items, 'name')).toMatchObject([
    { name: 'Clover', price: 6 },
    { name: 'Heather', price: 6 },
    { name: 'Wax candle', price: 7.5, currency: 'EUR', availability: 'InStock', url: `${url}/candle` },
  ]);
});
