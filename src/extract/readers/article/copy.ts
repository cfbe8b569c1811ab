// Copies the article out of a page's tree, which other fields still read, with its links made absolute.
import { type ChildNode, Document, Element, type ParentNode, Text } from 'domhandler';
import { isElement, nameSet, visitBelow } from '../../../documents/nodes.ts';

const NOT_CONTENT = nameSet('script style template noscript svg link meta base select textarea');
const URL_ATTRIBUTES = nameSet('href src poster');
/** Outside their table or page, these would not be valid. */
const BECOME_DIVS = nameSet('html body td th tr tbody li dd form');

function append(parent: ParentNode, child: ChildNode): void {
  child.parent = parent;
  child.prev = parent.children.at(-1) ?? null;
  if (child.prev) child.prev.next = child;
  parent.children.push(child);
}

function copyOf(element: Element, name: string, baseUrl: string | undefined): Element {
  const copy = new Element(name, baseUrl === undefined ? element.attribs : {});
  if (element.namespace) copy.namespace = element.namespace;
  if (baseUrl === undefined) return copy;
  for (const [key, value] of Object.entries(element.attribs)) {
    if (key.startsWith('on') || key === 'style') continue;
    const url = URL_ATTRIBUTES.has(key) ? URL.parse(value, baseUrl) : null;
    if (url?.protocol !== 'javascript:') copy.attribs[key] = url?.href ?? value;
  }
  return copy;
}

/** Without a `baseUrl` the attributes stay as they are, which is quicker for plain text. */
export function copied(parts: Element[], isLeftOut: (element: Element) => boolean, baseUrl?: string): Document {
  const document = new Document([]);
  for (const part of parts) {
    let open: ParentNode = copyOf(part, BECOME_DIVS.has(part.name) ? 'div' : part.name, baseUrl);
    append(document, open);
    visitBelow(part, {
      enter(node) {
        if (node.type === 'text') append(open, new Text(node.data));
        if (!isElement(node) || NOT_CONTENT.has(node.name) || isLeftOut(node)) return false;
        const copy = copyOf(node, node.name, baseUrl);
        append(open, copy);
        open = copy;
        return true;
      },
      leave() {
        open = open.parent ?? document;
      },
    });
  }
  return document;
}
