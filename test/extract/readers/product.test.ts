import { describe, expect, it } from 'vitest';
import { productsOf } from '../../../src/extract/readers/product/product.ts';
import { pageOf } from './page.ts';

const ld = (value) => `<script type="application/ld+json">${JSON.stringify(value)}</script>`;
const marked = (keys) => ld({ '@type': 'Product', name: 'Blue kettle', ...keys });
const BUY = '<button>Add to cart</button>';
const shop = (content, head = '') =>
  `<title>Blue kettle | Hearth</title>${head}<nav>Basket <span class=price>$3.00</span></nav><main><h1>Blue kettle</h1>${content}</main>`;
const valuesOf = (facts) => facts && Object.fromEntries(Object.entries(facts).map(([key, fact]) => [key, fact?.value]));
const read = (html, url = 'https://shop.example/p/kettle') => valuesOf(productsOf(pageOf(html, 'text/html', url)).main);

describe('the price that a buyer pays now', () => {
  it.each([
    ['<p class=price><del>$30.00</del> <ins>$19.99</ins></p>', 19.99],
    ['<span class=price-old>30,00 €</span><span class=price>19,99 €</span>', 19.99],
    ['<p>Was <span class=price>£30</span></p><p>Now <span class=price>£19.99</span></p>', 19.99],
    ['<p class=price>4 x $5.00</p><p class=price>$19.99</p>', 19.99],
    ['<p class=price>$2.50/month</p><p class=price>$19.99</p>', 19.99],
    ['<p class=price>You save $10.01</p><p class=price>$19.99</p>', 19.99],
    ['<p class=shipping-price>$4.00</p><p class=price>$19.99</p>', 19.99],
    ['<p class=price>$19<sup>99</sup></p>', 19.99],
    ['<p class=price><span>$</span><span>1,299</span><span>.</span><span>50</span></p>', 1299.5],
    ['<p class=price>1 299,50 zł</p>', 1299.5],
    ['<p class=price style="display:none">$9.00</p><p class=price>$19.99</p>', 19.99],
    ['<div class=related><p class=price>$5.00</p></div><p class=price>$19.99</p>', 19.99],
    ['<p class=price><span>Regular price</span> <span>$19.99</span></p>', 19.99],
    ['<span class=regular-price>$30</span> <span class=sale-price>$19.99</span>', 19.99],
    ['<p class=price><del>$30.00</del> <span>Original price was: $30.00.</span> <ins>$19.99</ins></p>', 19.99],
    ['<p class=price>£10.00 ex VAT</p><p class=price>£12.00 inc VAT</p>', 12],
    ['<p class=price>£10.00 ex VAT</p>', 10],
    ['<p class=price>3,98 € / kg</p><p class=price>1,99 €</p>', 1.99],
    ['<p class=price>$15.00 – $20.00</p>', 15],
    ['<p class=price><span>$19</span> <span>12 reviews</span></p>', 19],
    ['<p class=price><span>Qty 1</span> <span>$250</span></p>', 250],
    ['<p>Spend $50 for free returns</p><p><b>$19.99</b></p>', 19.99],
    [
      '<div class=product-info><p class=brand-name><a href=/hearth>Hearth</a></p><p class=price>$19.99</p></div>',
      19.99,
    ],
  ])('in %s', (content, price) => {
    expect(read(shop(content + BUY)).price).toBe(price);
  });

  it('is the shown one where the markup still has the struck-out one', () => {
    const page = shop('<p class=price><s>$30</s> <b>$19.99</b></p>', marked({ offers: { price: '30.00' } }));
    expect(productsOf(pageOf(page)).main.price).toEqual({ value: 19.99, from: expect.stringContaining('struck out') });
  });

  it('is that of the markup where the page shows another without striking it', () => {
    expect(read(shop('<p class=price>$16.80</p>', marked({ offers: { price: '19.990' } }))).price).toBe(19.99);
  });

  it.each([
    ['1999', '$19.99', 19.99],
    ['1.299', '1.299 €', 1299],
  ])('is the shown one where the markup has %s for %s', (price, shown, expected) => {
    expect(read(shop(`<p class=price>${shown}</p>`, marked({ offers: { price } }))).price).toBe(expected);
  });

  it('is no whole number from a script, which may be in cents', () => {
    const page = shop('<script>track({ price: 1999 })</script>', '<meta property=og:type content=product>');
    expect(read(page).price).toBeUndefined();
  });

  it('is that of the variant that the address chooses', () => {
    const offers = [5, 7].map((price) => ({ price, sku: `K-${price}`, url: `/p/kettle?variant=${price}` }));
    const product = read(shop('', marked({ offers })), 'https://shop.example/p/kettle?variant=7');
    expect(product).toMatchObject({ price: 7, sku: 'K-7' });
  });

  it('is read where the shop also calls its page an article', () => {
    const head = `<meta property=product:price:amount content=19.99>${ld({ '@type': 'Article' })}`;
    expect(read(shop(`<p class=price>$19.99</p>${BUY}`, head)).price).toBe(19.99);
    expect(read(shop('<p>The cheapest is now $19.99.</p>', head))).toBeUndefined();
  });

  it('is not a list price among the specifications, nor that of a size that is sold out', () => {
    const specifications = [{ price: 30, priceType: 'https://schema.org/StrikethroughPrice' }, { price: 19.99 }];
    const offers = [
      { price: 9, availability: 'OutOfStock' },
      { priceSpecification: specifications, availability: 'InStock' },
    ];
    expect(read(marked({ offers }))).toMatchObject({ price: 19.99, availability: 'InStock' });
  });

  it('is absent where the product is sold out and only others have one', () => {
    const others = `<p>${'Other things that people liked. '.repeat(9)}</p><span>$7.00</span>`;
    const product = read(shop(`<p id=availability>Currently unavailable.</p><p>SKU: K-204</p>${others}`));
    expect(product).toMatchObject({ price: undefined, availability: 'OutOfStock', sku: 'K-204' });
  });
});

