// Splits a text or CSV file into rows and cells.
import { lazyPackage } from './lazy.ts';

const csvParse = lazyPackage<typeof import('csv-parse/sync')>('csv-parse/sync');

export interface TableRow {
  /** The line on which it ends, from 1. */
  line: number;
  /** Trimmed. */
  cells: string[];
}

export const SEPARATORS = [',', ';', '\t', '|'];
/** The first line by which Excel is told the separator. */
export const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t ]*(?=\n|$)/i;
const SAMPLE_LENGTH = 256 * 1024;
/** What comes along unseen when text is pasted or saved: zero-width marks and control characters. */
const UNSEEN = /[\u200b-\u200f\ufeff\p{Cc}]/gu;

export const headingKey = (text: string): string => text.normalize().trim().replace(/\s+/g, ' ').toLowerCase();

/** Python's csv module ends lines with CR CR LF on Windows. */
export const withLineFeeds = (text: string): string => text.replace(/\r\r\n|\r\n?/g, '\n');

/** Prose keeps its line breaks, and the joiners that Persian and emoji need. Ctrl-Z is how DOS ends a file. */
const tidyProse = (cell: string) => cell.replace(/[\u200b\ufeff\cZ]/g, '').trim();
const tidy = (cell: string) => cell.replace(UNSEEN, (mark) => (/[\t\n]/.test(mark) ? ' ' : '')).trim();

/** A line of a one-column file, which a spreadsheet quotes only if it must. */
const unquote = (line: string) => (/^".*"$/.test(line) ? line.slice(1, -1).replaceAll('""', '"').trim() : line);

/**
 * Visits each row that is not blank; without a separator a row is a whole line. If a quote is never closed, it gives
 * the line after the last whole row. With `isProse`, the inside of each cell stays as it is.
 */
export function eachRow(
  text: string,
  separator: string | undefined,
  visit: (row: TableRow) => void,
  isProse = false,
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
    for (const line of text.split('\n')) take(line.split(separator).map(isProse ? tidyProse : tidy), lastLine + 1);
  } else {
    const { CsvError, parse } = csvParse();
    // The parser leaves the quotes on a cell that has spaces after them.
    const cleanProse = (cell: string) => (/" +$/.test(cell) ? unquote(tidyProse(cell)) : tidyProse(cell));
    try {
      parse(text, {
        delimiter: separator,
        record_delimiter: '\n',
        relax_column_count: true,
        relax_quotes: true,
        ltrim: true,
        on_record: (cells: string[], { lines }) =>
          take(
            cells.map((cell) => (isProse ? cleanProse(cell) : unquote(tidy(cell)))),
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
