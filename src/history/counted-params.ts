// Applies `remember_by`, which says what params tell one memory across runs from another.
import { toList } from '../core/lists.ts';
import { didYouMean } from '../core/suggest.ts';
import type { Spider } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { paramsKey, type RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { onceScopesOf } from './once.ts';

/** `root` is the path of the whole spider. */
export function checkRememberBy(root: SpiderPath): void {
  const { remember_by, params = {} } = root.context.spider;
  for (const [name, at] of root.at('remember_by').each(remember_by)) {
    if (!Object.hasOwn(params, name))
      at.error('value', `the spider has no param \`${name}\`${didYouMean(name, Object.keys(params))}`);
  }
}

/** Undefined if all of them count. A run from before the spider had a param is taken to have had its default. */
export function countedParamsOf(params: RunRecord['params'], spider: Spider): RunRecord['countedParams'] {
  if (spider.remember_by === undefined) return undefined;
  return Object.fromEntries(
    toList(spider.remember_by).map((name) => [name, params[name] ?? spider.params?.[name] ?? '']),
  );
}

/**
 * After `remember_by` has changed, moves the kept runs and their `once` pages to the memory that they now belong to.
 * The guard and `changed` then learn from those runs.
 */
export function regroupRuns(state: StateStore, spider: Spider): void {
  for (const run of state.runs.all()) {
    const regrouped = { ...run, countedParams: countedParamsOf(run.params, spider) };
    if (paramsKey(regrouped) === paramsKey(run)) continue;
    const [from, to] = [onceScopesOf(run), onceScopesOf(regrouped)];
    state.finishedPages.copyScope(from[0], to[0]);
    state.finishedPages.copyScope(from[1], to[1]);
    state.runs.save(regrouped);
  }
}
