// Orders items by the values of one field, alike on the server and in a report.
import type { SortOrder } from './api.ts';

/** Undefined stands for no value. */
export type SortKey = number | bigint | string | undefined;

/** Texts that agree this far keep the order of the run. */
const COMPARED_LENGTH = 100;
const PLAIN_NUMBER = /^[+-]?\d+(\.\d+)?$/;
const TIME_WITH_ZONE = /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/;
const NUMBER_IN_TEXT = /(\d+(?:,\d{3}(?!\d))*)(\.\d+)?/g;

/** Puts the count of digits first, so that "Pot 9" comes before "Pot 10". */
function sortableNumber(_found: string, whole: string, fraction = ''): string {
  const digits = whole.replace(/^0+|,/g, '');
  return `0${String.fromCharCode(48 + digits.length)}${digits}${fraction}`;
}

/** Keys are compared with `<`, since a collator would take several times as long over a large run. */
export function sortKeyOf(value: unknown): SortKey {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  if (value === null || value === undefined || value === '') return undefined;
  if (typeof value === 'object') return sortKeyOf(Object.values(value)[0]);
  const text = String(value).slice(0, COMPARED_LENGTH).trim();
  if (PLAIN_NUMBER.test(text)) return text.length > 15 && !text.includes('.') ? BigInt(text) : Number(text);
  const inUtc = TIME_WITH_ZONE.test(text) && new Date(text).toJSON();
  const plain = (inUtc || text).normalize('NFD').replace(/[\u0300-\u036f]/g, '');
  return plain.toLowerCase().replace(NUMBER_IN_TEXT, sortableNumber);
}

/** Numbers come before text, and what has no value comes last in either direction. Equal keys keep their order. */
export function sortedIndexes(keys: readonly SortKey[]): Record<SortOrder, number[]> {
  const [numbers, texts, absent]: [number[], number[], number[]] = [[], [], []];
  for (const [index, key] of keys.entries())
    (key === undefined ? absent : typeof key === 'string' ? texts : numbers).push(index);
  const compare = (a: number, b: number) => {
    const first = keys[a] ?? 0;
    const second = keys[b] ?? 0;
    return first < second ? -1 : first > second ? 1 : 0;
  };
  const sorted = (by: typeof compare) => numbers.sort(by).concat(texts.sort(by), absent);
  // The second sort starts from the first, and so costs little.
  return { asc: sorted(compare), desc: sorted((a, b) => compare(b, a)) };
}
