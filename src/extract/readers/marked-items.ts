// Reads microdata and RDFa Lite, which both mark an item and its properties with attributes.
import type { Element } from 'domhandler';
import type { Json, JsonObject } from '../../core/json.ts';
import type { PageBody } from '../../documents/body.ts';
import { attributeOf } from '../../documents/html/fast-nodes.ts';
import { filterBelow, isElement, visitBelow } from '../../documents/nodes.ts';
import { resolveUrl } from '../../documents/resolve.ts';
import { textOf } from '../../documents/text.ts';
import { ExpansionBudget } from './expansion-budget.ts';
import { shortName } from './json-ld.ts';
import { setOwn } from './literal.ts';

/** The names of the attributes that begin an item, give its type and id, and name a property. */
type Syntax = Record<'scope' | 'type' | 'id' | 'property', string>;

export const MICRODATA: Syntax = { scope: 'itemscope', type: 'itemtype', id: 'itemid', property: 'itemprop' };
export const RDFA: Syntax = { scope: 'typeof', type: 'typeof', id: 'resource', property: 'property' };

const URL_ATTRIBUTES = new Map([
  ...['a', 'area', 'link'].map((name) => [name, 'href'] as const),
  ...['audio', 'embed', 'iframe', 'img', 'source', 'track', 'video'].map((name) => [name, 'src'] as const),
  ['object', 'data'],
]);

const has = (element: Element, name: string) => attributeOf(element, name) !== undefined;
const wordsOf = (text = '') => text.match(/\S+/g) ?? [];
const oneOrList = (values: Json[]) => (values.length === 1 ? (values[0] ?? null) : values);

function propertyValue(element: Element, body: PageBody): string {
  const { name, attribs } = element;
  // The standard reads `content` on `meta` alone, but shops put it anywhere and search engines accept that.
  if (attribs.content !== undefined) return attribs.content.trim();
  const url = attribs.resource ?? attribs[URL_ATTRIBUTES.get(name) ?? ''];
  if (url !== undefined) return resolveUrl(url, body) ?? url;
  return attribs.datetime ?? (/^(?:data|meter|input)$/.test(name) ? attribs.value : undefined) ?? textOf(element);
}

function propertyElements(item: Element, referred: Element[], syntax: Syntax, budget: ExpansionBudget): Set<Element> {
  const found = new Set<Element>();
  const enter = (element: Element) => {
    budget.spend();
    if (has(element, syntax.property) && element !== item) found.add(element);
    return !has(element, syntax.scope);
  };
  const search = (scope: Element) => visitBelow(scope, { enter: (node) => isElement(node) && enter(node) });
  search(item);
  for (const element of referred) if (enter(element)) search(element);
  return found;
}

export const beginsItem = (element: Element): boolean => has(element, MICRODATA.scope) || has(element, RDFA.scope);

/** The items that begin at these elements, and are no other's property. Through `itemref`, they may share objects and hold cycles. */
export function markedItems(body: PageBody, syntax: Syntax, candidates: Element[]): JsonObject[] {
  const scopes = candidates.filter((element) => has(element, syntax.scope));
  const items = new Map(scopes.map((element): [Element, JsonObject] => [element, {}]));
  const hasReferences = scopes.some(({ attribs }) => 'itemref' in attribs);
  const identified = hasReferences ? filterBelow(body.tree, (element) => has(element, 'id')) : [];
  const byId = new Map(identified.reverse().map((element) => [element.attribs.id, element]));
  const budget = new ExpansionBudget('the structured data');
  const nested = new Set<Element>();

  for (const [scope, item] of items) {
    const types = wordsOf(scope.attribs[syntax.type]).map(shortName);
    if (types.length > 0) item['@type'] = oneOrList(types);
    const id = scope.attribs[syntax.id];
    if (id !== undefined) item['@id'] = id;
    const referred = wordsOf(scope.attribs.itemref).flatMap((reference) => byId.get(reference) ?? []);
    const properties = new Map<string, Json[]>();
    for (const element of propertyElements(scope, referred, syntax, budget)) {
      const value = items.get(element) ?? propertyValue(element, body);
      nested.add(element);
      for (const name of wordsOf(element.attribs[syntax.property]).map(shortName)) {
        budget.spend(value);
        if (!properties.has(name)) properties.set(name, []);
        properties.get(name)?.push(value);
      }
    }
    for (const [name, values] of properties) setOwn(item, name, oneOrList(values));
  }
  return [...items].filter(([element]) => !nested.has(element)).map(([, item]) => item);
}
