// Compiles a field, or a map of fields, into a function that reads its value.
import type { Column, Item } from '../../core/item.ts';
import { hasValue, type Json } from '../../core/json.ts';
import type { Field, Fields } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileCleanUp } from './clean-up.ts';
import { columnTypeOf } from './column-type.ts';
import { chain, type FieldContext, type Find } from './find.ts';
import type { Match, PageContext } from './page-context.ts';
import { compileValue } from './page-sources.ts';
import { plainValue } from './parts.ts';
import { compileSource, hasSelector, hasSource, ignoresBody, optionsOf, spread } from './source.ts';

export interface CompiledField<T extends Json = Json> {
  read(scope: Match, page: PageContext): T;
  /** Its own dotted name and those of the fields nested in it. */
  paths: string[];
}

const takeValue: Find = (match, page) => [plainValue(match, page)];

async function compileNested(field: Field, fields: Fields, context: FieldContext, spiderPath: SpiderPath) {
  const inner = await compileFields(
    fields,
    { ...context, inRow: context.inRow || hasSource(field) },
    spiderPath.at('fields'),
  );
  const object: Find = (match, page) => [match === null ? null : inner.read(match, page)];
  // The rows of a table stay one list, as they are without `fields`.
  const rows: Find = (table, page) => [chain(spread, object)(table, page, true) as Json[]];
  const { as, json } = optionsOf(field);
  return { last: as === 'table' && json === undefined ? rows : object, paths: inner.paths };
}

/** `last` turns each match into values. The default takes an element's text. */
export async function compileField(
  field: Field,
  context: FieldContext,
  spiderPath: SpiderPath,
  last: Find = takeValue,
): Promise<CompiledField> {
  const options = optionsOf(field);
  const { path } = context;
  const { all = false, required = false } = options;
  const nested = options.fields && (await compileNested(field, options.fields, context, spiderPath));
  const find = await compileSource(field, context, spiderPath, nested?.last ?? last);
  const cleanUp = await compileCleanUp(options, path, spiderPath);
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

  return { read, paths: [path, ...(nested?.paths ?? [])] };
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
    compiled.push({ name, field: await compileField(written, { ...context, path, item }, spiderPath.at(name)) });
  }
  return {
    read(scope, page) {
      const object: Item = {};
      page.objects.push(object);
      for (const { name, field } of compiled) object[name] = field.read(scope, page);
      page.objects.pop();
      return object;
    },
    paths: compiled.flatMap(({ field }) => field.paths),
  };
}

export const columnsOfFields = (fields: Fields, spiderPath: SpiderPath): Column[] =>
  spiderPath.keysOf(fields).map((name) => ({ name, type: columnTypeOf(fields[name] ?? {}) }));
