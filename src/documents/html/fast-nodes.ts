// Makes domhandler's nodes without its chain of constructors. Those are shared by every kind of node, so V8 can't
// specialise them.
import { type ChildNode, Element, type ParentNode, Text } from 'domhandler';
import { HTML_NAMESPACE } from '../nodes.ts';
import { type AttributeIndex, type AttributeList, type Attributes, NO_ATTRIBUTES } from './attributes.ts';
import { FOREIGN_ATTRIBUTES } from './foreign-names.ts';
import type { PageBytes, TextContext } from './page-bytes.ts';

/** An element whose attributes are cut from the page only if something reads them. */
class LeanElement {
  parent: ParentNode | null = null;
  prev: ChildNode | null = null;
  next: ChildNode | null = null;
  children: ChildNode[] = [];
  declare type: string;
  declare name: string;
  declare namespace: string;
  /** It has either a record, or a list in the page's index. */
  declare record: Attributes | null;
  declare index: AttributeIndex | null;
  declare list: AttributeList;
  /** Null until `classOf` has looked. */
  declare knownClass: string | undefined | null;

  constructor(name: string, namespace: string, index: AttributeIndex | null, list: AttributeList) {
    this.type = name === 'script' || name === 'style' ? name : 'tag';
    this.name = name;
    this.namespace = namespace;
    this.record = null;
    this.index = index;
    this.list = list;
    this.knownClass = null;
  }

  get attribs(): Attributes {
    if (this.record === null) {
      const spellings = this.namespace === HTML_NAMESPACE ? undefined : FOREIGN_ATTRIBUTES.get(this.namespace);
      this.record = (this.index as AttributeIndex).read(this.list, spellings);
    }
    return this.record;
  }

  set attribs(record: Attributes) {
    this.record = record;
  }
}
Object.setPrototypeOf(LeanElement.prototype, Element.prototype);

/** Text that is cut from the page only if something reads it. Most of a page's text is never read. */
class LazyText {
  parent: ParentNode | null = null;
  prev: ChildNode | null = null;
  next: ChildNode | null = null;
  type = 'text';
  /** The page, until the text is read. */
  declare private content: PageBytes | string;
  declare private textContext: TextContext;
  declare private start: number;
  declare private end: number;

  constructor(page: PageBytes, start: number, end: number, textContext: TextContext) {
    this.content = page;
    this.textContext = textContext;
    this.start = start;
    this.end = end;
  }

  get data(): string {
    if (typeof this.content !== 'string') {
      this.content = this.content.read(this.start, this.end, this.textContext);
    }
    return this.content;
  }

  set data(text: string) {
    this.content = text;
  }
}
Object.setPrototypeOf(LazyText.prototype, Text.prototype);

export function newElement(name: string, attribs: Attributes, namespace: string): Element {
  const element = new LeanElement(name, namespace, null, NO_ATTRIBUTES);
  element.record = attribs;
  return element as unknown as Element;
}

export const newLazyElement = (name: string, namespace: string, index: AttributeIndex, list: AttributeList) =>
  new LeanElement(name, namespace, index, list) as unknown as Element;

/** Whether `attributeOf` can take this name. */
export const isPlainAttributeName = (name: string): boolean =>
  /^[a-z-]+$/.test(name) && ![...FOREIGN_ATTRIBUTES.values()].some((spellings) => spellings.has(name));

/**
 * `element.attribs[name]`, without reading the element's other attributes: for a search that asks every element of a
 * page for one. The name is in lower case, and none that SVG or MathML spell with capitals.
 */
export function attributeOf(element: Element, name: string): string | undefined {
  const { record, index, list } = element as unknown as LeanElement;
  return record === null && index !== null ? index.find(list, name) : element.attribs[name];
}

/** Selectors ask an element for its class again and again, so it is kept. */
export function classOf(element: Element): string | undefined {
  const lean = element as unknown as LeanElement;
  if (lean.record !== null) return element.attribs.class;
  if (lean.knownClass === null) lean.knownClass = attributeOf(element, 'class');
  return lean.knownClass;
}

/** Tells without decoding the text. The scanner makes no empty one. */
export const isEmptyText = (text: Text): boolean => !(text instanceof LazyText) && (text as Text).data === '';

export const newText = (page: PageBytes, start: number, end: number, textContext: TextContext) =>
  new LazyText(page, start, end, textContext) as unknown as Text;
