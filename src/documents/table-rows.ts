// Finds the header and the records in the rows of a CSV file or a sheet, as people save them.
import { PageError } from '../core/errors.ts';
import type { JsonObject } from '../core/json.ts';
import { eachRow, SEPARATOR_LINE, SEPARATORS, sampleRows, withLineFeeds } from './delimited.ts';

/** Only a workbook has numbers and booleans. An empty cell is the empty text. */
export type SheetCell = string | number | boolean;

export interface SheetRow {
  /** The line on which it ends, from 1. */
  line: number;
  cells: SheetCell[];
}

export interface Table {
  /** The headings, each once. A column without one is `column_3`. */
  columns: string[];
  rows: SheetRow[];
  /** The lines of the rows that have more cells than the header, so that their cells may be in the wrong columns. */
  longLines: number[];
}

const MOST_CELLS = 3_000_000;
/** Around a table that was pasted from Markdown. */
const CODE_FENCE = /^```\w*(?=\n)|\n```\s*$/g;
const SAMPLE_ROWS = 200;

export function checkCellCount(cells: number): void {
  if (cells > MOST_CELLS) throw new PageError('too_complex', 'the table has over 3 million cells');
}

/** Headings as keys: `name`, `name_2`, and `column_3` for one that is empty. */
export function columnNames(headings: string[]): string[] {
  const names = headings.map((heading, column) => heading || `column_${column + 1}`);
  const taken = new Set(names);
  const counts = new Map<string, number>();
  return names.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name}_${count}`)) count++;
    counts.set(name, count);
    return count === 1 ? name : `${name}_${count}`;
  });
}

/** How many cells it has up to its last that is filled. */
const extentOf = ({ cells }: SheetRow) => cells.findLastIndex((cell) => cell !== '') + 1;
const filledIn = ({ cells }: SheetRow) => cells.filter((cell) => cell !== '').length;
const isComment = ({ cells }: SheetRow) => /^#(?: |$)/.test(String(cells[0])) && cells[0] !== '#';

/** The most frequent of some widths, and of several the largest. */
function usualOf(widths: number[]): number {
  const counts = new Map<number, number>();
  for (const width of widths) counts.set(width, (counts.get(width) ?? 0) + 1);
  return [...counts].sort(([a, timesA], [b, timesB]) => timesB - timesA || b - a)[0]?.[0] ?? 0;
}

/** The separator that cuts the most rows into the same number of cells. A comma is also punctuation, so it loses a tie. */
function separatorOf(text: string): string {
  const fits = SEPARATORS.map((separator) => {
    const rows = sampleRows(text, separator).filter((row) => !isComment(row));
    const widths = rows.slice(0, SAMPLE_ROWS).map(({ cells }) => cells.length);
    const cut = widths.filter((width) => width > 1);
    const usual = usualOf(cut);
    // In a file of one column, the heading is whole and only some rows are cut.
    const isOneColumn =
      widths[0] === 1 &&
      widths.slice(widths.indexOf(usual)).filter((width) => width === 1).length * 3 >= cut.length &&
      cut.length * 2 <= widths.length;
    const regular = isOneColumn ? 0 : cut.filter((width) => width === usual).length;
    // A header that is cut as the rows are says more than rows that happen to agree.
    const share = regular / Math.max(1, widths.length) + (regular > 0 && widths[0] === usual ? 0.5 : 0);
    return { separator, share, usual: separator === ',' ? usual - 0.5 : usual };
  });
  const [best] = fits.sort((a, b) => b.share - a.share || b.usual - a.usual);
  // No text has this character, so each line is one cell, and quotes are still read.
  return best && best.share > 0 ? best.separator : '\0';
}

/** The first row that is not a title, a note or a comment. */
function headerIndexOf(rows: SheetRow[]): number {
  const sample = rows.slice(0, SAMPLE_ROWS);
  const data = sample.filter((row) => !isComment(row));
  const tabular = data.filter((row) => filledIn(row) > 1);
  const width = usualOf((tabular.length > 1 || data.length < 3 ? tabular : data).map(extentOf));
  const usualFilled = usualOf(tabular.map(filledIn));
  const isAbove = (row: SheetRow, index: number) => {
    const [extent, filled] = [extentOf(row), filledIn(row)];
    if (isComment(row))
      return extent !== width || width < 2 || row.cells.some((cell) => String(cell).split(' ').length > 3);
    const next = sample[index + 1];
    if (extent >= width && (filled > 1 || width <= 2)) return false;
    const standsApart = next !== undefined && next.line > row.line + 1 && filledIn(next) > filled;
    return filled === 1 || filled * 2 <= usualFilled || standsApart;
  };
  return Math.max(
    0,
    sample.findIndex((row, index) => !isAbove(row, index)),
  );
}

/** `isRagged` is true for a sheet, whose rows end at their last value. */
export function tableOfRows(all: SheetRow[], isRagged = false): Table {
  const headerIndex = headerIndexOf(all);
  const header = all[headerIndex];
  if (!header) return { columns: [], rows: [], longLines: [] };
  const headings = header.cells.map((cell) => String(cell).replace(/\s+/g, ' '));
  // Files that were joined repeat their header.
  const isHeader = (row: SheetRow) =>
    headings.length > 1 && header.cells.every((cell, column) => row.cells[column] === cell);
  const isNote = (row: SheetRow) => isComment(row) && row.cells.length < headings.length && filledIn(row) === 1;
  const rows = all.slice(headerIndex + 1).filter((row) => !isHeader(row) && !isNote(row));
  const width = rows.reduce((widest, row) => Math.max(widest, extentOf(row)), extentOf(header));
  checkCellCount(width * rows.length);
  if (isComment(header)) headings[0] = headings[0]?.slice(2) ?? '';
  return {
    columns: columnNames(Array.from({ length: width }, (_, column) => headings[column] ?? '')),
    rows,
    longLines: isRagged ? [] : rows.filter((row) => extentOf(row) > headings.length).map(({ line }) => line),
  };
}

/** A CSV or TSV text, with any usual separator. Throws a PageError if a quote is never closed. */
export function readTable(source: string): Table {
  const lines = withLineFeeds(source).replace(CODE_FENCE, '');
  const text = lines.replace(SEPARATOR_LINE, '');
  const separator = SEPARATOR_LINE.exec(lines)?.[1] ?? separatorOf(text);
  const rows: SheetRow[] = [];
  let cells = 0;
  const take = (row: SheetRow) => {
    rows.push(row);
    cells += row.cells.length;
    checkCellCount(cells);
  };
  let unclosed = eachRow(text, separator, take, true);
  // Tab-separated files seldom quote, so a lone quote in one is text.
  if (unclosed !== undefined && separator === '\t') {
    [rows.length, cells] = [0, 0];
    unclosed = eachRow(
      text.replaceAll('"', '\0'),
      separator,
      ({ line, cells: own }) => take({ line, cells: own.map((cell) => cell.replaceAll('\0', '"')) }),
      true,
    );
  }
  if (unclosed !== undefined)
    throw new PageError('bad_table', `a quote is opened at line ${unclosed} and never closed`);
  return tableOfRows(rows);
}

/** Each row as an object by heading. A cell that a short row lacks is null, as in an HTML table. */
export const recordsOf = ({ columns, rows }: Table, absent: '' | null = null): JsonObject[] =>
  rows.map(({ cells }) => Object.fromEntries(columns.map((name, column) => [name, cells[column] ?? absent])));