describe('the other parts', () => {
  it('come from the page alone', () => {
    const table = '<table><tr><th>Artikelnummer<td>K-204<tr><th>EAN<td>4006381333931</table><p>Marke: Hearth</p>';
    expect(read(shop(`<p class=price>19,99 €</p><button>In den Warenkorb</button>${table}`))).toMatchObject({
      name: 'Blue kettle',
      currency: 'EUR',
      sku: 'K-204',
      gtin: '4006381333931',
      brand: 'Hearth',
      availability: 'InStock',
    });
  });

  it('come from meta tags', () => {
    const tags = {
      'product:price:amount': '19.99',
      'product:price:currency': 'cad',
      'og:availability': 'oos',
      'og:image': '/k.jpg',
    };
    const head = Object.entries(tags).map(([name, content]) => `<meta property="${name}" content="${content}">`);
    expect(read(shop('', head.join('')))).toMatchObject({
      price: 19.99,
      currency: 'CAD',
      availability: 'OutOfStock',
      image: 'https://shop.example/k.jpg',
    });
  });

  it('come from scripts only where these give one value', () => {
    const page = (script) => shop(`<script>${script}</script>`, '<meta property=og:type content=product>');
    expect(read(page('track({ sku: "K-204", price: 19.99 })'))).toMatchObject({ sku: 'K-204', price: 19.99 });
    const two = 'track([{ sku: "K-204", price: 19.99 }, { sku: "P-7", price: 5 }])';
    expect(read(page(two))).toMatchObject({ sku: undefined, price: undefined });
  });

  it.each([
    [`<span class=badge>Sold out</span>${BUY}`, 'InStock'],
    ['<button class=add-to-cart>Sold out</button>', 'OutOfStock'],
    ['<p>Not in stock</p><p>In stock soon</p>', 'OutOfStock'],
    [`<p>Out of stock</p><ul><li><a href=/p/pot>Tea pot</a> $5.00 ${BUY}</ul>`, 'OutOfStock'],
  ])('include the stock of %s', (content, availability) => {
    expect(read(shop(`<p class=price>$19.99 USD</p>${content}`))).toMatchObject({ availability, currency: 'USD' });
  });

  it('include no placeholder for a code', () => {
    expect(read(marked({ sku: 'N/A', offers: { price: 1 } })).sku).toBeUndefined();
  });

  it('leave a dollar sign alone, which many currencies have', () => {
    expect(read(shop(`<p class=price>$19.99</p>${BUY}`)).currency).toBeUndefined();
  });

  it.each([
    [{ productID: 'sku:K-204', offers: { price: 1 } }],
    [{ offers: { price: 1, sku: 'K-204' } }],
    [
      {
        '@type': 'ProductGroup',
        hasVariant: [{ '@type': 'Product', name: 'Small', sku: 'K-204', offers: { price: 1 } }],
      },
    ],
  ])('include the SKU of %j', (keys) => {
    expect(read(marked(keys))).toMatchObject({ name: 'Blue kettle', sku: 'K-204', price: 1 });
  });

  it('are those of the product that the page is named for', () => {
    const other = marked({ name: 'Tea pot', sku: 'P-7', offers: { price: 5 } });
    expect(read(shop('', other + marked({ sku: 'K-204', offers: { price: 19.99 } })))).toMatchObject({ sku: 'K-204' });
  });
});

describe('a page that is no product', () => {
  const card = (name, price) => `<li><a href=/p/${name}>${name}</a><p class=price>$${price}</p>${BUY}`;
  it.each([
    ['an article about prices', '<h1>Kettles cost more</h1><p>The cheapest is now $19.99.</p>'],
    [
      'a paper that sells subscriptions',
      ld({ '@type': 'NewsArticle', isPartOf: { '@type': 'Product', name: 'The Post', productID: 'post' } }),
    ],
    ['a list without markup', `<h1>Kitchen</h1><ul>${[1, 2, 3, 4, 5].map((n) => card(`pot${n}`, n)).join('')}</ul>`],
    ['a list of one', `<h1>Kitchen</h1><ul>${card('pot', 4)}</ul>`],
    [
      'a list that is tagged as a product',
      `<meta property=og:type content=product><h1>Kitchen</h1><ul>${card('pot', 4)}${card('pan', 9)}</ul>`,
    ],
    [
      'a list that is marked with the range of its prices',
      `${marked({ name: 'Kitchen', offers: { lowPrice: 4, highPrice: 9 } })}<h1>Kitchen</h1><ul>${card('pot', 4)}${card('pan', 9)}</ul>`,
    ],
    ['a recipe whose parts are for sale', shop(`<p class=price>$4.00</p>${BUY}`, ld({ '@type': 'Recipe' }))],
    [
      'a list with markup',
      `<h1>Kitchen</h1>${['a', 'b'].map((name) => marked({ name, url: `/p/${name}`, offers: { price: 1 } })).join('')}`,
    ],
  ])('gives nothing: %s', (_, html) => {
    expect(productsOf(pageOf(html))).toEqual({ main: undefined, all: [] });
  });

  it('still lists the products that have no page of their own', () => {
    const html = `<h1>Our honey</h1>${['Heather', 'Clover'].map((name) => marked({ name, offers: { price: 6 } })).join('')}`;
    const { main, all } = productsOf(pageOf(html));
    expect([main, ...all.map(({ name }) => name.value)]).toEqual([undefined, 'Heather', 'Clover']);
  });
});
