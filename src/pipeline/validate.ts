// Compiles the `validate` step, which drops the items that fail a JSON Schema.
import { Ajv, type ErrorObject, type Options } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import { messageOf } from '../core/errors.ts';
import { fieldNamesOf } from '../core/item.ts';
import { isObject, type Json, type JsonObject, stringifyJson } from '../core/json.ts';
import { didYouMean } from '../core/suggest.ts';
import { checkField } from '../spec/field-names.ts';
import { compileRegex } from '../spec/regex.ts';
import type { KeyPath, SpiderPath } from '../spec/spider-path.ts';
import { inKeyOrder } from './filters.ts';
import type { CompiledStep, StepInput } from './step.ts';

/** With each `$ref` written out. It bounds the work for one value, which references could otherwise multiply. */
const MOST_SCHEMA_PARTS = 10_000;
const LONGEST_FORMATTED = 10_000;
/** These change what a `$ref` means, or make checking asynchronous. */
const REFUSED_KEYWORDS = ['$id', '$anchor', '$dynamicRef', '$recursiveRef', '$async'];

const { date, time, 'date-time': dateTime, uuid, ipv4, ipv6, hostname } = fullFormats;
const isUrl = (text: string) => URL.canParse(text);
const isEmail = (text: string) => text.length <= LONGEST_FORMATTED && /^[^\s@]+@[^\s@.]+(\.[^\s@.]+)+$/.test(text);
/** Only formats whose checks cannot backtrack for long. */
const FORMATS = {
  date,
  time,
  'date-time': dateTime,
  uuid,
  ipv4,
  ipv6,
  hostname,
  uri: isUrl,
  url: isUrl,
  email: isEmail,
};

const keysOfPointer = (pointer: string): string[] =>
  pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));

function resolve(root: Json, reference: string): Json | undefined {
  if (!/^#(\/[^%]*)?$/.test(reference)) return undefined;
  let node: Json | undefined = root;
  for (const key of keysOfPointer(reference)) {
    node = typeof node === 'object' && node && Object.hasOwn(node, key) ? (node as JsonObject)[key] : undefined;
  }
  return node;
}

/** The first thing in a schema that could reach outside it or never end, and where it is. */
function findUnsafePart(root: JsonObject): [KeyPath, string] | undefined {
  let parts = 0;
  const open = new Set<Json>();
  const visit = (node: Json, path: KeyPath): [KeyPath, string] | undefined => {
    if (typeof node !== 'object' || node === null) return undefined;
    if (open.has(node)) return [path, 'this `$ref` leads back to itself; recursive schemas are not supported'];
    if (++parts > MOST_SCHEMA_PARTS || open.size > 200)
      return [[], 'this schema is too large once each `$ref` is written out'];
    open.add(node);
    for (const [key, value] of Object.entries(node)) {
      const at = [...path, Array.isArray(node) ? Number(key) : key];
      const isKeyword = typeof value !== 'object';
      if (isKeyword && REFUSED_KEYWORDS.includes(key)) return [at, `\`${key}\` is not supported here; remove it`];
      const inner = isKeyword && key === '$ref' ? resolve(root, String(value)) : value;
      if (inner === undefined) return [at, 'a `$ref` must name a part of this schema, such as `#/$defs/price`'];
      const unsafe = visit(inner, at);
      if (unsafe) return unsafe;
    }
    open.delete(node);
    return undefined;
  };
  return visit(root, []);
}

/** Ajv knows no bigints. */
function withoutBigints(value: Json): Json {
  if (typeof value === 'bigint') return Number(value);
  if (Array.isArray(value)) return value.map(withoutBigints);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, withoutBigints(entry)]));
}

/** Where a text is first written as a key, or as the value of `pattern`. */
function spiderPathOfText(node: Json, source: string, spiderPath: SpiderPath): SpiderPath | undefined {
  if (typeof node !== 'object' || node === null) return undefined;
  for (const [key, value] of Object.entries(node)) {
    if (key === source) return spiderPath.atKey(key);
    const found =
      key === 'pattern' && value === source ? spiderPath.at(key) : spiderPathOfText(value, source, spiderPath.at(key));
    if (found) return found;
  }
  return undefined;
}

function createAjv(schema: JsonObject, draft: string, spiderPath: SpiderPath) {
  const regExp = (source: string) => ({
    test: compileRegex(source, spiderPathOfText(schema, source, spiderPath) ?? spiderPath).test,
    // Ajv tells patterns apart by this.
    toString: () => source,
  });
  const options: Options = {
    code: { regExp: Object.assign(regExp, { code: 're2' }) },
    formats: FORMATS,
    strict: false,
    strictSchema: true,
    // Ajv would look for such matches with a native regex.
    allowMatchingProperties: true,
    ownProperties: true,
    logger: false,
  };
  const ajv = new (draft.includes('2020') ? Ajv2020 : draft.includes('2019') ? Ajv2019 : Ajv)(options);
  // Ajv's own compares every pair of entries.
  return ajv.removeKeyword('uniqueItems').addKeyword({
    keyword: 'uniqueItems',
    type: 'array',
    validate: (wanted: boolean, list: Json[]) =>
      !wanted || new Set(list.map((entry) => stringifyJson(inKeyOrder(entry)))).size === list.length,
  });
}

function compileSchema({ $schema, $id: _id, ...schema }: JsonObject, spiderPath: SpiderPath) {
  const unsafe = findUnsafePart(schema);
  if (unsafe) return spiderPath.at(...unsafe[0]).error('value', unsafe[1]);
  const ajv = createAjv(schema, String($schema), spiderPath);
  try {
    if (ajv.validateSchema(schema)) return ajv.compile(schema);
    const [{ instancePath, message, params }] = ajv.errors as [ErrorObject];
    const allowed = params.allowedValues ? `: ${params.allowedValues.join(', ')}` : '';
    spiderPath.at(...keysOfPointer(instancePath)).error('value', `in a JSON Schema, this ${message}${allowed}`);
  } catch (error) {
    const cause = messageOf(error).replace(/^strict mode: | ignored(?= in schema)/, '');
    const keyword = /unknown keyword: "(.*)"/.exec(cause)?.[1];
    if (keyword === undefined) return spiderPath.error('value', `invalid JSON Schema: ${cause}`);
    const hint = didYouMean(keyword, Object.keys(ajv.RULES.keywords)) || '; fields go under `properties`';
    (spiderPathOfText(schema, keyword, spiderPath) ?? spiderPath).error(
      'value',
      `unknown JSON Schema keyword \`${keyword}\`${hint}`,
    );
  }
}

export function compileValidate(written: object, { shapes, spiderPath }: StepInput): CompiledStep {
  const schema = withoutBigints(written as JsonObject) as JsonObject;
  const fields = fieldNamesOf(shapes);
  for (const name of Object.keys(isObject(schema.properties) ? schema.properties : {}))
    checkField(name, fields, spiderPath.at('properties').atKey(name));
  for (const [name, at] of spiderPath.at('required').each(schema.required))
    if (typeof name === 'string') checkField(name, fields, at);
  const isValid = compileSchema(schema, spiderPath);
  return {
    chainTo: (next) => (item, context) => {
      if (!isValid || isValid(withoutBigints(item))) return next(item, context);
      const [{ instancePath, params }] = isValid.errors as [ErrorObject];
      const field = keysOfPointer(instancePath)[0] ?? params.missingProperty ?? params.additionalProperty;
      context.drop(field === undefined ? 'validate' : `validate ${field}`);
    },
  };
}
