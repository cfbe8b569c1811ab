// Copies the article out of a page's tree, which other fields still read, with its links made absolute.
import { Document, Element, Text } from 'domhandler';
import { append, copyChildren } from '../../../documents/copy.ts';
import { isElement, nameSet } from '../../../documents/nodes.ts';

const NOT_CONTENT = nameSet('script style template noscript svg link meta base select textarea');
const URL_ATTRIBUTES = nameSet('href src poster');
/** Outside their table or page, these would not be valid. */
const BECOME_DIVS = nameSet('html body td th tr tbody li dd form');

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
    const copy = copyOf(part, BECOME_DIVS.has(part.name) ? 'div' : part.name, baseUrl);
    append(document, copy);
    copyChildren(part, copy, (node) => {
      if (node.type === 'text') return new Text(node.data);
      const isContent = isElement(node) && !NOT_CONTENT.has(node.name) && !isLeftOut(node);
      return isContent ? copyOf(node, node.name, baseUrl) : undefined;
    });
  }
  return document;
}
