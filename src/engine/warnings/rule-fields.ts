// Lists the fields of a rule that are expected to find something.
import { hasValue, isObject, type Json } from '../../core/json.ts';
import { fallbackOf } from '../../extract/fields/field.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { Fields } from '../../spec/spider.generated.ts';
import type { KeyPath } from '../../spec/spider-path.ts';

export interface ExpectedField {
  /** Its name, after those of the fields that it is nested in. */
  names: string[];
  /** Its dotted name. */
  path: string;
  at: KeyPath;
}

/**
 * A field with a `default` may be absent, and `value` and `page` look for nothing. A field and its fall-back count as
 * one, which is empty only if both are. Parents come before their fields.
 */
export function expectedFields(fields: Fields, at: KeyPath, parents: string[] = []): ExpectedField[] {
  const fallbacks = new Set(Object.values(fields).map((field) => fallbackOf(field, fields)));
  return Object.entries(fields).flatMap(([name, field]) => {
    const options = optionsOf(field);
    const fallback = fields[fallbackOf(field, fields) ?? ''];
    const { default: lastResort } = fallback ? optionsOf(fallback) : options;
    if (fallbacks.has(name) || [lastResort, options.value, options.page].some((written) => written !== undefined))
      return [];
    const names = [...parents, name];
    const nested = expectedFields(options.fields ?? {}, [...at, name, 'fields'], names);
    return [{ names, path: names.join('.'), at: [...at, name] }, ...nested];
  });
}

/** Whether there is a value under these names, in any entry of the lists on the way. Undefined if there is no such key. */
export function holdsValue(value: Json | undefined, names: readonly string[], depth = 0): boolean | undefined {
  if (Array.isArray(value)) {
    let holds = depth === names.length ? false : undefined;
    for (const entry of value) {
      holds = holdsValue(entry, names, depth) ?? holds;
      if (holds) break;
    }
    return holds;
  }
  const name = names[depth];
  if (name === undefined) return hasValue(value);
  return isObject(value) && Object.hasOwn(value, name) ? holdsValue(value[name], names, depth + 1) : undefined;
}
