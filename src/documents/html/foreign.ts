// Handles SVG and MathML inside HTML.
// https://html.spec.whatwg.org/multipage/parsing.html#parsing-main-inforeign
import type { Element } from 'domhandler';
import type { Token } from 'parse5';
import { lazyPackage } from '../lazy.ts';
import { HTML_NAMESPACE, nameSet } from '../nodes.ts';
import { type Attributes, newAttributes } from './fast-nodes.ts';
import type { OpenElements } from './open-elements.ts';
import { LINKING, type Tag, UnusualMarkup } from './tags.ts';

const parse5 = lazyPackage<typeof import('parse5')>('parse5');

const SVG = 'http://www.w3.org/2000/svg';
const MATHML = 'http://www.w3.org/1998/Math/MathML';
const HOLDS_HTML = nameSet('foreignObject desc title mi mo mn ms mtext annotation-xml');

export const mayHoldHtml = (tag: Tag): boolean => HOLDS_HTML.has(tag.name);

/** Whether the innermost open element is SVG or MathML. */
export function isInForeign({ tag, parent }: OpenElements): boolean {
  return tag.id === 0 && 'namespace' in parent && parent.namespace !== HTML_NAMESPACE;
}

export function startForeign(open: OpenElements, tag: Tag, attributes: Attributes, selfClosing: boolean): void {
  const { foreignContent, html } = parse5();
  const inside = isInForeign(open);
  const namespace = inside ? (open.parent as Element).namespace : tag.name === 'svg' ? SVG : MATHML;
  const attrs = Object.entries(attributes).map(([name, value]) => ({ name, value }));
  const token = { tagName: tag.name, tagID: html.getTagID(tag.name), attrs } as Token.TagToken;
  if (inside && (mayHoldHtml(open.tag) || foreignContent.causesExit(token))) throw new UnusualMarkup('HTML in SVG');
  if (namespace === SVG) {
    foreignContent.adjustTokenSVGTagName(token);
    foreignContent.adjustTokenSVGAttrs(token);
  } else foreignContent.adjustTokenMathMLAttrs(token);
  const adjusted = newAttributes();
  for (const { name, value } of attrs) adjusted[name] = value;
  const foreign: Tag = { id: 0, name: token.tagName, group: 'other', flags: tag.flags & LINKING };
  if (selfClosing) open.add(foreign, adjusted, namespace);
  else open.open(foreign, adjusted, namespace);
}

export function endForeign(open: OpenElements, tag: Tag): void {
  let index = open.depth - 1;
  while (open.elementAt(index)?.namespace !== HTML_NAMESPACE && open.tagAt(index).name.toLowerCase() !== tag.name)
    index--;
  if (open.elementAt(index)?.namespace === HTML_NAMESPACE) throw new UnusualMarkup('unclosed SVG');
  open.closeFrom(index);
}
