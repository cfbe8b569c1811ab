// Appends to a CSV file, in the form in which it was saved.
import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import type { JournalEntry } from '../../state/journal-entries.ts';
import { CannotAppendError, inEncodingOf, type OldFile } from '../files/old-file.ts';
import { type CsvHeader, findHeader } from './csv-header.ts';
import { type CsvStyle, cellsOf, csvRecords } from './csv-rows.ts';
import { type Appender, itemsOf } from './types.ts';

const toWindows1252 = createSinglebyteEncoder('windows-1252');

/** Finds where records end in text that comes in pieces, so that the rest of it can be kept byte for byte. */
class RecordScanner {
  #state: 'cell start' | 'plain' | 'quoted' | 'after quote' = 'cell start';
  #previous = '';
  #row = 0;
  #cells = 0;
  /** That of the last record that ended. */
  lineEnd = '\n';
  widest = 0;

  constructor(private readonly separator: string) {}

  get inQuotes(): boolean {
    return this.#state === 'quoted';
  }

  /** An empty line has no cells. */
  scan(text: string, onRecordEnd?: (index: number, row: number, cells: number) => void): void {
    for (let index = 0; index < text.length; index++) {
      const character = text[index] as string;
      if (this.#state === 'quoted') {
        if (character === '"') this.#state = 'after quote';
      } else if (character === '\n' && this.#previous === '\r') {
        this.lineEnd = '\r\n';
      } else if (character === '\n' || character === '\r') {
        onRecordEnd?.(index, this.#row, this.#cells);
        this.widest = Math.max(this.widest, this.#cells);
        this.lineEnd = character;
        this.#state = 'cell start';
        this.#cells = 0;
        this.#row++;
      } else {
        this.#cells ||= 1;
        if (character === this.separator) {
          this.#cells++;
          this.#state = 'cell start';
        } else this.#state = character === '"' && this.#state !== 'plain' ? 'quoted' : 'plain';
      }
      this.#previous = character;
    }
  }
}

/** The old text with more columns, which are empty in its rows. `width` is that of its widest row. */
async function* widened(texts: AsyncIterable<string>, header: CsvHeader, width: number, names: string, count: number) {
  const scanner = new RecordScanner(header.separator);
  for await (const text of texts) {
    let result = '';
    let copied = 0;
    scanner.scan(text, (index, row, cells) => {
      if (row < header.row || cells === 0) return;
      const added = row === header.row ? header.separator + names : header.separator.repeat(count);
      result += text.slice(copied, index) + header.separator.repeat(Math.max(0, width - cells)) + added;
      copied = index;
    });
    yield result + text.slice(copied);
  }
}

async function* followedBy(texts: AsyncIterable<string>, last: string) {
  yield* texts;
  yield last;
}

async function* encoded(mark: string, texts: AsyncIterable<string>, encode: (text: string) => Uint8Array) {
  yield encode(mark);
  for await (const text of texts) yield encode(text);
}

function fitsWindows1252(text: string): boolean {
  try {
    toWindows1252(text);
    return true;
  } catch {
    return false;
  }
}

/** Adds rows to a table in the form in which it was saved: its columns, separator, line ends and encoding. */
export async function extendCsv(
  found: OldFile,
  fields: readonly string[],
  usual: CsvStyle,
  bom: boolean,
): Promise<Appender> {
  const rowsOf = (entries: readonly JournalEntry[], style: CsvStyle, columns: CsvHeader['fields']) => {
    const record = csvRecords(style);
    return itemsOf(entries).reduce((text, { item }) => text + record(cellsOf(item, columns)), '');
  };
  if (found.isBlank || fields.length === 0) {
    const mark = bom && found.isBlank && !found.byteOrderMark && !found.isCompressed ? '\ufeff' : '';
    const head = mark + (fields.length > 0 ? csvRecords(usual)(fields) : '');
    const encoder = inEncodingOf(found, {
      head,
      add: (entries) => rowsOf(entries, usual, [...fields]),
      foot: () => '',
    });
    return { ...encoder, footLength: found.isBlank && !found.isCompressed ? found.encode(found.tail).length : 0 };
  }
  const old = await found.withCheckedEncoding();
  if (/^\s*(\{\s*"|\[\s*\{|<[?!a-z])/i.test(old.head))
    throw new CannotAppendError('it holds JSON or markup, not a table');
  const header = findHeader(old.head, fields, usual.separator);
  const scanner = new RecordScanner(header.separator);
  for await (const text of old.texts()) scanner.scan(text);
  if (scanner.inQuotes) throw new CannotAppendError('it ends inside a quoted cell');
  const style = { ...usual, separator: header.separator, lineEnd: scanner.lineEnd };
  const head = /[\r\n]$/.test(old.tail) ? '' : style.lineEnd;
  scanner.scan(head);

  const isLegacy = old.encoding === 'windows-1252';
  const encode = isLegacy ? toWindows1252 : old.encode;
  const gainsMark = bom && old.encoding === 'utf-8' && !old.byteOrderMark;
  const missing = fields.filter((field) => !header.fields.includes(field));
  return {
    head: encode(head),
    add: (entries) => encode(rowsOf(entries, style, header.fields)),
    foot: () => '',
    footLength: 0,
    rewriteFor(entries) {
      const converts = isLegacy && !fitsWindows1252(missing.join() + rowsOf(entries, style, [...fields]));
      if (!converts && !gainsMark && missing.length === 0) return undefined;
      let texts: AsyncIterable<string> = followedBy(old.texts(), head);
      if (missing.length > 0) {
        old.warn(`gets a new column for ${missing.join(', ')}, which is empty in its old rows`);
        const names = csvRecords({ ...style, lineEnd: '' })(missing);
        texts = widened(texts, header, scanner.widest, names, missing.length);
      }
      if (!converts) return encoded(gainsMark ? '\ufeff' : old.byteOrderMark, texts, encode);
      old.warn('is converted from windows-1252 to UTF-8, because the new rows have characters that it cannot hold');
      // Without the mark, a spreadsheet would go on reading it as windows-1252.
      return encoded('\ufeff', texts, (text) => Buffer.from(text));
    },
  };
}
