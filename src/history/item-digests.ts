// The short texts by which items are recognised from run to run. They are stored, so none may change.
import { hash } from 'node:crypto';
import type { Item } from '../core/item.ts';
import { hasValue, isObject, type Json, stringifyJson, valueAt } from '../core/json.ts';
import type { SecretMask } from '../core/secrets.ts';

/** A key up to this length stays as it is: a site's neighbours then lie together in the table, and are found faster. */
const LONGEST_PLAIN_KEY = 120;

export const digestOf = (text: string): string => hash('sha1', text, 'base64').slice(0, 16);

export const keyValues = (item: Item, key: readonly string[]): Json[] =>
  key.map((field) => valueAt(item, field) ?? null);

/** A value with its keys in order, and secrets as their markers, so that neither a moved field nor a new secret is a change. */
function normalize(value: Json, mask: SecretMask, leftOut?: readonly string[]): Json {
  if (typeof value === 'string') return mask.conceal(value);
  if (Array.isArray(value)) return value.map((entry) => normalize(entry, mask));
  if (!isObject(value)) return value;
  const fields: Json[] = [];
  for (const name of Object.keys(value).sort()) {
    if (!leftOut?.includes(name)) fields.push(name, normalize(value[name] ?? null, mask));
  }
  return { fields };
}

export const valuesDigest = (item: Item, mask: SecretMask, leftOut?: readonly string[]): string =>
  digestOf(stringifyJson(normalize(item, mask, leftOut)));

/** Undefined for an item with no value for its key. */
export function keyText(item: Item, key: readonly string[], mask: SecretMask): string | undefined {
  const values = keyValues(item, key);
  if (!values.some(hasValue)) return undefined;
  const text = stringifyJson(normalize(values, mask));
  return text.length <= LONGEST_PLAIN_KEY ? text : digestOf(text);
}
