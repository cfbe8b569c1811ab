// Reads start URLs from a text or CSV file.
import { didYouMean } from '../core/suggest.ts';
import { count } from '../core/units.ts';
import { eachRow, headingKey, SEPARATOR_LINE, sampleRows, type TableRow } from '../documents/delimited.ts';
import type { StartFile } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { readSpiderFile } from '../urls/spider-file.ts';
import { SCHEMELESS, toStartUrl, whyNoStartUrl } from './start-url.ts';
import { detectSeparator, holdsUrl, isComment } from './url-separator.ts';

/** Where the URLs are: in this column, below the header and any title rows. */
interface Layout {
  column: number;
  header: TableRow | undefined;
}

const MOST_BYTES = 256 * 2 ** 20;
const MOST_REPORTED = 10;

/** Whether a cell was meant as a URL, so that a bad first URL is reported and not taken for a heading. */
const meansUrl = (cell = '') => /^([a-z]+:?\/\/|[a-z]+:\/|\/\w)/i.test(cell) || SCHEMELESS.test(cell.slice(0, 300));

function layoutAt(column: number, rows: TableRow[]): Layout {
  const first = rows.findIndex(({ cells }) => meansUrl(cells[column]));
  const above = rows.slice(0, first < 0 ? 1 : first).filter((row) => !isComment(row) || row.cells.length > 1);
  return { column, header: above.findLast(({ cells }) => cells[column]) };
}

/** The layout, or why there is none. */
function layoutByHeading(heading: string, rows: TableRow[]): Layout | string {
  const isHeading = (cell: string) => headingKey(cell.replace(/^#\s+/, '')) === headingKey(heading);
  const first = rows.findIndex(({ cells }) => cells.some(holdsUrl));
  const above = first < 0 ? rows : rows.slice(0, first);
  const hasHeading = ({ cells }: TableRow) => cells.some(isHeading);
  const header = above.findLast(hasHeading) ?? rows.find(hasHeading);
  if (header) {
    const column = header.cells.findIndex(isHeading);
    if (column === header.cells.findLastIndex(isHeading)) return { column, header };
    return `has several columns named \`${heading}\`; give the number of the one to read`;
  }
  const headings = (first < 0 ? above[0] : above.at(-1))?.cells.filter(Boolean).slice(0, 30);
  if (!headings) return `has no header row with \`${heading}\`; give the column's number, or leave \`column\` out`;
  return `has no column \`${heading}\`${didYouMean(heading, headings) || `; its headings are ${headings.join(', ')}`}`;
}

function detectLayout(rows: TableRow[]): Layout | string {
  const columnsWith = (test: (cell: string) => boolean) => [
    ...new Set(rows.flatMap(({ cells }) => cells.flatMap((cell, column) => (test(cell) ? column : [])))),
  ];
  const withUrls = columnsWith(holdsUrl);
  const layouts = (withUrls.length > 0 ? withUrls : columnsWith(meansUrl))
    .slice(0, 30)
    .map((column) => layoutAt(column, rows));
  const headingOf = ({ column, header }: Layout) => header?.cells[column] ?? String(column + 1);
  const chosen = layouts.length === 1 ? layouts[0] : layouts.find((layout) => headingKey(headingOf(layout)) === 'url');
  if (chosen) return chosen;
  if (layouts.length === 0) return 'holds no URLs';
  return `has URLs in several columns (${layouts.map(headingOf).join(', ')}); choose one with \`column\``;
}

function findLayout(column: StartFile['column'], rows: TableRow[]): Layout | string {
  if (rows.length === 0) return 'holds no URLs';
  if (column === undefined) return detectLayout(rows);
  if (typeof column === 'string') return layoutByHeading(column, rows);
  return rows.some(({ cells }) => cells.length >= column) ? layoutAt(column - 1, rows) : `has no column ${column}`;
}

/** The URLs of a text or CSV file, in order. Reports bad lines at the entry's `file`. */
export async function readUrlFile(entry: StartFile, spiderPath: SpiderPath): Promise<string[]> {
  const at = spiderPath.at('file');
  const file = await readSpiderFile(entry.file, MOST_BYTES, at);
  if (!file) return [];
  const text = file.text.replace(SEPARATOR_LINE, '');
  const isTable = entry.column !== undefined || /\.[ct]sv$/i.test(file.name);
  const separator = SEPARATOR_LINE.exec(file.text)?.[1] ?? detectSeparator(text, isTable);
  const layout = findLayout(entry.column, sampleRows(text, separator));
  if (typeof layout === 'string') {
    (entry.column === undefined ? at : spiderPath.at('column')).error('file', `\`${file.name}\` ${layout}`);
    return [];
  }

  const { column, header } = layout;
  if (!header && entry.column === undefined && column === 0 && separator && separator !== '\t') {
    const choice = 'say `column: 1` if that is right, or add a heading line `url` if each whole line is a URL';
    at.warn(
      'file',
      `\`${file.name}\` has no header, so each URL is taken to end at the first \`${separator}\`; ${choice}`,
    );
  }
  const urls: string[] = [];
  const emptyLines: number[] = [];
  let badLines = 0;
  let unsureOfEncoding = file.encoding === 'windows-1252';
  const report = (line: number, message: string) => {
    if (++badLines <= MOST_REPORTED) at.error('url', `${file.name}:${line}: ${message}`);
  };
  const unclosed = eachRow(text, separator, (row) => {
    const { line, cells } = row;
    const cell = cells[column];
    // Files that were joined repeat their header.
    if (isComment(row) || (header && (line <= header.line || cell === header.cells[column]))) return;
    if (!cell) return void emptyLines.push(line);
    if (unsureOfEncoding && /[^ -~]/.test(cell)) {
      unsureOfEncoding = false;
      const cause = 'the file is not UTF-8, so the special characters of this URL are read as windows-1252';
      at.warn('file', `${file.name}:${line}: ${cause}; save it as UTF-8 to be sure`);
    }
    const url = toStartUrl(separator === undefined ? cell.replace(/\s#\s.*/, '') : cell);
    if (header && header.cells.length > 1 && cells.slice(header.cells.length).some(Boolean))
      report(line, `this row has more cells than the header; put quotes around a cell that holds \`${separator}\``);
    else if (url === undefined) report(line, whyNoStartUrl(cell));
    else urls.push(url);
  });
  if (unclosed !== undefined) report(unclosed, 'a quote is opened and never closed');
  if (badLines > MOST_REPORTED)
    at.error('url', `\`${file.name}\` has ${count(badLines - MOST_REPORTED, 'more bad line')}`);
  if (badLines === 0 && urls.length === 0) at.error('file', `\`${file.name}\` holds no URLs`);
  else if (emptyLines.length > 0)
    at.warn(
      'file',
      `\`${file.name}\` has ${count(emptyLines.length, 'row')} with no URL, first at line ${emptyLines[0]}`,
    );
  return urls;
}
