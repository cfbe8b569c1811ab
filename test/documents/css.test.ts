import { expect, test } from 'vitest';
import { compileCss } from '../../src/documents/css.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';
import { bodyOf } from './page.ts';

const { tree } = bodyOf(`<div id=top><ul id=u class="list  big"><li id=a class=x>One <b id=b>bold</b></li>
  <li id=c data-N=Two>Two&nbsp;\n words<ul id=v><li id=d class=xx></ul></li><li id=e class="y x"></ul>
  <dl><dt id=f>K<dd id=g><i id=h></i></dl><svg id=s viewBox="0 1"><linearGradient id=l /></svg>
  <template><li id=t></template></div>`);

function compiled(selector) {
  const spiderPath = spiderPathOf();
  const css = compileCss(selector, spiderPath);
  expect(problemsOf(spiderPath)).toEqual([]);
  return css;
}

function idsOf(selector, scope = tree, xml = false) {
  const css = compiled(selector);
  const all = css.all(scope, xml);
  expect(css.first(scope, xml)).toBe(all[0] ?? null);
  return all.map(({ attribs }) => attribs.id).join(' ');
}

test.each([
  ['LI', 'a c d e'],
  ['.x', 'a e'],
  ['ul.big.list > li', 'a c e'],
  ['dt, b, #b', 'b f'],
  ['div ul ul li', 'd'],
  ['#a ~ li', 'c e'],
  ['#a + li', 'c'],
  ['[data-N^=T], [data-n=two i]', 'c'],
  ['linearGradient, [viewBox="0 1"]', 's l'],
  ['li:contains("Two words")', 'c'],
  ['li:icontains(ONE)', 'a'],
  [`b, .\\!a\\/b, [a="]'@"], :contains(it's (1) @), :contains(")")`, 'b'],
  ['li:has(> b), dt:has(+ dd i)', 'a f'],
  ['li:has(ul li)', 'c'],
  ['li:not(.x, :has(li))', 'd'],
  [':is(dl, li) > :where(b, dd)', 'b g'],
  ['li:nth-child(odd)', 'a d e'],
  ['#u > :nth-last-child(-n + 2)', 'c e'],
  ['li:nth-child(2 of .x), dd:nth-of-type(1)', 'e g'],
  ['li:last-child:empty', 'd e'],
  [':scope > body > div', 'top'],
])('%s', (selector, ids) => {
  expect(idsOf(selector)).toBe(ids);
});

test.each([
  ['#u', 'ul', 'v'],
  ['#u', ':scope', 'u'],
  ['#u', ':scope.other', ''],
  ['#u', ':scope, b', 'u b'],
  ['#u', '> li', 'a c e'],
  ['#u', ':scope > li li', 'd'],
  ['#c', '#top li', 'd'],
  ['#f', '+ dd', 'g'],
  ['#a', '~ li li, b', 'b d'],
  ['#a', '::attr(id)', 'a'],
  ['#a', 'b ::text', 'b'],
])('in the row %s, %s', (row, selector, ids) => {
  expect(idsOf(selector, compiled(row).first(tree, false))).toBe(ids);
});

test('one selector serves row after row', () => {
  const css = compiled(':scope li');
  expect(
    compiled('ul')
      .all(tree, false)
      .map((row) => css.all(row, false).length),
  ).toEqual([4, 1]);
});

test('XML keeps case and prefixes', () => {
  const feed = bodyOf('<r><dc:creator id="a" x:y="1"/><pubDate id="b"/><creator id="c"/></r>', {
    type: 'text/xml',
  }).tree;
  const selectors = ['dc\\:creator', 'dc|creator', '*|creator', 'dc|*', '[x|y="1"]', 'pubDate', 'pubdate'];
  expect(selectors.map((selector) => idsOf(selector, feed, true))).toEqual(['a', 'a', 'a c', 'a', 'a', 'b', '']);
});

test('endings are reported', () => {
  expect(compiled('a::attr("data-x"), b::attr(data-x)').attr).toBe('data-x');
  expect(compiled('p::text').ownText).toBe(true);
  expect(compiled('p ::text').ownText).toBeUndefined();
});

test('long lists and deep pages are searched without blowing up', () => {
  const list = bodyOf(`<h2></h2>${'<p></p>'.repeat(60_000)}`).tree;
  expect(compiled('h2 ~ p:nth-child(2n):nth-last-of-type(even)').all(list, false)).toHaveLength(30_000);
  expect(compiled('nav div div div div div div').all(bodyOf('<div>'.repeat(500)).tree, false)).toEqual([]);
});

test.each([
  ['', 'it is empty'],
  ['a[href', 'is not closed'],
  ['a >', 'something must follow'],
  ['a:frist-child', 'did you mean `first-child`?'],
  ['p:text', 'did you mean `::text`?'],
  ['dc:creator', '`dc|creator`'],
  ['p::before', 'only `::text` and `::attr(name)`'],
  ['p::text b', 'only at the end'],
  ['a::attr()', 'needs the name'],
  ['a::attr(href), p::text', 'end in different ways'],
  ['li:nth-child(x)', 'takes a position'],
  ['p:contains', 'needs an argument'],
  ['p:first-child(2)', 'takes no argument'],
  ['a < b', 'the combinators are'],
  ['a{b}', '`{` is not understood'],
  ['a)b', 'brackets'],
  ['. price', 'a name must follow `.`'],
  ['a@href', '`::attr(name)`'],
  ['ul/li', 'an XPath starts with'],
])('%j is an error', (selector, message) => {
  const spiderPath = spiderPathOf();
  compileCss(selector, spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringContaining(message)]);
});
