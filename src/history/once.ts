// Compiles each rule's `once` into the key and age by which a page counts as finished.
import { hasValue, valueAt } from '../core/json.ts';
import type { FoundRequest } from '../core/request.ts';
import { parseDuration } from '../core/units.ts';
import type { ExtractionPlan } from '../extract/types.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';

export interface OncePlan {
  /** The key by `once.key`. Undefined if there is none, or a field that it needs has no value. */
  keyOf(request: FoundRequest): string | undefined;
  afterMs: number;
}

export function compileOnce(extraction: ExtractionPlan, spiderPath: SpiderPath): Map<number, OncePlan> {
  const plans = new Map<number, OncePlan>();
  const fields = [...new Set(extraction.rules.flatMap((rule) => rule.fields))];
  for (const [index, [{ once }, at]] of spiderPath.at('rules').each(spiderPath.context.spider.rules).entries()) {
    if (!once) continue;
    const { key, after } = once === true ? { key: undefined, after: undefined } : once;
    const template =
      key === undefined ? undefined : compileTemplate(key, { item: fields, extra: ['page.url'] }, at.at('once', 'key'));
    const needed = template?.names.filter((name) => name.startsWith('item.')) ?? [];
    if (template && needed.length === 0 && !template.names.includes('page.url')) {
      at.at('once', 'key').error(
        'template',
        'this key is the same for every page; use `{{ page.url }}` or `{{ item.… }}` in it',
      );
    }
    plans.set(index, {
      keyOf({ url, row }) {
        const values = { page: { url }, item: row };
        return needed.every((name) => hasValue(valueAt(values, name))) ? template?.text(values) : undefined;
      },
      afterMs: after === undefined ? Infinity : parseDuration(after),
    });
  }
  return plans;
}
