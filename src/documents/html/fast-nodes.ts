// Makes domhandler's nodes without its chain of constructors. Those are shared by every kind of node, so V8 can't
// specialise them.
import { type ChildNode, Element, type ParentNode, Text } from 'domhandler';
import type { PageBytes, TextContext } from './page-bytes.ts';

export type Attributes = Record<string, string>;

/** Inherits nothing, like `Object.create(null)`, but V8 keeps it as a fast object and not as a hash table. */
class AttributeRecord {}
Object.setPrototypeOf(AttributeRecord.prototype, null);
Reflect.deleteProperty(AttributeRecord.prototype, 'constructor');

export const newAttributes = () => new AttributeRecord() as Attributes;
export const NO_ATTRIBUTES: Attributes = Object.freeze(newAttributes());

class LeanElement {
  parent: ParentNode | null = null;
  prev: ChildNode | null = null;
  next: ChildNode | null = null;
  children: ChildNode[] = [];
  declare type: string;
  declare name: string;
  declare attribs: Attributes;
  declare namespace: string;

  constructor(name: string, attribs: Attributes, namespace: string) {
    this.type = name === 'script' || name === 'style' ? name : 'tag';
    this.name = name;
    this.attribs = attribs;
    this.namespace = namespace;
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

export const newElement = (name: string, attribs: Attributes, namespace: string) =>
  new LeanElement(name, attribs, namespace) as unknown as Element;

export const newText = (page: PageBytes, start: number, end: number, textContext: TextContext) =>
  new LazyText(page, start, end, textContext) as unknown as Text;
