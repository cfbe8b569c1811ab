// Compiles a condition, as in `when` and `keep_if`, into a test of an item.
import { isDeepStrictEqual } from 'node:util';
import type { Item } from '../core/item.ts';
import { hasValue, isObject, type Json, toText, valueAt } from '../core/json.ts';
import { checkField } from './field-names.ts';
import { compileRegex } from './regex.ts';
import type { Condition } from './spider.generated.ts';
import type { SpiderPath } from './spider-path.ts';
import { compileValueTemplate } from './template.ts';

export type Predicate = (item: Item) => boolean;
type ValueTest = (value: Json) => boolean;

const isNumeric = (value: Json) => typeof value === 'number' || typeof value === 'bigint';

/** A number, or text that is only a number: params from the command line and untyped fields are text. */
function toNumeric(value: Json): number | bigint | undefined {
  if (isNumeric(value)) return value;
  if (typeof value !== 'string' || !/^-?\d+(\.\d+)?$/.test(value)) return undefined;
  return value.includes('.') ? Number(value) : BigInt(value);
}

/** Negative, zero or positive; NaN if the two have no order. */
function compare(a: Json, b: Json): number {
  const [x, y] = [toNumeric(a), toNumeric(b)];
  if (x !== undefined && y !== undefined) return x < y ? -1 : x > y ? 1 : 0;
  if (typeof a === 'string' && typeof b === 'string') return a < b ? -1 : a > b ? 1 : 0;
  return Number.NaN;
}

const equals = (a: Json, b: Json) => (isNumeric(a) || isNumeric(b) ? compare(a, b) === 0 : isDeepStrictEqual(a, b));

const OPERATORS: Record<string, (operand: Json, spiderPath: SpiderPath) => ValueTest> = {
  equals: (operand) => (value) => equals(value, operand),
  in: (operand) => (value) => Array.isArray(operand) && operand.some((entry) => equals(value, entry)),
  contains: (operand) => (value) =>
    Array.isArray(value)
      ? value.some((entry) => equals(entry, operand))
      : value !== null && toText(value).includes(toText(operand)),
  matches(operand, spiderPath) {
    const regex = compileRegex(toText(operand), spiderPath);
    return (value) =>
      (Array.isArray(value) ? value : [value]).some((entry) => entry !== null && regex.test(toText(entry)));
  },
  gt: (operand) => (value) => compare(value, operand) > 0,
  gte: (operand) => (value) => compare(value, operand) >= 0,
  lt: (operand) => (value) => compare(value, operand) < 0,
  lte: (operand) => (value) => compare(value, operand) <= 0,
  exists: (operand) => (value) => hasValue(value) === operand,
};

function compileClause(key: string, source: unknown, fields: readonly string[], parent: SpiderPath): Predicate {
  const spiderPath = parent.at(key);
  if (key === 'not') {
    const inner = compileCondition(source as Condition, fields, spiderPath);
    return (item) => !inner(item);
  }
  if (key === 'any' || key === 'all') {
    const parts = spiderPath.each(source as Condition[]).map(([part, at]) => compileCondition(part, fields, at));
    return key === 'any' ? (item) => parts.some((part) => part(item)) : (item) => parts.every((part) => part(item));
  }
  checkField(key, fields, parent.atKey(key));
  const tests = Object.entries(isObject(source) ? source : { equals: source }).flatMap(([name, operand]) => {
    const at = isObject(source) ? spiderPath.at(name) : spiderPath;
    return OPERATORS[name]?.(compileValueTemplate(operand, {}, at).value(), at) ?? [];
  });
  return (item) => {
    const value = valueAt(item, key) ?? null;
    return tests.every((test) => test(value));
  };
}

export function compileCondition(condition: Condition, fields: readonly string[], spiderPath: SpiderPath): Predicate {
  const clauses = Object.entries(condition).map(([key, source]) => compileClause(key, source, fields, spiderPath));
  return (item) => clauses.every((clause) => clause(item));
}
