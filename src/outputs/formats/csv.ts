// The CSV and TSV formats.
import { type CsvStyle, cellsOf, csvRecords } from './csv-rows.ts';
import { type Format, itemsOf } from './types.ts';

/** With `bom`, the file starts with a byte-order mark. */
export function csv(fields: readonly string[], style: CsvStyle, bom: boolean): Format {
  const record = csvRecords(style);
  return {
    begin: () => ({
      head: (bom ? '\ufeff' : '') + (fields.length > 0 ? record(fields) : ''),
      add: (entries) => itemsOf(entries).reduce((text, { item }) => text + record(cellsOf(item, fields)), ''),
      foot: () => '',
    }),
    extend: async (old) => (await import('./csv-append.ts')).extendCsv(old, fields, style, bom),
  };
}
