// Copies a part of a tree without some of its elements. The libraries that copy trees recurse.
import { type AnyNode, CDATA, type ChildNode, Document, Element, type ParentNode, Text } from 'domhandler';
import { isElement, visitBelow } from './nodes.ts';
import { standsApart } from './text.ts';

function emptyCopyOf(node: ParentNode): ParentNode {
  if (!isElement(node)) return node.type === 'cdata' ? new CDATA([]) : new Document([]);
  return Object.assign(new Element(node.name, node.attribs), { type: node.type, namespace: node.namespace });
}

function append(parent: ParentNode, child: ChildNode): void {
  const last = parent.children.at(-1) ?? null;
  if (last) last.next = child;
  child.prev = last;
  child.parent = parent;
  parent.children.push(child);
}

/** Whether text would run on across a gap at this side of the node. */
function runsOn(node: AnyNode | null | undefined, side: 0 | -1): boolean {
  if (!node) return false;
  return node.type === 'text' ? /\S/.test(node.data.at(side) ?? '') : !(isElement(node) && standsApart(node));
}

/** The copy has no parent, except that a `tbody` keeps its table, which holds its header. */
export function copyWithout(node: ParentNode, leftOut: ReadonlySet<AnyNode>, onNode: () => void): ParentNode {
  const root = (isElement(node) && node.name === 'tbody' && node.parent) || node;
  let parent = emptyCopyOf(root);
  let wanted = parent;
  visitBelow(root, {
    enter(inner) {
      onNode();
      if (inner !== node && leftOut.has(inner)) {
        const partedWords = isElement(inner) && standsApart(inner) && runsOn(inner.next, 0);
        if (partedWords && runsOn(parent.children.at(-1), -1)) append(parent, new Text(' '));
        return false;
      }
      if (!('children' in inner)) {
        append(parent, inner.cloneNode());
        return false;
      }
      const copy = emptyCopyOf(inner);
      if (inner === node) wanted = copy;
      append(parent, copy);
      parent = copy;
      return true;
    },
    leave() {
      parent = parent.parent ?? parent;
    },
  });
  return wanted;
}
