// Chooses the field for one example: of those that give it, the one that does best on other rows or pages.
import type { Element } from 'domhandler';
import { hasValue, type Json, toText } from '../../core/json.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { cheapestFirst, shareOf, uniqueBy } from '../infer/lists.ts';
import type { ValueLocation } from '../infer/locations.ts';
import { isBoilerplate, likeness, parentOf, SYNONYM, wordsOf } from '../infer/names.ts';
import { type SearchRoot, valuesOf } from '../infer/page.ts';
import { sourcesOf } from '../infer/sources.ts';
import { type Example, type ExampleMatch, ExampleMatcher, isNumber, matchersOf } from './examples.ts';

/** A menu or a sidebar often repeats a value that belongs elsewhere. */
const BOILERPLATE_COST = 2;
/** Where there are too many matches, an outer wrapper gives way to what it wraps. */
const WRAPPER_COST = 1;
/** A bound on the work: every source is combined with each conversion. */
const MOST_CONVERSIONS = 8;

// Costs of a poor fit between one value and a list: the first of several, one for a plural name, a list's container.
const SEVERAL_MATCHES_COST = 0.6;
const SINGLE_FOR_PLURAL_COST = 3;
const CONTAINER_COST = 1.5;

// Costs of each entry beyond the examples. Several examples are taken to show the list; one is only a part of it.
const MOST_EXTRA_ENTRIES_COST = 3;
const UNLISTED_ENTRY_COST = 1.5;
const FURTHER_ENTRY_COST = 0.15;

// Values of one field vary in length, but a text beyond this is another kind of thing.
const LENGTH_MARGIN = 80;
const LENGTH_FACTOR = 8;

// Costs of what a field gives in other rows or pages. Finding nothing, or missing a given example, is the worst.
const NEVER_FOUND_COST = 6;
const MISSED_EXAMPLE_COST = 5;
const NAMED_GAP_COST = 1.2;
const GAP_COST = 3;
const CONSTANT_COST = 2;
const UNLIKE_VALUE_COST = 2;

const MOST_LOCATIONS = 10;
const MOST_CANDIDATES = 60;
const IDENTIFIER = /^(?:sku|isbn|ean|upc|gtin|mpn|zip|postcode|code|phone|tel|version|section|chapter|ref|reference)$/;
const WHOLE =
  /^(?:id|count|year|rank|page|quantity|qty|stock|review|comment|vote|point|view|like|age|number|position)$/;
const LIST =
  /^(?:tag|category|keyword|author|image|photo|genre|label|topic|ingredient|feature|size|color|colour|link|item)$/;

/** A field that gives an example. The lower its cost, the better. */
export interface FieldCandidate {
  field: FieldOptions;
  cost: number;
  location?: ValueLocation;
}

export interface ChosenField extends FieldCandidate {
  example: Example;
  /** What it gives in the other roots. */
  values: Json[];
}

const isPlural = (name: string) => /[^s]s$/i.test(name) && LIST.test(wordsOf(name).at(-1) ?? '');

/** A wrapper that shows nothing but its child's text adds nothing: the selectors of the child name it too. */
function likeliest(matches: ExampleMatch[]): ExampleMatch[] {
  const textAt = new Map<Element | undefined, Json>();
  const shown = matches.filter(({ location }) => location.element && !location.attr && !location.own && !location.json);
  for (const { location } of shown) textAt.set(location.element, location.value);
  const depthOf = ({ location }: ExampleMatch) => {
    const child = location.element?.children.find((node) => textAt.get(node as Element) === location.value) as
      | Element
      | undefined;
    const grandchild = child?.children.some((node) => textAt.get(node as Element) === location.value);
    return shown.length > MOST_LOCATIONS && grandchild ? WRAPPER_COST : 0;
  };
  const ranked = matches.map((match) => {
    const { element } = match.location;
    return {
      match,
      cost:
        match.cost + depthOf(match) + (element && parentOf(element) && isBoilerplate(element) ? BOILERPLATE_COST : 0),
    };
  });
  return cheapestFirst(ranked)
    .slice(0, MOST_LOCATIONS)
    .map(({ match }) => match);
}

