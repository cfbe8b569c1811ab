// Loads the spider's JSON Schema, and looks things up in it.
import { createRequire } from 'node:module';
import type { Json } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { nearest } from '../../core/suggest.ts';
import type { Spider } from '../../spec/spider.generated.ts';
import type { SourceNode } from '../source.ts';

/** The part of JSON Schema that the spider's schema uses. */
export interface Schema {
  $ref?: string;
  $comment?: string;
  allOf?: [Schema];
  anyOf?: Schema[];
  title?: string;
  default?: Json;
  examples?: Json[];
  type?: string | string[];
  const?: Json;
  enum?: Json[];
  minimum?: number;
  maximum?: number;
  pattern?: string;
  minLength?: number;
  maxLength?: number;
  items?: Schema;
  minItems?: number;
  maxItems?: number;
  properties?: Record<string, Schema>;
  patternProperties?: Record<string, Schema>;
  additionalProperties?: Schema | false;
  propertyNames?: Schema;
  required?: string[];
  minProperties?: number;
  maxProperties?: number;
  definitions?: Record<string, Schema>;
}

const require = createRequire(import.meta.url);

const PUBLISHED: Schema & { else: Schema } = require('#schema');

/** A file with `extends` may lack the required keys. What is checked here has been merged with its parents. */
export const SPIDER_SCHEMA: Schema = { ...PUBLISHED, required: PUBLISHED.else.required };

/** Ajv's verdict. The build compiles the schema, which would take longer than all the rest of validating. */
export const isSpider: ((value: unknown) => value is Spider) & {
  errors?: { instancePath: string }[];
} = require('#dist/is-spider.cjs');

export function resolve(schema: Schema): Schema {
  const target = schema.allOf?.[0] ?? (schema.$ref && SPIDER_SCHEMA.definitions?.[schema.$ref.split('/').at(-1) ?? '']);
  return target ? resolve(target) : schema;
}

/** The forms that a value may take, with references followed and unions flattened. */
export function formsOf(schema: Schema): Schema[] {
  const resolved = resolve(schema);
  return resolved.anyOf?.flatMap(formsOf) ?? [resolved];
}

export const takes = (form: Schema, type: string): boolean =>
  form.type === undefined || toList(form.type).includes(type);

export const takesNull = (forms: readonly Schema[]): boolean => forms.some((form) => takes(form, 'null'));

export const keysOf = (form: Schema): string[] => Object.keys(form.properties ?? {});

/** The schema of the value under a key, or undefined if the map has no such key. */
export function schemaOfKey(form: Schema, key: string): Schema | undefined {
  if (form.properties && Object.hasOwn(form.properties, key)) return form.properties[key];
  return form.additionalProperties === false ? undefined : (form.additionalProperties ?? {});
}

/** Of several kinds of map, the one that these keys were meant for. The first required key names the kind. */
export function likeliestMap(forms: readonly Schema[], keys: readonly string[]): Schema | undefined {
  const maps = forms.filter((form) => takes(form, 'object'));
  if (maps.length < 2) return maps[0];
  const score = (form: Schema) =>
    keys.reduce((sum, key) => {
      const meant = schemaOfKey(form, key) ? key : nearest(key, keysOf(form));
      const weight = meant === undefined ? 0 : meant === form.required?.[0] ? 10 : 1;
      return sum + (meant === key ? weight : weight / 2);
    }, 0);
  return maps.reduce((best, form) => (score(form) > score(best) ? form : best));
}

export function typeOf(node: SourceNode): string {
  if (node.kind !== 'scalar') return node.kind === 'map' ? 'object' : 'array';
  if (node.value === null) return 'null';
  return typeof node.value === 'bigint' ? 'number' : typeof node.value;
}

/** Some valid value, to stand in for an invalid one while the rest of the spider is compiled. */
export function standIn(schema: Schema): Json {
  const [form = {}] = formsOf(schema);
  if (form.const !== undefined || form.enum) return form.const ?? form.enum?.[0] ?? null;
  const [type] = toList(form.type);
  if (type === 'integer' || type === 'number') return form.minimum ?? 1;
  if (type === 'boolean') return false;
  if (type === 'array') return Array.from({ length: form.minItems ?? 0 }, () => standIn(form.items ?? {}));
  if (type !== 'object') return form.pattern && form.title ? (form.examples?.[0] ?? 'x') : 'x';
  const anyKey = form.additionalProperties === false ? keysOf(form).slice(0, 1) : ['x'];
  const keys = form.required ?? (form.minProperties ? anyKey : []);
  return Object.fromEntries(keys.map((key) => [key, standIn(schemaOfKey(form, key) ?? {})]));
}
