// Writes JSONPaths to a value: the exact one, and looser ones that hold where the JSON has another shape.
import { isObject } from '../../core/json.ts';
import { uniqueBy } from './lists.ts';
import type { JsonNode } from './locations.ts';
import { isQuotable } from './names.ts';

// Costs in a path. A key with digits is likely an id, and any index but the first is likely to shift.
const STEP_COST = 0.1;
/** Each object on the way may be another thing, such as the article that a recipe is part of. */
const MEMBER_COST = 0.2;
const ID_KEY_COST = 2;
const ANY_KEY_COST = 0.4;
const FIRST_INDEX_COST = 0.1;
const LATER_INDEX_COST = 2;
/** A `name` that repeats the `text` beside it is a heading elsewhere. */
const REPEATED_TEXT_COST = 0.1;

const NAMING_KEYS = ['name', 'key', 'label', 'propertyID', 'type', '@type'];

export interface JsonPath {
  path: string;
  cost: number;
}

interface Step extends JsonPath {
  kind: 'member' | 'id' | 'first' | 'later' | 'filter';
}

const ANY_ENTRY: Step = { kind: 'first', path: '[*]', cost: STEP_COST + FIRST_INDEX_COST };
const ANY_MEMBER: Step = { kind: 'id', path: '.*', cost: STEP_COST + ANY_KEY_COST };

const memberStep = (key: string) => (/^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`);

function stepTo({ key = '', value, parent }: JsonNode, next: Step | undefined): Step {
  if (typeof key === 'string') {
    if (/\d{2}/.test(key)) return { kind: 'id', path: memberStep(key), cost: STEP_COST + ID_KEY_COST };
    const repeatsText = key === 'name' && isObject(parent?.value) && parent.value.text === value;
    return { kind: 'member', path: memberStep(key), cost: MEMBER_COST + (repeatsText ? REPEATED_TEXT_COST : 0) };
  }
  // In a list of names and values, the name lasts and the position does not.
  if (isObject(value) && /^\.(?:value|content)$/.test(next?.path ?? '')) {
    const naming = NAMING_KEYS.find((name) => typeof value[name] === 'string' && isQuotable(value[name]));
    if (naming) return { kind: 'filter', path: `[?(@${memberStep(naming)} == '${value[naming]}')]`, cost: STEP_COST };
  }
  const cost = STEP_COST + (key === 0 ? FIRST_INDEX_COST : LATER_INDEX_COST);
  return { kind: key === 0 ? 'first' : 'later', path: `[${key}]`, cost };
}

function stepsTo(node: JsonNode): Step[] {
  const steps: Step[] = [];
  for (let at = node; at.parent; at = at.parent) steps.unshift(stepTo(at, steps[0]));
  return steps;
}

const joined = (steps: Step[]): JsonPath => ({
  path: `$${steps.map(({ path }) => path).join('')}`,
  cost: steps.reduce((total, { cost }) => total + cost, 0),
});

const replacing = (steps: Step[], kind: Step['kind'], wildcard: Step) =>
  steps.map((step) => (step.kind === kind ? wildcard : step));

/** The path from the top of some JSON to a node in it. With `every`, a list's first entry stands for all. */
export function jsonPathTo(node: JsonNode, every = false): JsonPath {
  const steps = stepsTo(node);
  return joined(every ? replacing(steps, 'first', ANY_ENTRY) : steps);
}

/** In structured data any value may be a list or hold groups, as steps stand in sections. `$.offers..price` takes all. */
function atAnyDepth(steps: Step[]): JsonPath[] {
  const [outer, ...between] = steps;
  const inner = between.pop();
  if (outer?.kind !== 'member' || inner?.kind !== 'member' || !inner.path.startsWith('.')) return [];
  if (between.some(({ kind, path }) => kind === 'filter' || (kind === 'member' && path !== '.itemListElement')))
    return [];
  return [joined([outer, { ...inner, path: `.${inner.path}` }])];
}

/** The paths that reach a node, and with `all` the other entries of its lists. Of equal costs, the plainest is first. */
export function jsonPathsTo(node: JsonNode, { all = false, isStructured = false }): JsonPath[] {
  const exact = stepsTo(node);
  const everyFirst = replacing(exact, 'first', ANY_ENTRY);
  const innermost = exact.findLastIndex(({ kind }) => kind === 'first' || kind === 'later');
  const lists =
    all && innermost >= 0 ? [replacing(everyFirst, 'later', ANY_ENTRY), exact.with(innermost, ANY_ENTRY)] : [];
  const paths = [exact, ...lists, everyFirst]
    .flatMap((steps) => [steps, replacing(steps, 'id', ANY_MEMBER)])
    .map(joined);
  return uniqueBy([...paths, ...(isStructured ? atAnyDepth(exact) : [])], ({ path }) => path);
}
