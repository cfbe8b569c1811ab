// Encodes values as CSV records, with quoting and formula escaping.
import type { Item } from '../../core/item.ts';
import { type Json, toText } from '../../core/json.ts';

export interface CsvStyle {
  separator: string;
  lineEnd: string;
  escapeFormulas: boolean;
}

// Spreadsheets skip leading white space, and some take the full-width signs too.
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const PLAIN_NUMBER = /^[+-]?\d+(?:[.,]\d+)*$/;

// A spreadsheet may split at other separators than the file's own, and so find a formula inside a cell.
const INNER_FORMULA = String.raw`[,;\t] *[=+\-@]`;

/** Gives the function that writes one record, with its line end. */
export function csvRecords({ separator, lineEnd, escapeFormulas }: CsvStyle): (values: readonly Json[]) => string {
  const special = `["\\r\\n\\ufeff\\u{${separator.charCodeAt(0).toString(16)}}]`;
  const needsQuotes = new RegExp(escapeFormulas ? `${special}|${INNER_FORMULA}` : special, 'u');
  const cell = (value: Json) => {
    const isFormula = escapeFormulas && typeof value === 'string' && FORMULA.test(value) && !PLAIN_NUMBER.test(value);
    const text = isFormula ? `'${value}` : toText(value);
    return needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  // Readers skip an empty line, so a lone empty cell is quoted.
  return (values) => (values.map(cell).join(separator) || '""') + lineEnd;
}

/** An item's value for each column. A column that is no field stays empty. */
export const cellsOf = (item: Item, fields: readonly (string | undefined)[]): Json[] =>
  fields.map((field) => (field !== undefined && Object.hasOwn(item, field) ? (item[field] ?? null) : null));
