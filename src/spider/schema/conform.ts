// Walks a parsed spider beside the schema, reporting what is invalid and replacing it.
import type { Json, JsonObject } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import { listsCases } from '../../spec/cases.ts';
import type { KeyOrders, KeyPath } from '../../spec/spider-path.ts';
import {
  childOf,
  errorAt,
  type ListNode,
  type LocatedProblem,
  type MapNode,
  MOST_REPORTED,
  type Origin,
  type SourceNode,
} from '../source.ts';
import { explainUnknownKey, meantKey } from './key-messages.ts';
import { fits, readScalar } from './scalars.ts';
import { formsOf, keysOf, likeliestMap, type Schema, SPIDER_SCHEMA, schemaOfKey, standIn, takes } from './schema.ts';
import { explainValue, namePattern, series, ticked } from './value-messages.ts';
import { pitfallInList, pitfallInScalar, type Role, roleOf } from './yaml-pitfalls.ts';

/** A part of the spider that could not be read: it was replaced by a stand-in, or is a map that lost a key. */
export interface InvalidPart {
  path: KeyPath;
  kind: 'replaced' | 'lost_key';
}

export interface Conformed {
  /** The spider, with stand-ins for its invalid parts so that the rest can be compiled. */
  value: Json;
  problems: LocatedProblem[];
  invalidParts: InvalidPart[];
  /** Misspelt keys were read as what they meant: the spelling, by the path as meant. */
  spellings: Map<string, string>;
  keyOrders: KeyOrders;
}

interface NodePosition {
  path: KeyPath;
  /** Where its key was written. */
  key?: Origin;
  role?: Role;
}

function nameOf(path: KeyPath): string {
  const last = path.at(-1);
  if (last === undefined) return 'a spider';
  return typeof last === 'number' ? `an entry of ${nameOf(path.slice(0, -1))}` : ticked(last);
}

/** A single value may stand for a list of one, also where the schema knows only the list. */
function standsForList(node: SourceNode, { type, items = {}, minItems = 0 }: Schema): boolean {
  if (type !== 'array' || minItems > 1 || node.kind === 'list') return false;
  const forms = formsOf(items);
  if (node.kind === 'map') return forms.some((form) => form.type === 'object');
  return node.value !== null && readScalar(node, forms) !== undefined;
}

/** A value of `set` may be any map. One that lists cases is checked as such. */
function formsForMap(node: MapNode, forms: Schema[]): Schema[] {
  const isCases = ({ title }: Schema) => title === 'SetCases';
  if (!forms.some(isCases)) return forms;
  const cases = childOf(node, 'cases');
  const entries = cases?.kind === 'list' ? cases.items : [];
  const isMeant = listsCases(entries.map((entry) => (entry.kind === 'map' ? [...entry.entries.keys()] : [])));
  return forms.filter((form) => isCases(form) === isMeant);
}

/** Walks a spider beside the schema. At each union it picks the form that was meant, and reports only on that. */
class Conformer {
  readonly problems: LocatedProblem[] = [];
  readonly invalidParts: InvalidPart[] = [];
  readonly spellings = new Map<string, string>();
  readonly keyOrders: Record<string, string[]> = {};
  #errors = 0;

  read(node: SourceNode, schema: Schema, position: NodePosition): Json {
    const forms = formsOf(schema);
    const value = this.#readAs(node, forms, position);
    if (value !== undefined) return value;
    const list = forms.find((form) => standsForList(node, form));
    if (list) return [this.read(node, list.items ?? {}, position)];
    const origin = node.kind === 'scalar' || node.written ? node.origin : (position.key ?? node.origin);
    this.#report(() => explainValue(nameOf(position.path), node, schema), origin, position.path);
    return this.#replace(schema, position.path);
  }

  #readAs(node: SourceNode, forms: Schema[], position: NodePosition): Json | undefined {
    if (node.kind === 'map') {
      const form = likeliestMap(formsForMap(node, forms), [...node.entries.keys()]);
      return form && this.#map(node, form, forms, position);
    }
    if (node.kind === 'list') {
      const form = forms.find((candidate) => takes(candidate, 'array'));
      return (
        form &&
        (this.#pitfall(pitfallInList(node, position.role), node, form, position) ?? this.#list(node, form, position))
      );
    }
    const value = readScalar(node, forms);
    if (value === undefined || typeof value === 'boolean') return value;
    return this.#pitfall(pitfallInScalar(node, position.role, forms), node, { anyOf: forms }, position) ?? value;
  }

