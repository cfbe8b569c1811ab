// Lists the values in a page or a row, each with its location.
import type { Element } from 'domhandler';
import type { Json } from '../../core/json.ts';
import { memoized } from '../../documents/memoized.ts';
import { filterBelow, isElement, nameSet } from '../../documents/nodes.ts';
import { cellTextOf, isDataCell } from '../../documents/number-text.ts';
import { ownTextOf, rawTextOf, textOf } from '../../documents/text.ts';
import { isNode } from '../../extract/fields/page-context.ts';
import { embeddedJson } from '../../extract/readers/embedded-json.ts';
import { isJsonLd } from '../../extract/readers/json-ld.ts';
import { beginsItem } from '../../extract/readers/marked-items.ts';
import { structuredData } from '../../extract/readers/structured.ts';
import { uniqueBy } from './lists.ts';
import { isQuotable } from './names.ts';
import { elementOf, isRow, type ParsedPage, type SearchRoot } from './page.ts';

// Bounds on the work for one page, whatever it holds.
const MOST_STRUCTURED_OBJECTS = 200;
const LONGEST_TYPE_NAME = 100;

const MOST_JSON_VALUES = 200_000;
const DEEPEST_JSON = 40;
const MOST_NAMES = 30;
/** Text that is longer than this is passed over, unless what is looked for is long too. */
export const USUAL_LENGTH = 400;
const UNREAD = nameSet('script style template noscript');
const NO_VALUES = nameSet('style d points viewBox target rel type role tabindex');

/** A value inside some JSON, and the path to it. */
export interface JsonNode {
  value: Json;
  key?: string | number;
  parent?: JsonNode;
}

/** The keys and positions that lead to a node. */
export function keysTo(node: JsonNode | undefined): (string | number)[] {
  return node?.parent ? [...keysTo(node.parent), node.key ?? ''] : [];
}

/** A value, and where it is: in an element, an attribute, a meta tag or some JSON. */
export interface ValueLocation {
  value: Json;
  /** Where it is in the markup, unless `source` or the root itself gives it. */
  element?: Element;
  attr?: string;
  /** The element's own text, without that of its children. */
  own?: true;
  source?: { meta?: string; structured?: string; variable?: string };
  json?: JsonNode;
}

function jsonLocations(
  root: Json | undefined,
  { element, attr, source }: Omit<ValueLocation, 'value'>,
): ValueLocation[] {
  if (root === undefined) return [];
  const nodes = [{ json: { value: root } as JsonNode, depth: 0 }];
  for (const { json: parent, depth } of nodes) {
    const { value } = parent;
    if (typeof value !== 'object' || value === null || depth >= DEEPEST_JSON) continue;
    for (const [key, entry] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
      if (nodes.length < MOST_JSON_VALUES) nodes.push({ json: { value: entry, key, parent }, depth: depth + 1 });
    }
  }
  return nodes.map(({ json }) => ({ element, attr, source, value: json.value, json }));
}

const namesIn = (text: string, pattern: RegExp) =>
  [...new Set(Array.from(text.matchAll(pattern), (match) => match[1] ?? ''))].slice(0, MOST_NAMES);

