import { describe, expect, test } from 'vitest';
import { columnTypeOf } from '../../../src/extract/fields/column-type.ts';
import { extract, fieldOf, itemsOf, pageOf, planOf, problemsIn, SITE } from '../extracting.ts';

const lines = async (rule, page, options) =>
  (await itemsOf(rule, page, options)).map((item) => Object.values(item).map(String).join(' '));

const BOARD = `<h1>Board</h1><section><h2>2025</h2><a href=/2025>all</a><ul><li>a<li>b</ul></section>
  <section><h2>none</h2></section><section><h2>2026</h2><a href=/2026>all</a><ul><li>c</ul></section>`;
const TABLE = `<table><thead><tr><th>Year<th>Files<tbody>
  <tr><td rowspan=2>2026<sup>1</sup><td><a href=/a>A</a> <a href=/b>B</a><tr><td>none<tr><td>2027</table>`;

describe('rows inside rows', () => {
  const each = { css: 'section', each: 'li' };

  test('see their parent, the page, and their places', async () => {
    const scrape = {
      body: { from: 'page', xpath: '//h1' },
      year: { from: 'parent', css: 'h2', type: 'integer' },
      section: { from: 'parent', row: 'index' },
      rank: { row: 'index' },
      name: ':scope',
    };
    expect(await lines({ each, scrape }, BOARD)).toEqual(['Board 2025 1 1 a', 'Board 2025 1 2 b', 'Board 2026 3 1 c']);
  });

  test('go three deep, from JSON into HTML', async () => {
    const data = { unit: 'kg', shops: { ely: { html: '<p>A<p>B' }, rye: { html: '<p>C' } } };
    const deep = { json: '$.shops.*', each: { json: '$.html', each: 'p' } };
    const scrape = {
      name: ':scope',
      first: { from: 'parent', css: 'p' },
      part: { from: 'parent', row: 'key' },
      unit: { from: 'page', json: '$.unit' },
    };
    expect(await lines({ each: deep, scrape }, data)).toEqual(['A A html kg', 'B A html kg', 'C C html kg']);
  });

  test.for([
    ['$.shops.*', ['ely 1', 'rye 1']],
    ['$..[?@ == 1]', ['ely 1', 'rye 1']],
    ["$.shops['rye']", ['rye 1']],
    ['$.list[*]', ['null 2']],
    ['$.shops.ely^.rye', ['rye 1']],
    [['$.absent.*', '$.shops.ely'], ['ely 1']],
  ])('the keys of %j', async ([each, found]) => {
    const data = { shops: { ely: 1, rye: 1 }, list: [2] };
    expect(await lines({ each, scrape: { id: { row: 'key' }, n: '$' } }, data)).toEqual(found);
  });

  test('the matches of `fields` are rows too', async () => {
    const fields = { n: { row: 'index' }, year: { from: 'parent', css: 'h2' } };
    const scrape = { list: { css: 'li', all: true, fields }, group: { fields: { n: { row: 'index' } } } };
    const [first, , last] = await itemsOf({ each: 'section', scrape }, BOARD);
    expect(first.list.at(-1)).toEqual({ n: 2, year: '2025' });
    expect(last.group).toEqual({ n: 3 });
  });

  test("follow reads the parent's link for each row", async () => {
    const rules = [
      { match: '/$', each, scrape: { name: ':scope' }, follow: { from: 'parent', css: 'a', carry: true } },
      { scrape: { title: 'h1' } },
    ];
    const { rows } = await extract(rules, BOARD);
    expect(rows.map(({ carry }) => carry[0].url)).toEqual([`${SITE}/2025`, `${SITE}/2025`, `${SITE}/2026`]);
  });

  test('what the page says does not hide that a list repeats', async () => {
    const scrape = { name: ':scope', heading: { from: 'page', css: 'h1' } };
    const plan = await planOf({ each: 'li', scrape, paginate: { param: 'p' } });
    const { next } = plan.extract(pageOf('<h1>Page 1</h1><li>a<li>b'));
    const second = plan.extract(pageOf('<h1>Page 2</h1><li>a<li>b', { url: next.url, request: next }));
    expect([second.rows, second.next]).toEqual([[], undefined]);
  });

  test('a value of the page counts against the budget in every row', async () => {
    const plan = await planOf({ each: 'i', scrape: { all: { from: 'page', css: 'p' } } });
    const page = pageOf(`<p>${'x'.repeat(100_000)}</p>${'<i></i>'.repeat(1000)}`);
    expect(() => plan.extract(page)).toThrow('too much text');
  });
});

