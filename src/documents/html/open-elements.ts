// Keeps the HTML parser's stack of open elements, and appends nodes to the tree.
import { type ChildNode, Document, type Element, type ParentNode, Text } from 'domhandler';
import type { TreeBudget } from '../limits.ts';
import { HTML_NAMESPACE } from '../nodes.ts';
import { type AttributeIndex, type AttributeList, type Attributes, NO_ATTRIBUTES } from './attributes.ts';
import { newLazyElement } from './fast-nodes.ts';
import {
  IMPLIED_END,
  LINKING,
  MARKER,
  STRUCTURE,
  TAGS,
  type Tag,
  tagNamed,
  UnusualMarkup,
  unlistedTag,
} from './tags.ts';

const TEMPLATE = tagNamed('template');
const TABLE = tagNamed('table');
const NONE_OPEN: readonly number[] = [0, ...TAGS.map(() => 0)];
const NO_TAG = unlistedTag('');
/** Past three open formatting elements with one name and the same attributes, the standard begins to forget some. */
const MOST_ALIKE = 3;

interface Entry {
  tag: Tag;
  element: Element;
}

function areAlike(one: Attributes, other: Attributes): boolean {
  for (const name in one) if (one[name] !== other[name]) return false;
  return Object.keys(one).length === Object.keys(other).length;
}

/** The tree that is being built, and the stack of its open elements. */
export class OpenElements {
  readonly document = new Document([]);
  /** In document order. Undefined once a repair has moved or copied elements. */
  linking: Element[] | undefined = [];
  /** The node that new nodes are appended to. */
  parent: ParentNode = this.document;
  /** The tag of the innermost open element. */
  tag = NO_TAG;
  /** Whether anything has been moved out of a table. */
  hasFostered = false;
  /** Formatting elements that something else closed, and that open again around what follows. */
  private interrupted: Entry[] = [];
  private last: ChildNode | null = null;
  private readonly elements: Element[] = [];
  private readonly tags: Tag[] = [];
  private readonly counts = NONE_OPEN.slice();

  constructor(
    readonly attributes: AttributeIndex,
    private readonly budget: TreeBudget,
  ) {}

  get inTemplate(): boolean {
    return this.counts[TEMPLATE.id] !== 0;
  }

  get depth(): number {
    return this.tags.length;
  }

  has(tag: Tag): boolean {
    return this.counts[tag.id] !== 0;
  }

  tagAt(index: number): Tag {
    return this.tags[index] ?? NO_TAG;
  }

  elementAt(index: number): Element | undefined {
    return this.elements[index];
  }

  /** The index of the innermost open `tag` that no element with one of the flags hides, or -1. */
  find(tag: Tag, hiddenBy: number): number {
    if (this.counts[tag.id] === 0) return -1;
    for (let index = this.tags.length - 1; index >= 0; index--) {
      const open = this.tags[index] as Tag;
      if (open === tag || (tag.id === 0 && open.name === tag.name)) return index;
      if (open.flags & hiddenBy) break;
    }
    return -1;
  }

  /** The index of the innermost open element with one of the flags, or -1. */
  innermost(flags: number): number {
    let index = this.tags.length - 1;
    while (index >= 0 && ((this.tags[index] as Tag).flags & flags) === 0) index--;
    return index;
  }

  append(node: ChildNode): void {
    const { parent, last } = this;
    this.budget.spend(1);
    node.parent = parent;
    // A first `push` would make room for 17 children, and most elements have one.
    if (last === null) parent.children = [node];
    else {
      last.next = node;
      node.prev = last;
      parent.children.push(node);
    }
    this.last = node;
  }

  /** Adds a node after everything else in an outer element or the document. */
  appendTo(parent: ParentNode, node: ChildNode): void {
    const [inner, innerLast] = [this.parent, this.last];
    [this.parent, this.last] = [parent, parent.lastChild];
    this.append(node);
    if (parent !== inner) [this.parent, this.last] = [inner, innerLast];
  }

  appendText(text: Text): void {
    if (this.last?.type === 'text') {
      this.budget.spend(1);
      this.last.data += text.data;
    } else this.append(text);
  }

  appendString(text: string): void {
    if (text !== '') this.appendText(new Text(text));
  }

  /** Appends a node, unless that would put it between the cells of a table. Then it goes before the table. */
  place(node: Element | Text): void {
    if (this.tag.flags & STRUCTURE) this.foster(node);
    else if (node.type === 'text') this.appendText(node);
    else this.append(node);
  }

  /** https://html.spec.whatwg.org/multipage/parsing.html#foster-parent */
  private foster(node: Element | Text): void {
    const table = this.elements[this.find(TABLE, 0)] as Element;
    const { children } = table.parent as ParentNode;
    const before = table.prev;
    this.budget.spend(1);
    this.hasFostered = true;
    this.linking = undefined;
    if (node.type === 'text' && before?.type === 'text') {
      before.data += node.data;
      return;
    }
    children.splice(children.lastIndexOf(table), 0, node);
    [node.parent, node.prev, node.next] = [table.parent, before, table];
    if (before) before.next = node;
    table.prev = node;
  }

