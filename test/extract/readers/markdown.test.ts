import { expect, it } from 'vitest';
import { filterBelow } from '../../../src/documents/nodes.ts';
import { markdownOf } from '../../../src/extract/readers/markdown.ts';
import { pageOf } from './page.ts';

it.each([
  [
    '<title>t</title><h2>A<a href="#a">¶</a></h2><script>x</script><p hidden>y<p><b>b</b> <i>c</i> <s>d</s>',
    '## A\n\n**b** *c* ~~d~~',
  ],
  [
    '<a href="x(1)">a</a> <a href="javascript:x">b</a> <img src=/i alt=c>',
    '[a](https://site.example/dir/x\\(1\\)) b ![c](https://site.example/i)',
  ],
  ['<a href=/x><h3>a</h3><p>b</p></a>', '### [a](https://site.example/x)\n\nb'],
  [
    '<div class=highlight-python><div><pre><span>if</span> a &lt; b:\n\n  ```\n</pre></div></div>',
    '````python\nif a < b:\n\n  ```\n````',
  ],
  ['<ol start=9><li>a<ul><li>b</ul><li><p>c<p>d</ol>', '9. a\n   - b\n10. c\n\n    d'],
  [
    '10<sup>(n+1)</sup> <sup>1</sup>4,200 7<sup><a name=n>3</a></sup>',
    '10<sup>(n+1)</sup> <sup>1</sup>4,200 7<sup>3</sup>',
  ],
  ['<img src=/blur.jpg data-srcset="/s.jpg 300w, /b.jpg 900w">', '![](https://site.example/b.jpg)'],
  ['<img src=/a.jpg data-src="{{ image }}">', '![](https://site.example/a.jpg)'],
  ['<pre class=linenums><ol><li>a = 1<li>b = 2</ol></pre>', '```\na = 1\nb = 2\n```'],
  ['<pre>a</pre><div class=line-numbers-wrapper>1<br>2</div>', '```\na\n```'],
  ['<pre><span style="user-select:none">1</span>a</pre>', '```\na\n```'],
  ['<b>a</b><b><b>b</b></b> Buy!<a href=/x>c</a>', '**ab** Buy\\![c](https://site.example/x)'],
  ['<h2>a<br>b</h2><b><p>c</p><p>d</p></b>', '## a b\n\nc\n\nd'],
  ['<ul><li><input type=checkbox checked> a</ul>', '- [x] a'],
  ['<dl><dt>a<dd><p>b<p>c</dl>', 'a\n\n: b\n\n  c'],
  [
    '<table><tr><th>A<th>B<tr><td rowspan=2>1|2<td><p>a<p>b<tr><td></table>',
    '| A | B |\n| --- | --- |\n| 1\\|2 | a<br>b |\n| 1\\|2 |  |',
  ],
  ['<table><tr><td><h1>a</h1><td>b</table>', '# a\n\nb'],
  ['<p># snake_case *a* &lt;script> <code>_b_ <i>c</i></code>', '\\# snake_case \\*a\\* \\<script> `_b_ c`'],
  [`${'<div>'.repeat(1900)}deep`, 'deep'],
])('writes case %#', (html, markdown) => {
  expect(markdownOf(pageOf(html).tree, 'https://site.example/dir/page')).toBe(markdown);
});

const markdownIn = (html: string) => markdownOf(pageOf(html).tree, 'https://s.example/');

it.each([
  ['10<sup>6</sup>, x<sup>-n</sup> and 101<sub>2</sub>', '10<sup>6</sup>, x<sup>-n</sup> and 101<sub>2</sub>'],
  ['1<sup>st</sup> H<sub>2</sub>O Tea<sup>®</sup> a<sup>[1]</sup>', '1st H2O Tea® a\\[1\\]'],
  ['2019<sup><a href="#n">1</a></sup>', '2019[1](https://s.example/#n)'],
])('keeps raised text apart only where it would join: %s', (html, markdown) => {
  expect(markdownIn(html)).toBe(markdown);
});