describe("a table's cells", () => {
  const table = { css: 'table', as: 'table' };

  test('are searched by column, also where they span', async () => {
    const scrape = {
      year: { column: 'Year', exclude: 'sup', type: 'integer' },
      links: { column: 'Files', css: 'a::attr(href)', all: true },
      text: '$.Files',
    };
    expect(await lines({ each: table, scrape }, TABLE)).toEqual(['2026 /a,/b A B', '2026  none', '2027  null']);
  });

  test('give rows of their own', async () => {
    const rule = {
      each: { ...table, each: { column: 'Files', css: 'a' } },
      scrape: { file: { attr: 'href' }, year: { from: 'parent', column: 'Year', css: ':scope::text' } },
    };
    expect(await lines(rule, TABLE)).toEqual(['/a 2026', '/b 2026']);
  });

  test('keep their header when elements are left out of a tbody', async () => {
    const field = { css: 'tbody', as: 'table', exclude: 'sup', fields: { year: '$.Year', n: { row: 'index' } } };
    expect((await fieldOf(field, TABLE))[1]).toEqual({ year: '2026', n: 2 });
  });

  test('of a CSV page are its values', async () => {
    const rule = { each: { as: 'table' }, scrape: { name: { column: 'Name' }, other: { column: 'Other' } } };
    expect(await lines(rule, 'Id,Name\n1,Ely\n', { headers: { 'content-type': 'text/csv' } })).toEqual(['Ely null']);
  });
});

describe('the parts of a match', () => {
  const page = `<div>1 High St<br><br>Ely\n CB7<p class=share>Share AB1</p>Tel <b>1</b><script>x</script>
    <pre>a\nb</pre><table><tr><td>Mon<td>9</table></div>`;

  test.for([
    [{ css: 'div', as: 'lines' }, '1 High St\nEly CB7\nShare AB1\nTel 1\na\nb\nMon 9'],
    [{ css: 'div', exclude: ['.share', './/pre', 'table'] }, '1 High St Ely CB7 Tel 1'],
    [{ css: 'div', exclude: '.absent', regex: 'Share' }, 'Share'],
    [{ css: 'div', exclude: ':scope > :not(b)', as: 'html', regex: '<.*>' }, '<b>1</b>'],
    [
      { css: 'div', exclude: 'p', fields: { p: 'p', b: './/b' } },
      { p: null, b: '1' },
    ],
    [{ css: 'div', regex: '[A-Z]{2}(\\d)', every: true, type: 'integer' }, [7, 1]],
    [{ css: 'td, b', all: true, regex: '\\d*', every: true }, ['1', '9']],
    [{ css: 'h1', regex: '.', every: true }, []],
  ])('%j', async ([field, value]) => expect(await fieldOf(field, page)).toEqual(value));

  test('`exclude` leaves the page as it was for other fields', async () => {
    const scrape = { without: { css: 'p', exclude: 'b' }, whole: 'p' };
    expect(await itemsOf({ scrape }, '<p>a <b>b</b>')).toEqual([{ without: 'a', whole: 'a b' }]);
  });

  test('HTML and plain text in JSON', async () => {
    const data = { html: 'a &amp; b<br>c<i>x</i>', text: 'a < b\r\n\r\n c' };
    expect(await fieldOf({ json: '$.html', exclude: 'i', as: 'lines' }, data)).toBe('a & b\nc');
    expect(await fieldOf({ json: '$.html', exclude: 'i', as: 'html' }, data)).toBe('a &amp; b<br>c');
    expect(await fieldOf({ json: '$.text', as: 'lines' }, data)).toBe('a < b\nc');
  });

  test.for([
    [{ css: 'img', attr: 'data-srcset' }, '/w_1,h_2/l.jpg'],
    [{ css: 'img::attr(srcset)' }, '/2.jpg'],
    [{ xpath: '//img/@srcset' }, '/2.jpg'],
    [{ css: 'img[srcset]', attr: 'src' }, '/a%202x'],
    [{ css: ['b::attr(srcset)', 'img::attr(alt)'] }, '/my%20cat.jpg'],
  ])('the URL in %j', async ([field, path]) => {
    const image = `<img src="/a 2x" alt="/my cat.jpg" srcset="/1.jpg, /2.jpg 1.5x"
      data-srcset="/w_1,h_2/l.jpg 1000w,/s.jpg 400w">`;
    expect(await fieldOf({ ...field, type: 'url' }, image)).toBe(SITE + path);
  });
});