function scriptLocations(script: Element, page: ParsedPage): ValueLocation[] {
  if (isJsonLd(script)) return [];
  const text = rawTextOf(script);
  const read = (variable?: string, from = 0) =>
    page.attempt(() => embeddedJson(text.slice(from), page.nesting, variable));
  if (/json/i.test(script.attribs.type ?? '')) return jsonLocations(read(), { element: script });
  // The name is looked for backwards, since scripts are long and have far more names than assignments of data.
  const assignment =
    /(?:=|\.push\()(?=\s{0,9}(?:[{[](?![}\]])|JSON\.parse))(?<=(?<![\w$])([A-Za-z_$][\w$]{2,60})\s{0,9}(?:=|\.push\())/g;
  const found = uniqueBy([...text.matchAll(assignment)], ([, variable]) => variable).slice(0, MOST_NAMES);
  // Each is read from its name on, or a long script would be scanned once for every name.
  return found.flatMap(({ 1: variable = '', index }) =>
    jsonLocations(read(variable, text.lastIndexOf(variable, index)), { source: { variable } }),
  );
}

/** The types of the page's JSON-LD, microdata and RDFa. */
export const structuredTypes = memoized((page: ParsedPage): string[] => {
  const written = page
    .select('*')
    .filter((element) => isJsonLd(element) || beginsItem(element))
    .flatMap((element) => {
      if (isJsonLd(element)) return namesIn(rawTextOf(element), /@type["']\s*:[\s[]*["']([^"']{1,100})/g);
      return (element.attribs.itemtype ?? element.attribs.typeof)?.split(/\s+/) ?? [];
    });
  const types = written.flatMap(
    (type) => /(?:^|[/#:])([A-Za-z]\w*)\/?$/.exec(type.slice(-LONGEST_TYPE_NAME))?.[1] ?? [],
  );
  return [...new Set(types)].slice(0, MOST_NAMES);
});

function structuredLocations(page: ParsedPage): ValueLocation[] {
  return structuredTypes(page).flatMap((structured) => {
    const objects = page.attempt(() => structuredData(page.body, [structured])) ?? [];
    return objects
      .slice(0, MOST_STRUCTURED_OBJECTS)
      .flatMap((object) => jsonLocations(object, { source: { structured } }));
  });
}

function attributeLocations(element: Element, page: ParsedPage): ValueLocation[] {
  return Object.entries(element.attribs).flatMap(([attr, value]): ValueLocation[] => {
    if (!value || NO_VALUES.has(attr) || !/^[A-Za-z][\w:-]*$/.test(attr)) return [];
    const isJson = /^\s*(?:\{\s*"|\[\s*[{"])/.test(value);
    if (isJson)
      return jsonLocations(
        page.attempt(() => embeddedJson(value, page.nesting)),
        { element, attr },
      );
    const meta = element.name === 'meta' && attr === 'content' && (element.attribs.property ?? element.attribs.name);
    return [{ value, element, attr, ...(meta && isQuotable(meta) && { source: { meta } }) }];
  });
}

/** About how much text each element shows, found in one pass. `elements` are in document order. */
export function textSizes(elements: readonly Element[]): Map<Element, number> {
  const sizes = new Map<Element, number>();
  for (const element of elements.toReversed()) {
    let size = 0;
    for (const child of UNREAD.has(element.name) ? [] : element.children) {
      if (isElement(child)) size += sizes.get(child) ?? 0;
      else if (child.type === 'text' || child.type === 'cdata') size += rawTextOf(child).replace(/\s+/g, '').length;
    }
    sizes.set(element, size);
  }
  return sizes;
}

function markupLocations(elements: Element[], page: ParsedPage, longest: number): ValueLocation[] {
  const sizes = textSizes(elements);
  return elements.flatMap((element) => {
    const locations = attributeLocations(element, page);
    if (element.name === 'script') return locations.concat(scriptLocations(element, page));
    const size = sizes.get(element) ?? 0;
    if (size === 0) return locations;
    const text = size > longest ? undefined : isDataCell(element) ? cellTextOf(element) : textOf(element);
    if (text !== undefined) locations.unshift({ value: text, element });
    const own = element.children.some(isElement) ? ownTextOf(element) : '';
    if (own && own !== text && own.length <= longest) locations.push({ value: own, element, own: true });
    return locations;
  });
}

function findLocations(root: SearchRoot, longest: number): ValueLocation[] {
  const { page, match, beside } = root;
  const row = elementOf(match);
  if (row) {
    const elements = [row, ...beside].flatMap((top) => [top, ...filterBelow(top, () => true)]);
    return markupLocations(elements, page, longest);
  }
  if (isRow(root)) return isNode(match) ? [] : jsonLocations(match as Json, {});
  if (page.body.kind === 'binary') return [];
  if (page.body.json !== undefined) return jsonLocations(page.body.json, {});
  if (!page.isMarkup) return [];
  return markupLocations(page.select('*'), page, longest).concat(structuredLocations(page));
}

const known = new WeakMap<SearchRoot, { longest: number; locations: ValueLocation[] }>();

export function locationsIn(root: SearchRoot, longest = USUAL_LENGTH): ValueLocation[] {
  const earlier = known.get(root);
  if (earlier && earlier.longest >= longest) return earlier.locations;
  const locations = findLocations(root, longest);
  known.set(root, { longest, locations });
  return locations;
}