it.each([
  '<img src="data:image/gif;base64,R0" data-lazy-src=/a.jpg>',
  '<img src=/blank.gif data-original=/a.jpg>',
  '<img src=/img/placeholder.png srcset="/s.jpg 400w, /a.jpg 800w">',
  '<img data-srcset="/a.jpg 2x, /s.jpg">',
  '<img src="data:,"> <noscript><img src=/a.jpg></noscript>',
  '<img src=/a.jpg srcset="/l.jpg 2x" data-lazy=true>',
  '<picture><source srcset="/a.jpg"><img></picture>',
])('takes the real address of %s', (html) => {
  expect(markdownIn(html)).toBe('![](https://s.example/a.jpg)');
});

it.each([
  '<pre><span class=linenos>1</span>a\n<span class=linenos>2</span>5</pre>',
  '<pre class=line-numbers><code class=line-numbers><span class=ln>1</span>a\n<span class=ln>2</span>5</code></pre>',
  '<table><tr><td class=linenos><pre>1\n2</pre><td class=code><pre>a\n5</pre></table>',
  '<table><tr><td><pre><span class=lnt>1\n</span><span class=lnt>2\n</span></pre><td><pre>a\n5</pre></table>',
  '<table><tr><td class=gutter><div>1</div><div>2</div><td class=code><div>a</div><div>5</div></table>',
  '<table> <tr> <td class=blob-num></td> <td class=blob-code>a</td> <tr><td class=blob-num><td class=blob-code>5</table>',
])('leaves the line numbers out of %s', (html) => {
  expect(markdownIn(html)).toBe('```\na\n5\n```');
});

const MATH_ML = '<msup><mi>x</mi><mn>2</mn></msup>';
const ANNOTATED = `<math><semantics>${MATH_ML}<annotation encoding="application/x-tex">x^2</annotation></semantics></math>`;

it.each([
  `<math>${MATH_ML}</math>`,
  `<span class=katex><span class=katex-mathml>${ANNOTATED}</span><span class=katex-html>x2</span></span>`,
  `<span class=mwe-math-element><math alttext="{\\displaystyle x^2}">${MATH_ML}</math><img src=/f alt=x^2></span>`,
  '<span class=MathJax_Preview>x2</span><span class=MathJax>x2</span><script type=math/tex>x^2</script>',
  `<mjx-container><mjx-math>x2</mjx-math><mjx-assistive-mml><math>${MATH_ML}</math></mjx-assistive-mml></mjx-container>`,
])('gives the formula of %s once', (html) => {
  expect(markdownIn(`<p>If ${html} is`)).toBe('If $x^2$ is');
});

it('lets no HTML or link through in a formula', () => {
  expect(markdownIn('<math alttext="<img src=x> [a](b)"></math>')).toBe('$< img src=x> [a] (b)$');
});

it('moves white space out of marks', () => {
  expect(markdownIn('a<b> b </b>c <i> </i> <a href=/d> d </a>e')).toBe('a **b** c [d](https://s.example/d) e');
});

it.each([
  ['<b>Size:<br></b>large', '**Size:**  \nlarge'],
  ['a<i><br>b</i>', 'a  \n*b*'],
  ['a<b> b<br></b>c', 'a **b**  \nc'],
  ['<b><i>a<br></i></b>b', '***a***  \nb'],
])('moves a line break out of marks: %s', (html, markdown) => {
  expect(markdownIn(html)).toBe(markdown);
});

it.each(['<i>a</i><i> b</i>', '<i>a </i><i>b</i>', '<i>a </i><i> b</i>', '<i>a</i><i> </i><i>b</i>'])(
  'keeps marks apart that a space divides: %s',
  (html) => {
    expect(markdownIn(html)).toBe('*a* *b*');
  },
);

it('keeps the special spaces of a heading', () => {
  expect(markdownIn('<h2>8.5.&nbsp;Dates\u3000and<br>times</h2>')).toBe('## 8.5.\u00a0Dates\u3000and times');
});

it('leaves out the elements that it is told to', () => {
  const { tree } = pageOf(
    '<ol><li class=x>a<li>b</ol><table><tr><th>A<th>B<tr class=x><td>1<td>2<tr><td>3<td>4</table>',
  );
  const leftOut = new Set(filterBelow(tree, ({ attribs }) => attribs.class === 'x'));
  expect(markdownOf(tree, 'https://s.example/', leftOut)).toBe('1. b\n\n| A | B |\n| --- | --- |\n| 3 | 4 |');
});
