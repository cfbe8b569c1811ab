// Splits a text or CSV file into rows and cells, and detects its separator.
import { CsvError, parse } from 'csv-parse/sync';

export interface TableRow {
  /** The line on which it ends, from 1. */
  line: number;
  /** Trimmed. */
  cells: string[];
}

const SEPARATORS = [',', ';', '\t', '|'];
const SAMPLE_LENGTH = 256 * 1024;
/** What comes along unseen when text is pasted or saved: zero-width marks and control characters. */
const UNSEEN = /[\u200b-\u200f\ufeff\p{Cc}]/gu;

export const holdsUrl = (cell: string): boolean => /^https?:\/\//i.test(cell);
export const isComment = ({ cells }: TableRow): boolean => cells[0]?.startsWith('#') === true && !cells.some(holdsUrl);
export const headingKey = (text: string): string => text.normalize().trim().replace(/\s+/g, ' ').toLowerCase();

const tidy = (cell: string) => cell.replace(UNSEEN, (mark) => (/[\t\n]/.test(mark) ? ' ' : '')).trim();

/** A line of a one-column file, which a spreadsheet quotes only if it must. */
const unquote = (line: string) => (/^".*"$/.test(line) ? line.slice(1, -1).replaceAll('""', '"').trim() : line);

/**
 * Visits each row that is not blank; without a separator a row is a whole line. If a quote is never closed, it gives
 * the line after the last whole row.
 */
export function eachRow(
  text: string,
  separator: string | undefined,
  visit: (row: TableRow) => void,
): number | undefined {
  let lastLine = 0;
  const take = (cells: string[], line: number) => {
    lastLine = line;
    if (cells.some(Boolean)) visit({ line, cells });
    return null;
  };
  if (separator === undefined) {
    for (const line of text.split('\n')) take([unquote(tidy(line))], lastLine + 1);
  } else if (!text.includes('"')) {
    // Several times as fast as the CSV parser, which matters for a list of millions.
    for (const line of text.split('\n')) take(line.split(separator).map(tidy), lastLine + 1);
  } else {
    try {
      parse(text, {
        delimiter: separator,
        record_delimiter: '\n',
        relax_column_count: true,
        relax_quotes: true,
        ltrim: true,
        on_record: (cells: string[], { lines }) =>
          take(
            cells.map((cell) => unquote(tidy(cell))),
            lines,
          ),
      });
    } catch (error) {
      if (error instanceof CsvError) return lastLine + 1;
      throw error;
    }
  }
  return undefined;
}

/** The rows at the top of the file, which its layout is judged by. */
export function sampleRows(text: string, separator: string | undefined): TableRow[] {
  const end = text.indexOf('\n', SAMPLE_LENGTH);
  const rows: TableRow[] = [];
  eachRow(end < 0 ? text : text.slice(0, end), separator, (row) => rows.push(row));
  return rows;
}

/** How well a separator explains the rows that hold URLs: 0 if it only cuts URLs that happen to contain it. */
function fit(rows: TableRow[], separator: string, isTable: boolean): number {
  const data = rows.filter(({ cells }) => cells.some(holdsUrl));
  const above = rows.slice(0, data[0] ? rows.indexOf(data[0]) : 1);
  const header = above.findLast((row) => !isComment(row) || /^#\w*$/.test(row.cells[0] ?? ''));
  const width = Math.max(header?.cells.length ?? 0, header && !isTable ? 0 : (data[0]?.cells.length ?? 0));
  if (width < 2) return 0;
  const regular = data.filter(({ cells }) => cells.length === width).length;
  const hasHeader = header?.cells.length === width;
  const evident =
    separator === '\t' || data.some(({ cells }) => cells.slice(1).some(holdsUrl) && !holdsUrl(cells[0] ?? ''));
  const uniform = isTable && !header && regular === data.length;
  if (!(hasHeader && (isTable || regular > 0)) && !evident && !uniform) return 0;
  // A wrong separator leaves the right one, and the cells beyond it, inside the URL.
  const clean = data.filter(({ cells }) => cells.some((cell) => holdsUrl(cell) && !/[\s",;|]/.test(cell))).length;
  return 1 + regular + clean + (hasHeader ? data.length + 1 : 0);
}

/** The separator of a file's cells, or undefined if each line is one cell. `isTable` is what its name suggests. */
export function detectSeparator(text: string, isTable: boolean): string | undefined {
  const head = text.slice(0, SAMPLE_LENGTH);
  const fits = SEPARATORS.filter((separator) => head.includes(separator))
    .map((separator) => ({ separator, fit: fit(sampleRows(text, separator), separator, isTable) }))
    .filter((candidate) => candidate.fit > 0);
  return fits.sort((a, b) => b.fit - a.fit)[0]?.separator;
}