describe('cases', () => {
  test('the first that holds gives the value, and the field finishes it', async () => {
    const cases = [
      { when: { raw: { matches: '(?i)free' } }, value: '0' },
      { when: { raw: { exists: true } }, css: 'b' },
    ];
    const scrape = { raw: 'i', price: { cases, type: 'number', default: -1 } };
    const page = '<li><i>Free</i><b>9</b><li><i>Now</i><b>$2</b><li><i>Soon</i><li>';
    expect((await itemsOf({ each: 'li', scrape }, page)).map(({ price }) => price)).toEqual([0, 2, -1, -1]);
  });

  test('a nested field that is internal serves its neighbours, and is left out', async () => {
    const fields = {
      raw: { css: 'b', internal: true },
      ok: { cases: [{ when: { raw: 'y' }, value: true }, { value: false }] },
    };
    expect(await fieldOf({ css: 'p', all: true, fields }, '<p><b>y</b><p>')).toEqual([{ ok: true }, { ok: false }]);
  });
});

test.for([
  [{ row: 'index' }, 'integer'],
  [{ row: 'key' }, 'string'],
  [{ column: 'A' }, 'string'],
  [{ css: 'a', regex: 'a', every: true, type: 'integer' }, 'json'],
  [{ css: 'a', regex: 'a', every: true, transform: { join: ' ' } }, 'string'],
  [{ cases: [{ value: 1 }, { value: null }, { css: 'a', type: 'number' }], default: 0 }, 'number'],
  [{ cases: [{ value: 1 }, { css: 'a' }] }, 'unknown'],
])('the column of %j is %s', ([field, type]) => expect(columnTypeOf(field)).toBe(type));

test.for([
  [undefined, { from: 'parent', css: 'a' }, 'a.from: this field is in no row'],
  [undefined, { row: 'index' }, 'a.row: `row` needs a row'],
  ['li', { from: 'parent', row: 'index' }, '`row` needs a row'],
  ['li', { row: 'key' }, 'needs rows that a JSONPath'],
  ['li', { column: 'A' }, 'needs the row of a table'],
  ['li', { from: 'parent', meta: 'a' }, '`from` needs a selector'],
  ['li', '//h1', 'add `from: page` or write `/*//h1`'],
  ['li', { css: 'a', each: 'b' }, "`each` belongs in a rule's `each`"],
  ['li', { css: 'a', when: { a: 1 } }, '`when` belongs in an entry of `cases`'],
  ['li', { css: 'a', every: true }, '`every` needs `regex`'],
  ['li', { css: 'a', attr: 'b', exclude: 'c' }, 'an attribute holds no elements'],
  ['li', { css: 'a::text', exclude: 'c' }, '`exclude` needs an element'],
  ['li', { exclude: 'a::attr(b)' }, 'find whole elements'],
  ['li', { css: 'a', cases: [{ value: 1 }] }, 'a field has one source'],
  ['li', { cases: [{ value: 1 }, { value: 2 }] }, 'cases.0: this case needs `when`'],
  ['li', { cases: [{ when: { z: 1 }, value: 1 }] }, '`z` has no value yet'],
  ['li', { cases: [{ value: 1, internal: true }] }, '`internal` belongs on a field'],
  [{ css: 'ul', each: '//li' }, 'b', 'each.each: `//` searches the whole page'],
  ['results', '$.id', 'did you mean `$.results[*]`?'],
])('in the rows %j, %j is explained', async ([each, a, message]) => {
  expect(await problemsIn({ each, scrape: { a, z: 'b' } })).toEqual([expect.stringContaining(message)]);
});

