// Writes a tree as simplified HTML for Readability to read.
import type { AnyNode, Element } from 'domhandler';
import { escapeAttribute, escapeText } from 'entities/escape';
import { isElement, VOID_ELEMENTS } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';

/** Gives the HTML for an element. `inner` writes what is inside it, or inside one of its descendants. */
export type Rewrite = (element: Element, inner: (parent: Element) => string) => string;

/** The libraries that read this HTML recurse, and slow down with depth. What lies deeper is kept as plain text. */
const DEEPEST = 100;

export function tag(name: string, attributes: Record<string, string | undefined>, content: string): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value !== undefined && /^[a-z][\w:-]*$/i.test(key) ? ` ${key}="${escapeAttribute(value)}"` : '',
  );
  return `<${name}${written.join('')}>${VOID_ELEMENTS.has(name) ? '' : `${content}</${name}>`}`;
}

/** A node as HTML for a library to read, with each element rewritten. */
export function rewritten(node: AnyNode, rewrite: Rewrite, depth = 0): string {
  if (node.type === 'text') return escapeText(node.data);
  if (!('children' in node)) return '';
  if (depth > DEEPEST)
    return isElement(node) && /^(?:script|style)$/.test(node.name) ? '' : `${escapeText(textOf(node))} `;
  const inner = ({ children }: { children: AnyNode[] }) =>
    children.map((child) => rewritten(child, rewrite, depth + 1)).join('');
  return isElement(node) ? rewrite(node, inner) : inner(node);
}
