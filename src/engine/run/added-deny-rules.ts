// Lets a run go on with a spider that has gained deny rules, or patterns in them, since it began.
import { toList } from '../../core/lists.ts';
import type { Rule, Spider } from '../../spec/spider.generated.ts';
import type { KeyPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import type { LoadedSpider } from '../../spider/load.ts';

/** A run stores only a digest of its rules, so sets of possible additions are tried, smallest first, up to this many. */
const MOST_TRIED = 5000;

/**
 * The spider as its run began. What a run has stored names rules by their position, so the run goes on with its own
 * rules, and the added ones only filter URLs.
 */
export interface EarlierSpider {
  spider: LoadedSpider;
  /** Where a key of that spider is in the file now. */
  pathNow(path: KeyPath): KeyPath;
  isDenied(url: string): boolean;
}

/** A deny rule, or one pattern in its list, by their positions. */
interface Addition {
  rule: number;
  pattern?: number;
}

function additionsIn({ match }: Rule, rule: number): Addition[] {
  const patterns = Array.isArray(match) && match.length > 1 ? [...match.keys()] : [];
  return [{ rule }, ...patterns.map((pattern) => ({ rule, pattern }))];
}

/** The ways in which the rules may have been written before: a single rule or pattern may have had no list. */
function formsWithout(written: Rule[], kept: number[], added: Addition[]): Spider['rules'][] {
  const isAdded = (rule: number, pattern: number) => added.some((one) => one.rule === rule && one.pattern === pattern);
  return [false, true].flatMap((isBare) => {
    const list = kept.map((index): Rule => {
      const rule = written[index] ?? {};
      if (!added.some((addition) => addition.rule === index)) return rule;
      const patterns = toList(rule.match).filter((_, pattern) => !isAdded(index, pattern));
      return { ...rule, match: isBare && patterns.length === 1 ? patterns[0] : patterns } as Rule;
    });
    return [list, ...(list.length === 1 ? list : [])] as Spider['rules'][];
  });
}

function* subsetsOf(items: number[]): Generator<number[]> {
  const subsets: number[][] = [[]];
  for (const subset of subsets) {
    for (const item of items.filter((other) => other > (subset.at(-1) ?? -1))) {
      if (subsets.push([...subset, item]) > MOST_TRIED) return;
      yield [...subset, item];
    }
  }
}

function withRules(loaded: LoadedSpider, rules: Spider['rules'], kept: number[]): LoadedSpider {
  const keyOrders = Object.entries(loaded.keyOrders ?? {}).flatMap(([text, order]) => {
    const [key, index, ...rest]: KeyPath = JSON.parse(text);
    if (key !== 'rules' || typeof index !== 'number') return [[text, order]];
    const position = Array.isArray(rules) ? [kept.indexOf(index)] : [];
    return kept.includes(index) ? [[JSON.stringify([key, ...position, ...rest]), order]] : [];
  });
  return { ...loaded, spider: { ...loaded.spider, rules }, keyOrders: Object.fromEntries(keyOrders) };
}

/** Undefined unless leaving out some deny rules or their patterns gives the rules that the run began with. */
export function withoutAddedDenyRules(
  loaded: LoadedSpider,
  { extraction }: Plan,
  areRulesOfRun: (rules: Spider['rules']) => boolean,
): EarlierSpider | undefined {
  if (areRulesOfRun(loaded.spider.rules)) return undefined;
  const written = toList(loaded.spider.rules);
  const possible = written.flatMap((rule, index) => (extraction.rules[index]?.denies ? additionsIn(rule, index) : []));
  for (const subset of subsetsOf([...possible.keys()])) {
    const added = possible.filter((_, index) => subset.includes(index));
    const isNewRule = (index: number) => added.some(({ rule, pattern }) => rule === index && pattern === undefined);
    const kept = [...written.keys()].filter((index) => !isNewRule(index));
    const rules = formsWithout(written, kept, added).find(areRulesOfRun);
    if (!rules) continue;
    return {
      spider: withRules(loaded, rules, kept),
      pathNow: (path) => {
        const [key, index, ...rest] = path;
        if (key !== 'rules' || index === undefined) return path;
        return typeof index === 'number' ? [key, kept[index] ?? index, ...rest] : [key, ...kept, index, ...rest];
      },
      isDenied: (url) => {
        const first = extraction.rules.findIndex((rule) => rule.matches(url));
        return added.some(({ rule }) => rule === first);
      },
    };
  }
  return undefined;
}
