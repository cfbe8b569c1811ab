// Reads the objects of a JSON-LD script, also when it is sloppily written.
import type { Element } from 'domhandler';
import { decodeHTMLStrict } from 'entities/decode';
import { isObject, type Json, type JsonObject } from '../../core/json.ts';
import { attributeOf } from '../../documents/html/fast-nodes.ts';
import { readJson } from '../../documents/json.ts';
import { rawTextOf } from '../../documents/text.ts';
import { LiteralReader, setOwn } from './literal.ts';

const DEEPEST = 100;

/** `https://schema.org/Product` and `schema:Product` are `Product`. */
export const shortName = (name: string): string => name.replace(/^(?:https?:\/\/(?:www\.)?schema\.org\/|schema:)/i, '');

export const isJsonLd = (element: Element): boolean =>
  element.name === 'script' && /^\s*application\/ld\+json/i.test(attributeOf(element, 'type') ?? '');

const decoded = (text: string) => (text.includes('&') ? decodeHTMLStrict(text) : text);

function plain(value: Json, isType = false): Json {
  if (typeof value === 'string') return isType ? shortName(value) : decoded(value);
  // The native parser reads `1e999` as Infinity.
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (Array.isArray(value)) return value.map((entry) => plain(entry, isType));
  if (!isObject(value)) return value;
  const wrapped = value['@value'] ?? value['@list'] ?? value['@set'];
  if (wrapped !== undefined) return plain(wrapped);
  const object: JsonObject = {};
  for (const [key, entry] of Object.entries(value)) {
    if (key !== '@context') setOwn(object, shortName(key), plain(entry, key === '@type'));
  }
  return object;
}

/** Most blocks are valid JSON, which the native parser reads several times as fast. */
function regularJsonOf(block: string): Json | undefined {
  try {
    return /^\s*[[{]/.test(block) ? readJson(block, DEEPEST) : undefined;
  } catch {
    return undefined;
  }
}

/** Every object and list in the block. What lies between them (comment marks, CDATA, `;`) is passed over. */
function valuesIn(block: string): Json[] {
  const regular = regularJsonOf(block);
  if (regular !== undefined) return [regular];
  const reader = new LiteralReader(block, DEEPEST);
  const values: Json[] = [];
  while (reader.take(/[^{[]*(?:\[CDATA\[[^{[]*)?(?=[{[])/y)) {
    const value = reader.value();
    // The rest of a broken block would give its inner objects as if they stood alone.
    if (value === undefined) break;
    values.push(value);
  }
  return values;
}

/** The top-level objects of a JSON-LD script, those of a `@graph` among them. */
export function jsonLdOf(script: Element): JsonObject[] {
  const text = rawTextOf(script);
  const block = /^[\s[{]*&(?:quot|#34|#x22);/.test(text) ? decodeHTMLStrict(text) : text;
  return valuesIn(block)
    .flatMap((value) => plain(value))
    .filter(isObject)
    .flatMap((object) => [object, object['@graph']].flat())
    .filter(isObject);
}
