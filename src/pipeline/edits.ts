// Compiles the steps that change items: `transform`, `rename`, `pick`, `omit` and `explode`.
import { PageError } from '../core/errors.ts';
import { type Column, type ColumnType, fieldNamesOf, type Item, type ItemShape } from '../core/item.ts';
import { toList } from '../core/lists.ts';
import { typeAfterTransforms } from '../extract/fields/column-type.ts';
import { compileTransforms } from '../extract/values/transforms.ts';
import type { FieldNames, Transforms } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { type CompiledStep, checkNewField, checkWholeField, hasColumn, type StepInput } from './step.ts';

// A few steps that each double the number of items would otherwise fill memory.
const MOST_EXPLODED_ITEMS = 1_000_000;

export const withColumns = (shapes: ItemShape[], change: (columns: Column[]) => Column[]): ItemShape[] =>
  shapes.map((shape) => ({ ...shape, columns: change(shape.columns) }));

/** An existing column keeps its position; a new one goes last. */
export function putColumn(columns: Column[], name: string, type: ColumnType): Column[] {
  const index = columns.findIndex((column) => column.name === name);
  return index < 0 ? [...columns, { name, type }] : columns.with(index, { ...columns[index], name, type });
}

/** A step that copies some fields to a new item, in the order that `fields` gives them. */
const copying =
  (fields: (item: Item) => Iterable<string>, newName = (name: string) => name): CompiledStep['chainTo'] =>
  (next) =>
  (item, context) => {
    const copy: Item = {};
    for (const name of fields(item)) if (Object.hasOwn(item, name)) copy[newName(name)] = item[name] ?? null;
    next(copy, context);
  };

function wholeFields(written: FieldNames, shapes: ItemShape[], spiderPath: SpiderPath): Set<string> {
  for (const [name, at] of spiderPath.each(written)) checkWholeField(name, shapes, at);
  return new Set(toList(written));
}

export function compileTransform(written: Record<string, Transforms>, { shapes, spiderPath }: StepInput): CompiledStep {
  const transforms = new Map(Object.entries(written));
  const entries = [...transforms].map(([name, list]) => {
    checkWholeField(name, shapes, spiderPath.atKey(name));
    return { name, change: compileTransforms(list, spiderPath.at(name)) };
  });
  return {
    shapes: withColumns(shapes, (columns) =>
      columns.map((column) => ({
        ...column,
        type: typeAfterTransforms(column.type, toList(transforms.get(column.name))),
      })),
    ),
    chainTo: (next) => (item, context) => {
      for (const { name, change } of entries) {
        try {
          if (Object.hasOwn(item, name))
            item[name] = change(item[name] ?? null, { guessed() {}, unreadable: () => context.unreadable?.(name) });
        } catch (error) {
          if (error instanceof PageError) return context.drop(`transform ${name}: too large`);
          throw error;
        }
      }
      next(item, context);
    },
  };
}

export function compileRename(written: Record<string, string>, { shapes, spiderPath }: StepInput): CompiledStep {
  const names = new Map(Object.entries(written));
  const newName = (name: string) => names.get(name) ?? name;
  for (const [from, to] of names) {
    checkWholeField(from, shapes, spiderPath.atKey(from));
    checkNewField(to, spiderPath.at(from));
    const collides = (shape: ItemShape) =>
      hasColumn(shape, from) && shape.columns.some(({ name }) => name !== from && newName(name) === to);
    if (shapes.some(collides))
      spiderPath.at(from).error('conflict', `two fields would be named \`${to}\`; \`omit\` or rename the other`);
  }
  return {
    shapes: withColumns(shapes, (columns) => columns.map((column) => ({ ...column, name: newName(column.name) }))),
    chainTo: copying(Object.keys, newName),
  };
}

export function compilePick(written: FieldNames, { shapes, spiderPath }: StepInput): CompiledStep {
  const names = wholeFields(written, shapes, spiderPath);
  const known = fieldNamesOf(shapes);
  // A name that was just reported stays, so that later steps do not report it again.
  const unknown = (name: string): Column[] => (known.includes(name) ? [] : [{ name, type: 'unknown' }]);
  return {
    shapes: withColumns(shapes, (columns) =>
      [...names].flatMap((name) => columns.find((column) => column.name === name) ?? unknown(name)),
    ),
    chainTo: copying(() => names),
  };
}

export function compileOmit(written: FieldNames, { shapes, spiderPath }: StepInput): CompiledStep {
  const names = wholeFields(written, shapes, spiderPath);
  return {
    shapes: withColumns(shapes, (columns) => columns.filter(({ name }) => !names.has(name))),
    chainTo: copying((item) => Object.keys(item).filter((name) => !names.has(name))),
  };
}

export function compileExplode(field: string, { shapes, spiderPath, exploded }: StepInput): CompiledStep {
  checkWholeField(field, shapes, spiderPath);
  return {
    shapes: withColumns(shapes, (columns) =>
      columns.map((column) =>
        column.name === field && column.type === 'json' ? { ...column, type: 'unknown' } : column,
      ),
    ),
    chainTo: (next) => (item, context) => {
      const list = item[field];
      if (!Array.isArray(list)) return next(item, context);
      for (const entry of list.length > 0 ? list : [null]) {
        if (++exploded.count > MOST_EXPLODED_ITEMS) return context.drop(`explode ${field}: too many`);
        next({ ...item, [field]: entry }, context);
      }
    },
  };
}
