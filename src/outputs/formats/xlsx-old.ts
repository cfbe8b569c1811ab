// Reads a workbook that an earlier run wrote, so that it can be written again with more rows.
import fs from 'node:fs';
import { Parser } from 'htmlparser2';
import { messageOf } from '../../core/errors.ts';
import { isZip, ZipFile } from '../../documents/archive.ts';
import { columnOf, EPOCHS, formatsOf } from '../../documents/workbook.ts';
import { CannotAppendError } from '../files/old-file.ts';
import type { Cell } from './xlsx-cells.ts';

const DAY_MS = 86_400_000;
const MOST_STYLE_BYTES = 1 << 20;
/** Every spreadsheet program adds one of these when it saves. */
const SAVED_PARTS = ['docProps/app.xml', 'docProps/core.xml', 'xl/sharedStrings.xml'];
const FIRST_NAME_OFFSET = 30;

const sheetPart = (number: number) => `xl/worksheets/sheet${number}.xml`;

export interface OldWorkbook {
  header: Cell[];
  firstRows: Cell[][];
  /** The rows of all its sheets, without their headers, a batch at a time. */
  rows: AsyncIterable<Cell[][]>;
  /** The zip file's comment. */
  comment: string;
}

const damaged = (error: unknown) => new CannotAppendError(`it is damaged (${messageOf(error)})`);

async function* rowsOf(zip: ZipFile, part: string, formats: readonly string[]): AsyncGenerator<Cell[][]> {
  const rows: Cell[][] = [];
  let row: Cell[] = [];
  let cell: Record<string, string> = {};
  let text = '';
  const value = (): Cell => {
    if (cell.t === 'inlineStr') return text;
    if (cell.t === 'b') return text === '1';
    const isDate = formats[Number(cell.s)]?.includes('y');
    return isDate ? new Date(EPOCHS[1900] + Math.round(Number(text) * DAY_MS)) : Number(text);
  };
  const handler = {
    onopentag(name: string, attributes: Record<string, string>) {
      if (name === 'row') row = [];
      else if (name === 'c') [cell, text] = [attributes, ''];
    },
    ontext(more: string) {
      text += more;
    },
    onclosetag(name: string) {
      if (name === 'row') rows.push(row);
      else if (name === 'c' && text !== '') row[columnOf(cell.r) ?? row.length] = value();
    },
  };
  const parser = new Parser(handler, { xmlMode: true });
  const decoder = new TextDecoder();
  try {
    for await (const bytes of zip.stream(part)) {
      parser.write(decoder.decode(bytes, { stream: true }));
      if (rows.length > 0) yield rows.splice(0);
    }
  } catch (error) {
    throw damaged(error);
  }
}

async function* rowsBelowHeaders(zip: ZipFile, formats: readonly string[]): AsyncIterable<Cell[][]> {
  for (let sheet = 1; zip.has(sheetPart(sheet)); sheet++) {
    let headerRows = 1;
    for await (const rows of rowsOf(zip, sheetPart(sheet), formats)) {
      yield rows.slice(headerRows);
      headerRows = 0;
    }
  }
}

function openZip(bytes: Buffer): { zip: ZipFile; formats: string[] } {
  if (!isZip(bytes)) throw new CannotAppendError('it is not an .xlsx workbook, or has a password');
  try {
    const zip = new ZipFile(bytes, MOST_STYLE_BYTES);
    return { zip, formats: formatsOf(zip, 'xl/styles.xml') };
  } catch (error) {
    throw damaged(error);
  }
}

/** Refuses one that another program has saved. */
export async function readOldWorkbook(file: string): Promise<OldWorkbook> {
  const bytes = fs.readFileSync(file);
  const { zip, formats } = openZip(bytes);
  const startsWithSheet = bytes.indexOf(sheetPart(1)) === FIRST_NAME_OFFSET;
  if (!startsWithSheet || SAVED_PARTS.some((part) => zip.has(part)))
    throw new CannotAppendError(
      'another program has saved it, and its formatting, formulas and other sheets would be lost',
      'move it away, overwrite it, or append to a .csv file',
    );
  const first = rowsOf(zip, sheetPart(1), formats);
  const [header = [], ...firstRows]: Cell[][] = (await first.next()).value ?? [];
  await first.return(undefined);
  return { header, firstRows, rows: rowsBelowHeaders(zip, formats), comment: zip.comment };
}
