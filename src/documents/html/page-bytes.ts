// Decodes only those pieces of a page that are read.
import { lazyPackage } from '../lazy.ts';

const entities = lazyPackage<typeof import('entities/decode')>('entities/decode');

/** The kind of place that a piece of the page is in, which decides how an `&` in it is decoded. */
export type TextContext = 'text' | 'attribute' | 'raw';

const NEEDS_WORK = /[&\r\x80-\xff]/;
const NEEDS_WORK_IN_NAME = /[A-Z\x80-\xff]/;

/**
 * Holds a page in UTF-8, and decodes pieces of it. Markup is ASCII, so it is scanned as bytes, and only the pieces that
 * are read get decoded: decoding a whole page costs about as much as scanning it.
 */
export class PageBytes {
  /** One character for each byte. */
  readonly latin1: string;

  constructor(readonly bytes: Buffer) {
    this.latin1 = bytes.toString('latin1');
  }

  /** The name of a tag or an attribute, with its ASCII letters in lower case. */
  readName(start: number, end: number): string {
    const piece = this.latin1.slice(start, end);
    if (!NEEDS_WORK_IN_NAME.test(piece)) return piece;
    return this.read(start, end, 'raw').replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  }

  read(start: number, end: number, textContext: TextContext): string {
    const piece = this.latin1.slice(start, end);
    if (!NEEDS_WORK.test(piece)) return piece;
    const text = this.bytes.toString('utf8', start, end).replace(/\r\n?/g, '\n');
    if (textContext === 'raw' || !text.includes('&')) return text;
    return textContext === 'text' ? entities().decodeHTML(text) : entities().decodeHTMLAttribute(text);
  }
}
