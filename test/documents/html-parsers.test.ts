import { foreignContent } from 'parse5';
import { expect, test } from 'vitest';
import { parseFast } from '../../src/documents/html/builder.ts';
import { FOREIGN_ATTRIBUTES, SVG_TAGS } from '../../src/documents/html/foreign-names.ts';
import { parseByStandard } from '../../src/documents/html/standard.ts';
import { SAMPLE } from '../../src/documents/html/warm-up.ts';
import { sloppyPages } from '../support/markup.ts';
import { compareParsers, outlineOf, parse5OutlineOf } from '../support/trees.ts';

test("the fast parser builds parse5's tree from sloppy markup, or falls back", () => {
  const pages = Array.from({ length: 10_000 }, sloppyPages(1)).map((page) => ({ page, ...compareParsers(page) }));
  expect(pages.filter(({ difference }) => difference).slice(0, 3)).toEqual([]);
  expect(pages.filter(({ fellBack }) => !fellBack).length).toBeGreaterThan(7800);
});

test('the page that warms the parser up needs no fall-back', () => {
  expect(compareParsers(SAMPLE)).toEqual({});
});

test('SVG and MathML names get their capitals', () => {
  const tags = [...SVG_TAGS.keys()].map((name) => `<${name}/>`).join('');
  const attributes = [...FOREIGN_ATTRIBUTES.values()].flatMap((spellings) => [...spellings.keys()]).join(' ');
  expect(SVG_TAGS).toEqual(foreignContent.SVG_TAG_NAMES_ADJUSTMENT_MAP);
  expect(compareParsers(`<p ${attributes}><svg ${attributes}>${tags}</svg><math ${attributes}>${tags}`)).toEqual({});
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
  '<a href=1><div><b>a<a href=2>b</a></b></div></a><b><i><span><p>c</b>d</p>e',
  `<b>${'<div>x'.repeat(10)}</b>y</b>z`,
  '<a href=1><b><i><u><s><em><p>a</a>b</p>c',
  '<div><form><div><input></form>a</div>b<form>c</form></div>',
  '<head></head> <script>a</script><!--b--><meta name=c> <title>d</title><p>e',
  '<script><!-- write("<script>a</script>") --></script><script><!--<script></script></script><script><!--><script></script>a',
  '<div><svg><g></div>a<svg><path><span>b</span><svg><font>c</font><font size=1>d',
  '<select><option><span>a</span><a href=b>c</a></select>',
  'a<table>b<tr><noscript>c</noscript><div><a href=d>e<input type=hidden></a><td>f</td>g</p><table><tr><td>h',
  '<table><b><p>a</b>b<form><tr><td>c</table>',
  '<font size=1><font size=2><font size=3><font size=4><font size=1><p>a</font>b',
  '<p>a<!-- never closed --',
  '<p>a<!-- b > c --!>d<!--!>e--><!---!>f-->',
  '<p><svg><foreignObject><div><p>a<svg><title><b>b</b></title></svg></div></foreignObject><g/></svg>c',
  `<p ${Array.from({ length: 200 }, (_, n) => `a${n}`).join(' ')} ID=a id=b Class="&lt;é" class=c>`,
])('everyday markup needs no fall-back: %s', (page) => {
  expect(compareParsers(`<!DOCTYPE html>${page}`)).toEqual({});
});

test.each(['<form><div></form>', '<b><div></b>', '<table><div><tr><td>', '<a><p><div><a>'])(
  'a repair does not get around the nesting limit: %s',
  (piece) => {
    expect(() => parseFast(Buffer.from(piece.repeat(60)), 50)).toThrow('nested more than 50 deep');
  },
);

test('the fall-back keeps long runs of text whole', () => {
  const page = `<pre>${'\n'.repeat(9000)}</pre><table>${'😀'.repeat(9000)}</table><script>${'a b'.repeat(9000)}</script>`;
  expect(outlineOf(parseByStandard(page, 2000))).toEqual(parse5OutlineOf(page));
});
