// Compiles the `lookup` transform, which reads a table of `lookups`.
import { PageError } from '../../core/errors.ts';
import { isObject, type Json, toText } from '../../core/json.ts';
import { didYouMean } from '../../core/suggest.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';

/** The name of a look-up's table in a spider's context. */
export const lookupTable = (name: string): string => `lookup:${name}`;

/** Keys compare as text, so the number 7 finds "7". Case counts, and the kind of white space does not. */
export const lookupKey = (value: Json): string =>
  toText(value)
    .normalize()
    .replace(/[\u200b\u200e\u200f]/g, '')
    .replace(/\s+/g, ' ')
    .trim();

function checkName(name: string, spiderPath: SpiderPath): void {
  const { lookups = {} } = spiderPath.context.spider;
  if (!Object.hasOwn(lookups, name)) {
    const hint = didYouMean(name, Object.keys(lookups)) || '; declare it under `lookups`';
    spiderPath.error('value', `no look-up is named \`${name}\`${hint}`);
  } else if (lookups[name]?.key === undefined) {
    const hint = `give it a \`key\`, or send its value as \`{{ lookups.${name} }}\``;
    spiderPath.error('value', `\`${name}\` is one value and no table; ${hint}`);
  }
}

export function compileLookup(name: string, spiderPath: SpiderPath) {
  checkName(name, spiderPath);
  const rows = spiderPath.context.tables?.[lookupTable(name)];
  let table: Map<Json | undefined, Json | undefined> | undefined;
  const apply = (value: Json, reserve: (growth: number) => void): Json => {
    if (Array.isArray(value)) return value.map((entry) => apply(entry, reserve));
    if (!rows)
      throw new PageError('extraction', `the look-up \`${name}\` has not been read; record a test again to save it`);
    table ??= new Map(rows.map(([key, found]) => [key, found]));
    const found = isObject(value) ? null : (table.get(lookupKey(value)) ?? null);
    reserve(toText(found).length);
    return typeof found === 'object' ? structuredClone(found) : found;
  };
  return apply;
}
