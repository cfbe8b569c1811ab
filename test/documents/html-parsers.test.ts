import { expect, test } from 'vitest';
import { parseByStandard } from '../../src/documents/html/standard.ts';
import { sloppyPages } from '../support/markup.ts';
import { compareParsers, outlineOf, parse5OutlineOf } from '../support/trees.ts';

test("the fast parser builds parse5's tree from sloppy markup, or falls back", () => {
  const pages = Array.from({ length: 10_000 }, sloppyPages(1)).map((page) => ({ page, ...compareParsers(page) }));
  expect(pages.filter(({ difference }) => difference).slice(0, 3)).toEqual([]);
  expect(pages.filter(({ fellBack }) => !fellBack).length).toBeGreaterThan(6500);
});

test("the fall-back's limits leave parse5's tree as it is", () => {
  for (const page of Array.from({ length: 500 }, sloppyPages(2))) {
    expect(outlineOf(parseByStandard(page, 2000)), page).toEqual(parse5OutlineOf(page));
  }
});

test.each([
  '<html><head><noscript><img src=a></noscript><script>if (a<b) x("</div>")</script></head><body><iframe src=a>x</iframe>',
  '<a href=/><svg viewBox="0 0 1 1"><title>Home</title><linearGradient/><use xlink:href="#a"/></svg></a>',
  '<form><select><optgroup><option>a<option>b</select><textarea>\n<b></textarea><button>Go</button></form>',
  '<table><caption>c<col><tr><th>a<td><b>b<tr><td><table><form><input type=hidden></form></table></table>',
  '<ul><li><p>a<li><b>b<li>c</ul><p>d<div>e</div></p></span>',
  '<template><li><a href=x>{{ a }}</a></li></template><my-widget :a="b" @click="c">é</my-widget>',
  '<!--[if IE]><p>old<![endif]--><p>x</body></html>\n<!-- cached --><script>late()</script>',
])('everyday markup needs no fall-back: %s', (page) => {
  expect(compareParsers(`<!DOCTYPE html>${page}`)).toEqual({});
});

test('the fall-back keeps long runs of text whole', () => {
  const page = `<pre>${'\n'.repeat(9000)}</pre><table>${'😀'.repeat(9000)}</table><script>${'a b'.repeat(9000)}</script>`;
  expect(outlineOf(parseByStandard(page, 2000))).toEqual(parse5OutlineOf(page));
});
