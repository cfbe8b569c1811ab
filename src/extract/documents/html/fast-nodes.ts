// domhandler's nodes, made without its chain of constructors. Those are shared by every kind of node, so V8 can't
// specialise them.
import { type ChildNode, Element, type ParentNode, Text } from 'domhandler';
import type { Setting, Source } from './source.ts';

class LeanElement {
  parent: ParentNode | null = null;
  prev: ChildNode | null = null;
  next: ChildNode | null = null;
  children: ChildNode[] = [];
  declare type: string;
  declare name: string;
  declare attribs: Record<string, string>;
  declare namespace: string;

  constructor(name: string, attribs: Record<string, string>, namespace: string) {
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
  declare private content: Source | string;
  declare private setting: Setting;
  declare private start: number;
  declare private end: number;

  constructor(source: Source, start: number, end: number, setting: Setting) {
    this.content = source;
    this.setting = setting;
    this.start = start;
    this.end = end;
  }

  get data(): string {
    if (typeof this.content !== 'string') {
      this.content = this.content.read(this.start, this.end, this.setting);
    }
    return this.content;
  }

  set data(text: string) {
    this.content = text;
  }
}
Object.setPrototypeOf(LazyText.prototype, Text.prototype);

export const newElement = (name: string, attribs: Record<string, string>, namespace: string) =>
  new LeanElement(name, attribs, namespace) as unknown as Element;

export const newText = (source: Source, start: number, end: number, setting: Setting) =>
  new LazyText(source, start, end, setting) as unknown as Text;
