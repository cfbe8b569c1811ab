// Writes the fields that give an example in its page or row, each with a cost.
import type { Element } from 'domhandler';
import type { Json } from '../../core/json.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { cheapestFirst, groupBy, shareOf, uniqueBy } from '../infer/lists.ts';
import type { ValueLocation } from '../infer/locations.ts';
import { isBoilerplate, likeness, parentOf, tagOf, templatePathOf, wordsOf } from '../infer/names.ts';
import { elementOf, elementsOf, isRow, type SearchRoot, valuesOf } from '../infer/page.ts';
import { relevanceOf, sourcesOf } from '../infer/sources.ts';
import { type Example, type ExampleMatch, type ExampleMatcher, matchersOf, squeezed } from './examples.ts';
import { readerCandidates } from './readers.ts';

/** A menu or a sidebar often repeats a value that belongs elsewhere. */
const BOILERPLATE_COST = 2;
/** Where there are too many matches, an outer wrapper gives way to what it wraps. */
const WRAPPER_COST = 1;

// Costs of a poor fit between one value and a list: the first of several, one for a plural name, a list's container.
const SEVERAL_MATCHES_COST = 0.6;
const SINGLE_FOR_PLURAL_COST = 3;
const CONTAINER_COST = 1.5;

// Examples stand for their whole list. These are the costs of missing its other entries, and of taking in other things.
const MISSED_ENTRIES_COST = 2.5;
const STRAY_ENTRIES_COST = 4;

// Bounds on the work. They hold for each kind of place, so that the many copies of a value in one do not hide the rest.
const MOST_SHOWN_PLACES = 5;
const MOST_OTHER_PLACES = 2;
const ENOUGH_KINDS = 3;
const MOST_CONVERSIONS = 8;
const MOST_TRIED_FOR_A_PLACE = 60;
const MOST_KEPT_FOR_A_PLACE = 24;

const LIST =
  /^(?:tag|category|keyword|author|image|photo|genre|label|topic|ingredient|step|instruction|feature|size|color|colour|link|item)$/;

/** A field that gives an example. The lower its cost, the better. */
export interface FieldCandidate {
  field: FieldOptions;
  cost: number;
  /** Absent for the `product` and `article` sources. */
  location?: ValueLocation;
}

/** Places of different kinds are written by different parts of a site's software, and so can confirm each other. */
export type PlaceKind = 'reader' | 'structured' | 'meta' | 'script' | 'attribute' | 'shown';

export function kindOf(location: ValueLocation | undefined): PlaceKind {
  if (!location) return 'reader';
  const isMicrodata = location.attr === 'content' && location.element?.attribs.itemprop !== undefined;
  if (location.source?.structured || isMicrodata) return 'structured';
  if (location.source?.meta) return 'meta';
  if (location.json) return 'script';
  return location.attr ? 'attribute' : 'shown';
}

const isPlural = (name: string) => /[^s]s$/i.test(name) && LIST.test(wordsOf(name).at(-1) ?? '');

/** The few matches of each kind that are worth writing selectors for. */
function likeliest(matches: ExampleMatch[], name: string, root: SearchRoot): ExampleMatch[] {
  const textAt = new Map<unknown, Json>();
  const shown = matches.filter(({ location }) => kindOf(location) === 'shown' && !location.own);
  for (const { location } of shown) textAt.set(location.element, location.value);
  // A wrapper that shows nothing but its child's text adds nothing: the selectors of the child name it too.
  const isWrapper = ({ element, value }: ValueLocation) =>
    shown.length > MOST_SHOWN_PLACES && element?.children.some((child) => textAt.get(child) === value);
  const isWhole = ({ conversions }: ExampleMatch) => conversions[0]?.stages.regex === undefined;
  const wholeKinds = new Set(matches.filter(isWhole).map(({ location }) => kindOf(location)));
  // A title is also part of captions and links, which need not be tried if several places hold it alone.
  const usable = wholeKinds.size >= ENOUGH_KINDS ? matches.filter(isWhole) : matches;
  const ranked = usable.map((match) => {
    const { location } = match;
    const isAside = location.element && isBoilerplate(location.element, elementOf(root.match));
    const doubts = (isWrapper(location) ? WRAPPER_COST : 0) + (isAside ? BOILERPLATE_COST : 0);
    return { match, cost: match.cost + doubts - relevanceOf(location, name) };
  });
  return [...groupBy(cheapestFirst(ranked), ({ match }) => kindOf(match.location))].flatMap(([kind, some]) => {
    const isOnlyKind = some.length === ranked.length;
    return some
      .slice(0, kind === 'shown' || isOnlyKind ? MOST_SHOWN_PLACES : MOST_OTHER_PLACES)
      .map(({ match }) => match);
  });
}

