import { parse, serialize } from 'parse5';
import { expect, test } from 'vitest';
import { parseHtml } from '../../src/documents/body.ts';
import { innerHtmlOf, outerHtmlOf } from '../../src/documents/html.ts';
import { findBelow } from '../../src/documents/nodes.ts';
import { ownTextOf, rawTextOf, textOf } from '../../src/documents/text.ts';
import { bodyOf } from './page.ts';

const first = (name, html) => findBelow(parseHtml(html, 50_000), (element) => element.name === name);

test.each([
  ['a<b>b</b>c', 'abc'],
  ['a<br>b<p>c</p>d<table><td>e<td>f</table>', 'a b c d e f'],
  [' a&nbsp;\n\tb\u2003c &amp; ', 'a b c &'],
  ['a<script>x</script><style>x</style><noscript><img></noscript><template>x</template><!--x-->b', 'ab'],
])('a reader sees %j as %j', (html, text) => {
  expect(textOf(first('body', html))).toBe(text);
});

test('a script or title that is itself selected gives its content', () => {
  expect(textOf(first('script', '<script> a &amp;\n b</script>'))).toBe('a &amp; b');
  expect(textOf(first('title', '<title>a &amp; b</title>'))).toBe('a & b');
});

test('XML fields stand apart, and none is hidden', () => {
  const { tree } = bodyOf('<item><title>H<sub>2</sub>O</title><style><![CDATA[x]]></style></item>', {
    type: 'text/xml',
  });
  expect(textOf(tree)).toBe('H2O x');
});

test('own text leaves out children, and raw text nothing', () => {
  const div = first('div', '<div>a <b>b</b>\nc<br>d<script>e</script></div>');
  expect([ownTextOf(div), rawTextOf(div)]).toEqual(['a c d', 'a b\ncde']);
});

test('HTML is written as a browser writes it', () => {
  const html = `<!DOCTYPE html><p hidden title='"&'>&lt;&nbsp;é<br><!--c--><script>a<b</script><template><i>x</i></template><svg><path/>`;
  expect(innerHtmlOf(parseHtml(html, 100), false)).toBe(serialize(parse(html)));
  expect(outerHtmlOf(first('img', '<img src=a>b'), false)).toBe('<img src="a">');
});

test('depth does not overflow the stack', () => {
  const body = first('body', `${'<div>'.repeat(40_000)}x`);
  expect([textOf(body), rawTextOf(body), innerHtmlOf(body, false).length]).toEqual(['x', 'x', 40_000 * 11 + 1]);
});
