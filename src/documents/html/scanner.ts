// Splits the bytes of an HTML page into tags, text and comments.
// https://html.spec.whatwg.org/multipage/parsing.html#tokenization
import type { TreeBudget } from '../limits.ts';
import { type AttributeIndex, type AttributeList, NO_ATTRIBUTES } from './attributes.ts';
import { endsName, isLetter } from './characters.ts';
import { NameTable } from './name-table.ts';
import type { PageBytes } from './page-bytes.ts';
import { endOfRawText } from './raw-text.ts';
import { TAGS, type Tag, UnusualMarkup, unlistedTag } from './tags.ts';

export interface TokenSink {
  /** The open element that an end tag most likely ends. */
  readonly innermost: Tag;
  /** Whether `<![CDATA[` starts text, as in SVG, and not a comment. */
  readonly takesCdata: boolean;
  /** Returns whether the element's content is raw text, as a script's is. */
  startTag(tag: Tag, attributes: AttributeList, selfClosing: boolean): boolean;
  endTag(tag: Tag): void;
  text(start: number, end: number): void;
  /** The content of the element that was just started, which this ends. */
  rawText(start: number, end: number): void;
  cdata(text: string): void;
  comment(text: string): void;
  doctype(text: string): void;
}

const TAG_NAMES = new NameTable(TAGS.map((tag) => [tag.name, tag]));

const BANG = 0x21;
const SLASH = 0x2f;
const GREATER = 0x3e;
const QUESTION = 0x3f;

/** Splits a page into tags, text and comments. */
export class Scanner {
  private readonly bytes: Buffer;
  private readonly latin1: string;
  private readonly length: number;

  constructor(
    private readonly page: PageBytes,
    private readonly attributes: AttributeIndex,
    private readonly sink: TokenSink,
    private readonly budget: TreeBudget,
  ) {
    this.bytes = page.bytes;
    this.latin1 = page.latin1;
    this.length = page.latin1.length;
  }

  run(): void {
    const { bytes, latin1, length, sink } = this;
    if (bytes.includes(0)) throw new UnusualMarkup('a null character');
    let textStart = 0;
    let at = latin1.indexOf('<');
    while (at >= 0 && at + 1 < length) {
      const next = bytes[at + 1] as number;
      const isStart = isLetter(next);
      if (isStart || next === SLASH || next === BANG || next === QUESTION) {
        if (at > textStart) sink.text(textStart, at);
        if (isStart) at = this.tag(at + 1, true);
        else if (next === SLASH && isLetter(bytes[at + 2] ?? 0)) at = this.endTag(at + 2);
        else at = this.declaration(at);
        textStart = at;
      } else at++;
      if (at >= length || bytes[at] !== 0x3c) at = latin1.indexOf('<', at);
    }
    if (textStart < length) sink.text(textStart, length);
  }

  /** Like the methods below, it gives the position after what it read. A tag that the page cuts short is dropped. */
  private tag(start: number, isStart: boolean): number {
    const { bytes, length } = this;
    let at = start + 1;
    while (at < length && !endsName(bytes[at] as number)) at++;
    if (at === length) return length;
    const tag = TAG_NAMES.find(bytes, start, at) ?? unlistedTag(this.page.readName(start, at));
    const isBare = bytes[at] === GREATER;
    if (!isBare) at = this.scanAttributes(at);
    if (at >= length) return length;
    const { list, selfClosing } = this.attributes;
    if (!isStart) this.sink.endTag(tag);
    else if (this.sink.startTag(tag, isBare ? NO_ATTRIBUTES : list, !isBare && selfClosing))
      return this.rawText(tag, at + 1);
    return at + 1;
  }

  private endTag(start: number): number {
    const { bytes, sink } = this;
    const expected = sink.innermost;
    const { name } = expected;
    const end = start + name.length;
    let matches = expected.id !== 0 && end < this.length && bytes[end] === GREATER;
    for (let at = start; matches && at < end; at++) matches = bytes[at] === name.charCodeAt(at - start);
    if (!matches) return this.tag(start, false);
    sink.endTag(expected);
    return end + 1;
  }

  /** Stops at the tag's `>`. */
  private scanAttributes(start: number): number {
    const { attributes } = this;
    const end = attributes.scan(start);
    this.budget.spend(attributes.count(attributes.list));
    return end;
  }

  private rawText({ name }: Tag, start: number): number {
    const end = endOfRawText(this.page, name, start);
    this.sink.rawText(start, end < 0 ? this.length : end);
    return end < 0 ? this.length : this.scanAttributes(end + 2 + name.length) + 1;
  }

  private find(terminator: string, from: number): number {
    const at = this.latin1.indexOf(terminator, from);
    if (at < 0) throw new UnusualMarkup('a declaration without an end');
    return at;
  }

  /** It ends at `-->`, whose dashes may be those of `<!--`, or at `--!>`, whose dashes are its own. */
  private comment(start: number): number {
    const { latin1, page, sink } = this;
    for (let at = latin1.indexOf('>', start); at >= 0; at = latin1.indexOf('>', at + 1)) {
      const hasBang = at - 3 >= start && latin1.startsWith('--!', at - 3);
      if (!hasBang && !latin1.startsWith('--', at - 2)) continue;
      sink.comment(page.read(start, Math.max(start, at - (hasBang ? 3 : 2)), 'raw'));
      return at + 1;
    }
    sink.comment(page.read(start, this.length, 'raw').replace(/(?:--!?|-)$/, ''));
    return this.length;
  }

  /** A comment, a doctype, CDATA, or what a browser takes for a comment. */
  private declaration(start: number): number {
    const { latin1, page, sink } = this;
    if (latin1.startsWith('<!--', start)) return this.comment(start + 4);
    if (latin1.startsWith('<![CDATA[', start) && sink.takesCdata) {
      const end = this.find(']]>', start);
      sink.cdata(page.read(start + 9, end, 'raw'));
      return end + 3;
    }
    if (latin1.startsWith('</>', start)) throw new UnusualMarkup('an end tag without a name');
    const end = this.find('>', start);
    const text = page.read(start + 1, end, 'raw');
    if (/^!doctype/i.test(text)) sink.doctype(text);
    else sink.comment(text.startsWith('?') ? text : text.slice(1));
    return end + 1;
  }
}
