import { describe, expect, test } from 'vitest';
import { columnTypeOf } from '../../../src/extract/fields/column-type.ts';
import { extract, fieldOf, itemsOf, problemsIn } from '../extracting.ts';

const numberIn = (html, more = {}) => fieldOf({ css: 'p', type: 'number', ...more }, `<p>${html}</p>`);

describe('a number in markup', () => {
  test.for([
    ['$19<sup>99</sup>', 19.99],
    ['<sup>$</sup>19<sup>10</sup>/mo', 19.1],
    ['$19.<sup>99</sup>', 19.99],
    ['$19<sup>.99</sup>', 19.99],
    ['1.299<sup>34</sup> lei', 1299.34],
    ['19<sup><small>99</small> €</sup>', 19.99],
    ['19<sup>99</sup>', 19.99],
    ['$229<span>99</span>', 229.99],
    ['<span>1,229</span><span class=price-cents>99</span>', 1229.99],
    ['$25<sup>1</sup>', 25],
    ['$19.99<sup>12</sup>', 19.99],
    ['4,200<sup>12</sup>', 4200],
    ['420<sup>1,2</sup>', 420],
    ['$42<sup><a href=#n>12</a></sup>', 42],
    ['42<sup>[3]</sup>', 42],
    ['<sup>1</sup>4,200', 4200],
    ['80 m<sup>2</sup>', 80],
    ['1.5 × 10<sup>6</sup>', 1_500_000],
    ['2.5×10<sup>−3</sup>', 0.0025],
    ['<del>25</del><ins>19</ins> €', 25],
    ['<b>19.99</b><b>24.99</b>', 19.99],
    ['$1<span>299</span>', 1299],
    ['<i>1</i><i>2</i><i>3</i>', 123],
    ['<span style="display: none">7003</span>4,200', 4200],
    ['<span hidden>4</span>stars', 4],
    ['$19<sub>99</sub>', 19.99],
    ['<a href=#buy>$19<sup>99</sup></a>', 19.99],
    ['$42<a href=#n><sup>12</sup></a>', 42],
    ['42<span class=footnote>1</span>', 42],
    ['$1.2 million<sup>3</sup>', 1_200_000],
    ['<b>$25</b><i>20% off</i>', 25],
    ['<b>4.5</b><i>120 reviews</i>', 4.5],
    ['<b>$25</b><i>12 reviews</i>', null],
    ['<b>1299</b><b>1499</b>', null],
    ['1<sup>1</sup>/<sub>2</sub>', null],
    ['10<sup>6</sup>', null],
    ['19<sup>12</sup>', null],
    ['<b>12</b>34', null],
  ])('%s is %s', async ([html, number]) => {
    expect(await numberIn(html)).toBe(number);
  });

  test('is read so in any locale, by a regex, in a case and by arithmetic', async () => {
    const price = 'from 1.299<sup>90</sup> €';
    expect(await numberIn(price, { locale: 'de' })).toBe(1299.9);
    expect(await numberIn(price, { regex: 'from ([\\d.,]+)' })).toBe(1299.9);
    expect(await fieldOf({ cases: [{ css: 'p' }], type: 'number' }, `<p>${price}`)).toBe(1299.9);
    expect(await fieldOf({ css: 'p', transform: { multiply: 2 }, locale: 'de' }, `<p>${price}`)).toBe(2599.8);
  });

  test('is read so after `as: text`, `strip_html`, and a `replace_regex` that adds no point', async () => {
    expect(await numberIn('$19<sup>99</sup>', { as: 'text' })).toBe(19.99);
    expect(await numberIn('$19&lt;sup>99&lt;/sup>', { transform: 'strip_html' })).toBe(19.99);
    expect(await numberIn('from $19<sup>99</sup>', { transform: { replace_regex: ['^from', ''] } })).toBe(19.99);
  });

  test('has a decimal point if it is rounded to decimals, and no locale says otherwise', async () => {
    expect(await numberIn('1.005', { transform: { round: 2 } })).toBe(1.01);
    expect(await numberIn('1.005', { transform: { round: 2 }, locale: 'de' })).toBe(1005);
  });

  test('is left to a spider that puts the point in by itself', async () => {
    expect(await numberIn('$19<sup>99</sup>', { transform: { replace_regex: ['(\\d\\d)$', '.$1'] } })).toBe(19.99);
  });
});

