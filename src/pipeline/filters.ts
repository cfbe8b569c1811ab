// Compiles the steps that drop items: `require`, `keep_if`, `drop_if` and `dedupe`.

import { columnsOf, fieldNamesOf } from '../core/item.ts';
import { hasValue, isObject, type Json, stringifyJson, valueAt } from '../core/json.ts';
import type { DropReason } from '../core/reasons.ts';
import { compileCondition } from '../spec/condition.ts';
import { compileFieldNames } from '../spec/field-names.ts';
import type { Condition, FieldNames } from '../spec/spider.generated.ts';
import type { CompiledStep, StepInput } from './step.ts';

export function compileRequire(written: FieldNames, { shapes, spiderPath }: StepInput): CompiledStep {
  const names = compileFieldNames(written, fieldNamesOf(shapes), spiderPath);
  for (const [name, at] of spiderPath.each(written)) {
    const lacking = shapes.filter(({ columns }) => !columns.some((column) => `${name}.`.startsWith(`${column.name}.`)));
    if (lacking.length === 0 || lacking.length === shapes.length) continue;
    const rules = lacking.map((shape) => shape.rules.join(' + ')).join(', ');
    const advice = 'to require it of one rule, write `required: true` on the field';
    at.warn('field', `the items of ${rules} have no \`${name}\`, so this step drops them all; ${advice}`);
  }
  return {
    chainTo: (next) => (item, context) => {
      const missing = names.find((name) => !hasValue(valueAt(item, name)));
      if (missing === undefined) next(item, context);
      else context.drop(`require ${missing}`);
    },
  };
}

function fieldsOf(condition: Condition): string[] {
  return Object.entries(condition).flatMap(([key, inner]) =>
    key === 'any' || key === 'all' || key === 'not' ? ([inner].flat() as Condition[]).flatMap(fieldsOf) : [key],
  );
}

export function compileFilter(step: 'keep_if' | 'drop_if', condition: Condition, input: StepInput): CompiledStep {
  const meets = compileCondition(condition, fieldNamesOf(input.shapes), input.spiderPath, columnsOf(input.shapes));
  const reason: DropReason = `${step} ${[...new Set(fieldsOf(condition))].join(', ')}`;
  const keeps = step === 'keep_if';
  return { chainTo: (next) => (item, context) => (meets(item) === keeps ? next(item, context) : context.drop(reason)) };
}

/** Objects that differ only in the order of their keys become alike. */
export function inKeyOrder(value: Json): Json {
  if (Array.isArray(value)) return value.map(inKeyOrder);
  if (!isObject(value)) return value;
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, entry]) => [key, inKeyOrder(entry)]));
}

export function compileDedupe(written: FieldNames, { shapes, index, spiderPath }: StepInput): CompiledStep {
  const names = compileFieldNames(written, fieldNamesOf(shapes), spiderPath);
  const reason: DropReason = `dedupe ${names.join(', ')}`;
  return {
    chainTo: (next) => (item, context) => {
      const values = names.map((name) => valueAt(item, name) ?? null);
      // Nothing shows that two items without a key are the same.
      if (!values.some(hasValue) || context.isFirst(`${index}:${stringifyJson(inKeyOrder(values))}`))
        next(item, context);
      else context.drop(reason);
    },
  };
}
