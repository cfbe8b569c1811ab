// Runs the JSONPaths that hold `~` (the key) or `^` (the parent) with jsonpath-plus, whose evaluators stay off.
// It is given one step at a time, so that the page's budget holds, and our own filters can stand between steps.
import { CrawlError } from '../../core/errors.ts';
import { type Json, valueAt } from '../../core/json.ts';
import { lazyPackage } from '../../documents/lazy.ts';
import type { PageBudget } from './budget.ts';
import type { LogicalExpression, Path, Selector } from './json-path-syntax.ts';

interface Result {
  value: Json;
  /** Where the value lies, as a JSON Pointer. */
  pointer: string;
  /** A number in a list. */
  parentProperty: string | number | null;
}

/** A number is an index. */
type Token = string | number;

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

/** One thing that a step selects, in the library's tokens. */
interface Move {
  tokens: Token[];
  accepts?: Accepts;
}

/** The library's own parser would misread names with signs in them, so it is handed the tokens through its cache. */
function run(tokens: Token[], root: Json): Result[] {
  const { JSONPath } = library();
  JSONPath.cache[CURRENT_PATH] = ['$', ...tokens];
  return JSONPath({ path: CURRENT_PATH, json: root, resultType: 'all', eval: false }) ?? [];
}

/** After a backtick, a name stands for itself. */
const nameToken = (name: string) => `\`${name}`;

function tokensTo({ pointer }: Result, root: Json): Token[] {
  const tokens: Token[] = [];
  let holder: Json | undefined = root;
  for (const escaped of pointer.split('/').slice(1)) {
    const name = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    tokens.push(Array.isArray(holder) ? Number(name) : nameToken(name));
    holder = valueAt(holder, name);
  }
  return tokens;
}

function tokenOf(selector: Selector): Token {
  if (selector.kind === 'name') return nameToken(selector.name);
  if (selector.kind === 'index') {
    const { index } = selector;
    return index >= 0 ? index : `${index}:${index + 1 || ''}`;
  }
  if (selector.kind !== 'slice') return EVERY_CHILD;
  const { start = '', end = '', step } = selector;
  if (step < 1 || end === 0) throw new CrawlError('with `~` or `^`, a slice must go forwards');
  return `${start}:${end}:${step}`;
}

/** Gives each value, with its name if it is a member of an object. Throws a CrawlError for what it cannot run. */
export function compileWithLibrary({ steps }: Path, compileFilter: (test: LogicalExpression) => Accepts) {
  const movesOf = (step: Path['steps'][number]): Move[] => {
    if (typeof step === 'string') return [{ tokens: [step] }];
    return step.selectors.map((selector) => ({
      tokens: [...(step.descends ? ['..'] : []), tokenOf(selector)],
      ...(selector.kind === 'filter' && { accepts: compileFilter(selector.test) }),
    }));
  };
  const compiled = steps.map(movesOf);
  return (root: Json, budget: PageBudget, keys?: (string | null)[]): Json[] => {
    let current: Result[] = [{ value: root, pointer: '', parentProperty: null }];
    for (const moves of compiled) {
      const found: Result[] = [];
      for (const from of current) {
        const place = tokensTo(from, root);
        for (const { tokens, accepts } of moves) {
          // The root has no key and no parent.
          if (place.length === 0 && (tokens[0] === '~' || tokens[0] === '^')) continue;
          const results = run([...place, ...tokens], root);
          budget.spendSteps((STEPS_PER_RESULT + place.length) * (1 + results.length));
          for (const result of results) if (accepts?.(result.value, root, budget) ?? true) found.push(result);
        }
      }
      current = found;
    }
    for (const { parentProperty } of current) keys?.push(typeof parentProperty === 'string' ? parentProperty : null);
    return current.map(({ value }) => value);
  };
}
