import fs from 'node:fs';
import { ZipFile } from '../../src/documents/archive.ts';
import { sheetRowsOf } from '../../src/documents/workbook.ts';

export const zipOf = (file) => new ZipFile(typeof file === 'string' ? fs.readFileSync(file) : file, 2 ** 30);

/** The rows of a workbook's first sheet, as the crawler reads a workbook that a site serves. */
export function workbookItems(file) {
  const [header = [], ...rows] = sheetRowsOf(zipOf(file)).map(({ cells }) => cells);
  return rows.map((row) => Object.fromEntries(row.map((cell, index) => [header[index], cell])));
}
