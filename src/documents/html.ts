// Writes a tree as HTML, like `innerHTML`. The libraries that do so recurse, and overflow the stack on deep pages.
import type { AnyNode, Element, ParentNode } from 'domhandler';
import { detached, HTML_NAMESPACE, isElement, nameSet, VOID_ELEMENTS, visitBelow } from './nodes.ts';

const RAW_TEXT = nameSet('style script xmp iframe noembed noframes plaintext noscript');
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\u00a0': '&nbsp;' };

const escaped = (text: string, special: RegExp) => text.replace(special, (found) => ESCAPES[found] ?? found);

const isHtmlIn = (names: ReadonlySet<string>, node: AnyNode) =>
  isElement(node) && node.namespace === HTML_NAMESPACE && names.has(node.name);

function startTag(element: Element, xml: boolean): string {
  let tag = `<${element.name}`;
  for (const [name, value] of Object.entries(element.attribs)) {
    tag += ` ${name}="${escaped(value, xml ? /[&<>"]/g : /[&<>"\u00a0]/g)}"`;
  }
  return tag + (xml && element.children.length === 0 ? '/>' : '>');
}

function opening(node: AnyNode, xml: boolean): string {
  if (isElement(node)) return startTag(node, xml);
  if ('children' in node) return node.type === 'cdata' ? '<![CDATA[' : '';
  if (node.type === 'comment') return `<!--${node.data}-->`;
  if (node.type === 'directive')
    return `<${node.data}${node.data.startsWith('?') && !node.data.endsWith('?') ? '?' : ''}>`;
  if (node.parent && (node.parent.type === 'cdata' || isHtmlIn(RAW_TEXT, node.parent))) return node.data;
  return escaped(node.data, xml ? /[&<>]/g : /[&<>\u00a0]/g);
}

function closing(node: ParentNode, xml: boolean): string {
  if (!isElement(node)) return node.type === 'cdata' ? ']]>' : '';
  return (xml ? node.children.length === 0 : isHtmlIn(VOID_ELEMENTS, node)) ? '' : `</${node.name}>`;
}

export function innerHtmlOf(node: AnyNode, xml: boolean): string {
  if (!('children' in node)) return '';
  let markup = '';
  visitBelow(node, {
    enter(inner) {
      markup += opening(inner, xml);
      return true;
    },
    leave(inner) {
      markup += closing(inner, xml);
    },
  });
  return detached(markup);
}

export function outerHtmlOf(node: AnyNode, xml: boolean): string {
  return detached(opening(node, xml) + ('children' in node ? innerHtmlOf(node, xml) + closing(node, xml) : ''));
}
