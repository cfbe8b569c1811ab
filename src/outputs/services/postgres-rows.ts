// Builds the statements that insert or update rows in PostgreSQL.
import { mapStrings, stringifyJson, toText } from '../../core/json.ts';
import { type Cell, nameList, quote, type SqlRow, storable } from './table.ts';

export interface Statement {
  text: string;
  values: string[];
}

/**
 * Splits rows into groups that one statement can store: they have the same columns, and nulls in the same key
 * columns. A repeated key goes into a later group, so that the last item wins.
 */
export function groupRows(rows: readonly SqlRow[]): SqlRow[][] {
  const rounds: Map<string, SqlRow[]>[] = [];
  const seen = new Map<string, number>();
  for (const row of rows) {
    const identity = JSON.stringify(row.key.map(({ value }) => storable(toText(value))));
    const round = row.key.length > 0 ? (seen.get(identity) ?? 0) : 0;
    seen.set(identity, round + 1);
    const shape = `${row.cells.map(({ column }) => quote(column.name))} ${row.key.map(({ value }) => value === null)}`;
    const groups = rounds[round] ?? new Map<string, SqlRow[]>();
    rounds[round] = groups;
    if (!groups.has(shape)) groups.set(shape, []);
    groups.get(shape)?.push(row);
  }
  return rounds.flatMap((groups) => [...groups.values()]);
}

/**
 * Stores a group of rows. They travel as one JSON value, which the server reads into the columns' own types.
 * ON CONFLICT would need a unique index, which a table that was there before may lack.
 */
export function upsertStatement(table: string, rows: readonly SqlRow[]): Statement {
  const { cells = [], key = [] } = rows[0] ?? {};
  if (cells.length === 0)
    return { text: `INSERT INTO ${table} SELECT FROM generate_series(1, ${rows.length})`, values: [] };
  const columns = cells.map(({ column }) => column);
  const records = rows.map((row) => Object.fromEntries(row.cells.map(({ value }, index) => [`c${index}`, value])));
  let json = stringifyJson(records);
  if (/\\u(0000|d[89a-f])/.test(json)) json = stringifyJson(mapStrings(records, storable));
  const source = `SELECT * FROM jsonb_to_recordset($1) AS item(${columns.map(({ type }, index) => `c${index} ${type}`)})`;
  const insert = `INSERT INTO ${table} (${nameList(columns)})`;
  if (key.length === 0) return { text: `${insert} ${source}`, values: [json] };

  const given = (cell: Cell) => `item.c${cells.indexOf(cell)}`;
  const matches = key
    .map((cell) => `stored.${quote(cell.column.name)} ${cell.value === null ? 'IS NULL' : `= ${given(cell)}`}`)
    .join(' AND ');
  const assignments = cells.map((cell) => `${quote(cell.column.name)} = ${given(cell)}`);
  return {
    text: `WITH spiderfile_items AS (${source}),
      spiderfile_updated AS (UPDATE ${table} stored SET ${assignments} FROM spiderfile_items item WHERE ${matches})
      ${insert} SELECT * FROM spiderfile_items item WHERE NOT EXISTS (SELECT FROM ${table} stored WHERE ${matches})`,
    values: [json],
  };
}
