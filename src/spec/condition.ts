// Compiles a condition, as in `when` and `keep_if`, into a test of an item.
import { isDeepStrictEqual } from 'node:util';
import type { Column, Item } from '../core/item.ts';
import { hasValue, isObject, type Json, stringifyJson, toText, valueAt } from '../core/json.ts';
import { DateComparison } from './date-comparison.ts';
import { checkField } from './field-names.ts';
import { compileRegex } from './regex.ts';
import type { Condition } from './spider.generated.ts';
import { SpiderPath } from './spider-path.ts';
import { compileValueTemplate } from './template.ts';

export type Predicate = (item: Item) => boolean;
type ValueTest = (value: Json, item: Item) => boolean;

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

/** The field that a clause tests. */
interface Subject {
  equals(value: Json, operand: Json): boolean;
  order(value: Json, operand: Json): number;
}

function subjectOf(dates: DateComparison): Subject {
  return {
    equals(value, operand) {
      const order = dates.compare(value, operand, false);
      if (order !== undefined) return order === 0;
      return isNumeric(value) || isNumeric(operand) ? compare(value, operand) === 0 : isDeepStrictEqual(value, operand);
    },
    order: (value, operand) => dates.compare(value, operand, true) ?? compare(value, operand),
  };
}

type Operator = (value: Json, operand: Json, subject: Subject) => boolean;

const OPERATORS = {
  equals: (value, operand, { equals }) => equals(value, operand),
  in: (value, operand, { equals }) => Array.isArray(operand) && operand.some((entry) => equals(value, entry)),
  contains(value, operand, { equals }) {
    if (Array.isArray(value)) return value.some((entry) => equals(entry, operand));
    return value !== null && toText(value).includes(toText(operand));
  },
  gt: (value, operand, { order }) => order(value, operand) > 0,
  gte: (value, operand, { order }) => order(value, operand) >= 0,
  lt: (value, operand, { order }) => order(value, operand) < 0,
  lte: (value, operand, { order }) => order(value, operand) <= 0,
  exists: (value, operand) => hasValue(value) === operand,
} satisfies Record<string, Operator>;

type OperatorName = keyof typeof OPERATORS | 'matches';

/** What a condition may name. */
interface Scope {
  fields: readonly string[];
  columns: readonly Column[] | undefined;
}

const usesItem = (written: unknown) => /\{\{\s*item\./.test(stringifyJson(written as Json));

function compileMatches(pattern: Json, written: unknown, spiderPath: SpiderPath): ValueTest {
  if (usesItem(written))
    spiderPath.error('template', 'a regex cannot come from an item; to look for its text, use `contains`');
  const regex = compileRegex(toText(pattern), spiderPath);
  return (value) =>
    (Array.isArray(value) ? value : [value]).some((entry) => entry !== null && regex.test(toText(entry)));
}

function compileTest(
  name: OperatorName,
  written: unknown,
  dates: DateComparison,
  { fields }: Scope,
  spiderPath: SpiderPath,
): ValueTest {
  const template = compileValueTemplate(written, { item: fields }, spiderPath);
  const fixed = template.value();
  if (name === 'matches') return compileMatches(fixed, written, spiderPath);
  if (name !== 'contains' && name !== 'exists') {
    for (const [operand, at] of spiderPath.each(written)) {
      // A placeholder may have no value yet: an item's, or a param's when a spider is only validated.
      const { names, value } = compileValueTemplate(operand, { item: fields }, new SpiderPath(at.context));
      const isKnown = names.every((placeholder) => valueAt(at.context, placeholder) !== undefined);
      if (isKnown) dates.check(value(), name !== 'equals' && name !== 'in', at);
    }
  }
  const holds: Operator = OPERATORS[name];
  const subject = subjectOf(dates);
  if (!usesItem(written)) return (value) => holds(value, fixed, subject);
  return (value, item) => {
    const operand = template.value({ item });
    // Every text contains the empty one, which a field without a value would stand for.
    return !(name === 'contains' && operand === null) && holds(value, operand, subject);
  };
}

function compileClause(key: string, source: unknown, scope: Scope, parent: SpiderPath): Predicate {
  const spiderPath = parent.at(key);
  const compileInner = (inner: Condition, at: SpiderPath) => compileCondition(inner, scope.fields, at, scope.columns);
  if (key === 'not') {
    const inner = compileInner(source as Condition, spiderPath);
    return (item) => !inner(item);
  }
  if (key === 'any' || key === 'all') {
    const parts = spiderPath.each(source as Condition[]).map(([part, at]) => compileInner(part, at));
    return key === 'any' ? (item) => parts.some((part) => part(item)) : (item) => parts.every((part) => part(item));
  }
  checkField(key, scope.fields, parent.atKey(key));
  const tests = Object.entries(isObject(source) ? source : { equals: source }).flatMap(([name, operand]) => {
    // The schema has reported any other name.
    if (name !== 'matches' && !Object.hasOwn(OPERATORS, name)) return [];
    const at = isObject(source) ? spiderPath.at(name) : spiderPath;
    return compileTest(name as OperatorName, operand, new DateComparison(key, scope.columns, at), scope, at);
  });
  return (item) => {
    const value = valueAt(item, key) ?? null;
    return tests.every((test) => test(value, item));
  };
}

/** `columns` give the types of the fields, outside a rule. */
export function compileCondition(
  condition: Condition,
  fields: readonly string[],
  spiderPath: SpiderPath,
  columns?: readonly Column[],
): Predicate {
  const clauses = Object.entries(condition).map(([key, source]) =>
    compileClause(key, source, { fields, columns }, spiderPath),
  );
  return (item) => clauses.every((clause) => clause(item));
}
