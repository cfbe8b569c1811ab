// Finds the header row and the separator of an existing CSV file.
import { parse } from 'csv-parse/sync';
import { CannotAppendError } from '../files/old-file.ts';

const SEPARATORS = [',', ';', '\t', '|'];
/** How far down the header may be, below a title or notes. */
const MOST_ROWS_ABOVE = 20;

export interface CsvHeader {
  separator: string;
  /** The number of records above it, empty lines included. */
  row: number;
  /** The field that each column stands for, if any. */
  fields: (string | undefined)[];
}

/** People retype headers: `Unit Price` is the column of `unit_price`. */
const loosely = (name: string) =>
  name
    .normalize('NFC')
    .trim()
    .replace(/^'/, '')
    .toLowerCase()
    .replace(/[\s_-]+/g, ' ');

function matchColumns(names: string[], fields: readonly string[]): (string | undefined)[] {
  const free = new Set(fields);
  const take = (field: string | undefined) => (field !== undefined && free.delete(field) ? field : undefined);
  const exact = names.map(take);
  return names.map((name, index) => exact[index] ?? take([...free].find((field) => loosely(field) === loosely(name))));
}

function firstRows(text: string, delimiter: string): string[][] {
  return parse(text, {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    skip_records_with_error: true,
    to: MOST_ROWS_ABOVE + 1,
  });
}

/** The row and separator that name the most fields. */
export function findHeader(text: string, fields: readonly string[], usual: string): CsvHeader {
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(text)?.[1];
  let best: CsvHeader | undefined;
  let mostNamed = 0;
  for (const separator of declared ? [declared] : new Set([usual, ...SEPARATORS])) {
    for (const [row, names] of firstRows(text, separator).entries()) {
      const matched = matchColumns(names, fields);
      const named = matched.filter((field) => field !== undefined).length;
      if (named > mostNamed) [best, mostNamed] = [{ separator, row, fields: matched }, named];
    }
  }
  if (best) return best;
  throw new CannotAppendError(`it has no header row that names any of the fields (${fields.join(', ')})`);
}
