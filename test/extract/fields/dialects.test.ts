import { load } from 'cheerio';
import { describe, expect, test } from 'vitest';
import { fieldOf, itemsOf, pageOf, planOf, problemsIn } from '../extracting.ts';

const all = (key, selector, page) => fieldOf({ [key]: selector, all: true }, page);
const problemOf = async (field) => (await problemsIn({ scrape: { field } })).join('\n');

describe("jQuery's positions", () => {
  const page = `<table><tr><td>a<td>b<tr class=x><td>c<td>d<td>e<tr><td>f</table>
    <ul><li>1<li class=x>2<ul><li>3</ul><li>4</ul>`;

  test.for([
    'td:eq(1)',
    'td:eq(-2)',
    'td:eq(9)',
    'tr:gt(0) td:first',
    'tr:gt(0) > td:odd',
    'tr:not(:first) td',
    'td:not(:first, :last)',
    'li:lt(2).x',
    'li:even li',
    'li:last, td:first, .x',
    'tr:first ~ tr',
    'td:gt(0):lt(2)',
  ])('%s finds what cheerio finds', async (selector) => {
    const $ = load(page);
    const expected = $(selector).map((_, element) => $(element).text());
    expect((await all('css', selector, page)).map((text) => text.replaceAll(' ', ''))).toEqual(expected.toArray());
  });

  test.for([
    ['td:lt(-4)', ['a', 'b']],
    ['td:gt(-2)', ['f']],
    ['td:gt(-1)', []],
    ['td:eq(-6)', ['a']],
    ['tr:has(td:eq(2))', ['c d e']],
    ['tr:first + tr td:last', ['e']],
    ['tr > :last', ['f']],
    ['tr:eq(1)::attr(class)', ['x']],
  ])('%s', async ([selector, found]) => expect(await all('css', selector, page)).toEqual(found));

  test('a combinator after a position visits each element once', async () => {
    const list = `<ul>${'<li>x'.repeat(20_000)}</ul>`;
    expect(await all('css', 'li:gt(0) ~ li', list)).toHaveLength(19_998);
    expect(await all('css', 'li:even + li', list)).toHaveLength(10_000);
  });

  test('count within the row', async () => {
    expect(await itemsOf({ each: 'tr:lt(2)', scrape: { last: 'td:last' } }, page)).toEqual([
      { last: 'b' },
      { last: 'e' },
    ]);
  });

  test.for([
    ['td:eq(x)', 'takes a whole number'],
    ['td:first(1)', 'takes no argument'],
    ['td:is(:first)', 'but not here'],
    ['td:first >', 'must follow its last combinator'],
    ['td:first:nonsense', 'unknown pseudo-class'],
  ])('%s is an error', async ([selector, message]) => expect(await problemOf(selector)).toContain(message));
});

describe("Scrapy's selectors", () => {
  const page = `<html lang=en-GB><h1>Tea <b>time</b></h1><a class="next big" href=/2><i href=/3>more</i></a>
    <div lang=de><p>Hallo</p><p lang="">?</p></div><p>Hello</p>`;

  test.for([
    ['css', 'a ::attr(href)', ['/2', '/3']],
    ['css', 'a *::attr(href)', ['/2', '/3']],
    ['css', 'a:first ::attr(href)', ['/2', '/3']],
    ['css', 'h1 *::text', ['Tea time']],
    ['css', 'i *::text', ['more']],
    ['css', 'h1 > *::text', ['time']],
    ['css', 'h1 > ::text', ['time']],
    ['css', 'p:lang(en)', ['Hello']],
    ['css', 'p:lang("DE", "*-GB")', ['Hallo', 'Hello']],
    ['css', 'p:lang(en-US)', []],
    ['xpath', '//*[has-class("big", "next")]/@href', ['/2']],
    ['xpath', '//*[has-class("nex")]', []],
    ['xpath', '//p[re:test(., "^h.llo$", "i")]', ['Hallo', 'Hello']],
    ['xpath', '//*[re:test(@href, "\\d$") and not(has-class("big"))]/@href', ['/3']],
  ])('%s %s', async ([key, selector, found]) => expect(await all(key, selector, page)).toEqual(found));

  test.for([
    ['//p[re:test(., "(")]', 'invalid regex'],
    ['//p[re:test(., @a)]', 'as text in quotes'],
    ['//p[has-class()]', 'takes 1 or more'],
    ['.md:flex', 'write `.md\\:flex`'],
    ['#form:name', 'write `#form\\:name`'],
    ['.w-1/2', 'write `.w-1\\/2`'],
    ['div.lg:w-1/2', 'write `.lg\\:w-1\\/2`'],
    ['a:visible', 'style sheets are not applied'],
    ['dc:creator', '`dc|creator`'],
  ])('%s is explained', async ([selector, message]) => expect(await problemOf(selector)).toContain(message));
});

