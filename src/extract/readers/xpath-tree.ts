// Presents a page's tree as the nodes of XPath's data model.
import { type AnyNode, hasChildren, isCDATA, isComment, isDirective, isTag, isText } from 'domhandler';
import { PageError } from '../../core/errors.ts';

export const NODE = { element: 1, attribute: 2, text: 3, instruction: 7, comment: 8, document: 9 } as const;

/** How many nodes one evaluation may visit: a few seconds' work. */
const MOST_VISITS = 50_000_000;

/** A node of XPath's data model, with as much of the DOM as the library's functions read. */
export class XPathNode {
  /** The position in document order. An attribute's is a fraction past its element's. */
  order = 0;
  /** The `order` of the last descendant. */
  end = 0;
  nextSibling: XPathNode | undefined;
  previousSibling: XPathNode | undefined;
  lastChild: XPathNode | undefined;
  private knownAttributes: XPathNode[] | undefined;

  constructor(
    readonly tree: XPathTree,
    readonly source: AnyNode,
    readonly parentNode: XPathNode | undefined,
    readonly nodeType: number,
    readonly nodeName = '',
    public value = '',
  ) {}

  get firstChild(): XPathNode | undefined {
    this.tree.spend(1);
    return this.lastChild && this.tree.nodes[this.order + 1];
  }

  get nodeValue(): string {
    this.tree.spend(2 + this.value.length / 32);
    return this.value;
  }

  get localName(): string {
    return this.nodeName.slice(this.nodeName.indexOf(':') + 1);
  }

  get namespaceURI(): string {
    const prefix = this.nodeName.slice(0, Math.max(0, this.nodeName.indexOf(':')));
    if (prefix === 'xml') return 'http://www.w3.org/XML/1998/namespace';
    if (prefix === '' && this.nodeType !== NODE.element) return '';
    for (let node: XPathNode | undefined = this; node; node = node.parentNode) {
      const uri = isTag(node.source) ? node.source.attribs[prefix ? `xmlns:${prefix}` : 'xmlns'] : undefined;
      if (uri !== undefined) return uri;
    }
    return '';
  }

  get attributes(): XPathNode[] {
    if (this.nodeType !== NODE.element || !isTag(this.source)) return [];
    this.knownAttributes ??= Object.entries(this.source.attribs)
      .filter(([name]) => name !== 'xmlns' && !name.startsWith('xmlns:'))
      .map(([name, value], index, all) => {
        const attribute = new XPathNode(this.tree, this.source, this, NODE.attribute, name, value);
        attribute.order = this.order + (index + 1) / (all.length + 1);
        attribute.end = this.order;
        return attribute;
      });
    return this.knownAttributes;
  }

  get ownerElement(): XPathNode | undefined {
    return this.nodeType === NODE.attribute ? this.parentNode : undefined;
  }

  get ownerDocument(): XPathNode | undefined {
    return this.tree.nodes[0];
  }

  /** Only `lang()` asks, for `xml:lang`; HTML's `lang` serves as well. */
  getAttributeNodeNS(_namespace: string, localName: string): XPathNode | null {
    return this.attributes.find((attribute) => attribute.localName === localName) ?? null;
  }

  getElementById(id: string): XPathNode | null {
    this.tree.spend(this.tree.nodes.length);
    return this.tree.nodes.find(({ source }) => isTag(source) && source.attribs.id === id) ?? null;
  }

  compareDocumentPosition(other: XPathNode): number {
    return other.order < this.order ? 2 : 4;
  }
}

/** A page's tree as XPath sees it: numbered in document order, with neighbouring text and CDATA as one node. */
export class XPathTree {
  readonly nodes: XPathNode[] = [];
  readonly bySource = new Map<AnyNode, XPathNode>();
  /** The values of absolute paths, which are the same from every node. */
  readonly known = new Map<object, XPathNode[]>();
  xml = false;
  /** In the current evaluation. */
  visits = 0;

  constructor(root: AnyNode) {
    const document = this.append(new XPathNode(this, root, undefined, NODE.document));
    const pending: [AnyNode, XPathNode][] = [[root, document]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [source, parent] = next;
      const node = this.adopt(source, parent) ?? parent;
      this.bySource.set(source, node);
      // What a template holds is no part of the page.
      if (!hasChildren(source) || (source !== root && !isTag(source) && !isCDATA(source))) continue;
      for (const child of source.children.toReversed()) pending.push([child, node]);
    }
    for (const node of this.nodes.toReversed()) node.end = node.lastChild?.end ?? node.order;
  }

  beginEvaluation(xml: boolean): void {
    this.xml = xml;
    this.visits = 0;
  }

  spend(visits: number): void {
    this.visits += visits;
    if (this.visits > MOST_VISITS) {
      throw new PageError('too_complex', 'an XPath visits over 50 million nodes on this page; narrow it down');
    }
  }

  private adopt(source: AnyNode, parent: XPathNode): XPathNode | undefined {
    if (isTag(source)) return this.append(new XPathNode(this, source, parent, NODE.element, source.name));
    if (isComment(source)) return this.append(new XPathNode(this, source, parent, NODE.comment, '', source.data));
    if (isDirective(source) && source.name.startsWith('?') && source.name !== '?xml') {
      const data = source.data.slice(source.name.length).replace(/\?$/, '').trim();
      return this.append(new XPathNode(this, source, parent, NODE.instruction, source.name.slice(1), data));
    }
    if (!isText(source) || source.data === '') return undefined;
    if (parent.lastChild?.nodeType !== NODE.text) this.append(new XPathNode(this, source, parent, NODE.text));
    if (parent.lastChild) parent.lastChild.value += source.data;
    return parent.lastChild;
  }

  private append(node: XPathNode): XPathNode {
    node.order = this.nodes.push(node) - 1;
    node.previousSibling = node.parentNode?.lastChild;
    if (node.previousSibling) node.previousSibling.nextSibling = node;
    if (node.parentNode) node.parentNode.lastChild = node;
    return node;
  }
}
