// The helpers with which the tables of sources and transforms state the types of their values.
import type { ColumnType } from '../../core/item.ts';

/** What the spider tells of a value before it runs. For a list, `type` is that of its entries. */
export interface InferredType {
  type: ColumnType;
  isList: boolean;
}

/** The type of a constant or a template. A lone placeholder keeps the type of its value, which `typeOfName` may know. */
export function typeOfConstant(value: unknown, typeOfName?: (name: string) => ColumnType): ColumnType {
  if (value === null) return 'unknown';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'bigint' || Number.isInteger(value)) return 'integer';
  if (typeof value === 'number') return 'number';
  if (typeof value !== 'string') return 'json';
  const name = /^\{\{([^{}]*)\}\}$/.exec(value)?.[1]?.trim();
  return name === undefined ? 'string' : (typeOfName?.(name) ?? 'unknown');
}

/** The type after a change to text. Such a change leaves objects alone, and an unknown value may be one. */
export const afterTextChange = ({ type, isList }: InferredType): InferredType => ({
  type: type === 'unknown' || type === 'json' ? type : 'string',
  isList,
});
