// Detects the separator of a file of URLs, which may themselves hold commas and semicolons.
import { SEPARATORS, sampleRows, type TableRow } from '../documents/delimited.ts';

export const holdsUrl = (cell: string): boolean => /^https?:\/\//i.test(cell);
export const isComment = ({ cells }: TableRow): boolean => cells[0]?.startsWith('#') === true && !cells.some(holdsUrl);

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
  const fits = SEPARATORS.filter((separator) => text.includes(separator))
    .map((separator) => ({ separator, fit: fit(sampleRows(text, separator), separator, isTable) }))
    .filter((candidate) => candidate.fit > 0);
  return fits.sort((a, b) => b.fit - a.fit)[0]?.separator;
}
