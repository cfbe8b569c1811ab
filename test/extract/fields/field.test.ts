import { describe, expect, test } from 'vitest';
import { compileProbe } from '../../../src/extract/probe.ts';
import { spiderPathOf } from '../../support/spider-path.ts';
import { extract, fieldOf, itemsOf, pageOf, planOf, problemsIn, SITE } from '../extracting.ts';

const SHOP = `<meta property=og:title content=OG><h2></h2><h1>Kettle <small>new</small></h1>
  <a name=top></a><a href="k?x=1&amp;y=2" data-Info='{"id":7}'>more</a><b>1.299,50 €</b><i>a1</i><i>b</i>
  <script>var other = 1</script><script>window.state = {user: {name: 'Ed'}}</script>
  <script type=application/ld+json>{"@type":"Product","name":"Pot"}</script>
  <table><tr><th>Size<th>Price<tr><td>S<td>$5<tr><td>L<td>$7</table>`;

test.each([
  ['h1', 'Kettle new'],
  ['h1::text', 'Kettle'],
  ['h2', ''],
  ['h3', null],
  [['h3', 'h2', '//h1/small'], 'new'],
  [['h3', 'h2'], ''],
  ['a::attr(href)', 'k?x=1&y=2'],
  ['a::attr(constructor)', null],
  [{ css: 'a', attr: 'href', type: 'url' }, `${SITE}/k?x=1&y=2`],
  [{ css: 'a', attr: 'data-Info', json: '$.id' }, 7],
  [{ css: 'h1', as: 'html' }, 'Kettle <small>new</small>'],
  [{ css: 'h1', as: 'markdown' }, '# Kettle new'],
  [{ css: 'i', all: true, regex: '\\d', type: 'integer' }, [1, null]],
  [{ css: 'i', all: true, transform: ['uppercase', { join: '+' }] }, 'A1+B'],
  [{ css: 'u', all: true }, []],
  [{ css: 'h2', default: '{{ spider.name }}' }, 'test'],
  [{ css: 'b', type: 'number' }, 1299.5],
  [{ css: 'h1', type: 'number', default: 0 }, 0],
  [{ xpath: 'count(//i)' }, 2],
  [{ meta: ['title', 'og:title'] }, 'OG'],
  [{ structured: 'Product', json: ['$.title', '$.name'] }, 'Pot'],
  [{ variable: 'state', json: '$.user.name' }, 'Ed'],
  [{ css: 'script', json: '$.name' }, 'Pot'],
  [{ css: 'table', as: 'table', json: '$[*].Size', all: true }, ['S', 'L']],
  [{ css: 'table', as: 'table', fields: { price: { json: '$.Price', type: 'number' } } }, [{ price: 5 }, { price: 7 }]],
  [{ fields: { name: '//small', here: { value: '{{ item.name }}!' } } }, { name: 'new', here: 'new!' }],
  [{ css: 'u', fields: { name: 'b' } }, null],
  [{ header: 'Content-Type' }, 'text/html'],
  [{ header: 'constructor' }, null],
  [{ page: 'fetched_at' }, '2026-03-04T09:30:00.000Z'],
  [{ page: 'referrer' }, null],
  [{ value: [1, '{{ page.url }}'] }, [1, `${SITE}/`]],
  [{ value: false, default: true }, false],
])('%j', async (field, expected) => expect(await fieldOf(field, SHOP)).toEqual(expected));

test('the locale and time zone of the spider apply unless the field has its own', async () => {
  const scrape = {
    a: { css: 'b', type: 'number' },
    b: { css: 'b', type: 'number', locale: 'en' },
    at: { css: 'i', type: 'date' },
  };
  const items = await itemsOf(
    { scrape },
    '<b>1.299</b><i>2026-03-04 10:30</i>',
    {},
    { locale: 'de', timezone: 'Europe/Berlin' },
  );
  expect(items).toEqual([{ a: 1299, b: 1.299, at: '2026-03-04T09:30:00.000Z' }]);
});

test("an article's date is read in the field's time zone", async () => {
  const page = '<meta property="article:published_time" content="2026-03-04 10:30"><p>Text';
  expect(await fieldOf({ article: 'published', timezone: 'Europe/Berlin' }, page)).toBe('2026-03-04T09:30:00.000Z');
});

