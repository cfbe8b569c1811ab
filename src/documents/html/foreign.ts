// Handles SVG and MathML inside HTML.
// https://html.spec.whatwg.org/multipage/parsing.html#parsing-main-inforeign
import type { Element } from 'domhandler';
import { HTML_NAMESPACE, nameSet } from '../nodes.ts';
import type { AttributeList } from './attributes.ts';
import { MATHML, SVG, SVG_TAGS } from './foreign-names.ts';
import type { OpenElements } from './open-elements.ts';
import { HOLDS_ITEMS, IMPLIED_END, LINKING, SCOPE, SPECIAL, type Tag, tagNamed, UnusualMarkup } from './tags.ts';

const MAY_HOLD_HTML = nameSet('foreignObject desc title mi mo mn ms mtext annotation-xml');
const ONLY_HTML = nameSet(`b big blockquote body br center code dd div dl dt em embed h1 h2 h3 h4 h5 h6 head hr i img li
  listing menu meta nobr ol p pre ruby s small span strong strike sub sup table tt u ul var`);
const HTML_FONT_ATTRIBUTES = ['color', 'face', 'size'];

/** SVG's elements whose content is HTML. No tag inside one reaches an element outside it. */
const HTML_HOLDERS = nameSet('foreignObject desc title');
const HOLDER_FLAGS = SPECIAL | SCOPE | HOLDS_ITEMS;

export const mayHoldHtml = (tag: Tag): boolean => MAY_HOLD_HTML.has(tag.name);

/** Whether the innermost open element is SVG or MathML. */
export function isInForeign({ tag, parent }: OpenElements): boolean {
  return tag.id === 0 && 'namespace' in parent && parent.namespace !== HTML_NAMESPACE;
}

/** Closes the open SVG or MathML, up to an element that holds HTML. */
function closeForeign(open: OpenElements): void {
  while (isInForeign(open) && !(open.tag.flags & SCOPE)) {
    if (mayHoldHtml(open.tag)) throw new UnusualMarkup('HTML in MathML');
    open.close();
  }
}

/** From HTML inside SVG, parse5 takes an element of that SVG which is named `td`, say, for the one of HTML. */
function checkForeignNames(open: OpenElements): void {
  for (let index = open.depth - 1; open.elementAt(index)?.namespace !== HTML_NAMESPACE; index--) {
    const { name } = open.tagAt(index);
    if (!MAY_HOLD_HTML.has(name) && tagNamed(name).flags & (SPECIAL | IMPLIED_END))
      throw new UnusualMarkup(`${name} in SVG`);
  }
}

/** Returns whether a start tag inside SVG or MathML is one of HTML. One that only HTML has closes them. */
export function leaveForeign(open: OpenElements, tag: Tag, attributes: AttributeList): boolean {
  if (open.tag.flags & SCOPE) {
    checkForeignNames(open);
    return true;
  }
  if (mayHoldHtml(open.tag)) throw new UnusualMarkup('HTML in MathML');
  const isHtmlFont =
    tag.name === 'font' && HTML_FONT_ATTRIBUTES.some((name) => open.attributes.find(attributes, name) !== undefined);
  if (!isHtmlFont && !ONLY_HTML.has(tag.name)) return false;
  closeForeign(open);
  return true;
}

export function startForeign(open: OpenElements, tag: Tag, attributes: AttributeList, selfClosing: boolean): void {
  const inherits = isInForeign(open) && !(open.tag.flags & SCOPE);
  const namespace = inherits ? (open.parent as Element).namespace : tag.name === 'svg' ? SVG : MATHML;
  const name = (namespace === SVG && SVG_TAGS.get(tag.name)) || tag.name;
  const flags = namespace === SVG && HTML_HOLDERS.has(name) ? HOLDER_FLAGS : tag.flags & LINKING;
  const foreign: Tag = { id: 0, name, group: 'other', flags };
  if (selfClosing) open.add(foreign, attributes, namespace);
  else open.open(foreign, attributes, namespace);
}

/** Whether an end tag in HTML names the element of SVG around it. parse5 and the standard differ on what it does. */
export const endsHtmlInSvg = (open: OpenElements, tag: Tag): boolean =>
  HTML_HOLDERS.has(tag.name) && open.tagAt(open.innermost(SPECIAL)).id === 0;

/** Returns whether the tag ended an element of SVG or MathML. If not, it is an end tag of the HTML around them. */
export function endForeign(open: OpenElements, tag: Tag): boolean {
  for (let index = open.depth - 1; open.elementAt(index)?.namespace !== HTML_NAMESPACE; index--) {
    const { name } = open.tagAt(index);
    if (name !== tag.name && name.toLowerCase() !== tag.name) continue;
    open.closeFrom(index);
    return true;
  }
  if (mayHoldHtml(open.tag) || tag.group === 'outer' || tag.group === 'form') throw new UnusualMarkup('unclosed SVG');
  if (tag.name === 'p' || tag.name === 'br') closeForeign(open);
  return false;
}
