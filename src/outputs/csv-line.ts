// Writes one CSV record, for reports that are not outputs.
import { csvRecords } from './formats/csv-rows.ts';

/** One CSV record with its line end, safe to open in a spreadsheet. */
export const csvLine = csvRecords({ separator: ',', lineEnd: '\n', escapeFormulas: true });
