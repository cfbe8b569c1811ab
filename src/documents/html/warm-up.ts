// Shows V8 the parser's rare paths before it optimises the common ones.

import { filterBelow, HTML_NAMESPACE } from '../nodes.ts';
import { newAttributes } from './attributes.ts';
import { parseFast } from './builder.ts';
import { attributeOf, classOf, newElement } from './fast-nodes.ts';

export const SAMPLE =
  Buffer.from(`<?xml?><!DOCTYPE html>\r\n<!--a--><html lang=en> <head>\t<title>é</title><base href='/'>
<script><!-- <script></script> --> a<b </SCRIPT ><style>a</style></head> <meta name = "a"/><body class="a"><body id=a>
<div\fCLASS="é" hidden data-a=b/><p>a < b<p>c</p></p><br></br><hr><h1>a<h2>b</h1><h2>c</h2></span>a</x-y><x-y>a</x-y>
<ul><li><b>a<li>b</b></ul><dl><dd>a<dt>b</dl><a href="a"><i><span><div>a<p>b</a>c</i></div><p><b>a</p></b><pre>\na</pre>
<font a><font b><font c><font a>a</font></font></font></font><a href=a><a href=b></a><iframe src=a></iframe><![CDATA[a]]>
<form><div><input type=a></form></div><form><button><button>a</button><textarea>\na</textarea></form><object>a</object>
<select><optgroup><option>a<option><b>b</b></option></select><template><p>a</p></template><noscript>a</noscript><img>
<svg viewBox="0"><title>a</title><g><path/><clipPath></clipPath><![CDATA[a]]></g></svg><div><svg><g></div><svg><p></p>
<p><table>a<caption>a</caption><col><tbody> <tr><div>a</div><input type=hidden><form></form><td><b>a<td>b</td></tr></table>
</body> <!--a--></html> <!--a--><script></script>a`);

const ROUNDS = 12;

/**
 * Optimised code is thrown away and compiled again each time that it meets a path or a kind of node for the first
 * time. Real pages bring those up one by one, and the compiling then costs more than the parsing.
 */
export function warmUp(): void {
  for (let round = 0; round < ROUNDS; round++) {
    const { tree } = parseFast(SAMPLE, Number.POSITIVE_INFINITY);
    filterBelow(tree, (element) => (classOf(element) ?? attributeOf(element, 'href')) === element.attribs.id);
    classOf(newElement('p', newAttributes(), HTML_NAMESPACE));
  }
}
