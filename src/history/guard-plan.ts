// Compiles `guard` into the plan that the drift guard follows.
import { isDeepStrictEqual } from 'node:util';
import { hasValue, type Json } from '../core/json.ts';
import { parsePercentage } from '../core/units.ts';
import { compileTransforms } from '../extract/values/transforms.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import { checkField, compileFieldNames } from '../spec/field-names.ts';
import type { GuardField } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';

export interface GuardedField {
  name: string;
  /** The largest share of a batch in which it may change. */
  threshold: number;
  differs(before: Json, now: Json): boolean;
}

export interface GuardPlan {
  key: string[];
  fields: GuardedField[];
  batch: number;
  stop: boolean;
}

export function compileGuard(fields: readonly string[], spiderPath: SpiderPath): GuardPlan | undefined {
  if (!spiderPath.context.spider.guard) return undefined;
  const guard = { ...DEFAULTS.guard, ...spiderPath.context.spider.guard };
  const key = compileFieldNames(guard.key, fields, spiderPath.at('key'));

  const compileField = (name: string, own: GuardField): GuardedField => {
    const { threshold, null_to_value, value_to_null, transform = [] } = { ...guard, ...own };
    const normalize = compileTransforms(transform, spiderPath.at('fields', name, 'transform'));
    return {
      name,
      threshold: parsePercentage(threshold),
      differs(before, now) {
        if (!hasValue(before)) return hasValue(now) && null_to_value;
        if (!hasValue(now)) return value_to_null;
        return !isDeepStrictEqual(normalize(before), normalize(now));
      },
    };
  };

  const written = guard.fields ?? fields.filter((field) => !key.includes(field));
  const guarded = Array.isArray(written)
    ? compileFieldNames(written, fields, spiderPath.at('fields')).map((name) => compileField(name, {}))
    : Object.entries(written).map(([name, own]) => {
        checkField(name, fields, spiderPath.at('fields').atKey(name));
        return compileField(name, typeof own === 'string' ? { threshold: own } : own);
      });
  return { key, fields: guarded, batch: guard.batch, stop: guard.stop };
}
