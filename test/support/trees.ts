import { type DefaultTreeAdapterMap, parse } from 'parse5';
import { parseFast } from '../../src/documents/html/builder.ts';
import { attributeOf } from '../../src/documents/html/fast-nodes.ts';
import { UnusualMarkup } from '../../src/documents/html/tags.ts';
import { filterBelow, isElement, LINKING_ELEMENTS } from '../../src/documents/nodes.ts';

const SINGLE_ATTRIBUTES = ['class', 'id', 'href', 'hidden', 'a', 'alt'];

const sorted = (attributes) => JSON.stringify(attributes.sort(([a], [b]) => (a < b ? -1 : 1)));

/** One line for each node of a domhandler tree, whose links between nodes are checked on the way. */
export function outlineOf(parent, indent = '', lines: string[] = []): string[] {
  parent.children.forEach((node, index, siblings) => {
    const linked =
      node.parent === parent &&
      node.prev === (siblings[index - 1] ?? null) &&
      node.next === (siblings[index + 1] ?? null);
    if (!linked) lines.push(`${indent}(wrongly linked)`);
    // Asked first, since `attribs` reads them all.
    const single = isElement(node) ? SINGLE_ATTRIBUTES.map((name) => attributeOf(node, name)) : [];
    if (single.some((value, at) => value !== node.attribs[SINGLE_ATTRIBUTES[at]]))
      lines.push(`${indent}(wrong attribute)`);
    if (node.attribs) lines.push(`${indent}<${node.name}> ${node.namespace} ${sorted(Object.entries(node.attribs))}`);
    else if (node.type === 'directive') lines.push(`${indent}#documentType`);
    else lines.push(node.children ? `${indent}content` : `${indent}#${node.type} ${JSON.stringify(node.data)}`);
    if (node.children) outlineOf(node, `${indent} `, lines);
  });
  return lines;
}

function referenceOutline(parent: DefaultTreeAdapterMap['parentNode'], indent: string, lines: string[]): string[] {
  for (const node of parent.childNodes) {
    if ('attrs' in node) {
      const attributes = node.attrs.map(({ prefix, name, value }) => [prefix ? `${prefix}:${name}` : name, value]);
      lines.push(`${indent}<${node.tagName}> ${node.namespaceURI} ${sorted(attributes)}`);
      if ('content' in node) {
        lines.push(`${indent} content`);
        referenceOutline(node.content, `${indent}  `, lines);
      } else referenceOutline(node, `${indent} `, lines);
    } else if ('publicId' in node) lines.push(`${indent}#documentType`);
    else lines.push(`${indent}${node.nodeName} ${JSON.stringify('value' in node ? node.value : node.data)}`);
  }
  return lines;
}

/** The same lines for the tree that parse5 builds with nothing of ours. */
export const parse5OutlineOf = (html: string): string[] => referenceOutline(parse(html), '', []);

/**
 * Holds the fast parser to parse5 on one UTF-8 page: elements, namespaces, attributes, text, comments and the links
 * noted on the way. `fellBack` names the markup that it left to parse5; `difference` is absent if the trees agree.
 */
export function compareParsers(page: string | Buffer): { fellBack?: string; difference?: string } {
  const bytes = Buffer.from(page);
  let parsed;
  try {
    parsed = parseFast(bytes, 2000);
  } catch (error) {
    if (error instanceof UnusualMarkup) return { fellBack: error.message };
    throw error;
  }
  const [ours, theirs] = [outlineOf(parsed.tree), parse5OutlineOf(bytes.toString())];
  for (let line = 0; line < Math.max(ours.length, theirs.length); line++) {
    if (ours[line] !== theirs[line])
      return { difference: `node ${line}: ${ours[line]}, but parse5 has ${theirs[line]}` };
  }
  if (!parsed.linking) return {};
  const linking = filterBelow(parsed.tree, ({ name }) => LINKING_ELEMENTS.has(name));
  const same = linking.length === parsed.linking.length && linking.every((node, at) => node === parsed.linking[at]);
  return same ? {} : { difference: 'the linking elements differ' };
}
