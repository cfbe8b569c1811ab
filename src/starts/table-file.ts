// Reads named columns from a CSV file with a header, for `for` and for a look-up.
import { didYouMean } from '../core/suggest.ts';
import { count } from '../core/units.ts';
import { eachRow, headingKey, SEPARATOR_LINE, SEPARATORS, sampleRows, type TableRow } from '../documents/delimited.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { readSpiderFile } from '../urls/spider-file.ts';

const MOST_BYTES = 32 * 2 ** 20;
export const MOST_TABLE_ROWS = 500_000;
/** Title rows and comments may stand above the header. */
const HEADER_SEARCH_ROWS = 50;
const MOST_HEADINGS_SHOWN = 30;

export interface TableFile {
  name: string;
  /** Each has the cells of the wanted columns, in their order. */
  rows: TableRow[];
}

interface Header extends TableRow {
  separator: string | undefined;
  /** For each wanted heading, the columns that have it. */
  columns: number[][];
}

const keyOf = (cell: string) => headingKey(cell.replace(/^#\s*(?=\S)/, ''));

function columnsOf(heading: string, cells: string[]): number[] {
  const where = (test: (cell: string) => boolean) => cells.flatMap((cell, column) => (test(cell) ? column : []));
  const exact = where((cell) => cell === heading);
  return exact.length > 0 ? exact : where((cell) => keyOf(cell) === keyOf(heading));
}

/** The row, and the separator, that give the most of the wanted headings. Among equals it is the widest. */
function findHeader(text: string, headings: readonly string[], declared: string | undefined): Header | undefined {
  // No separator is for a file of one column.
  const candidates = (declared ? [declared] : [...SEPARATORS, undefined]).flatMap((separator) =>
    sampleRows(text, separator)
      .slice(0, HEADER_SEARCH_ROWS)
      .map((row) => ({ ...row, separator, columns: headings.map((heading) => columnsOf(heading, row.cells)) })),
  );
  const found = ({ columns }: Header) => columns.filter((same) => same.length > 0).length;
  const width = ({ cells }: Header) => cells.filter(Boolean).length;
  const [best] = candidates.sort((a, b) => found(b) - found(a) || width(b) - width(a) || a.line - b.line);
  // A comma in a file of one column is part of its value.
  return best?.cells.length === 1 && !declared ? { ...best, separator: undefined } : best;
}

function problemWith({ cells, columns }: Header, headings: readonly string[]): string | undefined {
  for (const [index, heading] of headings.entries()) {
    const known = cells.filter(Boolean).slice(0, MOST_HEADINGS_SHOWN);
    const times = columns[index]?.length ?? 0;
    if (times > 1) return `has several columns named \`${heading}\`; rename one`;
    if (times === 0)
      return `has no column \`${heading}\`${didYouMean(heading, known) || `; its headings are ${known.join(', ').slice(0, 300)}`}`;
  }
  return undefined;
}

/** Undefined if a problem was reported, or the file's name needs a param. `spiderPath` is that of `file`. */
export async function readTableFile(
  written: string,
  headings: readonly string[],
  spiderPath: SpiderPath,
): Promise<TableFile | undefined> {
  const file = await readSpiderFile(written, MOST_BYTES, spiderPath);
  if (!file) return undefined;
  const { name } = file;
  const refuse = (message: string) => void spiderPath.error('file', message);
  const text = file.text.replace(SEPARATOR_LINE, '');
  const header = findHeader(text, headings, SEPARATOR_LINE.exec(file.text)?.[1]);
  if (!header) return refuse(`\`${name}\` is empty`);
  const problem = problemWith(header, headings);
  if (problem) return refuse(`\`${name}\` ${problem}`);

  const columns = header.columns.flat();
  const rows: TableRow[] = [];
  let wideLine: number | undefined;
  const take = ({ line, cells }: TableRow) => {
    // Files that were joined repeat their header.
    const isHeader = line <= header.line || (cells.length > 1 && cells.every((cell, at) => cell === header.cells[at]));
    const isComment = /^(# |```)/.test(cells[0] ?? '') && !cells.slice(1).some(Boolean);
    if (isHeader || isComment || rows.length > MOST_TABLE_ROWS) return;
    if (cells.slice(header.cells.length).some(Boolean)) wideLine ??= line;
    rows.push({ line, cells: columns.map((column) => cells[column] ?? '') });
  };
  const unclosed = eachRow(text, header.separator, take, true);
  if (unclosed !== undefined) return refuse(`${name}:${unclosed}: a quote is opened and never closed`);
  if (wideLine !== undefined) {
    const hint = `put quotes around a cell that holds \`${header.separator}\``;
    return refuse(`${name}:${wideLine}: this row has more cells than the header; ${hint}`);
  }
  if (rows.length > MOST_TABLE_ROWS) return refuse(`\`${name}\` has over ${count(MOST_TABLE_ROWS, 'row')}; split it`);
  const filled = rows.filter(({ cells }) => cells.some(Boolean));
  if (filled.length === 0) return refuse(`\`${name}\` has no rows below its header`);
  const unsure = file.encoding === 'windows-1252' && filled.find(({ cells }) => /[^ -~]/.test(cells.join()));
  if (unsure) {
    const cause = 'the file is not UTF-8, so its special characters are read as windows-1252';
    spiderPath.warn('file', `${name}:${unsure.line}: ${cause}; save it as UTF-8 to be sure`);
  }
  return { name, rows: filled };
}
