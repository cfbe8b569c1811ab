import { lazyPackage } from '../lazy.ts';

const entities = lazyPackage<typeof import('entities/decode')>('entities/decode');

/** Where a piece of the page stands decides what an `&` in it means. */
export type SourceOptions = 'text' | 'attribute' | 'raw';

const NEEDS_WORK = /[&\r\x80-\xff]/;

/**
 * A page in UTF-8. Markup is ASCII, so it is scanned as bytes, and only the pieces that are read get decoded:
 * decoding a whole page costs about as much as scanning it.
 */
export class Source {
  /** One character for each byte. */
  readonly latin1: string;

  constructor(readonly bytes: Buffer) {
    this.latin1 = bytes.toString('latin1');
  }

  read(start: number, end: number, setting: SourceOptions): string {
    const piece = this.latin1.slice(start, end);
    if (!NEEDS_WORK.test(piece)) return piece;
    const text = this.bytes.toString('utf8', start, end).replace(/\r\n?/g, '\n');
    if (setting === 'raw' || !text.includes('&')) return text;
    return setting === 'text' ? entities().decodeHTML(text) : entities().decodeHTMLAttribute(text);
  }
}
