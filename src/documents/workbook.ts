// Reads the first visible sheet of an .xlsx workbook as rows of cells.
import path from 'node:path';
import type { ZipFile } from './archive.ts';
import { lazyPackage } from './lazy.ts';
import { checkCellCount, type SheetCell, type SheetRow } from './table-rows.ts';

const htmlparser2 = lazyPackage<typeof import('htmlparser2')>('htmlparser2');

const WORKBOOK = 'xl/workbook.xml';
const DAY_MS = 86_400_000;
/** Day 0 of each date system. The older one counts a 29 February 1900, so this holds from March of that year. */
export const EPOCHS = { 1900: Date.UTC(1899, 11, 30), 1904: Date.UTC(1904, 0, 1) };
const LAST_DAY = 2_957_003;

type Attributes = Record<string, string | undefined>;

export const isWorkbook = (zip: ZipFile): boolean => zip.has(WORKBOOK);

interface PartVisitor {
  open?(name: string, attributes: Attributes): void;
  /** `text` is what stands in the element after its last child. */
  close?(name: string, text: string): void;
}

/** Streams one XML part, with names that have no prefixes. A part that is absent has no elements. */
function visitPart(zip: ZipFile, part: string | undefined, visitor: PartVisitor): void {
  if (part === undefined || !zip.has(part)) return;
  const local = (name: string) => name.slice(name.indexOf(':') + 1);
  let text = '';
  const handler = {
    onopentag(name: string, attributes: Attributes) {
      text = '';
      visitor.open?.(local(name), attributes);
    },
    ontext(more: string) {
      text += more;
    },
    onclosetag: (name: string) => visitor.close?.(local(name), text),
  };
  new (htmlparser2().Parser)(handler, { xmlMode: true }).end(zip.read(part).toString());
}

/** Where the parts of the workbook are, and when its days count from. */
function outlineOf(zip: ZipFile) {
  let sheetId: string | undefined;
  let epoch = EPOCHS[1900];
  visitPart(zip, WORKBOOK, {
    open(name, attributes) {
      if (name === 'workbookPr' && /^(?:1|true)$/.test(attributes.date1904 ?? '')) epoch = EPOCHS[1904];
      if (name === 'sheet' && !/hidden/i.test(attributes.state ?? ''))
        sheetId ??= Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
    },
  });
  const parts = { sheet: 'xl/worksheets/sheet1.xml', strings: 'xl/sharedStrings.xml', styles: 'xl/styles.xml' };
  visitPart(zip, 'xl/_rels/workbook.xml.rels', {
    open(_name, { Id: id, Type: type = '', Target: target = '' }) {
      const part = path.posix.resolve('/xl', target).slice(1);
      if (id !== undefined && id === sheetId) parts.sheet = part;
      else if (type.endsWith('/sharedStrings')) parts.strings = part;
      else if (type.endsWith('/styles')) parts.styles = part;
    },
  });
  return { ...parts, epoch };
}

/** Gathers the runs of one text, without the phonetic guides that Japanese sheets add. */
class RichText {
  #text = '';
  #inGuide = false;

  open(name: string): void {
    if (name === 'rPh') this.#inGuide = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.#inGuide = false;
    else if (name === 't' && !this.#inGuide) this.#text += text;
  }

  take(): string {
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    this.#text = '';
    return text;
  }
}

function sharedStringsOf(zip: ZipFile, part: string): string[] {
  const strings: string[] = [];
  const rich = new RichText();
  visitPart(zip, part, {
    open: (name) => rich.open(name),
    close(name, text) {
      if (name === 'si') checkCellCount(strings.push(rich.take()));
      else rich.close(name, text);
    },
  });
  return strings;
}

/** A stand-in for each format that every workbook has without naming it, if that shows a date or a time. */
function builtInFormat(id: number): string {
  if ((id >= 18 && id <= 21) || id === 45 || id === 47) return 'h:mm';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'y-m-d' : '';
}

/** The number format of each cell style, without its quoted text and colours. */
export function formatsOf(zip: ZipFile, part: string): string[] {
  const own = new Map<string | undefined, string>();
  const formats: string[] = [];
  let inCellStyles = false;
  visitPart(zip, part, {
    open(name, { numFmtId: id, formatCode: code = '' }) {
      if (name === 'numFmt') own.set(id, code.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, ''));
      else if (name === 'cellXfs') inCellStyles = true;
      else if (name === 'xf' && inCellStyles) formats.push(own.get(id) ?? builtInFormat(Number(id)));
    },
    close(name) {
      if (name === 'cellXfs') inCellStyles = false;
    },
  });
  return formats;
}