  /** Gives a stand-in if the pitfall is an error. */
  #pitfall(
    pitfall: ReturnType<typeof pitfallInList>,
    { origin }: SourceNode,
    schema: Schema,
    { path }: NodePosition,
  ): Json | undefined {
    if (pitfall) this.problems.push({ ...pitfall, code: 'syntax', origin, path });
    return pitfall?.severity === 'error' ? this.#replace(schema, path) : undefined;
  }

  #report(explain: () => string, origin: Origin, path: KeyPath): void {
    // A message costs far more than a check, so none is built past the limit.
    if (this.#errors++ <= MOST_REPORTED) this.problems.push({ ...errorAt('schema', explain(), origin), path });
  }

  #replace(schema: Schema, path: KeyPath): Json {
    this.invalidParts.push({ path, kind: 'replaced' });
    return standIn(schema);
  }

  #list(node: ListNode, form: Schema, { path, role }: NodePosition): Json {
    const { minItems = 0, maxItems = Infinity, items = {} } = form;
    const { length } = node.items;
    if (length >= minItems && length <= maxItems)
      return node.items.map((item, index) => this.read(item, items, { path: [...path, index], role }));
    const wanted = `${minItems === maxItems ? 'exactly' : 'at least'} ${count(minItems, 'entry', 'entries')}`;
    const hint = length > maxItems ? '; put a value that has a comma in quotes' : '';
    this.#report(() => `${nameOf(path)} needs ${wanted}${hint}`, node.origin, path);
    return this.#replace(form, path);
  }

  /** The key under which an entry is kept: its own, the one that it was meant to be, or none. */
  #keyFor(name: string, node: MapNode, form: Schema, path: KeyPath): string | undefined {
    const { key, node: value } = node.entries.get(name) ?? { key: undefined, node };
    const { propertyNames } = form;
    const report = (explain: () => string) => this.#report(explain, key, [...path, name]);
    if (name === '__proto__') report(() => '`__proto__` cannot be used as a key');
    else if (propertyNames?.pattern && !fits(propertyNames, name))
      report(() => `the name ${ticked(name)} ${namePattern(propertyNames.pattern ?? '')}`);
    else if (schemaOfKey(form, name)) return name;
    else {
      report(() => explainUnknownKey(name, value, form, path.filter((step) => typeof step === 'string').join('.')));
      const meant = meantKey(name, form);
      if (meant && !node.entries.has(meant)) {
        this.spellings.set([...path, meant].join('\n'), name);
        return meant;
      }
    }
    this.invalidParts.push({ path, kind: 'lost_key' });
    return undefined;
  }

  #map(node: MapNode, form: Schema, forms: Schema[], position: NodePosition): Json {
    const { path } = position;
    const result: JsonObject = {};
    let size = 0;
    for (const [name, entry] of node.entries) {
      if (form === SPIDER_SCHEMA && name.startsWith('x-')) continue;
      const key = this.#keyFor(name, node, form, path);
      if (key === undefined) continue;
      if (++size > (form.maxProperties ?? Infinity)) {
        const advice = form.title === 'Body' ? 'keep one' : 'give each its own list entry, starting with `- `';
        const first = ticked(Object.keys(result)[0]);
        this.#report(() => `${first} and ${ticked(key)} cannot be in one map; ${advice}`, entry.key, [...path, name]);
        this.invalidParts.push({ path, kind: 'lost_key' });
        continue;
      }
      const schema = schemaOfKey(form, key) ?? {};
      const role = roleOf(schema);
      result[key] = this.read(entry.node, schema, { path: [...path, key], key: entry.key, role });
    }
    if (/^\d+$/.test(Object.keys(result)[0] ?? '')) {
      this.keyOrders[JSON.stringify(path)] = [...node.entries.keys()].filter((name) => Object.hasOwn(result, name));
    }
    const origin = position.key ?? node.origin;
    const missing = form.required?.filter((key) => !Object.hasOwn(result, key)) ?? [];
    if (missing.length > 0) {
      const kinds = forms.flatMap(({ required }) => required?.slice(0, 1) ?? []);
      const isOfNoKind = kinds.length > 1 && missing[0] === form.required?.[0];
      const keys = isOfNoKind ? `one of ${series(kinds.map(ticked))}` : series(missing.map(ticked), 'and');
      this.#report(() => `${nameOf(path)} needs ${keys}`, origin, path);
      for (const key of missing) result[key] = this.#replace(schemaOfKey(form, key) ?? {}, [...path, key]);
    }
    if (size >= (form.minProperties ?? 0)) return result;
    const keys = form.additionalProperties === false ? `; it takes ${series(keysOf(form).map(ticked))}` : '';
    if (node.entries.size === 0) this.#report(() => `${nameOf(path)} is empty${keys}`, origin, path);
    return this.#replace(form, path);
  }
}

/**
 * Checks a spider against the schema. Ajv only gives the final verdict: it reports every branch of a union, knows no
 * positions, and leaves nothing that can be compiled after an error.
 */
export function conform(root: SourceNode): Conformed {
  const conformer = new Conformer();
  const value = conformer.read(root, SPIDER_SCHEMA, { path: [] });
  const { problems, invalidParts, spellings, keyOrders } = conformer;
  return { value, problems, invalidParts, spellings, keyOrders };
}
