// Sorts a field's values into the bins of a histogram.
import type { ColumnType } from '../../core/item.ts';
import { type Json, toText } from '../../core/json.ts';
import type { Bin, Distribution } from '../api.ts';
import { roundStep } from '../scale.ts';

const MOST_VALUES = 7;
const MOST_RANGES = 8;
const LONGEST_LABEL = 120;
/** At each end, this share of the numbers does not stretch the ranges. */
const OUTLIERS = 0.02;

type Both<T> = [now: T[], previous: T[]];

function binOf<T>(label: string, [now, previous]: Both<T>, holds: (value: T) => boolean): Bin {
  const share = (values: T[]) => (values.length === 0 ? null : values.filter(holds).length / values.length);
  return { label, share: share(now) ?? 0, previous_share: share(previous) };
}

/** The commonest values in either run, and the rest as one. */
function valueBins(both: Both<string>): Bin[] {
  const weights = new Map<string, number>();
  for (const values of both)
    for (const value of values) weights.set(value, (weights.get(value) ?? 0) + 1 / values.length);
  const ranked = [...weights].sort(([, a], [, b]) => b - a).map(([value]) => value);
  const shown = ranked.length > MOST_VALUES + 1 ? ranked.slice(0, MOST_VALUES) : ranked;
  const bins = shown.map((value) => binOf(value.slice(0, LONGEST_LABEL), both, (other) => other === value));
  const rest = ranked.length - shown.length;
  return rest === 0 ? bins : [...bins, binOf(`(${rest} others)`, both, (value) => !shown.includes(value))];
}

/** Ranges of one round width. Each holds its lower end, and not its upper. */
function rangeBins(both: Both<number>): Bin[] {
  const all = both.flat().sort((a, b) => a - b);
  const cut = Math.floor(all.length * OUTLIERS);
  const [low = 0, high = 0] = [all[cut], all.at(-1 - cut)];
  const areWhole = all.every(Number.isInteger);
  const least = Math.max(high / MOST_RANGES - low / MOST_RANGES, Math.abs(high) * 1e-12, areWhole ? 1 : 1e-9);
  const step = roundStep(least);
  const edgeAt = (index: number) => Number(((Math.floor(low / step) + index) * step).toPrecision(15));
  const [first, bins] = [edgeAt(0), [] as Bin[]];
  while (edgeAt(bins.length) <= high) {
    const [from, to] = [edgeAt(bins.length), edgeAt(bins.length + 1)];
    const label = areWhole && step === 1 ? `${from}` : `${from} to ${areWhole ? to - 1 : to}`;
    bins.push(binOf(label, both, (value) => value >= from && value < to));
  }
  const last = edgeAt(bins.length);
  const [below, above] = [
    binOf(`under ${first}`, both, (value) => value < first),
    binOf(`${last} or more`, both, (value) => value >= last),
  ].map((bin) => (bin.share || bin.previous_share ? [bin] : []));
  return [...(below ?? []), ...bins, ...(above ?? [])];
}

/** By day, month or year: the finest that gives few enough. */
function dateBins(both: Both<string>): Bin[] {
  const periodsOf = (length: number) => [...new Set(both.flat().map((date) => date.slice(0, length)))].sort();
  const periods = [10, 7].map(periodsOf).find(({ length }) => length <= 12);
  if (periods) return periods.map((period) => binOf(period, both, (date) => date.startsWith(period)));
  return rangeBins(convert(both, (date) => Number.parseInt(date, 10) || 0));
}

const convert = <From, To>([now, previous]: Both<From>, change: (value: From) => To): Both<To> => [
  now.map(change),
  previous.map(change),
];

/** Sorts two runs' values of one field into the same bins. */
export function distributionOf(now: Json[], previous: Json[], type: ColumnType): Distribution {
  const all = [...now, ...previous];
  const texts = convert([now, previous], toText);
  if (type === 'date' && all.every((value) => /^\d{4}-\d\d-\d\d/.test(toText(value))))
    return { kind: 'dates', bins: dateBins(texts) };
  const areFew = new Set(texts.flat()).size <= MOST_VALUES + 1;
  if (
    all.length > 0 &&
    all.every((value) => ['number', 'bigint'].includes(typeof value) && Math.abs(Number(value)) < 1e300)
  ) {
    if (!areFew) return { kind: 'numbers', bins: rangeBins(convert([now, previous], Number)) };
    return { kind: 'values', bins: valueBins(texts).sort((a, b) => Number(a.label) - Number(b.label)) };
  }
  const repeats = texts.some((values) => values.length > 0 && new Set(values).size <= values.length / 2);
  if (areFew || repeats) return { kind: 'values', bins: valueBins(texts) };
  return { kind: 'lengths', bins: rangeBins(convert(texts, ({ length }) => length)) };
}
