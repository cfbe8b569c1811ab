// Tells a search index the types of the spider's fields.
import type { Column, ColumnType } from '../../core/item.ts';
import { isObject, type Json, type JsonObject, toText } from '../../core/json.ts';
import { compileWildcard } from '../../urls/wildcard.ts';

/** What the server gives text by itself, unless the first value looks like a date. */
const TEXT = { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } };

/** Where a field has no type, a first price of 20 must not make it whole. The keyword keeps a long id exact. */
const NUMBER_TEMPLATE = {
  spiderfile_numbers: {
    match_mapping_type: 'long',
    mapping: { type: 'double', fields: { keyword: { type: 'keyword' } } },
  },
};

/** A list, an object and a JSON value with no `type` are left to the server, and to that template. */
const MAPPINGS: Partial<Record<ColumnType, JsonObject>> = {
  string: TEXT,
  url: TEXT,
  integer: { type: 'long' },
  number: { type: 'double' },
  boolean: { type: 'boolean' },
  date: { type: 'date' },
};

const WHOLE_NUMBER = /^(long|unsigned_long|integer|short|byte)$/;

const childOf = (parent: Json | undefined, name: string) =>
  isObject(parent) && Object.hasOwn(parent, name) ? parent[name] : undefined;

/** A dot in a name stands for an object, and a mapping may write it either way. */
function mappingOf(field: string, mappings: Json | undefined): Json | undefined {
  const propertyOf = (parent: Json | undefined, name: string) => childOf(childOf(parent, 'properties'), name);
  return propertyOf(mappings, field) ?? field.split('.').reduce(propertyOf, mappings);
}

/** The mappings of the fields that `mappings` neither names nor makes rules for. */
export function missingProperties(columns: readonly Column[], mappings: Json | undefined): JsonObject {
  if (toText(childOf(mappings, 'dynamic') ?? true) !== 'true') return {};
  const templates = childOf(mappings, 'dynamic_templates');
  const hasTemplates = Array.isArray(templates) && templates.some((one) => !childOf(one, 'spiderfile_numbers'));
  const missing = columns.flatMap(({ name, type }): [string, JsonObject][] => {
    const mapping = MAPPINGS[type];
    const isSettled = mappingOf(name, mappings) !== undefined || (hasTemplates && mapping === TEXT);
    return mapping && !isSettled ? [[name, mapping]] : [];
  });
  return Object.fromEntries(missing);
}

/** The spider's own `mappings`, with the fields that they leave out. */
export function completeMappings(columns: readonly Column[], given: Json | undefined): JsonObject {
  const mappings = isObject(given) ? given : {};
  const properties = isObject(mappings.properties) ? mappings.properties : {};
  const hasUntyped = columns.some(({ name, type }) => !MAPPINGS[type] && mappingOf(name, given) === undefined);
  return {
    ...(hasUntyped && mappings.dynamic === undefined && { dynamic_templates: [NUMBER_TEMPLATE] }),
    ...mappings,
    properties: { ...missingProperties(columns, given), ...properties },
  };
}

/** The fields whose values a search would see without their decimals or leading zeros. */
export function misfitsIn(columns: readonly Column[], mappings: Json | undefined): string[] {
  return columns.flatMap(({ name, type }) => {
    const mapped = toText(childOf(mappingOf(name, mappings), 'type'));
    const isCut = WHOLE_NUMBER.test(mapped) && (type === 'number' || type === 'string');
    return isCut ? `\`${name}\` as ${mapped}, where it needs ${toText(MAPPINGS[type]?.type)}` : [];
  });
}

/** Whether one of the templates in an answer of `_cat/templates` is for this index. Patterns come as `[a-*, b]`. */
export function hasTemplateFor(index: string, templates: Json): boolean {
  const lists = Array.isArray(templates)
    ? templates.map((template) => toText(childOf(template, 'index_patterns')))
    : [];
  const patterns = lists.flatMap((list) => list.replace(/^\[|\]$/g, '').split(', '));
  return patterns.some((pattern) => compileWildcard(pattern)(index));
}
