// Presents a page's tree as the nodes of XPath's data model.
import { type AnyNode, isTag, type Text } from 'domhandler';
import { PageError } from '../../core/errors.ts';
import { isEmptyText } from '../../documents/html/fast-nodes.ts';
import { isElement, visitBelow } from '../../documents/nodes.ts';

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
    readonly nodeName: string,
    /** Undefined for text that is not yet read from its source. */
    private knownValue: string | undefined,
  ) {}

  get value(): string {
    this.knownValue ??= (this.source as Text).data;
    return this.knownValue;
  }

  set value(value: string) {
    this.knownValue = value;
  }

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
  /** The values of absolute paths, which are the same from every node. */
  readonly known = new Map<object, XPathNode[]>();
  xml = false;
  /** In the current evaluation. */
  visits = 0;
  private bySource: Map<AnyNode, XPathNode> | undefined;

  constructor(private readonly root: AnyNode) {
    const document = this.append(root, undefined, NODE.document, '', '');
    let parent = this.adopt(root, document) ?? document;
    const enter = (source: AnyNode) => {
      const node = this.adopt(source, parent);
      if (node?.nodeType === NODE.element) parent = node;
      // What a template holds is no part of the page.
      return node === parent || source.type === 'cdata';
    };
    const leave = (source: AnyNode) => {
      if (source.type === 'cdata') return;
      parent.end = this.nodes.length - 1;
      parent = parent.parentNode ?? document;
    };
    if ('children' in root) visitBelow(root, { enter, leave });
    document.end = parent.end = this.nodes.length - 1;
  }

  /** Undefined for what is no part of the page. */
  nodeOf(source: AnyNode): XPathNode | undefined {
    if (source === this.root && source.type === 'root') return this.nodes[0];
    if (!this.bySource) {
      this.bySource = new Map();
      for (const node of this.nodes) this.bySource.set(node.source, node);
    }
    return this.bySource.get(source);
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
    if (isElement(source)) return this.append(source, parent, NODE.element, source.name, '');
    if (source.type === 'comment') return this.append(source, parent, NODE.comment, '', source.data);
    if (source.type === 'directive' && source.name.startsWith('?') && source.name !== '?xml') {
      const data = source.data.slice(source.name.length).replace(/\?$/, '').trim();
      return this.append(source, parent, NODE.instruction, source.name.slice(1), data);
    }
    if (source.type !== 'text' || isEmptyText(source)) return undefined;
    if (parent.lastChild?.nodeType !== NODE.text) return this.append(source, parent, NODE.text, '', undefined);
    parent.lastChild.value += source.data;
    return parent.lastChild;
  }

  private append(
    source: AnyNode,
    parent: XPathNode | undefined,
    type: number,
    name: string,
    value: string | undefined,
  ): XPathNode {
    const node = new XPathNode(this, source, parent, type, name, value);
    node.order = node.end = this.nodes.push(node) - 1;
    node.previousSibling = parent?.lastChild;
    if (node.previousSibling) node.previousSibling.nextSibling = node;
    if (parent) parent.lastChild = node;
    return node;
  }
}