describe('rows', () => {
  test('a JSON string of HTML is read with `as`, CSS and XPath', async () => {
    const scrape = {
      title: { json: '$.title', as: 'text' },
      body: { json: '$.content', as: 'markdown' },
      parts: { json: '$.content', fields: { link: 'a::attr(href)', bold: './/b' } },
    };
    const posts = [{ title: 'A &#8211; B', content: '<p><b>x</b> <a href="/y">y</a></p>' }];
    expect(await itemsOf({ each: '$[*]', scrape }, posts)).toEqual([
      { title: 'A – B', body: `**x** [y](${SITE}/y)`, parts: { link: '/y', bold: 'x' } },
    ]);
  });

  test('JSONPath reads an element or a string that holds JSON', async () => {
    expect(await itemsOf({ each: 'script', scrape: { n: '$.n' } }, '<script>{"n":1}</script>')).toEqual([{ n: 1 }]);
    const scrape = { n: '$.n', whole: '$' };
    expect(await itemsOf({ each: '$[*]', scrape }, ['{"n":1}'])).toEqual([{ n: 1, whole: '{"n":1}' }]);
  });

  test('the rows of a table, and the parts of a text', async () => {
    const rule = { each: { css: 'table', as: 'table' }, scrape: { size: '$.Size' } };
    expect(await itemsOf(rule, SHOP)).toEqual([{ size: 'S' }, { size: 'L' }]);
    const parts = { each: { css: 'p', transform: { split: ',' } }, scrape: { tag: '$' } };
    expect(await itemsOf(parts, '<p>a, b<p>c')).toEqual([{ tag: 'a' }, { tag: 'b' }, { tag: 'c' }]);
  });

  test('the escaped HTML of a feed', async () => {
    const feed = '<rss><channel><item><description>&lt;b>Hi&lt;/b></description></item></channel></rss>';
    const rule = { each: 'item', scrape: { text: { css: 'description', as: 'markdown' } } };
    expect(await itemsOf(rule, feed, { headers: { 'content-type': 'text/xml' } })).toEqual([{ text: '**Hi**' }]);
  });

  test('the result names what was missed, unreadable, guessed and required', async () => {
    const scrape = {
      price: { css: 'b', type: 'number', required: true },
      maker: { css: 'p', fields: { name: 'u' } },
    };
    const result = await extract({ each: 'li', scrape }, '<li><b>1,299</b><p></p><li><b>gone</b>');
    expect(result).toMatchObject({ missed: ['maker.name'], unreadable: { price: 1 }, guessed: ['price'] });
    expect(result.rows.map(({ missing }) => missing)).toEqual([undefined, 'price']);
    expect((await extract({ each: 'li', scrape }, '<p>')).missed).toEqual(['(each)']);
  });

  test('matches within matches cannot multiply without bound', async () => {
    const level = (fields) => ({ css: 'div', all: true, fields });
    const scrape = { a: level({ b: level({ c: { page: 'html' } }) }) };
    await expect(extract({ scrape }, '<div>'.repeat(400))).rejects.toMatchObject({ reason: 'too_much_data' });
  });
});

describe('explaining', () => {
  test('a trace says why each field is empty', async () => {
    const scrape = {
      a: 'h3',
      b: { css: 'h1', attr: 'id' },
      c: { css: 'h1', regex: '\\d+', default: 'none' },
      d: { css: 'h1', type: 'number' },
      e: 'h1',
    };
    expect((await planOf({ scrape })).trace(pageOf('<h1>Hi</h1>')).traces).toEqual([
      { field: 'a', row: 0, notes: ['`h3` found nothing'] },
      { field: 'b', row: 0, notes: ['<h1> has no attribute `id`'] },
      { field: 'c', row: 0, notes: ['the regex did not match "Hi"', 'the default was used'] },
      { field: 'd', row: 0, notes: ['could not read "Hi" as a number'] },
    ]);
  });

  test('one field runs alone', async () => {
    const probe = await compileProbe({ each: 'li', field: 'b' }, spiderPathOf());
    expect(probe(pageOf('<li><b>x</b><li>'))).toEqual({
      values: ['x', null],
      traces: [{ field: 'field', row: 1, notes: ['`b` found nothing'] }],
    });
  });
});