  /** Adds an element that has no content. */
  add(tag: Tag, attributes: AttributeList, namespace = HTML_NAMESPACE): Element {
    const element = newLazyElement(tag.name, namespace, this.attributes, attributes);
    if (this.tag.flags & STRUCTURE && !this.mayStandInTable(tag, attributes)) this.foster(element);
    else this.append(element);
    if (tag.flags & LINKING && !this.inTemplate) this.linking?.push(element);
    return element;
  }

  mayStandInTable({ name, group }: Tag, attributes: AttributeList): boolean {
    if (name === 'input') return this.attributes.find(attributes, 'type')?.toLowerCase() === 'hidden';
    return group === 'tablePart' || name === 'script' || name === 'style' || name === 'form';
  }

  open(tag: Tag, attributes: AttributeList, namespace = HTML_NAMESPACE): Element {
    const element = this.add(tag, attributes, namespace);
    this.push(tag, element);
    this.last = null;
    if (tag.flags & MARKER) this.openMarker(tag);
    return element;
  }

  /** Opens a new element with the attributes of another. They share them, so that a long value is decoded once. */
  openCopy(tag: Tag, original: Element): Element {
    const copy = this.open(tag, NO_ATTRIBUTES);
    copy.attribs = original.attribs;
    return copy;
  }

  /** Opens an element again that is in the tree already. */
  enter(tag: Tag, element: Element): void {
    this.push(tag, element);
    this.resumeAtEnd();
  }

  /** Goes on after the last child of the innermost open element, wherever the last node went. */
  resumeAtEnd(): void {
    const element = this.elements.at(-1) as Element;
    this.parent = this.tag === TEMPLATE ? (element.children[0] as Document) : element;
    this.last = this.parent.lastChild;
  }

  private push(tag: Tag, element: Element): void {
    this.elements.push(element);
    this.budget.checkDepth(this.tags.push(tag));
    (this.counts[tag.id] as number)++;
    this.tag = tag;
    this.parent = element;
  }

  /** The open elements from an index on, outermost first. */
  entriesFrom(index: number): Entry[] {
    return this.elements.slice(index).map((element, offset) => ({ tag: this.tagAt(index + offset), element }));
  }

  /** Ends an element, if it is open, and leaves open those inside it. */
  remove(element: Element): void {
    const index = this.elements.lastIndexOf(element);
    if (index < 0) return;
    const inside = this.entriesFrom(index + 1);
    while (this.depth > index) this.close();
    for (const entry of inside) this.enter(entry.tag, entry.element);
  }

  private openMarker(tag: Tag): void {
    if (this.interrupted.length > 0) throw new UnusualMarkup('unclosed formatting before a cell');
    if (tag !== TEMPLATE) return;
    const content = new Document([]);
    this.append(content);
    this.parent = content;
    this.last = null;
  }

  /** A repeated `<html>` or `<body>` adds its attributes to the first. */
  addAttributes(index: number, attributes: AttributeList): void {
    const { attribs } = this.elements[index] as Element;
    for (const [name, value] of Object.entries(this.attributes.read(attributes))) attribs[name] ??= value;
  }

  openFormatting(tag: Tag, attributes: AttributeList): void {
    if ((this.counts[tag.id] as number) >= MOST_ALIKE) {
      const own = this.attributes.read(attributes);
      const alike = this.elements
        .slice(this.innermost(MARKER) + 1)
        .filter((element) => element.name === tag.name && areAlike(element.attribs, own));
      if (alike.length >= MOST_ALIKE) throw new UnusualMarkup('deeply repeated formatting');
    }
    this.open(tag, attributes);
  }

  /** https://html.spec.whatwg.org/multipage/parsing.html#reconstruct-the-active-formatting-elements */
  resumeFormatting(): void {
    if (this.interrupted.length === 0) return;
    for (const { tag, element } of this.interrupted) this.openCopy(tag, element);
    this.interrupted = [];
  }

  /** Keeps the last interrupted element of this kind from opening again. Returns whether there was one. */
  forgetInterrupted(tag: Tag): boolean {
    if (this.interrupted.length === 0) return false;
    const index = this.interrupted.findLastIndex((entry) => entry.tag === tag);
    if (index >= 0) this.interrupted.splice(index, 1);
    return index >= 0;
  }

  close(): void {
    const element = this.elements.pop() as Element;
    const { tags } = this;
    (this.counts[(tags.pop() as Tag).id] as number)--;
    this.tag = tags[tags.length - 1] as Tag;
    if (element.next === null && element.parent === this.elements[tags.length - 1]) {
      this.parent = element.parent;
      this.last = element;
    } else this.resumeAtEnd();
  }

  /** Closes the element at an index and all inside it, or nothing for -1. */
  closeFrom(index: number): void {
    if (index < 0) return;
    this.closeInside(index);
    if (this.tag.flags & MARKER && this.interrupted.length > 0) this.interrupted = [];
    this.close();
  }

  closeInside(index: number): void {
    while (this.tags.length > index + 1) {
      const { tag } = this;
      if (tag.flags & MARKER) throw new UnusualMarkup(`an unclosed ${tag.name}`);
      if (tag.group === 'formatting') this.interrupted.unshift({ tag, element: this.parent as Element });
      this.close();
    }
  }

  closeImplied(except?: string): void {
    while (this.tag.flags & IMPLIED_END && this.tag.name !== except) this.close();
  }
}
