import { expect, test } from 'vitest';
import { ElementIndex } from '../../../src/authoring/infer/element-index.ts';
import { parseHtml } from '../../../src/documents/body.ts';
import { compileCss } from '../../../src/documents/css.ts';

const tree = parseHtml(
  `<main id="top"><div class="box  wide"><dl><dt>Net weight:</dt><dd class="n">2</dd><dt>Size</dt><dd><b class="n">3</b></dd></dl></div>
  <div class="box" data-k="a, b"><p>One<p class="n n">Two <i>more</i></div></main><p class="wide">Out</p>`,
  100,
);
const index = new ElementIndex(tree, false);

test.each([
  '.n',
  'dd.n',
  '.box.wide .n',
  '#top > div > p:nth-of-type(2)',
  'dt:contains("Net weight:") + dd',
  'div:contains("Two more") p:last-of-type',
  '[data-k="a, b"] i',
])('%s finds what the extractor finds', (css) => {
  const expected = compileCss(css, { error: expect.unreachable } as never).all(tree, false);
  expect(expected).not.toEqual([]);
  expect(index.select(css)).toHaveLength(expected.length);
  expect(index.select(css).every((element, at) => element === expected[at])).toBe(true);
});

test.each(['p, dd', ':scope > p', 'p::text', 'div:has(p)', '> p', 'p['])('%s is left to the extractor', (css) => {
  expect(index.select(css)).toBeUndefined();
});
