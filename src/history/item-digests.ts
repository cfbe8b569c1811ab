// The short digests by which items are recognised from run to run. They are stored, so none may change.
import { hash } from 'node:crypto';
import type { Item } from '../core/item.ts';
import { hasValue, type Json, stringifyJson, valueAt } from '../core/json.ts';
import type { SecretMask } from '../core/secrets.ts';

export const digestOf = (text: string): string => hash('sha1', text, 'base64').slice(0, 16);

export const keyValues = (item: Item, key: readonly string[]): Json[] =>
  key.map((field) => valueAt(item, field) ?? null);

/** JSON with the keys in order, and secrets as their markers, so that neither a moved field nor a new secret is a change. */
function plainText(value: Json, mask: SecretMask, leftOut: readonly string[] = []): string {
  if (typeof value === 'string') return JSON.stringify(mask.conceal(value));
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map((entry) => plainText(entry, mask))}]`;
  let text = '';
  for (const name of Object.keys(value).sort()) {
    if (!leftOut.includes(name)) text += `${stringifyJson(name)}:${plainText(value[name] ?? null, mask)},`;
  }
  return `{${text}}`;
}

export const valuesDigest = (item: Item, mask: SecretMask, leftOut?: readonly string[]): string =>
  digestOf(plainText(item, mask, leftOut));

/** Undefined for an item with no value for its key. */
export function keyDigest(item: Item, key: readonly string[], mask: SecretMask): string | undefined {
  const values = keyValues(item, key);
  return values.some(hasValue) ? digestOf(plainText(values, mask)) : undefined;
}
