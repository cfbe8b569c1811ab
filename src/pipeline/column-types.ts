import type { Column, ColumnType } from '../core/item.ts';
import type { TransformStep } from '../spec/spider.generated.ts';

/** The type of a field that `set` gives this constant or template. */
export function typeOfSetValue(source: unknown, columns: readonly Column[]): ColumnType {
  if (source === null) return 'unknown';
  if (typeof source === 'boolean') return 'boolean';
  if (typeof source === 'bigint' || Number.isInteger(source)) return 'integer';
  if (typeof source === 'number') return 'number';
  if (typeof source !== 'string') return 'json';
  const only = /^\{\{([^{}]*)\}\}$/.exec(source)?.[1]?.trim();
  if (only === undefined || only === 'run.id' || only === 'spider.name') return 'string';
  if (only === 'page.url') return 'url';
  if (only === 'run.date') return 'date';
  return columns.find(({ name }) => only === `item.${name}`)?.type ?? 'unknown';
}

function typeAfter(type: ColumnType, step: TransformStep): ColumnType {
  const name = typeof step === 'string' ? step : Object.keys(step)[0];
  const isText = type === 'string' || type === 'url' || type === 'date';
  if (name === 'map') return 'unknown';
  if (name === 'unique') return type;
  if (name === 'first' || name === 'last') return type === 'json' ? 'unknown' : type;
  if (name === 'split') return isText || type === 'json' ? 'json' : 'unknown';
  if (isText) return 'string';
  return type === 'json' && name !== 'join' ? 'json' : 'unknown';
}

export const typeAfterTransforms = (type: ColumnType, steps: readonly TransformStep[]): ColumnType =>
  steps.reduce(typeAfter, type);
