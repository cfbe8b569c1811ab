// Walks and searches a tree without recursion.
import type { AnyNode, Document, Element, ParentNode } from 'domhandler';

export const HTML_NAMESPACE = 'http://www.w3.org/1999/xhtml';

export const nameSet = (names: string): ReadonlySet<string> => new Set(names.trim().split(/\s+/));

export const VOID_ELEMENTS = nameSet(
  'area base basefont bgsound br col embed frame hr img input keygen link meta param source track wbr',
);

/** The elements that link somewhere or say how to read links. */
export const LINKING_ELEMENTS = nameSet('a area base frame iframe link meta');

export interface ParsedPage {
  tree: Document;
  /** Its linking elements in document order, if the parser noted them on its way. */
  linking?: Element[];
}

export function isElement(node: AnyNode): node is Element {
  return node.type === 'tag' || node.type === 'script' || node.type === 'style';
}

/** The first element below `scope` that passes, in document order. A template's content is not part of the page. */
export function findBelow(scope: ParentNode, passes: (element: Element) => boolean): Element | null {
  let node: AnyNode | undefined = scope.children[0];
  while (node !== undefined) {
    if (isElement(node)) {
      if (passes(node)) return node;
      if (node.children.length > 0) {
        node = node.children[0];
        continue;
      }
    }
    let done: AnyNode = node;
    while (done.next === null) {
      if (done.parent === scope || done.parent === null) return null;
      done = done.parent;
    }
    node = done.next;
  }
  return null;
}

export function filterBelow(scope: ParentNode, passes: (element: Element) => boolean): Element[] {
  const found: Element[] = [];
  findBelow(scope, (element) => {
    if (passes(element)) found.push(element);
    return false;
  });
  return found;
}

export interface NodeVisitor {
  /** Returns whether to visit the node's children, and then to leave it. */
  enter(node: AnyNode): boolean;
  leave?(node: ParentNode): void;
}

/** Visits the nodes below `scope` in document order, without recursion. */
export function visitBelow(scope: ParentNode, visitor: NodeVisitor): void {
  let parent = scope;
  let node: AnyNode | null = scope.children[0] ?? null;
  while (node !== null || parent !== scope) {
    if (node === null) {
      visitor.leave?.(parent);
      node = parent.next;
      parent = parent.parent ?? scope;
    } else if (visitor.enter(node) && 'children' in node) {
      parent = node;
      node = node.children[0] ?? null;
    } else node = node.next;
  }
}

/** A copy of a string. V8 keeps a whole page in memory for as long as any slice of it lives. */
export const detached = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));
