// Copies parts of a tree, without some of their elements. The libraries that copy trees recurse.
import { type AnyNode, CDATA, type ChildNode, Document, Element, type ParentNode, Text } from 'domhandler';
import { isElement, visitBelow } from './nodes.ts';
import { standsApart } from './text.ts';

function emptyCopyOf(node: ParentNode): ParentNode {
  if (!isElement(node)) return node.type === 'cdata' ? new CDATA([]) : new Document([]);
  return Object.assign(new Element(node.name, node.attribs), { type: node.type, namespace: node.namespace });
}

export function append(parent: ParentNode, child: ChildNode): void {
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

/** Fills `target` with copies of the nodes below `source`. `copyOf` gives each without its children, or leaves it out. */
export function copyChildren(
  source: ParentNode,
  target: ParentNode,
  copyOf: (node: AnyNode, parent: ParentNode) => ChildNode | undefined,
): void {
  let parent = target;
  visitBelow(source, {
    enter(node) {
      const copy = copyOf(node, parent);
      if (copy) append(parent, copy);
      if (!copy || !('children' in copy)) return false;
      parent = copy;
      return true;
    },
    leave() {
      parent = parent.parent ?? target;
    },
  });
}

const originals = new WeakMap<AnyNode, AnyNode>();

/** The node of the page that `copyWithout` copied. Any other node is its own original. */
export const originalOf = <Node extends AnyNode>(node: Node): Node => (originals.get(node) as Node) ?? node;

/** The copy has ancestors like the original's, but no siblings. A `tbody` keeps its whole table, which holds its header. */
export function copyWithout(node: ParentNode, leftOut: ReadonlySet<AnyNode>, onNode: () => void): ParentNode {
  const root = (isElement(node) && node.name === 'tbody' && node.parent) || node;
  const top = emptyCopyOf(root);
  let wanted = top;
  copyChildren(root, top, (inner, parent) => {
    onNode();
    if (inner !== node && leftOut.has(inner)) {
      const partedWords = isElement(inner) && standsApart(inner) && runsOn(inner.next, 0);
      return partedWords && runsOn(parent.children.at(-1), -1) ? new Text(' ') : undefined;
    }
    if (!('children' in inner)) return inner.cloneNode();
    const copy = emptyCopyOf(inner);
    if (inner === node) wanted = copy;
    return copy;
  });
  for (let [above, below] = [root.parent, top]; above; above = above.parent) {
    onNode();
    const copy = emptyCopyOf(above);
    append(copy, below);
    below = copy;
  }
  originals.set(wanted, originalOf(node));
  return wanted;
}
