// Reads, writes and walks JSON values, keeping every digit of large integers.
import { randomUUID } from 'node:crypto';

/** A JSON value. Integers past 2^53 are bigints, so that they keep every digit. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

// Stands in for a bigint while the native parser or serialiser runs. No page can guess it.
const BIG = `big-${randomUUID()}:`;
const QUOTED_BIG = new RegExp(`"${BIG}(-?\\d+)"`, 'g');
const MAYBE_BIG = /(?:^|[\s:,[-])\d{16}/;
const MOST_BIG_DIGITS = 1000;

function quoteBigIntegers(text: string): string {
  let result = '';
  let copied = 0;
  let inString = false;
  for (const { 0: token, index } of text.matchAll(/\\.|"|-?\d[\d.eE+-]*/g)) {
    if (token === '"') inString = !inString;
    else if (!inString && token.length <= MOST_BIG_DIGITS && /^-?[1-9]\d{15,}$/.test(token)) {
      // Before a colon, quoting it would turn a syntax error into a key.
      if (Number.isSafeInteger(Number(token)) || /^\s*:/.test(text.slice(index + token.length))) continue;
      result += `${text.slice(copied, index)}"${BIG}${token}"`;
      copied = index + token.length;
    }
  }
  return result + text.slice(copied);
}

export function parseJson(text: string): Json {
  const quoted = MAYBE_BIG.test(text) ? quoteBigIntegers(text) : text;
  if (quoted.length === text.length) return JSON.parse(text);
  try {
    return JSON.parse(quoted, (_key, value: unknown) =>
      typeof value === 'string' && value.startsWith(BIG) ? BigInt(value.slice(BIG.length)) : value,
    );
  } catch (error) {
    JSON.parse(text); // Throws with a position in the real text.
    throw error;
  }
}

export function stringifyJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch {
    const marked = JSON.stringify(
      value,
      (_key, part: unknown) => (typeof part === 'bigint' ? BIG + part : part),
      indent,
    );
    return marked.replace(QUOTED_BIG, '$1');
  }
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Whether a field has a value: null, empty text and an empty list are none. */
export function hasValue(value: Json | undefined): boolean {
  return value !== undefined && value !== null && value !== '' && !(Array.isArray(value) && value.length === 0);
}

/** The value at a dotted path such as `maker.name` or `tags.0`. A key that itself holds the dots wins. */
export function valueAt(root: unknown, path: string): Json | undefined {
  if (typeof root !== 'object' || root === null) return undefined;
  const entries = root as JsonObject;
  if (Object.hasOwn(entries, path)) return entries[path];
  const dot = path.indexOf('.');
  if (dot < 0 || !Object.hasOwn(entries, path.slice(0, dot))) return undefined;
  return valueAt(entries[path.slice(0, dot)], path.slice(dot + 1));
}

/** A value as text: nothing for null, JSON for lists and objects. */
export function toText(value: Json | undefined): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'object' ? stringifyJson(value) : String(value);
}

/** A copy of a JSON value with each of its strings changed. */
export function mapStrings<T>(value: T, change: (text: string) => string): T {
  if (typeof value === 'string') return change(value) as T;
  if (Array.isArray(value)) return value.map((entry) => mapStrings(entry, change)) as T;
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [change(key), mapStrings(entry, change)])) as T;
}
