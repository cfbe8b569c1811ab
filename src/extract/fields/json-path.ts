// Evaluates JSONPath by RFC 9535. Only own properties are read, and nothing recurses into the data.
import { messageOf } from '../../core/errors.ts';
import { isObject, type Json } from '../../core/json.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import type { PageBudget } from './budget.ts';
import { JSON_FUNCTIONS } from './json-path-functions.ts';
import { compileWithLibrary } from './json-path-plus.ts';
import {
  type Call,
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
/** For each value that is found, its name if it is a member of an object. */
export type Keys = (string | null)[];
type Select = (value: Json, found: Json[], evaluation: Evaluation, keys?: Keys) => void;
type Evaluate<T> = (value: Json, evaluation: Evaluation) => T;

/** `keys`, if given, is filled beside the result. */
export type JsonPath = (root: Json, budget: PageBudget, keys?: Keys) => Json[];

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

function compileCall({ name, operands }: Call): Evaluate<Maybe> {
  const { takes, compile } = JSON_FUNCTIONS[name];
  const run = compile(operands.map((operand) => (operand.kind === 'literal' ? operand.value : undefined)));
  const readers = operands.map((operand, index) =>
    takes[index] === 'nodes' && operand.kind === 'query' ? compileQuery(operand) : compileOperand(operand),
  );
  return (value, evaluation) => {
    const values = readers.map((read) => read(value, evaluation));
    return run(values, evaluation.budget);
  };
}

function compileOperand(operand: Operand): Evaluate<Maybe> {
  if (operand.kind === 'call') return compileCall(operand);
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
    case 'call': {
      const call = compileCall(test);
      return (value, evaluation) => call(value, evaluation) === true;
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
  return (value, found, _evaluation, keys) => {
    if (!Array.isArray(value) || step === 0) return;
    const [least, most] = step > 0 ? [0, value.length] : [-1, value.length - 1];
    const bound = (index: number) => Math.min(Math.max(index < 0 ? value.length + index : index, least), most);
    const first = start === undefined ? (step > 0 ? least : most) : bound(start);
    const stop = end === undefined ? (step > 0 ? most : least) : bound(end);
    for (let at = first; step > 0 ? at < stop : at > stop; at += step) {
      found.push(value[at] ?? null);
      keys?.push(null);
    }
  };
}

const keyOf = (selector: Selector | undefined) => (selector?.kind === 'name' ? selector.name : null);

function compileSelector(selector: Selector): Select {
  if (selector.kind === 'slice') return compileSlice(selector);
  if (selector.kind === 'name' || selector.kind === 'index') {
    return (value, found, _evaluation, keys) => {
      const child = childOf(value, selector);
      if (child === undefined) return;
      found.push(child);
      keys?.push(keyOf(selector));
    };
  }
  const accepts = selector.kind === 'filter' ? compileLogical(selector.test) : () => true;
  return (value, found, evaluation, keys) => {
    const children = childrenOf(value);
    const names = keys && isObject(value) ? Object.keys(value) : undefined;
    evaluation.budget.spendSteps(children.length);
    for (let at = 0; at < children.length; at++) {
      const child = children[at] ?? null;
      if (!accepts(child, evaluation)) continue;
      found.push(child);
      keys?.push(names?.[at] ?? null);
    }
  };
}

function compileSegment({ descends, selectors }: Segment): Select {
  const selects = selectors.map(compileSelector);
  const select: Select = (value, found, evaluation, keys) => {
    for (const each of selects) {
      const before = found.length;
      each(value, found, evaluation, keys);
      evaluation.budget.spendSteps(1 + found.length - before);
    }
  };
  if (!descends) return select;
  return (value, found, evaluation, keys) => {
    const pending = [value];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      select(next, found, evaluation, keys);
      const children = childrenOf(next);
      evaluation.budget.spendSteps(children.length);
      for (let at = children.length - 1; at >= 0; at--) {
        const child = children[at];
        if (typeof child === 'object' && child !== null) pending.push(child);
      }
    }
  };
}

function compileQuery(query: Query): (value: Json, evaluation: Evaluation, keys?: Keys) => Json[] {
  if (isSingular(query)) {
    const only = compileOperand(query);
    const key = keyOf(query.segments.at(-1)?.selectors[0]);
    return (value, evaluation, keys) => {
      const found = only(value, evaluation);
      if (found === undefined) return [];
      keys?.push(key);
      return [found];
    };
  }
  const segments = query.segments.map(compileSegment);
  const last = segments.at(-1);
  return (value, evaluation, keys) => {
    let current = [query.from === '$' ? evaluation.root : value];
    for (const segment of segments) {
      const found: Json[] = [];
      for (const each of current) segment(each, found, evaluation, segment === last ? keys : undefined);
      current = found;
    }
    return current;
  };
}

function compileFilter(test: LogicalExpression) {
  const accepts = compileLogical(test);
  return (value: Json, root: Json, budget: PageBudget) => accepts(value, { root, budget });
}

/** Only a warning, because the data may well have a member of that name. */
function warnOfLength(owner: string, spiderPath: SpiderPath): void {
  const example = owner.startsWith('@')
    ? `write \`length(${owner})\``
    : 'a filter has `length()`, as in `[?length(@.tags) > 0]`';
  const advice = `to count, ${example}; for a member of that name, write \`['length']\``;
  spiderPath.warn('selector', `\`.length\` reads a member, and finds nothing in a list or a text; ${advice}`);
}

export function compileJsonPath(source: string, spiderPath: SpiderPath): JsonPath {
  try {
    const path = parseJsonPath(source);
    for (const owner of path.beforeLength) warnOfLength(owner, spiderPath);
    const segments = path.steps.filter((step) => typeof step !== 'string');
    if (segments.length < path.steps.length) return compileWithLibrary(path, compileFilter);
    const query = compileQuery({ kind: 'query', from: '$', segments });
    return (root, budget, keys) => query(root, { root, budget }, keys);
  } catch (error) {
    spiderPath.error('selector', `invalid JSONPath: ${messageOf(error)}`);
    return () => [];
  }
}
