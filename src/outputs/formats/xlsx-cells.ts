// Turns values into the cells of a workbook, and picks each column's width and number format.
import type { Column, ColumnType } from '../../core/item.ts';
import { type Json, toText } from '../../core/json.ts';

/** Text is in the form of the file: see `escaped`. */
export type Cell = string | number | boolean | Date | null;

export interface ColumnLayout {
  header: string;
  width: number;
  numFmt: string | undefined;
}

/** Excel's limit, in UTF-16 code units. */
export const LONGEST_TEXT = 32_767;
/** A spreadsheet keeps 15 digits, and would end a longer id in zeros. */
const FIRST_LONG_INTEGER = 1e15;
/** Excel has no earlier dates, and disagrees with other spreadsheets about the first two months of 1900. */
const FIRST_DATE = Date.UTC(1900, 2, 1);
const ISO_DATE = /^\d{4}-\d\d-\d\d(T[\d:.]+Z)?$/;
const DAY_MS = 86_400_000;
const [NARROWEST, WIDEST] = [10, 60];
const FORMATS = { day: 'yyyy-mm-dd', time: 'yyyy-mm-dd hh:mm:ss', integer: '0', text: '@' };
/** Chinese, Japanese and Korean characters are twice as wide as others. */
const WIDE = /[\u1100-\u115f\u2e80-\ud7a3\uff01-\uff60]/g;

const escapeOf = (character: string) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`;

/**
 * A spreadsheet reads `_x0041_` as `A`, so the underscore of such text is escaped itself; LibreOffice takes fewer
 * digits too. The library escapes control characters, but not the two others that XML cannot hold.
 */
export const escaped = (text: string): string => text.replace(/_(?=x[\da-f]{1,4}[_\p{C}])|[\ufffe\uffff]/giu, escapeOf);

/** Calls `onCut` if the value is too long for a cell. */
export function cellOf(value: Json, type: ColumnType, onCut: () => void): Cell {
  if (value === null || typeof value === 'boolean') return value;
  if (typeof value === 'number') {
    const isLongId = Math.abs(value) >= FIRST_LONG_INTEGER && Number.isSafeInteger(value);
    return isLongId ? String(value) : value;
  }
  const text = toText(value);
  if (type === 'date' && ISO_DATE.test(text) && Date.parse(text) >= FIRST_DATE) return new Date(text);
  if (text.length <= LONGEST_TEXT) return text === '' ? null : escaped(text);
  onCut();
  return escaped(`${text.slice(0, LONGEST_TEXT - 1).replace(/[\ud800-\udbff]$/, '')}…`);
}

function numberFormatOf(type: ColumnType, sample: readonly Cell[]): string | undefined {
  if (type === 'date')
    return sample.some((cell) => cell instanceof Date && cell.getTime() % DAY_MS !== 0) ? FORMATS.time : FORMATS.day;
  // Without it, a person who edits `007` or `=1+1` gets a number or a formula.
  if (type === 'string' || type === 'url' || type === 'json') return FORMATS.text;
  // Without it, a barcode is shown as 4.00638E+12.
  const hasBarcodes = sample.some((cell) => typeof cell === 'number' && Math.abs(cell) >= 1e11);
  const isWhole = sample.every((cell) => typeof cell !== 'number' || Number.isInteger(cell));
  return type === 'integer' || (hasBarcodes && isWhole) ? FORMATS.integer : undefined;
}

function widthOf(cell: Cell): number {
  const text = String(cell ?? '').slice(0, WIDEST);
  return text.length + (text.match(WIDE)?.length ?? 0);
}

/** `sample` is the column's first cells. */
export function layoutOf({ name, type }: Column, sample: readonly Cell[]): ColumnLayout {
  const numFmt = numberFormatOf(type, sample);
  const widths = sample.map((cell) => (cell instanceof Date ? (numFmt ?? FORMATS.day).length : widthOf(cell)));
  const width = Math.min(WIDEST, Math.max(NARROWEST, Math.max(widthOf(name), ...widths) + 2));
  return { header: escaped(name), width, numFmt };
}

/** A date is stored as a number, so one of the two in a column that is formatted for the other becomes text. */
export function fitted(cell: Cell, numFmt: string | undefined): Cell {
  const showsDates = numFmt === FORMATS.day || numFmt === FORMATS.time;
  if (showsDates) return typeof cell === 'number' ? String(cell) : cell;
  return cell instanceof Date ? cell.toISOString().replace('T00:00:00.000Z', '') : cell;
}
