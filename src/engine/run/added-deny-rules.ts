// Lets a run go on with a spider that has gained deny rules since it began.
import { toList } from '../../core/lists.ts';
import type { Spider } from '../../spec/spider.generated.ts';
import type { KeyPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import type { LoadedSpider } from '../../spider/load.ts';

/** A run stores only a digest of its rules, so sets of deny rules are tried, smallest first, up to this many. */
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

/** Undefined unless leaving out some deny rules gives the rules that the run began with. */
export function withoutAddedDenyRules(
  loaded: LoadedSpider,
  { extraction }: Plan,
  areRulesOfRun: (rules: Spider['rules']) => boolean,
): EarlierSpider | undefined {
  if (areRulesOfRun(loaded.spider.rules)) return undefined;
  const written = toList(loaded.spider.rules);
  const denying = extraction.rules.filter(({ denies }) => denies).map(({ index }) => index);
  for (const added of subsetsOf(denying)) {
    const kept = [...written.keys()].filter((index) => !added.includes(index));
    const list = written.filter((_, index) => !added.includes(index));
    // A single rule may have been written without a list.
    const rules = [list, ...(list.length === 1 ? list : [])].find(areRulesOfRun);
    if (!rules) continue;
    return {
      spider: withRules(loaded, rules, kept),
      pathNow: (path) => {
        const [key, index, ...rest] = path;
        if (key !== 'rules' || index === undefined) return path;
        return typeof index === 'number' ? [key, kept[index] ?? index, ...rest] : [key, ...kept, index, ...rest];
      },
      isDenied: (url) => added.includes(extraction.rules.findIndex((rule) => rule.matches(url))),
    };
  }
  return undefined;
}