describe('JSONPath', () => {
  const data = {
    pattern: 'T.*',
    shops: {
      ely: { 'first-name': 'Tea', tags: ['a', 'b'], at: { n: 1 } },
      'a/b;c^': { 'first-name': 'Iced Tea\r', tags: [], at: { n: 2 } },
    },
  };

  test.for([
    ['$.shops.ely.first-name', ['Tea']],
    ['$.shops[?length(@.tags) > 0].at.n', [1]],
    ['$.shops[?length(@.first-name) == 3].at.n', [1]],
    ['$.shops[?count(@.tags.*) == 0].at.n', [2]],
    ['$.shops[?value(@..n) == 2].at.n', [2]],
    ["$.shops[?match(@.first-name, 'Tea')].at.n", [1]],
    ["$.shops[?match(@.first-name, '.*')].at.n", [1]],
    ["$.shops[?search(@.first-name, '(?i)TEA')].at.n", [1, 2]],
    ['$.shops[?!match(@.first-name, $.pattern)].at.n', [2]],
    ['$.shops.*~', ['ely', 'a/b;c^']],
    ['$.shops.ely.tags[*]~', [0, 1]],
    ['$.shops.ely.tags[-1]~', [1]],
    ['$..n^', [{ n: 1 }, { n: 2 }]],
    ['$..n^^~', ['ely', 'a/b;c^']],
    ['$.shops[?length(@.tags) == 0]~', ['a/b;c^']],
    ["$..tags[?@ == 'b']^^.first-name", ['Tea']],
    ['$.pattern^.pattern', ['T.*']],
    ['$.pattern^^', []],
    ['$~', []],
    ['$.constructor~', []],
    ["$['?(1)']~", []],
  ])('%s', async ([path, found]) => expect(await all('json', path, data)).toEqual(found));

  test.for([
    ['$[?length(@.*) > 1]', 'only names and indexes'],
    ['$[?length(@)]', 'expected a comparison'],
    ['$[?count(1) > 1]', 'takes a path'],
    ["$[?match(@, 'a') == true]", 'is a test by itself'],
    ['$[?match(@)]', 'takes 2 arguments'],
    ["$[?search(@, '(')]", 'invalid regex'],
    ['$[?lenght(@) > 1]', 'did you mean `length`'],
    ['$[?@.n-1 > 1]', 'no arithmetic'],
    ['$.a~.b', 'nothing after `~`'],
    ['$[(@.length-1)]~', 'invalid JSONPath'],
    ['$[?(@.tags.length > 0)]', 'write `length(@.tags)`'],
  ])('%s is explained', async ([path, message]) => expect(await problemOf(path)).toContain(message));

  test('a member named `*` is one of many', async () => {
    expect(await all('json', '$.text.*~', { text: { '*': 1, b: 2 } })).toEqual(['*', 'b']);
  });

  test.for([
    ["$['a,b']~", { a: 1, b: 2 }, []],
    ["$['a,?(1)']^", { b: 2 }, []],
    ['$.*.*^~', { '^': { n: 1 }, '~': { n: 2 }, '@a()': { n: 3 } }, ['^', '~', '@a()']],
    ['$.*[0]^', { text: 'abc', object: { 0: 1 }, list: [2] }, [[2]]],
    ["$.list['length']^", { list: [2] }, []],
    ['$..[-2]~', [[1], [2, 3]], [0, 0]],
    ["$[?match(@, '(?s)a.b')]", ['a\nb'], ['a\nb']],
    ["$[?match(@, '[[:digit:].]+')]", ['1.5', '1x'], ['1.5']],
    ["$[?match(@, '\\\\p{Lu}.')]", ['Ж😀', 'ж😀', 'Ж\r'], ['Ж😀']],
    ['$.texts[?match(@, $.regex)]', { regex: 'a)|(b', texts: ['a'] }, []],
    ['$[?length(@) == 1]', ['😀', { a: 1 }, [null], 1, null], ['😀', { a: 1 }, [null]]],
    ['$[?value(@.*) == null]', [[null], [], [null, null]], [[null]]],
  ])('%s on odd data', async ([path, json, found]) => expect(await all('json', path, json)).toEqual(found));

  test('a member named length draws no warning', async () => {
    expect(await problemOf(['$.length', "$.video['length']"])).toBe('');
  });

  test('a path that multiplies its matches through `^` ends at the budget', async () => {
    const wide = Array.from({ length: 5000 }, () => 0);
    const plan = await planOf({ scrape: { all: { json: '$[*]^[*]^[*]', all: true } } });
    expect(() => plan.extract(pageOf(wide))).toThrow('too many JSON values');
  });
});
