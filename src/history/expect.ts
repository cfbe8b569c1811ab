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
  /** A sentence for each expectation that the run missed. */
  missedBy(counters: Counters): string[];
}

type Check = (counters: Counters) => string | undefined;

function compileBound(
  side: 'min' | 'max',
  bound: number | string,
  tolerance: number,
  stats: readonly string[],
  spiderPath: SpiderPath,
): Check {
  const template = compileTemplate(String(bound), { extra: stats.map((name) => `stats.${name}`) }, spiderPath);
  const toNumber = (text: string) => (text.trim() === '' ? Number.NaN : Number(text));
  if (template.fixed && Number.isNaN(toNumber(template.text())))
    spiderPath.error('value', `\`${side}\` must be a number, or a template that gives one`);
  return (counters) => {
    const text = toText(template.value({ stats: counters.stats }));
    const limit = toNumber(text);
    if (Number.isNaN(limit)) return `\`${bound}\` gave ${text ? `"${text}", which is no number` : 'no value'}`;
    const isMet =
      side === 'min' ? counters.items >= limit * (1 - tolerance) : counters.items <= limit * (1 + tolerance);
    return isMet
      ? undefined
      : `expected at ${side === 'min' ? 'least' : 'most'} ${count(limit, 'item')}, but got ${counters.items}`;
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
  if (typeof items.min === 'number' && typeof items.max === 'number' && items.min > items.max) {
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
    missedBy: (counters) => checks.flatMap((check) => check(counters) ?? []),
  };
}
