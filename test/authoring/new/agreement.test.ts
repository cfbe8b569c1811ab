import { describe, expect, test } from 'vitest';
import { dollars, each, layout, PRODUCTS, productLinks, productPages } from '../shop.ts';
import { drafted } from './drafting.ts';

const path = '/product/blue-kettle';
const FOUR = PRODUCTS.slice(0, 4);
const data = (value) => `<script type="application/ld+json">${JSON.stringify(value)}</script>`;
const shop = (write) => ({ '/': layout(productLinks), ...productPages(write, FOUR) });
const column = (items, name) =>
  FOUR.map(({ slug }) => items.find(({ url }) => url.endsWith(slug))).map((item) => item?.[name]);
const own = (name) => FOUR.map((product) => product[name]);
const list = (tag, entries) => entries.map((entry) => `<${tag}>${entry}</${tag}>`).join('');

describe('places are checked against each other', () => {
  test("a sale page's discount is not its price", async () => {
    const routes = shop(({ name, price }, index) => {
      const shown = index === 2 ? `<i>-50%</i> <del>2,598.00</del> ${dollars(price)}` : dollars(price);
      return `${data({ '@type': 'Product', name, offers: { price } })}<h1>${name}</h1><p data-testid="price">${shown}</p>`;
    });
    const { items, rule } = await drafted(routes, { name: 'Blue kettle', price: '19.99' }, { path });
    expect(column(items, 'price')).toEqual(own('price'));
    expect(rule.scrape.price).toEqual({ product: 'price' });
  });

  test('two places outvote one with a better name', async () => {
    const routes = shop(
      (
        { name, price },
        index,
      ) => `<meta name="x-total" content="${price}"><script>var page = {"total": ${price}};</script>
        <h1>${name}</h1><p data-testid="total">${index % 2 ? 999 : price}</p>`,
    );
    const { items } = await drafted(routes, { name: 'Blue kettle', total: '19.99' }, { path });
    expect(column(items, 'total')).toEqual(own('price'));
  });

  test('the second place is a fall-back, for a page that was never seen', async () => {
    const write = ({ name, sku }, marked = true) =>
      `${marked ? data({ '@type': 'Event', name, location: `Hall ${sku}` }) : ''}<h1>${name}</h1><p class="venue">Hall ${sku}</p>`;
    const routes = shop((product) => write(product));
    const { rule, itemsOn } = await drafted(routes, { name: 'Blue kettle', location: 'Hall KT-100' }, { path });
    expect(rule.scrape).toMatchObject({
      location_fallback: { css: '.venue', internal: true },
      location: { structured: 'Event', json: '$.location', default: '{{ item.location_fallback }}' },
    });
    expect(itemsOn(write(PRODUCTS[5], false))[0].location).toBe('Hall TW-618');
    expect(itemsOn('<h1>Nothing</h1>')[0]).toMatchObject({ name: null, location: null });
  });

  test('a fall-back keeps the type of its column', async () => {
    const routes = shop(
      ({ name, price }) =>
        `${data({ '@type': 'Event', name, fee: String(price) })}<h1>${name}</h1><p class="fee">${dollars(price)}</p>`,
    );
    const { rule, extraction } = await drafted(routes, { name: 'Blue kettle', fee: '19.99' }, { path });
    expect(rule.scrape.fee.default).toBe('{{ item.fee_fallback }}');
    expect(extraction.shapes.flatMap(({ columns }) => columns)).toContainEqual({ name: 'fee', type: 'number' });
  });

  test("a name for the former price is not given the product's price", async () => {
    const routes = shop(
      ({ name, price }, index) =>
        `${data({ '@type': 'Product', name, offers: { price } })}<h1>${name}</h1><p class="list-price">${index ? 2000 : price}</p>`,
    );
    const { rule } = await drafted(routes, { name: 'Blue kettle', list_price: '19.99' }, { path });
    expect(JSON.stringify(rule.scrape)).not.toContain('"product"');
  });
});

describe('two entries stand for their list', () => {
  const stepsOf = ({ name }) => ['Wash', 'Dry', 'Warm', 'Pack', 'Send'].map((verb) => `${verb} the ${name}`);
  const examples = { name: 'Blue kettle', steps: stepsOf(PRODUCTS[0]).slice(0, 2) };

  test('in several parts of the page', async () => {
    const routes = shop((product) => {
      const parts = [stepsOf(product).slice(0, 2), stepsOf(product).slice(2)];
      return layout(
        `<h1>${product.name}</h1><div>${parts.map((part) => `<ol>${list('li', part)}</ol>`).join('')}</div>`,
      );
    });
    expect(column((await drafted(routes, examples, { path })).items, 'steps')).toEqual(FOUR.map(stepsOf));
  });

  test('in structured data that other pages divide into sections', async () => {
    const routes = shop((product, index) => {
      const steps = stepsOf(product).map((text) => ({ '@type': 'HowToStep', name: text, text }));
      const recipeInstructions = index % 2 ? [{ name: 'First', itemListElement: steps }] : steps;
      return data({ '@type': 'Recipe', name: product.name, recipeInstructions });
    });
    const later = { ...examples, steps: stepsOf(PRODUCTS[0]).slice(2, 4) };
    expect(column((await drafted(routes, later, { path })).items, 'steps')).toEqual(FOUR.map(stepsOf));
  });
});

describe('with no other page to check on', () => {
  const lone = (write, examples) => drafted({ [path]: write(PRODUCTS[0]) }, examples, { path });

  test.each([
    ['an attribute', ({ name, brand }) => `<h1>${name}</h1><div><div data-name="${brand}"></div></div>`],
    ['a class', ({ name, brand }) => `<h1>${name}</h1><p>x</p><p class="by-${brand.toLowerCase()}">${brand}</p>`],
    ['the heading before it', ({ name, brand }) => `<div><h2>${name}</h2><p>${brand}</p><p>x</p></div>`],
  ])("no selector quotes the item's values in %s", async (_, write) => {
    const { itemsOn } = await lone(write, { name: 'Blue kettle', maker: 'Northware' });
    expect(itemsOn(write(PRODUCTS[1]))[0]).toMatchObject({ name: 'Red toaster', maker: 'Ember' });
  });

  test('a code stays text', async () => {
    const { itemsOn } = await lone(() => '<h1>Kettle</h1><p class="n">Item no. 5120</p>', {
      name: 'Kettle',
      sku: '5120',
    });
    expect(itemsOn('<h1>Pan</h1><p class="n">Item no. DR2401</p>')[0].sku).toBe('DR2401');
  });

  test('the opening of an article stands for its text', async () => {
    const paragraphs = each(
      ({ name }) => `<p>We tried the ${name} for a month, and it served us well in all that time.</p>`,
    );
    const write = () => layout(`<article><h1>Six things</h1>${paragraphs}</article>`);
    const { rule, items } = await lone(write, { title: 'Six things', body: 'We tried the Blue kettle for a month' });
    expect(rule.scrape.body).toEqual({ article: 'text' });
    expect(items[0].body).toContain('Tea towel');
  });
});

test('digits are a code if other pages show letters before them', async () => {
  const codes = ['5120', 'DR2401', '7', 'X19'];
  const routes = shop(({ name }, index) => `<h1>${name}</h1><p class="part">Part: ${codes[index]}</p>`);
  const { items } = await drafted(routes, { name: 'Blue kettle', part: '5120' }, { path });
  expect(column(items, 'part')).toEqual(codes);
});
