// Compiles the step `set`, which gives fields constants, templates, or a value chosen by `cases`.
import { type Column, type ColumnType, columnsOf, fieldNamesOf, type Item } from '../core/item.ts';
import { hasValue, isObject, type Json, toText, valueAt } from '../core/json.ts';
import { commonTypeOf, typeOfSetValue } from '../extract/fields/column-type.ts';
import { compileCases, listsCases } from '../spec/cases.ts';
import type { SetCases } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileValueTemplate } from '../spec/template.ts';
import { putColumn, withColumns } from './edits.ts';
import type { CompiledStep, StepInput } from './step.ts';

/** A few steps that each double a value would otherwise fill memory. */
const MOST_JOINED_CHARACTERS = 64_000_000;

type Values = { item: Item; page: { url: string } };

/** Gives undefined for a value that would be too large. */
type SetValue = (values: Values) => Json | undefined;

function isCases(written: unknown): written is SetCases {
  const cases = isObject(written) && written.cases;
  return Array.isArray(cases) && listsCases(cases.filter(isObject).map(Object.keys));
}

function isTooLarge(names: readonly string[], values: Values): boolean {
  if (names.length < 2) return false;
  let size = 0;
  for (const name of names) {
    size += toText(valueAt(values, name)).length;
    if (size > MOST_JOINED_CHARACTERS) return true;
  }
  return false;
}

function fromTemplate(written: unknown, item: string[], spiderPath: SpiderPath): SetValue {
  const template = compileValueTemplate(written, { item, extra: ['page.url'] }, spiderPath);
  return (values) => (isTooLarge(template.names, values) ? undefined : template.value(values));
}

function fromCases(written: SetCases, columns: Column[], spiderPath: SpiderPath): SetValue {
  const item = columns.map(({ name }) => name);
  const at = spiderPath.at('cases');
  const choose = compileCases(written.cases, { item, columns }, at);
  const outcomes = at
    .each(written.cases)
    .map(([{ value }, casePath]) => fromTemplate(value, item, casePath.at('value')));
  const fallback =
    written.default === undefined ? undefined : fromTemplate(written.default, item, spiderPath.at('default'));
  return (values) => {
    const outcome = outcomes[choose(values.item)];
    const value = outcome ? outcome(values) : null;
    return fallback && value !== undefined && !hasValue(value) ? fallback(values) : value;
  };
}

function typeOf(written: unknown, columns: Column[]): ColumnType {
  if (!isCases(written)) return typeOfSetValue(written, columns);
  const outcomes = [...written.cases.map(({ value }) => value), written.default ?? null];
  return commonTypeOf(outcomes.filter((value) => value !== null).map((value) => typeOfSetValue(value, columns)));
}

export function compileSet(written: Record<string, unknown>, input: StepInput): CompiledStep {
  let { shapes } = input;
  const entries = Object.entries(written).map(([name, value]) => {
    const [fields, spiderPath] = [fieldNamesOf(shapes), input.spiderPath.at(name)];
    const read = isCases(value)
      ? fromCases(value, columnsOf(shapes), spiderPath)
      : fromTemplate(value, fields, spiderPath);
    shapes = withColumns(shapes, (columns) => putColumn(columns, name, typeOf(value, columns)));
    return { name, read };
  });
  return {
    shapes,
    chainTo: (next) => (item, context) => {
      const values = { item, page: { url: context.pageUrl } };
      for (const { name, read } of entries) {
        const value = read(values);
        if (value === undefined) return context.drop(`set ${name}: too large`);
        item[name] = value;
      }
      next(item, context);
    },
  };
}
