import { expect, it } from 'vitest';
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
