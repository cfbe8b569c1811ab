// Runs the JSONPaths that hold `~` (the key) or `^` (the parent) with jsonpath-plus, whose evaluators stay off.
// It is given one step at a time, so that the page's budget holds, and our own filters can stand between steps.
import { CrawlError } from '../../core/errors.ts';
import { isObject, type Json } from '../../core/json.ts';
import { lazyPackage } from '../../documents/lazy.ts';
import type { PageBudget } from './budget.ts';
import type { LogicalExpression, Path, Selector } from './json-path-syntax.ts';

interface Result {
  value: Json;
  parentProperty: Key;
}

/** A number is an index, and text is the name of a member. */
type Key = string | number;
type Token = string | number;

/** A value, and the keys that lead to it. The library's own pointers leave out names such as `^`. */
interface Located {
  value: Json;
  place: Key[];
}

interface JsonPathPlus {
  JSONPath: {
    (options: { path: string; json: Json; resultType: 'all'; eval: false }): Result[] | undefined;
    /** Parsed paths, by their text. */
    cache: Record<string, Token[]>;
  };
}

const library = lazyPackage<JsonPathPlus>('jsonpath-plus');

/** A result of the library takes about this much more time and memory than a value that our own paths visit. */
const STEPS_PER_RESULT = 30;
/** A lone `*` would select only the member of that name, where there is one. In a union, it is always a wildcard. */
const EVERY_CHILD = '*,`\0';
const CURRENT_PATH = 'spiderfile';

type Accepts = (value: Json, root: Json, budget: PageBudget) => boolean;

type Move = (from: Located, root: Json, budget: PageBudget) => Located[];

/** After a backtick, a name stands for itself. */
const tokenOfKey = (key: Key): Token => (typeof key === 'string' ? `\`${key}` : key);

/** The library's own parser would misread names with signs in them, so it is handed the tokens through its cache. */
function run({ place }: Located, token: Token, root: Json, budget: PageBudget): Result[] {
  const { JSONPath } = library();
  JSONPath.cache[CURRENT_PATH] = ['$', ...place.map(tokenOfKey), token];
  const results = JSONPath({ path: CURRENT_PATH, json: root, resultType: 'all', eval: false }) ?? [];
  budget.spendSteps((STEPS_PER_RESULT + place.length) * (1 + results.length));
  return results;
}

/** The root has no key and no parent. */
const upwards =
  (token: '~' | '^'): Move =>
  (from, root, budget) => {
    if (from.place.length === 0) return [];
    const place = token === '^' ? from.place.slice(0, -1) : [];
    return run(from, token, root, budget).map(({ value }) => ({ value, place }));
  };

function tokenOf(selector: Selector): Token {
  if (selector.kind === 'name') return tokenOfKey(selector.name);
  if (selector.kind === 'index') {
    const { index } = selector;
    return index >= 0 ? index : `${index}:${index + 1 || ''}`;
  }
  if (selector.kind !== 'slice') return EVERY_CHILD;
  const { start = '', end = '', step } = selector;
  if (step < 1 || end === 0) throw new CrawlError('with `~` or `^`, a slice must go forwards');
  return `${start}:${end}:${step}`;
}

/** The library would index a text, and split a name that it does not find at its commas. */
function appliesTo(selector: Selector, value: Json): boolean {
  if (selector.kind === 'name') return isObject(value) && Object.hasOwn(value, selector.name);
  if (!Array.isArray(value)) return isObject(value) && selector.kind !== 'index' && selector.kind !== 'slice';
  return selector.kind !== 'index' || value.at(selector.index) !== undefined;
}

function downwards(selector: Selector, accepts: Accepts | undefined): Move {
  const token = tokenOf(selector);
  return (from, root, budget) => {
    budget.spendSteps(1);
    if (!appliesTo(selector, from.value)) return [];
    return run(from, token, root, budget)
      .filter(({ value }) => accepts?.(value, root, budget) ?? true)
      .map(({ value, parentProperty }) => ({ value, place: [...from.place, parentProperty] }));
  };
}

/** A value and the lists and objects below it, in order. The library's `..` recurses, and cannot be stopped midway. */
function* withDescendants(top: Located, budget: PageBudget): Generator<Located> {
  const pending = [top];
  for (let next = pending.pop(); next; next = pending.pop()) {
    yield next;
    const { value, place } = next;
    const children = Array.isArray(value) ? [...value.entries()] : isObject(value) ? Object.entries(value) : [];
    budget.spendSteps(children.length);
    for (const [key, child] of children.reverse()) {
      if (typeof child !== 'object' || child === null) continue;
      budget.spendSteps(place.length);
      pending.push({ value: child, place: [...place, key] });
    }
  }
}

/** Gives each value, with its name if it is a member of an object. Throws a CrawlError for what it cannot run. */
export function compileWithLibrary({ steps }: Path, compileFilter: (test: LogicalExpression) => Accepts) {
  const moveOf = (selector: Selector) =>
    downwards(selector, selector.kind === 'filter' ? compileFilter(selector.test) : undefined);
  const compiled = steps.map((step) =>
    typeof step === 'string'
      ? { descends: false, moves: [upwards(step)] }
      : { descends: step.descends, moves: step.selectors.map(moveOf) },
  );
  return (root: Json, budget: PageBudget, keys?: (string | null)[]): Json[] => {
    let current: Located[] = [{ value: root, place: [] }];
    for (const { descends, moves } of compiled) {
      const found: Located[] = [];
      for (const top of current) {
        for (const from of descends ? withDescendants(top, budget) : [top]) {
          for (const move of moves) for (const located of move(from, root, budget)) found.push(located);
        }
      }
      current = found;
    }
    for (const { place } of current) {
      const key = place.at(-1);
      keys?.push(typeof key === 'string' ? key : null);
    }
    return current.map(({ value }) => value);
  };
}