/** The fields that give an example in its root, cheapest first. */
export async function candidatesFor(example: Example, root: SearchRoot): Promise<FieldCandidate[]> {
  const { name } = example;
  const matchers = matchersOf(example, root.page);
  const [first] = matchers;
  const isList = example.all ?? (matchers.length > 1 && matchers.every((each) => each.matchesIn(root).length > 0));
  const written: FieldCandidate[] = [];
  const matches = isList
    ? matchers.flatMap((each) => likeliest(each.matchesIn(root)))
    : likeliest(first.matchesIn(root));
  for (const { location, conversions } of matches) {
    for (const { source, cost, several } of sourcesOf(location, root, { name, all: isList })) {
      const all = isList || (example.all === undefined && isPlural(name) && location.element?.name !== 'meta');
      for (const conversion of conversions.slice(0, MOST_CONVERSIONS)) {
        const field = { ...source, ...conversion.stages };
        const base = cost + conversion.cost;
        if (!isList)
          written.push({
            field,
            cost: base + (several ? SEVERAL_MATCHES_COST : 0) + (all ? SINGLE_FOR_PLURAL_COST : 0),
            location,
          });
        // A list's selector should name its entries, and not the element around them.
        const isEntry =
          several || (location.element && !location.element.children.some((child) => child.type === 'tag'));
        if (all) written.push({ field: { ...field, all }, cost: base + (isEntry ? 0 : CONTAINER_COST), location });
      }
    }
  }
  const candidates: FieldCandidate[] = [];
  for (const candidate of uniqueBy(cheapestFirst(written), ({ field }) => JSON.stringify(field))) {
    const [value] = await valuesOf(candidate.field, [root]);
    if (!(isList ? matchers : [first]).every((each) => each.is(value))) continue;
    if (example.accepts && !(await example.accepts(candidate.field, root))) continue;
    const strays = Array.isArray(value) ? value.length - matchers.length : 0;
    candidates.push({
      ...candidate,
      cost:
        candidate.cost +
        Math.min(MOST_EXTRA_ENTRIES_COST, strays * (isList ? UNLISTED_ENTRY_COST : FURTHER_ENTRY_COST)),
    });
    if (candidates.length >= MOST_CANDIDATES) break;
  }
  return cheapestFirst(candidates);
}

function isUnlike(value: Json, example: string): boolean {
  const text = toText(Array.isArray(value) ? value[0] : value);
  return (
    text.length > LENGTH_MARGIN + LENGTH_FACTOR * example.length ||
    (/\p{L}/u.test(example) && !/\d/.test(example) && !/\p{L}/u.test(text))
  );
}

/** The cost that a field gains from its values in other rows or pages. */
function costElsewhere(
  field: FieldOptions,
  [own = null, ...values]: Json[],
  { name, values: [example, ...more] }: Example,
  root: SearchRoot,
): number {
  if (values.length === 0) return 0;
  const found = values.filter(hasValue);
  if (found.length === 0) return NEVER_FOUND_COST;
  // Where a label or a name says what a value is, a gap is likely to be real, and a looser selector fills it wrongly.
  const isNamed = field.xpath !== undefined || likeness(name, `${field.css}`) > SYNONYM;
  const gap = isNamed && field.regex === undefined && field.type === undefined ? NAMED_GAP_COST : GAP_COST;
  const isConstant = found.length > 1 && found.every((value) => toText(value) === toText(own));
  const missed = shareOf(more, (text) => !new ExampleMatcher(text, root.page).is([own, ...found]));
  return (
    gap * (1 - found.length / values.length) +
    (isConstant ? CONSTANT_COST : 0) +
    UNLIKE_VALUE_COST * shareOf(found, (value) => isUnlike(value, example)) +
    MISSED_EXAMPLE_COST * missed
  );
}

/** Digits are not always a number, and a number such as a count is an integer. */
async function withBestType(field: FieldOptions, { name, values: [example] }: Example, roots: SearchRoot[]) {
  if (field.type !== 'number') return field;
  const { type: _type, locale: _locale, ...untyped } = field;
  const texts = (await valuesOf(untyped, roots)).flat().filter(hasValue).map(toText);
  const word = wordsOf(name).at(-1) ?? '';
  const isCode =
    IDENTIFIER.test(word) ||
    texts.some((text) => /^(?:0\d|[A-Za-z]+[-.]?\d)\S*$|^\d+\.\d+\.\d{1,2}$/.test(text) && !isNumber(text));
  if (isCode && texts[0] === example.trim()) return untyped;
  const isWhole =
    WHOLE.test(word) &&
    (await valuesOf(field, roots)).flat().every((value) => typeof value !== 'number' || Number.isInteger(value));
  return isWhole ? { ...field, type: 'integer' as const } : field;
}

/** The best of an example's candidates in `root`, judged on the `others`. */
export async function choose(example: Example, candidates: FieldCandidate[], root: SearchRoot, others: SearchRoot[]) {
  let best: ChosenField | undefined;
  for (const candidate of candidates) {
    if (best && candidate.cost >= best.cost) break;
    const values = await valuesOf(candidate.field, [root, ...others]);
    const cost = candidate.cost + costElsewhere(candidate.field, values, example, root);
    if (!best || cost < best.cost) best = { ...candidate, cost, example, values: values.slice(1) };
  }
  return best && { ...best, field: await withBestType(best.field, example, [root, ...others]) };
}
