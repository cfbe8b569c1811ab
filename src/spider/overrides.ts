// Applies `--set key.path=value` to a parsed spider.
import { UsageError } from '../core/errors.ts';
import { didYouMean } from '../core/suggest.ts';
import { count } from '../core/units.ts';
import { longForm } from './long-form.ts';
import { formsOf, likeliestMap, type Schema, SPIDER_SCHEMA, schemaOfKey, takesNull } from './schema/schema.ts';
import {
  childOf,
  errorAt,
  type LocatedProblem,
  type MapNode,
  MOST_NESTING,
  nodeOf,
  type Origin,
  type SourceNode,
  withOrigins,
} from './source.ts';
import { parseYaml } from './yaml/parse.ts';

interface Override {
  text: string;
  origin: Origin;
}

/** `a.b`, `a.0`, `a[0]`, or `a."b.c"` for a key with dots in it. */
const stepsOf = (path: string): string[] =>
  [...path.matchAll(/"([^"]*)"|'([^']*)'|[^.[\]]+/g)].map(([whole, double, single]) => double ?? single ?? whole);

/** The value as YAML. What would need quotes in a file is taken as text, since the shell has used the quotes up. */
function readValue({ text, origin }: Override, forms: Schema[]): SourceNode {
  const { root, problems } = parseYaml(text);
  const isText =
    !root ||
    problems.length > 0 ||
    (root.kind === 'scalar' && root.written !== text.trim()) ||
    (root.kind === 'map' && !text.startsWith('{') && !forms.some(({ type }) => type === 'object'));
  if (isText && /^\{(?!\{)/.test(text)) throw new UsageError(problems[0]?.message ?? 'the value is not valid YAML');
  return isText ? nodeOf(text, origin) : withOrigins(root, () => origin);
}

/** A list entry by its index, or by its `name`. One past the end adds an entry. */
function indexIn(items: SourceNode[], step: string): number {
  const names = items.map((item) => childOf(item, 'name')).map((name) => (name?.kind === 'scalar' ? name.value : null));
  const index = /^\d+$/.test(step) ? Number(step) : names.indexOf(step);
  if (index >= 0 && index <= items.length) return index;
  const near = didYouMean(
    step,
    names.filter((name) => typeof name === 'string'),
  );
  const size = count(items.length, 'entry', 'entries');
  throw new UsageError(`\`${step}\` is not an entry of this list, which has ${size}${near || '; indexes start at 0'}`);
}

/** How many steps make the next key: host names and origins have dots in them. */
function keyLength(steps: string[], map: MapNode, parent: string | undefined): number {
  if (parent === 'local_sites') return steps.length;
  if (parent === 'hosts')
    return steps.length - (steps.length > 1 && /^(requests|per)$/.test(steps.at(-1) ?? '') ? 1 : 0);
  return steps.findLastIndex((_step, index) => map.entries.has(steps.slice(0, index + 1).join('.'))) + 1 || 1;
}

/** A copy of `node` with the override applied below it, or undefined if the override removes it. */
function apply(
  node: SourceNode | undefined,
  schema: Schema,
  steps: string[],
  override: Override,
  parent?: string,
): SourceNode | undefined {
  const forms = formsOf(schema);
  const { origin } = override;
  const [step, ...rest] = steps;
  if (step === undefined) {
    const value = readValue(override, forms);
    return value.kind === 'scalar' && value.value === null && !takesNull(forms) ? undefined : value;
  }
  const list = forms.find(({ type }) => type === 'array');
  const isField = forms.some(({ title }) => title === 'FieldOptions');
  if (/^\d+$/.test(step) ? list || node?.kind === 'list' : node?.kind === 'list' && !isField) {
    const items = node?.kind === 'list' ? node.items : node ? [node] : [];
    const index = indexIn(items, step);
    const item = apply(items[index], list?.items ?? {}, rest, override);
    return { kind: 'list', origin: node?.origin ?? origin, items: items.toSpliced(index, 1, ...(item ? [item] : [])) };
  }
  const form = likeliestMap(forms, node?.kind === 'map' ? [...node.entries.keys()] : node ? [] : [step]);
  if (!form)
    throw new UsageError(`${parent ? `\`${parent}\`` : 'this value'} has no keys, so \`${step}\` cannot be set`);
  const map = longForm(node, form, origin);
  const length = keyLength(steps, map, parent);
  const key = steps.slice(0, length).join('.');
  const entries = new Map(map.entries);
  const old = entries.get(key);
  const value = apply(old?.node, schemaOfKey(form, key) ?? {}, steps.slice(length), override, key);
  if (value) entries.set(key, { key: old?.key ?? origin, node: value });
  else entries.delete(key);
  return { ...map, entries };
}

/** Applies `--set key.path=value` arguments, in order. */
export function applyOverrides(
  written: SourceNode,
  assignments: readonly string[],
  problems: LocatedProblem[],
): SourceNode {
  let root = written;
  for (const assignment of assignments) {
    const [, path = assignment, text] = /^((?:"[^"]*"|[^="])*)=(.*)$/s.exec(assignment) ?? [];
    // The value is left out: it may be a password.
    const origin = { argument: `--set ${path}` };
    const steps = stepsOf(path.trim());
    try {
      if (text === undefined || steps.length === 0 || steps.length > MOST_NESTING)
        throw new UsageError('write it as key.path=value, such as limits.pages=10');
      root = apply(root, SPIDER_SCHEMA, steps, { text, origin }) ?? root;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      problems.push(errorAt('value', error.message, origin));
    }
  }
  return root;
}
