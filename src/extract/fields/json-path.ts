// Evaluates JSONPath by RFC 9535. Only own properties are read, and nothing recurses into the data.
import { messageOf } from '../../core/errors.ts';
import { isObject, type Json } from '../../core/json.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import type { PageBudget } from './budget.ts';
import {
  type Comparison,
  isSingular,
  type LogicalExpression,
  type Operand,
  parseJsonPath,
  type Query,
  type Segment,
  type Selector,
} from './json-path-syntax.ts';

interface Evaluation {
  root: Json;
  budget: PageBudget;
}
/** Undefined is the RFC's "Nothing". */
type Maybe = Json | undefined;
type Select = (value: Json, found: Json[], evaluation: Evaluation) => void;
type Evaluate<T> = (value: Json, evaluation: Evaluation) => T;

export type JsonPath = (root: Json, budget: PageBudget) => Json[];

const childrenOf = (value: Json): Json[] =>
  Array.isArray(value) ? value : isObject(value) ? Object.values(value) : [];

function childOf(value: Maybe, selector: Selector | undefined): Maybe {
  if (selector?.kind === 'index') return Array.isArray(value) ? value.at(selector.index) : undefined;
  if (selector?.kind !== 'name' || !isObject(value)) return undefined;
  return Object.hasOwn(value, selector.name) ? value[selector.name] : undefined;
}

const isNumeric = (value: Maybe) => typeof value === 'number' || typeof value === 'bigint';

function equal(left: Maybe, right: Maybe, evaluation: Evaluation): boolean {
  const pending: [Maybe, Maybe][] = [[left, right]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [a, b] = pair;
    evaluation.budget.spendSteps(1);
    if (a === b || (isNumeric(a) && isNumeric(b) && a <= b && a >= b)) continue;
    if (Array.isArray(a) && Array.isArray(b) && a.length === b.length) {
      for (const [index, entry] of a.entries()) pending.push([entry, b[index]]);
    } else if (isObject(a) && isObject(b) && Object.keys(a).length === Object.keys(b).length) {
      for (const key of Object.keys(a)) pending.push([a[key], Object.hasOwn(b, key) ? b[key] : undefined]);
    } else return false;
  }
  return true;
}

function less(a: Maybe, b: Maybe): boolean {
  if (isNumeric(a) && isNumeric(b)) return a < b;
  if (typeof a !== 'string' || typeof b !== 'string') return false;
  // Strings are ordered by code point, where `<` goes by UTF-16 unit.
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) < (b.codePointAt(at) ?? -1);
}

const COMPARISONS: Record<Comparison, (a: Maybe, b: Maybe, evaluation: Evaluation) => boolean> = {
  '==': equal,
  '!=': (a, b, evaluation) => !equal(a, b, evaluation),
  '<': less,
  '>': (a, b) => less(b, a),
  '<=': (a, b, evaluation) => less(a, b) || equal(a, b, evaluation),
  '>=': (a, b, evaluation) => less(b, a) || equal(a, b, evaluation),
};

function compileOperand(operand: Operand): Evaluate<Maybe> {
  if (operand.kind === 'literal') return () => operand.value;
  const steps = operand.segments.map(({ selectors }) => selectors[0]);
  return (value, evaluation) => steps.reduce<Maybe>(childOf, operand.from === '$' ? evaluation.root : value);
}

function compileLogical(test: LogicalExpression): Evaluate<boolean> {
  switch (test.kind) {
    case 'query': {
      const query = compileQuery(test);
      return (value, evaluation) => query(value, evaluation).length > 0;
    }
    case 'not': {
      const inner = compileLogical(test.test);
      return (value, evaluation) => !inner(value, evaluation);
    }
    case 'compare': {
      const [left, right, holds] = [compileOperand(test.left), compileOperand(test.right), COMPARISONS[test.operator]];
      return (value, evaluation) => holds(left(value, evaluation), right(value, evaluation), evaluation);
    }
    default: {
      const parts = test.tests.map(compileLogical);
      const quantifier = test.kind === '&&' ? 'every' : 'some';
      return (value, evaluation) => parts[quantifier]((part) => part(value, evaluation));
    }
  }
}

/** https://www.rfc-editor.org/rfc/rfc9535#section-2.3.4.2.2 */
function compileSlice({ start, end, step }: Extract<Selector, { kind: 'slice' }>): Select {
  return (value, found) => {
    if (!Array.isArray(value) || step === 0) return;
    const [least, most] = step > 0 ? [0, value.length] : [-1, value.length - 1];
    const bound = (index: number) => Math.min(Math.max(index < 0 ? value.length + index : index, least), most);
    const first = start === undefined ? (step > 0 ? least : most) : bound(start);
    const stop = end === undefined ? (step > 0 ? most : least) : bound(end);
    for (let at = first; step > 0 ? at < stop : at > stop; at += step) found.push(value[at] ?? null);
  };
}

function compileSelector(selector: Selector): Select {
  if (selector.kind === 'slice') return compileSlice(selector);
  if (selector.kind === 'name' || selector.kind === 'index') {
    return (value, found) => {
      const child = childOf(value, selector);
      if (child !== undefined) found.push(child);
    };
  }
  const accepts = selector.kind === 'filter' ? compileLogical(selector.test) : () => true;
  return (value, found, evaluation) => {
    const children = childrenOf(value);
    evaluation.budget.spendSteps(children.length);
    for (const child of children) if (accepts(child, evaluation)) found.push(child);
  };
}

function compileSegment({ descends, selectors }: Segment): Select {
  const selects = selectors.map(compileSelector);
  const select: Select = (value, found, evaluation) => {
    for (const each of selects) {
      const before = found.length;
      each(value, found, evaluation);
      evaluation.budget.spendSteps(1 + found.length - before);
    }
  };
  if (!descends) return select;
  return (value, found, evaluation) => {
    const pending = [value];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      select(next, found, evaluation);
      const children = childrenOf(next);
      evaluation.budget.spendSteps(children.length);
      for (let at = children.length - 1; at >= 0; at--) {
        const child = children[at];
        if (typeof child === 'object' && child !== null) pending.push(child);
      }
    }
  };
}

function compileQuery(query: Query): Evaluate<Json[]> {
  if (isSingular(query)) {
    const only = compileOperand(query);
    return (value, evaluation) => {
      const found = only(value, evaluation);
      return found === undefined ? [] : [found];
    };
  }
  const segments = query.segments.map(compileSegment);
  return (value, evaluation) => {
    let current = [query.from === '$' ? evaluation.root : value];
    for (const segment of segments) {
      const found: Json[] = [];
      for (const each of current) segment(each, found, evaluation);
      current = found;
    }
    return current;
  };
}

export function compileJsonPath(source: string, spiderPath: SpiderPath): JsonPath {
  try {
    const query = compileQuery(parseJsonPath(source));
    return (root, budget) => query(root, { root, budget });
  } catch (error) {
    spiderPath.error('selector', `invalid JSONPath: ${messageOf(error)}`);
    return () => [];
  }
}
