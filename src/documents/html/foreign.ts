// Handles SVG and MathML inside HTML.
// https://html.spec.whatwg.org/multipage/parsing.html#parsing-main-inforeign
import type { Element } from 'domhandler';
import { HTML_NAMESPACE, nameSet } from '../nodes.ts';
import type { AttributeList } from './attributes.ts';
import { MATHML, SVG, SVG_TAGS } from './foreign-names.ts';
import type { OpenElements } from './open-elements.ts';
import { LINKING, type Tag, UnusualMarkup } from './tags.ts';

const HOLDS_HTML = nameSet('foreignObject desc title mi mo mn ms mtext annotation-xml');
const ONLY_HTML = nameSet(`b big blockquote body br center code dd div dl dt em embed h1 h2 h3 h4 h5 h6 head hr i img li
  listing menu meta nobr ol p pre ruby s small span strong strike sub sup table tt u ul var`);
const HTML_FONT_ATTRIBUTES = ['color', 'face', 'size'];

export const mayHoldHtml = (tag: Tag): boolean => HOLDS_HTML.has(tag.name);

/** Whether the innermost open element is SVG or MathML. */
export function isInForeign({ tag, parent }: OpenElements): boolean {
  return tag.id === 0 && 'namespace' in parent && parent.namespace !== HTML_NAMESPACE;
}

/** Closes the open SVG or MathML at a start tag that only HTML has. Returns whether it was one. */
export function leaveForeign(open: OpenElements, tag: Tag, attributes: AttributeList): boolean {
  if (mayHoldHtml(open.tag)) throw new UnusualMarkup('HTML in SVG');
  const isHtmlFont =
    tag.name === 'font' && HTML_FONT_ATTRIBUTES.some((name) => open.attributes.find(attributes, name) !== undefined);
  if (!isHtmlFont && !ONLY_HTML.has(tag.name)) return false;
  while (isInForeign(open)) open.close();
  return true;
}

export function startForeign(open: OpenElements, tag: Tag, attributes: AttributeList, selfClosing: boolean): void {
  const namespace = isInForeign(open) ? (open.parent as Element).namespace : tag.name === 'svg' ? SVG : MATHML;
  const name = (namespace === SVG && SVG_TAGS.get(tag.name)) || tag.name;
  const foreign: Tag = { id: 0, name, group: 'other', flags: tag.flags & LINKING };
  if (selfClosing) open.add(foreign, attributes, namespace);
  else open.open(foreign, attributes, namespace);
}

/** Returns whether the tag ended an element of SVG or MathML. If not, it is an end tag of the HTML around them. */
export function endForeign(open: OpenElements, tag: Tag): boolean {
  for (let index = open.depth - 1; open.elementAt(index)?.namespace !== HTML_NAMESPACE; index--) {
    const { name } = open.tagAt(index);
    if (name !== tag.name && name.toLowerCase() !== tag.name) continue;
    open.closeFrom(index);
    return true;
  }
  if (mayHoldHtml(open.tag) || tag.group === 'outer' || tag.group === 'form') throw new UnusualMarkup('unclosed SVG');
  if (tag.name === 'p' || tag.name === 'br') while (isInForeign(open)) open.close();
  return false;
}
