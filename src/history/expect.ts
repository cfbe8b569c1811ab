// Compiles `expect` into checks on a run's counters.
import { toText } from '../core/json.ts';
import type { Counters } from '../core/summary.ts';
import { count, formatShare, parsePercentage } from '../core/units.ts';
import { checkField } from '../spec/field-names.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';

export interface Expectations {
  /** Nested fields whose coverage must be counted, as dotted paths. */
  nestedFields: string[];
  /** A sentence for each expectation that the run missed. `itemsBefore` is of the last complete run, if there is one. */
  missedBy(counters: Counters, itemsBefore?: number): string[];
}

type Check = (counters: Counters, itemsBefore: number | undefined) => string | undefined;
type Side = 'min' | 'max';

const PERCENTAGE = /^\d+(?:\.\d+)? ?%$/;
/** Absorbs the error of binary fractions, by which 7% of 100 is more than 7. */
const ROUNDING = 1e-9;
const WORDS = { min: 'at least', max: 'at most' };

const isPercentage = (bound: unknown): bound is string => typeof bound === 'string' && PERCENTAGE.test(bound);

function isWithin(items: number, side: Side, limit: number, tolerance: number): boolean {
  return side === 'min' ? items >= limit * (1 - tolerance) - ROUNDING : items <= limit * (1 + tolerance) + ROUNDING;
}

/** A bound in shares of the last complete run. It holds while there is none, or that run had no items. */
function compileShare(side: Side, written: string, tolerance: number): Check {
  const share = parsePercentage(written);
  return ({ items }, itemsBefore) => {
    if (!itemsBefore || isWithin(items, side, share * itemsBefore, tolerance)) return undefined;
    const expected = `${WORDS[side]} ${written} of the last complete run's ${count(itemsBefore, 'item')}`;
    return `expected ${expected}, but got ${items} (if that is right, run with --accept-changes)`;
  };
}

function compileBound(
  side: Side,
  bound: number | string,
  tolerance: number,
  stats: readonly string[],
  spiderPath: SpiderPath,
): Check {
  if (isPercentage(bound)) return compileShare(side, bound, tolerance);
  const template = compileTemplate(String(bound), { extra: stats.map((name) => `stats.${name}`) }, spiderPath);
  const toNumber = (text: string) => (text.trim() === '' ? Number.NaN : Number(text));
  if (template.fixed && Number.isNaN(toNumber(template.text())))
    spiderPath.error('value', `\`${side}\` must be a number, a percentage, or a template that gives a number`);
  return (counters) => {
    const text = toText(template.value({ stats: counters.stats }));
    const limit = toNumber(text);
    if (Number.isNaN(limit)) return `\`${bound}\` gave ${text ? `"${text}", which is no number` : 'no value'}`;
    if (isWithin(counters.items, side, limit, tolerance)) return undefined;
    return `expected ${WORDS[side]} ${count(limit, 'item')}, but got ${counters.items}`;
  };
}

function compileCoverage(field: string, written: string): Check {
  const share = parsePercentage(written);
  return ({ items, coverage }) => {
    // A run with no items is left to `items.min`: with `once`, it is the usual case.
    const actual = items === 0 ? 1 : (coverage[field] ?? 0) / items;
    if (actual >= share - Number.EPSILON) return undefined;
    return `expected \`${field}\` in ${written} of the items, but it is in ${formatShare(actual)} (${coverage[field] ?? 0} of ${items})`;
  };
}

export function compileExpect(
  fields: readonly string[],
  stats: readonly string[],
  spiderPath: SpiderPath,
): Expectations {
  const { items = {}, coverage = {} } = spiderPath.context.spider.expect ?? {};
  const { min, max } = items;
  const areNumbersCrossed = typeof min === 'number' && typeof max === 'number' && min > max;
  const areSharesCrossed = isPercentage(min) && isPercentage(max) && parsePercentage(min) > parsePercentage(max);
  if (areNumbersCrossed || areSharesCrossed) {
    spiderPath.at('items', 'min').error('conflict', '`min` is above `max`, so no run could pass');
  }
  const tolerance = parsePercentage(items.tolerance ?? '0%');
  const checks = (['min', 'max'] as const).flatMap((side) => {
    const bound = items[side];
    return bound === undefined ? [] : [compileBound(side, bound, tolerance, stats, spiderPath.at('items', side))];
  });
  for (const [field, share] of Object.entries(coverage)) {
    checkField(field, fields, spiderPath.at('coverage').atKey(field));
    checks.push(compileCoverage(field, share));
  }
  return {
    nestedFields: Object.keys(coverage).filter((field) => !fields.includes(field)),
    missedBy: (counters, itemsBefore) => checks.flatMap((check) => check(counters, itemsBefore) ?? []),
  };
}
