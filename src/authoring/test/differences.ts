// Compares what was expected with what came, field by field.
import { diffArrays } from 'diff';
import { isObject, type Json, stringifyJson } from '../../core/json.ts';
import { inKeyOrder } from '../../pipeline/filters.ts';
import type { Expected } from './expected.ts';

/** Lists that differ in more entries are compared by position, since lining them up takes quadratic time. */
const MOST_EDITS = 1000;

/** One side is absent for what is missing or new. */
export interface Difference {
  /** Such as `item 2: price`. */
  where: string;
  expected?: Json;
  actual?: Json;
}

const keyOf = (value: Json) => stringifyJson(inKeyOrder(value));

function compare(expected: Json | undefined, actual: Json | undefined, entry: string, path = ''): Difference[] {
  if (expected === undefined || actual === undefined ? expected === actual : keyOf(expected) === keyOf(actual))
    return [];
  const below = (step: string | number) => (path === '' ? `${step}` : `${path}.${step}`);
  if (isObject(expected) && isObject(actual)) {
    const own = (object: typeof actual, key: string) => (Object.hasOwn(object, key) ? object[key] : undefined);
    const keys = [...new Set([...Object.keys(expected), ...Object.keys(actual)])];
    return keys.flatMap((key) => compare(own(expected, key), own(actual, key), entry, below(key)));
  }
  if (Array.isArray(expected) && Array.isArray(actual) && expected.length === actual.length)
    return expected.flatMap((value, index) => compare(value, actual[index], entry, below(index)));
  return [{ where: path === '' ? entry : `${entry}: ${path}`, expected, actual }];
}

/** Lines the entries up first, so that one new row is one difference and not a change in every row after it. */
function compareRows(noun: string, expected: Json[], actual: Json[]): Difference[] {
  const changes = diffArrays(expected.map(keyOf), actual.map(keyOf), { maxEditLength: MOST_EDITS }) ?? [];
  const differences: Difference[][] = [];
  const [from, to] = [
    { old: 0, now: 0 },
    { old: 0, now: 0 },
  ];
  const pairUp = () => {
    for (let [old, now] = [from.old, from.now]; old < to.old || now < to.now; old++, now++) {
      const [was, is] = [old < to.old ? expected[old] : undefined, now < to.now ? actual[now] : undefined];
      differences.push(compare(was, is, `${noun} ${(was === undefined ? now : old) + 1}`));
    }
  };
  for (const { added, removed, count } of changes) {
    if (!added && !removed) pairUp();
    if (!added) to.old += count;
    if (!removed) to.now += count;
    if (!added && !removed) Object.assign(from, to);
  }
  Object.assign(to, { old: expected.length, now: actual.length });
  pairUp();
  return differences.flat();
}

/** The order of links is no part of what a spider gives. */
function compareLinks(expected: Json[], actual: Json[]): Difference[] {
  const without = (links: Json[], others: Json[]) => {
    const keys = new Set(others.map(keyOf));
    return links.filter((link) => !keys.has(keyOf(link)));
  };
  return [
    ...without(expected, actual).map((link) => ({ where: 'link', expected: link })),
    ...without(actual, expected).map((link) => ({ where: 'link', actual: link })),
  ];
}

export function differencesOf(expected: Expected, actual: Expected): Difference[] {
  return [
    ...compareRows('item', expected.items, actual.items),
    ...compareRows('carried row', expected.carried, actual.carried),
    ...compareRows('dropped row', expected.dropped, actual.dropped),
    ...compareRows('joined row', expected.joined, actual.joined),
    ...compare(expected.stats, actual.stats, 'stats'),
    ...compare(expected.next ?? undefined, actual.next ?? undefined, 'next page'),
    ...compareLinks(expected.links, actual.links),
  ];
}
