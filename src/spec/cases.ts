// Compiles the conditions of `cases`, in a field or in `set`.
import type { Column, Item } from '../core/item.ts';
import { compileCondition } from './condition.ts';
import type { Condition } from './spider.generated.ts';
import type { SpiderPath } from './spider-path.ts';

interface Fields {
  item: readonly string[];
  /** Fields that the item does not have yet. */
  later?: readonly string[] | undefined;
  /** Their types, in the pipeline. */
  columns?: readonly Column[];
}

/** In `set`, any other map is a constant, also one with a key named `cases`. */
export const listsCases = (keysOfEntries: readonly (readonly string[])[]): boolean =>
  keysOfEntries.some((keys) => keys.includes('when'));

/** Gives the index of the first case that holds for an item, or -1. */
export function compileCases(
  cases: { when?: Condition }[],
  { item, later = [], columns }: Fields,
  spiderPath: SpiderPath,
): (item: Item) => number {
  const tests = spiderPath.each(cases).map(([{ when }, at], index) => {
    if (when === undefined) {
      if (index < cases.length - 1) at.error('conflict', 'this case needs `when`; only the last may have none');
      return () => true;
    }
    const early = Object.keys(when).filter((name) => later.includes(name) && !item.includes(name));
    for (const name of early) {
      const instead = 'a case sees only the fields above it in its own rule, and `set` in the pipeline sees them all';
      at.at('when').atKey(name).error('field', `\`${name}\` has no value yet; ${instead}`);
    }
    return compileCondition(when, [...item, ...early], at.at('when'), columns);
  });
  return (values) => tests.findIndex((holds) => holds(values));
}