test('a cell has no sort key, and keeps raised digits apart', async () => {
  const page = `<table><tr><th>Area (km<sup>2</sup>)<th>Price
    <tr><td><span class=sortkey>7003</span>4,200<sup>3</sup><td>$19<sup>99</sup></table>`;
  expect(await fieldOf({ css: 'table', as: 'table' }, page)).toEqual([{ 'Area (km2)': '4,200³', Price: '$19⁹⁹' }]);
  expect(await fieldOf('td', page)).toBe('4,200³');
  expect(await fieldOf({ css: 'table', as: 'markdown' }, page)).not.toContain('7003');
  const scrape = { area: { json: '$.*', all: true, type: 'number' } };
  expect(await itemsOf({ each: { css: 'table', as: 'table' }, scrape }, page)).toEqual([{ area: [4200, 19.99] }]);
});

test('a point in structured data is a decimal point in every locale', async () => {
  const page = `<script type=application/ld+json>{"@type":"Store","lat":"52.372","sum":"1.299,50"}</script>
    <meta name=lat content=52.372><p>52.372`;
  const number = (keys) => ({ ...keys, type: 'number' });
  const scrape = {
    inRow: number({ json: '$.lat' }),
    sum: number({ json: '$.sum' }),
    meta: number({ meta: 'lat' }),
    shown: number({ from: 'page', css: 'p' }),
  };
  expect(await itemsOf({ each: { structured: 'Store' }, scrape }, page, {}, { locale: 'nl' })).toEqual([
    { inRow: 52.372, sum: 1299.5, meta: 52.372, shown: 52372 },
  ]);
});

test('what a transform cannot read is counted, and so is a guessed year', async () => {
  const scrape = {
    sum: { css: 'p', transform: { add: 1 } },
    day: { css: 'b', type: 'date' },
    at: { css: 'i', type: 'date' },
  };
  expect(await extract({ scrape }, '<p>none</p><b>March 1</b><i>2 hours ago</i>')).toMatchObject({
    rows: [{ item: { sum: null, day: '2026-03-01', at: '2026-03-04T07:30:00.000Z' } }],
    unreadable: { sum: 1 },
    guessed: ['day'],
  });
});

describe("a date's `add` and `write`", () => {
  const chicago = { timezone: 'America/Chicago' };

  test.for([
    ['March 4, 2026 7:00 pm', { ...chicago, add: '3h', write: 'DD/MM/YYYY HH:mm' }, '04/03/2026 22:00'],
    ['March 7, 2026 12:00', { ...chicago, add: '1d', write: 'D HH:mm Z' }, '8 12:00 -05:00'],
    ['March 7, 2026 12:00', { ...chicago, add: '24h', write: 'D h:mm A' }, '8 1:00 PM'],
    ['2026-03-08', { ...chicago, add: '18h30m' }, '2026-03-08T23:30:00.000Z'],
    ['2026-03-04', { ...chicago, write: 'dddd, MMMM Do [at] HH' }, 'Wednesday, March 4th at 00'],
    ['2026-01-31', { add: '1mo' }, '2026-02-28'],
    ['2024-02-29', { add: '-1y' }, '2023-02-28'],
    ['2026-03-04', { locale: 'ru', write: 'D MMMM YYYY' }, '4 марта 2026'],
    ['2026-03-04', { write: '%-d %b %Y' }, '4 Mar 2026'],
    ['1970-01-02', { write: 'unix' }, 86_400],
    ['9999-12-31', { add: '1d' }, null],
    ['soon', { add: '1d', write: 'YYYY' }, null],
  ])('%s with %j', async ([text, keys, date]) => {
    expect(await fieldOf({ css: 'p', type: 'date', ...keys }, `<p>${text}`)).toBe(date);
  });

  test.for([
    [{ add: '3h' }, /add: .*needs `type: date`/],
    [{ type: 'date', add: '3 hours' }, /add: `3 hours` is no distance/],
    [{ type: 'date', write: 'YYYY-mm-DD' }, /write: .*`mm` is the minute/],
    [{ type: 'date', write: 'week of DD' }, /write: .*\[brackets\]/],
  ])('%j is an error', async ([keys, message]) => {
    expect(await problemsIn({ scrape: { day: { css: 'p', ...keys } } })).toEqual([expect.stringMatching(message)]);
  });

  test('a written date is a column of text', () => {
    const types = [{ add: '1d' }, { write: 'YYYY' }].map((keys) => columnTypeOf({ css: 'p', type: 'date', ...keys }));
    expect(types).toEqual(['date', 'string']);
  });
});

test('an entry of `follow` shifts a date and spells it as an address', async () => {
  const follow = { css: 'time', type: 'date', add: '1d', write: '[/day/]YYYY/MM/DD' };
  const { links } = await extract({ follow }, '<time>March 31, 2026</time>');
  expect(links).toEqual([expect.stringMatching(/\/day\/2026\/04\/01$/)]);
});
