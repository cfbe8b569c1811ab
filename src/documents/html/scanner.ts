// Splits the bytes of an HTML page into tags, text and comments.
// https://html.spec.whatwg.org/multipage/parsing.html#tokenization
import { checkAttributeCount, type TreeBudget } from '../limits.ts';
import { nameSet } from '../nodes.ts';
import { type Attributes, NO_ATTRIBUTES, newAttributes } from './fast-nodes.ts';
import { NameTable } from './name-table.ts';
import type { PageBytes } from './page-bytes.ts';
import { interned, TAGS, type Tag, UnusualMarkup, unlistedTag } from './tags.ts';

export interface TokenSink {
  /** The open element that an end tag most likely ends. */
  readonly innermost: Tag;
  /** Whether `<![CDATA[` starts text, as in SVG, and not a comment. */
  readonly takesCdata: boolean;
  /** Returns whether the element's content is raw text, as a script's is. */
  startTag(tag: Tag, attributes: Attributes, selfClosing: boolean): boolean;
  endTag(tag: Tag): void;
  text(start: number, end: number): void;
  /** The content of the element that was just started, which this ends. */
  rawText(start: number, end: number): void;
  cdata(text: string): void;
  comment(text: string): void;
  doctype(text: string): void;
}

const USUAL_ATTRIBUTES = nameSet(`class href id title name src alt rel type style content width height value target role
  lang align valign colspan border for action method srcset sizes loading property itemprop aria-label aria-hidden d`);
const TAG_NAMES = new NameTable(TAGS.map((tag) => [tag.name, tag]));
const ATTRIBUTE_NAMES = new NameTable([...USUAL_ATTRIBUTES].map((name) => [name, interned(name)]));

const BANG = 0x21;
const DOUBLE_QUOTE = 0x22;
const AMPERSAND = 0x26;
const SINGLE_QUOTE = 0x27;
const SLASH = 0x2f;
const EQUALS = 0x3d;
const GREATER = 0x3e;
const QUESTION = 0x3f;
const RETURN = 0x0d;

const isSpace = (byte: number) =>
  byte <= 32 && (byte === 32 || byte === 10 || byte === 9 || byte === 13 || byte === 12);
const isLetter = (byte: number) => (byte | 32) >= 0x61 && (byte | 32) <= 0x7a;
const endsName = (byte: number) => byte <= GREATER && (byte === GREATER || byte === SLASH || isSpace(byte));

/** Splits a page into tags, text and comments. */
export class Scanner {
  private readonly bytes: Buffer;
  private readonly latin1: string;
  private readonly length: number;
  private attributes = NO_ATTRIBUTES;
  private selfClosing = false;

  constructor(
    private readonly page: PageBytes,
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

  private unlistedName(start: number, end: number): string {
    const name = this.page.read(start, end, 'raw');
    return /[A-Z]/.test(name) ? name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : name;
  }

  /** Like the methods below, it gives the position after what it read. A tag that the page cuts short is dropped. */
  private tag(start: number, isStart: boolean): number {
    const { bytes, length } = this;
    let at = start + 1;
    while (at < length && !endsName(bytes[at] as number)) at++;
    if (at === length) return length;
    const tag = TAG_NAMES.find(bytes, start, at) ?? unlistedTag(this.unlistedName(start, at));
    this.attributes = NO_ATTRIBUTES;
    this.selfClosing = false;
    if (bytes[at] !== GREATER) at = this.readAttributes(at);
    if (at >= length) return length;
    if (!isStart) this.sink.endTag(tag);
    else if (this.sink.startTag(tag, this.attributes, this.selfClosing)) return this.rawText(tag, at + 1);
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
  private readAttributes(start: number): number {
    const { bytes, length } = this;
    let count = 0;
    let at = start;
    while (at < length) {
      const first = bytes[at] as number;
      if (first === GREATER) break;
      if (first === SLASH || isSpace(first)) {
        at++;
        this.selfClosing = first === SLASH;
        continue;
      }
      this.selfClosing = false;
      const nameStart = at++;
      while (at < length && bytes[at] !== EQUALS && !endsName(bytes[at] as number)) at++;
      const name = ATTRIBUTE_NAMES.find(bytes, nameStart, at) ?? this.unlistedName(nameStart, at);
      if (count === 0) this.attributes = newAttributes();
      checkAttributeCount(++count);
      while (at < length && isSpace(bytes[at] as number)) at++;
      if (at < length && bytes[at] === EQUALS) at = this.readValue(name, at + 1, count === 1);
      else this.attributes[name] ??= '';
    }
    this.budget.spend(count);
    return at;
  }

  private readValue(name: string, after: number, isFirst: boolean): number {
    const { bytes, length, attributes } = this;
    let at = after;
    while (at < length && isSpace(bytes[at] as number)) at++;
    if (at === length) return at;
    const quote = bytes[at] as number;
    const quoted = quote === DOUBLE_QUOTE || quote === SINGLE_QUOTE;
    const start = quoted ? ++at : at;
    let isPlain = true;
    for (; at < length; at++) {
      const byte = bytes[at] as number;
      if (quoted ? byte === quote : byte === GREATER || isSpace(byte)) break;
      if (byte === AMPERSAND || byte === RETURN || byte > 0x7f) isPlain = false;
    }
    const value = isPlain ? this.latin1.slice(start, at) : this.page.read(start, at, 'attribute');
    // A store under a fixed name is several times as fast as one under a computed name.
    if (name === 'class') attributes.class ??= value;
    else if (name === 'href') attributes.href ??= value;
    else if (isFirst) attributes[name] = value;
    else attributes[name] ??= value;
    return quoted ? at + 1 : at;
  }

  private rawText(tag: Tag, start: number): number {
    const { bytes, latin1, length } = this;
    let end = latin1.indexOf('</', start);
    for (; end >= 0; end = latin1.indexOf('</', end + 2)) {
      const nameEnd = end + 2 + tag.name.length;
      if (nameEnd < length && endsName(bytes[nameEnd] as number) && TAG_NAMES.find(bytes, end + 2, nameEnd) === tag)
        break;
    }
    if (tag.name === 'script') {
      const script = latin1.slice(start, end < 0 ? length : end);
      const comment = script.indexOf('<!--');
      if (comment >= 0 && /<script[\s/>]/i.test(script.slice(comment))) throw new UnusualMarkup('a script in a script');
    }
    this.sink.rawText(start, end < 0 ? length : end);
    return end < 0 ? length : this.readAttributes(end + 2 + tag.name.length) + 1;
  }

  private find(terminator: string, from: number): number {
    const at = this.latin1.indexOf(terminator, from);
    if (at < 0) throw new UnusualMarkup('a comment without an end');
    return at;
  }

  /** A comment, a doctype, CDATA, or what a browser takes for a comment. */
  private declaration(start: number): number {
    const { latin1, page, sink } = this;
    if (latin1.startsWith('<!--', start)) {
      const end = this.find('-->', start + 2);
      const text = page.read(start + 4, Math.max(end, start + 4), 'raw');
      if (text.includes('--!>')) throw new UnusualMarkup('a comment that ends in --!>');
      sink.comment(text);
      return end + 3;
    }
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