/** A number as its format means it: a date, a time, a code with leading zeros, or itself. */
function numberCell(written: string, format: string, epoch: number): SheetCell {
  const number = Number(written);
  if (written === '' || !Number.isFinite(number) || /^\d{16,}$/.test(written)) return written;
  if (/^00+$/.test(format) && /^\d+$/.test(written)) return written.padStart(format.length, '0');
  const isDate = /[ydhs]|mmm/i.test(format) && !/\[|general/i.test(format) && number >= 0 && number <= LAST_DAY;
  // A spreadsheet shows 15 digits, and the rest is the noise of binary fractions.
  if (!isDate) return Number(number.toPrecision(15));
  const moment = new Date(epoch + Math.round(number * 86_400) * 1000);
  const [day = '', time = ''] = moment.toISOString().slice(0, 19).split('T');
  if (number < 1 && !/[yd]/i.test(format)) return time;
  return moment.getTime() % DAY_MS === 0 ? day : `${day}T${time}`;
}

export function columnOf(reference: string | undefined): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference ?? '')?.[0];
  return letters ? [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1 : undefined;
}

/** The rows that are not blank. A formula gives the value that was saved with it, and an error an empty cell. */
export function sheetRowsOf(zip: ZipFile): SheetRow[] {
  const { sheet, strings, styles, epoch } = outlineOf(zip);
  if (!zip.has(sheet)) throw new Error('the workbook has no sheet');
  const [shared, formats] = [sharedStringsOf(zip, strings), formatsOf(zip, styles)];
  const rich = new RichText();
  const rows: SheetRow[] = [];
  let row: SheetRow = { line: 0, cells: [] };
  let cell = { attributes: {} as Attributes, column: -1, value: '' };
  let cellCount = 0;
  const valueOfCell = ({ t: type, s: style = '0' }: Attributes, value: string): SheetCell => {
    if (type === 's') return value === '' ? '' : (shared[Number(value)] ?? '');
    if (type === 'inlineStr') return rich.take();
    if (type === 'b') return value === '1';
    if (type === 'e') return '';
    return type === 'str' || type === 'd' ? value : numberCell(value, formats[Number(style)] ?? '', epoch);
  };
  visitPart(zip, sheet, {
    open(name, attributes) {
      if (name === 'c') cell = { attributes, column: columnOf(attributes.r) ?? cell.column + 1, value: '' };
      else if (name !== 'row') rich.open(name);
      else {
        row = { line: Number(attributes.r) || row.line + 1, cells: [] };
        cell.column = -1;
      }
    },
    close(name, text) {
      if (name === 'v') cell.value = text;
      else if (name === 'row' && row.cells.length > 0) rows.push(row);
      else if (name !== 'c') rich.close(name, text);
      else {
        const read = valueOfCell(cell.attributes, cell.value);
        const value = typeof read === 'string' ? read.replaceAll('\r', '').trim() : read;
        if (value === '') return;
        cellCount += Math.max(1, cell.column + 1 - row.cells.length);
        checkCellCount(cellCount);
        while (row.cells.length < cell.column) row.cells.push('');
        row.cells[cell.column] = value;
      }
    },
  });
  return rows;
}
