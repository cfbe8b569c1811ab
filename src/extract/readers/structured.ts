// Finds a page's JSON-LD, microdata and RDFa objects by type, with their references filled in.

import { isObject, type Json, type JsonObject } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { PageBody } from '../../documents/body.ts';
import { memoized } from '../../documents/memoized.ts';
import { filterBelow } from '../../documents/nodes.ts';
import { ExpansionBudget } from './expansion-budget.ts';
import { isJsonLd, jsonLdOf } from './json-ld.ts';
import { setOwn } from './literal.ts';
import { beginsItem, MICRODATA, markedItems, RDFA } from './marked-items.ts';

interface Graph {
  /** Outer objects come before nested ones, so a page's own product precedes those related to it. */
  objects: Set<JsonObject>;
  byId: Map<Json | undefined, JsonObject>;
  byTypes: Map<string, Json[]>;
}

const DEEPEST = 100;
/** How many `@id` references in a row are followed, and after how many values none is. */
const MOST_HOPS = 4;
const MOST_FOLLOWED_VALUES = 500_000;

const typeKey = (type: string) => type.replace(/\/+$/, '').split(/[/#:]/).at(-1)?.toLowerCase();
const isReference = (object: JsonObject) => Object.keys(object).every((key) => key === '@id' || key === '@type');

function addObjectsIn(values: Json[], objects: Set<JsonObject>, levels: number): void {
  for (const value of values) {
    if (isObject(value)) objects.add(value);
    else if (Array.isArray(value) && levels > 0) addObjectsIn(value, objects, levels - 1);
  }
}

const graphOf = memoized((body: PageBody): Graph => {
  const sources = filterBelow(body.tree, (element) => isJsonLd(element) || beginsItem(element));
  const objects = new Set([
    ...sources.filter(isJsonLd).flatMap(jsonLdOf),
    ...markedItems(body, MICRODATA, sources),
    ...markedItems(body, RDFA, sources),
  ]);
  const byId: Graph['byId'] = new Map();
  // A set's iterator also visits what is added on the way.
  for (const object of objects) {
    addObjectsIn(Object.values(object), objects, DEEPEST);
    if (typeof object['@id'] === 'string' && !isReference(object) && !byId.has(object['@id'])) {
      byId.set(object['@id'], object);
    }
  }
  return { objects, byId, byTypes: new Map() };
});

/** Copies objects with their references filled in. A reference back to an enclosing object stays a reference. */
function expander({ byId }: Graph): (object: JsonObject) => Json {
  const budget = new ExpansionBudget('the structured data');
  const enclosing = new Set<JsonObject>();

  function expand(value: Json, hops: number): Json {
    budget.spend(value);
    if (Array.isArray(value)) return value.map((entry) => expand(entry, hops));
    if (!isObject(value)) return value;
    const mayFollow = hops < MOST_HOPS && budget.used < MOST_FOLLOWED_VALUES && isReference(value);
    const target = mayFollow ? byId.get(value['@id']) : undefined;
    if (target && !enclosing.has(target)) return expand(target, hops + 1);
    if (enclosing.has(value) || enclosing.size > DEEPEST) return null;
    enclosing.add(value);
    const copy: JsonObject = {};
    for (const [key, entry] of Object.entries(value)) setOwn(copy, key, expand(entry, hops));
    enclosing.delete(value);
    return copy;
  }

  return (object) => expand(object, 0);
}

function ofTypes(graph: Graph, types: string[]): Json[] {
  const wanted = new Set(types.map(typeKey));
  const found = [...graph.objects].filter(
    (object) =>
      toList(object['@type']).some((type) => typeof type === 'string' && wanted.has(typeKey(type))) &&
      !(isReference(object) && graph.byId.has(object['@id'])),
  );
  return found.map(expander(graph));
}

/** The page's JSON-LD, microdata and RDFa objects of any of these types. The caller must not change them. */
export function structuredData(body: PageBody, types: string[]): Json[] {
  const graph = graphOf(body);
  const cacheKey = types.join(' ');
  const found = graph.byTypes.get(cacheKey) ?? ofTypes(graph, types);
  graph.byTypes.set(cacheKey, found);
  return found;
}