test.each([
  [{ css: 'a', xpath: './/a' }, 'x.xpath: `xpath` cannot be used with `css`'],
  [{ css: 'a', attr: 'id', as: 'html' }, 'x.as: `as` cannot be used with `attr`'],
  [{ css: 'a::text', attr: 'id' }, 'x.css: the selector already ends in `::text`'],
  [{ meta: 'a', attr: 'id' }, 'x.attr: `attr` cannot be used with `meta`'],
  [{ css: 'a', required: true, default: 1 }, 'x.required: `required` does nothing here'],
  [{ css: 'a', type: 'number', fields: { b: 'b' } }, 'x.type: `type` cannot be used with `fields`'],
  [{ css: 'a', format: 'YYYY' }, 'x.format: `format` needs `type: date`'],
  [{ variable: 'a' }, 'x.variable: `variable` needs `json`'],
  ['a/@href', 'x: this is read as CSS'],
  [{ css: '$.a' }, 'x.css: this is JSONPath, not CSS'],
  [['a', '(//b)[1]'], 'x.1: `//` searches the whole page, not this row; to search the row, write `(.//b)[1]`'],
  [{ value: '{{ item.later }}' }, 'x.value: `later` has no value yet'],
  [{ value: '{{ secrets.key }}' }, 'x.value: unknown template name'],
])('refuses %j', async (x, message) => {
  const problems = await problemsIn({ each: 'li', scrape: { x, later: 'b' } }, { secrets: ['key'] });
  expect(problems).toEqual([expect.stringContaining(message)]);
});

test.each([
  ['h1', 'string'],
  ['//a[@id="x"]/@href', 'string'],
  ['$.a', 'unknown'],
  [{ xpath: 'count(//a)' }, 'unknown'],
  [{ page: 'status' }, 'integer'],
  [{ css: 'b', type: 'number', default: 0 }, 'number'],
  [{ css: 'b', type: 'number', default: 'none' }, 'unknown'],
  [{ css: 'b', type: 'number', all: true }, 'json'],
  [{ css: 'b', all: true, transform: { join: ',' } }, 'string'],
  [{ css: 'b', transform: [{ split: ',' }, 'last'], type: 'date' }, 'date'],
  [{ css: 'b', fields: { a: 'a' } }, 'json'],
])('the column of %j is %s', async (x, type) => {
  expect((await planOf({ scrape: { x } })).shapes[0].columns).toEqual([{ name: 'x', type }]);
});

test('an XPath text node is tidied, unless it is read as JSON', async () => {
  const page = '<p>\n Blue&nbsp; pot <b>x</b></p><script>{"a": "x  y"}</script>';
  expect(await fieldOf('//p/text()', page)).toBe('Blue pot');
  expect(await fieldOf({ xpath: '//script/text()', json: '$.a' }, page)).toBe('x  y');
});

test('the work of XPath adds up over the rows of a page', async () => {
  const rule = { each: 'i', scrape: { n: { xpath: 'count(id("none"))' } } };
  const page = (rows) => `<p id=none></p>${'<i></i>'.repeat(rows)}`;
  expect(await itemsOf(rule, page(1000))).toHaveLength(1000);
  await expect(itemsOf(rule, page(20_000))).rejects.toThrow('200 million');
});

test('a default meets `required`', async () => {
  const { rows } = await extract({ scrape: { a: { css: 'u', required: true, default: 1 } } }, SHOP);
  expect(rows).toEqual([{ item: { a: 1 } }]);
});

test('params are filled in as plain text in `regex` and `transform`, and refused in a selector', async () => {
  const params = { unit: '$1.' };
  const unit = '{{ params.unit }}';
  const scrape = {
    a: { css: 'p', regex: `${unit}(\\d)` },
    b: { css: 'p', transform: [{ replace: ['{{x}}', unit] }, { prefix: unit }] },
    c: { css: 'p', transform: { replace_regex: [`${unit}(\\d)`, `$1${unit}`] } },
  };
  const plan = await planOf({ scrape }, { params }, { params });
  expect(plan.extract(pageOf('<p>$1.5 {{x}}')).rows[0].item).toEqual({ a: '5', b: '$1.$1.5 $1.', c: '5$1. {{x}}' });
  expect(await problemsIn({ scrape: { a: `//p[@id='${unit}']` } }, { params })).toEqual([
    expect.stringContaining('a selector cannot hold `{{ params.unit }}`'),
  ]);
});

test('a field that is used before it is read, or from a carried row, points to `set`', async () => {
  const list = { scrape: { a: { value: '{{ item.b }}' }, b: 'b' }, follow: { css: 'a', rule: 'd', carry: true } };
  const problems = await problemsIn([list, { name: 'd', scrape: { c: { value: '{{ item.a }}' } } }]);
  expect(problems).toEqual(['b', 'a'].map((name) => expect.stringContaining(`\`${name}\` has no value yet`)));
});

test('the trace of a row that is a whole list suggests `[*]`', async () => {
  const plan = await planOf({ each: '$.rows', scrape: { a: '$.a' } });
  expect(plan.trace(pageOf({ rows: [{ a: 1 }] })).traces[0].notes[0]).toContain('end the path that gives it in `[*]`');
});
