// The CSV and TSV formats.
import { cellsOf, csvRecords } from './csv-rows.ts';
import { type Format, itemsOf } from './types.ts';

export function csv(fields: readonly string[], separator: string, escapeFormulas: boolean): Format {
  const style = { separator, lineEnd: '\n', escapeFormulas };
  const record = csvRecords(style);
  return {
    begin: () => ({
      head: fields.length > 0 ? record(fields) : '',
      add: (entries) => itemsOf(entries).reduce((text, { item }) => text + record(cellsOf(item, fields)), ''),
      foot: () => '',
    }),
    extend: async (old) => (await import('./csv-append.ts')).extendCsv(old, fields, style),
  };
}