describe('keys combined', () => {
  test('a table inside a JSON answer gives rows', async () => {
    const table = { json: '$.html', as: 'table' };
    const fields = { year: { column: 'Year', exclude: 'sup' }, link: { column: 'Files', css: 'a', attr: 'href' } };
    const rows = [
      { year: '2026', link: '/a' },
      { year: '2026', link: null },
      { year: '2027', link: null },
    ];
    expect(await itemsOf({ each: table, scrape: fields }, { html: TABLE })).toEqual(rows);
    expect(await fieldOf({ ...table, fields }, { html: TABLE })).toEqual(rows);
  });

  test('a row that has lost elements still sees what is around it', async () => {
    const page = '<h1>Terms</h1><dl class=main><dt>A<sup>1</sup><dd>a<dt>B<dd>b</dl>';
    const scrape = {
      term: '.main :scope',
      own: { xpath: 'normalize-space(.)' },
      css: '+ dd',
      xpath: './following-sibling::dd[1]',
      count: { xpath: 'count(../dd)' },
      title: '/*//h1',
    };
    expect(await lines({ each: { css: 'dt', exclude: 'sup' }, scrape }, page)).toEqual([
      'A A a a 2 Terms',
      'B B b b 2 Terms',
    ]);
  });

  test('`exclude` takes an XPath from the root, also for HTML in JSON', async () => {
    const html = '<p>Tea<i>1</i></p><i>2</i>';
    expect(await fieldOf({ css: 'p', exclude: '//i' }, html)).toBe('Tea');
    expect(await fieldOf({ json: '$.html', exclude: '//i' }, { html })).toBe('Tea');
  });

  test('a type beside `cases` goes by the source of the case that is chosen', async () => {
    const page = '<meta name=lat content=52.372><p id=a>1.234</p><p id=b>1.234</p><img srcset="/s.jpg 1x, /l.jpg 2x">';
    const scrape = {
      id: { attr: 'id', internal: true },
      number: { cases: [{ when: { id: 'a' }, meta: 'lat' }, { css: ':scope' }], type: 'number', locale: 'de' },
      image: { cases: [{ when: { id: 'a' }, from: 'page', css: 'img', attr: 'srcset' }], type: 'url' },
    };
    expect(await lines({ each: 'p', scrape }, page)).toEqual([`a 52.372 ${SITE}/l.jpg`, 'b 1234 null']);
  });

  test('CSS in the row of a table is pointed to `column`', async () => {
    const scrape = { link: 'a', title: { from: 'page', css: 'h1' }, file: { column: 'Files', css: 'a' } };
    expect(await problemsIn({ each: { css: 'table', as: 'table' }, scrape })).toEqual([
      expect.stringMatching(/scrape\.link: .*without `column`/),
    ]);
  });

  test('the lines of a row are a text column, and code in `pre` keeps its breaks', async () => {
    expect([{ as: 'lines' }, { exclude: 'b' }].map(columnTypeOf)).toEqual(['string', 'string']);
    expect(await fieldOf({ css: 'code', exclude: 'b', as: 'lines' }, '<pre><code>a\n<b>1</b>b</code></pre>')).toBe(
      'a\nb',
    );
  });

  test('`all` beside `cases` holds for the case that is chosen', async () => {
    const cases = [
      { when: { name: 'none' }, value: 'x' },
      { when: { name: '2025' }, css: 'li' },
      { value: ['y', 'z'] },
    ];
    const items = await itemsOf({ each: 'section', scrape: { name: 'h2', list: { cases, all: true } } }, BOARD);
    expect(items.map(({ list }) => list)).toEqual([['a', 'b'], ['x'], ['y', 'z']]);
  });
});