/** The fields that may read one place: each of its sources with each conversion, for one value or for a list. */
function fieldsAt({ location, conversions }: ExampleMatch, example: Example, isList: boolean, root: SearchRoot) {
  const { name, values } = example;
  const all = isList || (example.all === undefined && isPlural(name) && location.element?.name !== 'meta');
  const isLeaf = location.element?.children.every(({ type }) => type !== 'tag');
  const written: FieldCandidate[] = [];
  for (const { source, cost, several } of sourcesOf(location, root, { name, all: isList, values })) {
    for (const conversion of conversions.slice(0, MOST_CONVERSIONS)) {
      const field = { ...source, ...conversion.stages };
      const base = cost + conversion.cost;
      const asOne = (several ? SEVERAL_MATCHES_COST : 0) + (all ? SINGLE_FOR_PLURAL_COST : 0);
      if (!isList) written.push({ field, cost: base + asOne, location });
      // A list's selector should name its entries, and not the element around them.
      if (all)
        written.push({ field: { ...field, all }, cost: base + (several || isLeaf ? 0 : CONTAINER_COST), location });
    }
  }
  return cheapestFirst(written).slice(0, MOST_TRIED_FOR_A_PLACE);
}

/** The cost of a list's selector for giving less or more than the elements that are like the example's. */
async function listCost({ field, location }: FieldCandidate, name: string, root: SearchRoot): Promise<number> {
  const entry = location?.json ? undefined : location?.element;
  if (!field.all || !entry) return 0;
  const found = new Set(await elementsOf(field, root));
  const path = templatePathOf(entry);
  const peers = root.page.select(tagOf(entry), elementOf(root.match)).filter((other) => templatePathOf(other) === path);
  // Two lists can look alike, and then a name or a label says which is meant.
  const isNamed = likeness(name, `${field.css ?? field.xpath}`) > 0 && !/:(?:nth|last)/.test(`${field.css}`);
  const strayness = (other: Element) => {
    if (templatePathOf(other) === path) return 0;
    const isSimilar = other.name === entry.name && parentOf(other)?.name === parentOf(entry)?.name;
    return isSimilar && isNamed ? 0 : 1;
  };
  const missed = isNamed ? 0 : shareOf(peers, (peer) => !found.has(peer));
  return MISSED_ENTRIES_COST * Math.sqrt(missed) + STRAY_ENTRIES_COST * Math.sqrt(shareOf([...found], strayness));
}

async function verified(written: FieldCandidate[], matchers: ExampleMatcher[], name: string, root: SearchRoot) {
  const kept: FieldCandidate[] = [];
  const verdicts = new Map<string, boolean>();
  for (const candidate of written) {
    // The CSS selectors of one value all find the same element first.
    const { field } = candidate;
    const key = JSON.stringify(field.all ? field : { ...field, css: field.css && 'any' });
    if (!verdicts.has(key)) {
      const [value] = await valuesOf(field, [root]);
      verdicts.set(
        key,
        matchers.every((matcher) => matcher.is(value)),
      );
    }
    if (!verdicts.get(key)) continue;
    const cost = candidate.cost + (await listCost(candidate, name, root));
    if (kept.push({ ...candidate, cost }) >= MOST_KEPT_FOR_A_PLACE) break;
  }
  return kept;
}

/** A heading that is another example looks like a label, but differs from item to item. */
function quotesOther({ css, xpath }: FieldOptions, others: readonly Example[]): boolean {
  const quoted = Array.from(`${css ?? xpath}`.matchAll(/"([^"]+)"/g), ([, text = '']) => squeezed(text));
  return others.some(({ values }) => values.some((value) => quoted.includes(squeezed(value))));
}

/** The fields that give an example in its root, cheapest first. `others` are the examples of the same item. */
export async function candidatesFor(
  example: Example,
  root: SearchRoot,
  others: readonly Example[] = [],
): Promise<FieldCandidate[]> {
  const { name } = example;
  const matchers = matchersOf(example, root.page);
  const [first] = matchers;
  const inRoot = matchers.filter((matcher) => matcher.matchesIn(root).length > 0);
  const isList = example.all ?? (matchers.length > 1 && inRoot.length === matchers.length);
  const candidates = isRow(root) || isList || example.at ? [] : await readerCandidates(example, root.page);
  for (const match of likeliest(first.matchesIn(root), name, root)) {
    const written = fieldsAt(match, example, isList, root).filter(({ field }) => !quotesOther(field, others));
    candidates.push(...(await verified(written, isList ? inRoot : [first], name, root)));
  }
  return uniqueBy(cheapestFirst(candidates), ({ field }) => JSON.stringify(field));
}
