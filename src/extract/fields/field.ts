// Compiles a field, or a map of fields, into a function that reads its value.
import type { Column, Item } from '../../core/item.ts';
import { hasValue, type Json } from '../../core/json.ts';
import type { Field, FieldOptions, Fields } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileCleanUp, isNumberField } from './clean-up.ts';
import { columnTypeOf, commonTypeOf } from './column-type.ts';
import type { FieldContext, Find } from './find.ts';
import type { Match, PageContext } from './page-context.ts';
import { compileValue } from './page-sources.ts';
import { numberPart, plainValue } from './parts.ts';
import { contextFrom, originOf } from './rows.ts';
import {
  compileMatches,
  compileSource,
  findsTables,
  hasSelector,
  hasSource,
  ignoresBody,
  type KeyedMatch,
  optionsOf,
  rowKindOf,
  spread,
} from './source.ts';

export interface CompiledField<T extends Json = Json> {
  read(scope: Match, page: PageContext): T;
  /** Its own dotted name and those of the fields nested in it. */
  paths: string[];
}

const takeValue: Find = (match, page) => [plainValue(match, page)];

/** Makes an object of each match. The rows of a table stay one list, as they are without `fields`. */
async function compileNested(options: FieldOptions, fields: Fields, context: FieldContext, spiderPath: SpiderPath) {
  const { from, as } = options;
  const matches = await compileMatches(options, context, spiderPath);
  const outer = contextFrom(from, context);
  // With nothing to find, it only groups fields that are read where it stands.
  const hasRows = hasSource(options) || as === 'table';
  const rows = hasRows && outer.rows ? [...outer.rows, rowKindOf(options)] : outer.rows;
  const inner = await compileFields(fields, { ...outer, inRow: outer.inRow || hasRows, rows }, spiderPath.at('fields'));
  const isTable = findsTables(options);
  const objectsOf = (found: readonly KeyedMatch[], page: PageContext) => {
    const parent = originOf(from, page);
    return found.map(({ match, key }, at) => {
      if (match === null) return null;
      return page.within(hasRows ? { match, key, index: at + 1, parent } : { ...parent, match }, inner.read);
    });
  };
  const find: Find = (scope, page, all) => {
    const every = matches(scope, page, all);
    const found = all ? every : every.slice(0, 1);
    if (!isTable) return objectsOf(found, page);
    const rowsOf = (table: Match) => spread(table, page, true).map((match) => ({ match, key: null }));
    return found.map((table) => objectsOf(rowsOf(table.match), page));
  };
  return { find, paths: inner.paths };
}

/** `last` turns each match into values. The default takes an element's text. */
export async function compileField(
  field: Field,
  context: FieldContext,
  spiderPath: SpiderPath,
  last?: Find,
): Promise<CompiledField> {
  const options = optionsOf(field);
  const { path } = context;
  const { all = false, required = false } = options;
  const nested = options.fields && (await compileNested(options, options.fields, context, spiderPath));
  const readsNumber = context.readsNumber || isNumberField(options);
  const take = last ?? (readsNumber ? numberPart : takeValue);
  const find = nested?.find ?? (await compileSource(field, { ...context, readsNumber }, spiderPath, take));
  const cleanUp = await compileCleanUp(options, context, spiderPath);
  const fallback =
    options.default === undefined ? undefined : compileValue(options.default, context, spiderPath.at('default'));
  const isContent = !nested && !ignoresBody(options);
  const selects = hasSelector(field);

  function read(scope: Match, page: PageContext): Json {
    // The last stage of `find` leaves only JSON.
    const found = find(scope, page, all) as Json[];
    page.budget.spendValues(all ? 1 + found.length : 1);
    let value = all ? [...found] : (found[0] ?? null);
    if (found.length > 0) page.found.add(path);
    if (hasValue(value)) {
      if (selects) page.selected = true;
      if (isContent) page.content?.push(value);
    } else if (found.length > 0) page.tracer?.note(path, `what was found is ${value === null ? 'null' : 'empty'}`);
    if (cleanUp) value = cleanUp(value, page);
    if (hasValue(value)) return value;
    if (required && !fallback) {
      page.missing ??= path;
      page.tracer?.note(path, 'it is required, so the item is dropped');
    }
    if (!fallback) return value;
    page.tracer?.note(path, 'the default was used');
    value = fallback(page);
    page.budget.spendOn(value);
    return value;
  }

  /** What the whole page says, such as its number in a list, does not tell one row from another. */
  function readFromOutside(scope: Match, page: PageContext): Json {
    const { content } = page;
    if (context.inRow && originOf(options.from, page) === page.pageRow) page.content = undefined;
    const value = read(scope, page);
    page.content = content;
    // It is found once, and written for each row.
    page.budget.spendOn(value);
    return value;
  }

  return { read: options.from ? readFromOutside : read, paths: [path, ...(nested?.paths ?? [])] };
}

export const isInternal = (field: Field | undefined): boolean => optionsOf(field ?? {}).internal === true;

/** The name of the `internal` field whose value is this one's `default`: a second place for the same value. */
export function fallbackOf(field: Field | undefined, siblings: Fields): string | undefined {
  const name = /^\{\{\s*item\.(\w+)\s*\}\}$/.exec(String(optionsOf(field ?? {}).default))?.[1];
  return name !== undefined && Object.hasOwn(siblings, name) && isInternal(siblings[name]) ? name : undefined;
}

function withoutInternal(field: Field): Field {
  const { internal, ...rest } = optionsOf(field);
  return internal === undefined ? field : rest;
}

/** Fields that make an object. `context.path` is that of the object, and empty for an item. */
export async function compileFields(
  fields: Fields,
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<CompiledField<Item>> {
  const compiled: { name: string; field: CompiledField }[] = [];
  for (const [name, written] of Object.entries(fields)) {
    if (name === '__proto__') spiderPath.atKey(name).error('field', '`__proto__` cannot be the name of a field');
    if (/^(0|[1-9]\d{0,8})$/.test(name) && spiderPath.keysOf(fields).indexOf(name) > compiled.length) {
      const advice = `name it \`_${name}\` to keep its place there`;
      spiderPath
        .atKey(name)
        .warn('field', `a field named by a number keeps its column, but comes first in JSON; ${advice}`);
    }
    const path = context.path ? `${context.path}.${name}` : name;
    const item = [...new Set([...context.item, ...compiled.map((earlier) => earlier.name)])];
    compiled.push({
      name,
      field: await compileField(withoutInternal(written), { ...context, path, item }, spiderPath.at(name)),
    });
  }
  // An item keeps its internal fields until it has passed the pipeline.
  const internal = context.path ? Object.keys(fields).filter((name) => isInternal(fields[name])) : [];
  return {
    read(scope, page) {
      const object: Item = {};
      page.objects.push(object);
      for (const { name, field } of compiled) object[name] = field.read(scope, page);
      page.objects.pop();
      for (const name of internal) delete object[name];
      return object;
    },
    paths: compiled.flatMap(({ field }) => field.paths),
  };
}

export function columnsOfFields(fields: Fields, spiderPath: SpiderPath): Column[] {
  return spiderPath.keysOf(fields).map((name) => {
    const field = fields[name] ?? {};
    const fallback = fields[fallbackOf(field, fields) ?? ''];
    if (!fallback) return { name, type: columnTypeOf(field) };
    return { name, type: commonTypeOf([{ ...optionsOf(field), default: null }, fallback].map(columnTypeOf)) };
  });
}
