// Finds new sources for a field, and tries each on every row or page for which its earlier value is known.
import { hasValue, type Json, stringifyJson, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { isShortForm } from '../../extract/fields/selectors.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { cheapestFirst, groupBy, sampleEvenly, sum, uniqueBy } from '../infer/lists.ts';
import type { ValueLocation } from '../infer/locations.ts';
import { ancestorsOf, isBoilerplate } from '../infer/names.ts';
import { elementOf, isRow, type SearchRoot, valuesOf } from '../infer/page.ts';
import { SOURCE_PARTS, type SourceOptions, sourcesOf } from '../infer/sources.ts';
import { isFormer, isOfOtherItem, kindOf, nameScoreOf, propertyOf } from './places.ts';
import { keyOf } from './resemblance.ts';
import { type ScrapedField, withoutDefault, withSource } from './scraped-field.ts';

/** Some earlier values are gone, so more samples are searched than are needed. */
const MOST_SAMPLES_SEARCHED = 8;
/** Candidates are written from this many samples, so that one odd page does not decide. */
const MOST_SAMPLES_USED = 3;

// A unit or a short label around a value is free. More text costs 1 for so many characters, up to a limit.
const FREE_EXTRA_CHARACTERS = 12;
const MOST_EXTRA_TEXT_COST = 3;
const CHARACTERS_PER_COST_WITH_REGEX = 60;
const CHARACTERS_PER_COST = 15;

/** A source of the same kind as before makes the smaller change. */
const OTHER_SOURCE_KIND_COST = 0.8;
/** A button's label or a tracker's attribute only repeats what the page shows. */
const INCIDENTAL_ATTRIBUTE_COST = 1;
/** The title of a product's video may equal its own on one page. */
const OTHER_THING_COST = 1.5;
/** A related product may cost the same. */
const OTHER_ITEM_COST = 3;
/** A menu or a sidebar often repeats a value that belongs elsewhere. */
const BOILERPLATE_COST = 3;
/** The first of several matches is easily displaced. */
const SEVERAL_MATCHES_COST = 0.6;
/** `.topics a` took the first link, and the box around the links may hold several on another page. */
const SAME_LAST_TAG_BONUS = 0.9;
/** Small, because the selector's own cost already rewards a matching name. */
const NAME_SCORE_BONUS = 0.3;
/** For values that are not at all like the earlier ones. A list with a stray entry in ten costs about 1.5. */
const UNLIKE_COST = 30;

// Bounds on the work: every candidate is run on every sample.
const LOCATIONS_PER_KIND = 8;
const MOST_CANDIDATES = 300;

/** A live row or page, and what the field gave for it earlier: null if nothing. */
export interface FieldSample {
  root: SearchRoot;
  earlier: Json;
  /** The page as a test saved it, where the root is a page. */
  saved?: SearchRoot | undefined;
}

/** A field with a new source, and what it gave. */
export interface TestedCandidate {
  field: Field;
  location: ValueLocation;
  /** The root that `location` is in. */
  foundIn: SearchRoot;
  cost: number;
  /** How well the names around the location go with the field's name and its old selector. */
  nameScore: number;
  /** The site declares it as this property of the page's item. */
  isItemData: boolean;
  /** It is one value of a page, and lies in the teaser of another item. */
  isInTeaser: boolean;
  /** What it gives in the samples, and then in the other roots. */
  values: Json[];
  agreeing: FieldSample[];
  /** In how many samples it finds a value where there was none. */
  extraValues: number;
}

/** Where an earlier value is now, leaving out the locations that show it as a former value. */
export async function currentLocationsOf(scrapedField: ScrapedField, { root, earlier }: FieldSample) {
  const locations = await scrapedField.locationsOf(earlier, root);
  const former = locations.filter((location) => isFormer(location, scrapedField));
  // An element around a struck-out price gives that price too.
  const around = new Set(former.flatMap(({ element }) => (element ? ancestorsOf(element) : [])));
  const current = locations.filter(
    (location) => !former.includes(location) && !(location.element && !location.attr && around.has(location.element)),
  );
  return { current, hasFormer: former.length > 0 };
}

/** A number or a date that is read from a long text is the first in it only by luck. */
function extraTextCost(location: ValueLocation, earlier: Json, field: Field): number {
  const { regex, type } = optionsOf(field);
  if (!regex && !type) return 0;
  const excess = toText(location.value).length - toText(earlier).length - FREE_EXTRA_CHARACTERS;
  const perCost = regex ? CHARACTERS_PER_COST_WITH_REGEX : CHARACTERS_PER_COST;
  return Math.min(MOST_EXTRA_TEXT_COST, Math.max(0, excess) / perCost);
}

function sourceKindCost(field: Field, source: SourceOptions): number {
  const [old, fixed] = [optionsOf(field), optionsOf(withSource(field, source))];
  const isOtherKind = SOURCE_PARTS.some((part) => (old[part] === undefined) !== (fixed[part] === undefined));
  const hadAttribute = old.attr !== undefined || stringifyJson(field).includes('::attr(');
  const isIncidental = !hadAttribute && source.attr !== undefined && !/^(?:content|datetime)$/.test(source.attr);
  return (isOtherKind ? OTHER_SOURCE_KIND_COST : 0) + (isIncidental ? INCIDENTAL_ATTRIBUTE_COST : 0);
}

const lastTagOf = (css: string) => /\s(a|li)$/.exec(css)?.[1];

/** The likeliest locations of each kind, so that many of one kind do not crowd out the others. */
function likeliest(locations: ValueLocation[], scrapedField: ScrapedField, { root, earlier }: FieldSample) {
  const ranked = locations.map((location) => {
    const inBoilerplate = location.element && isBoilerplate(location.element, elementOf(root.match));
    const nameScore = nameScoreOf(location, scrapedField);
    const cost = extraTextCost(location, earlier, scrapedField.field) + (inBoilerplate ? BOILERPLATE_COST : 0);
    return { location, nameScore, cost: cost - nameScore };
  });
  const kinds = groupBy(cheapestFirst(ranked), ({ location }) => kindOf(location));
  return [...kinds.values()].flatMap((same) => same.slice(0, LOCATIONS_PER_KIND));
}

async function candidatesFor(scrapedField: ScrapedField, samples: FieldSample[]) {
  const { name, field } = scrapedField;
  const { all = false } = optionsOf(field);
  const lastTag = lastTagOf(scrapedField.selectorWords);
  const found = [];
  let samplesUsed = 0;
  const known = samples.filter((sample) => hasValue(sample.earlier));
  const distinct = uniqueBy(known, (sample) => keyOf(sample.earlier));
  for (const sample of sampleEvenly(distinct, MOST_SAMPLES_SEARCHED)) {
    const { root, earlier } = sample;
    const { current } = await currentLocationsOf(scrapedField, sample);
    for (const { location, nameScore } of likeliest(current, scrapedField, sample)) {
      const property = propertyOf(location, name);
      const isInTeaser = !all && !isRow(root) && isOfOtherItem(location, name);
      const place = { location, foundIn: root, nameScore, isItemData: property === 'own', isInTeaser };
      const locationCost =
        extraTextCost(location, toList(earlier)[0] ?? null, field) +
        (property === 'other' ? OTHER_THING_COST : 0) +
        (isInTeaser ? OTHER_ITEM_COST : 0) -
        NAME_SCORE_BONUS * nameScore;
      for (const { source, cost, several } of sourcesOf(location, root, { name, all })) {
        const sourceCost = sourceKindCost(field, source) + (several && !all ? SEVERAL_MATCHES_COST : 0);
        const keepsTag = lastTag !== undefined && lastTagOf(source.css ?? '') === lastTag;
        const total = cost + locationCost + sourceCost - (keepsTag ? SAME_LAST_TAG_BONUS : 0);
        found.push({ ...place, field: withSource(field, source), cost: total });
      }
    }
    if (current.length > 0 && ++samplesUsed >= MOST_SAMPLES_USED) break;
  }
  return uniqueBy(cheapestFirst(found), (candidate) => stringifyJson(candidate.field)).slice(0, MOST_CANDIDATES);
}

const hasMarkup = (value: Json) =>
  toList(value).some((entry) => typeof entry === 'string' && /<\/?[a-z]+[\s/>]|&(?:#\d+|[a-z]+);/.test(entry));

/** The candidates that give some of the earlier values. `others` are roots for which none is known. */
export async function tryCandidates(
  scrapedField: ScrapedField,
  samples: FieldSample[],
  others: SearchRoot[],
): Promise<TestedCandidate[]> {
  const candidates: TestedCandidate[] = [];
  const roots = samples.map(({ root }) => root);
  const { as, fields } = optionsOf(scrapedField.field);
  const wasPlainText = (as ?? fields) === undefined && !samples.some(({ earlier }) => hasMarkup(earlier));
  for (const candidate of await candidatesFor(scrapedField, samples)) {
    const known = await valuesOf(withoutDefault(candidate.field), roots);
    const agreeing = samples.filter(({ earlier }, index) => scrapedField.gives(known[index], earlier));
    if (agreeing.length === 0) continue;
    const fits = agreeing.map((sample) => scrapedField.fit(known[samples.indexOf(sample)], sample.earlier));
    let { field } = candidate;
    let values = [...known, ...(await valuesOf(withoutDefault(field), others))];
    // JSON may hold HTML on some pages, where the field gave text.
    if (candidate.location.json && wasPlainText && values.some(hasMarkup)) {
      field = { ...(isShortForm(field) ? { json: field } : field), as: 'text' };
      values = await valuesOf(withoutDefault(field), [...roots, ...others]);
    }
    candidates.push({
      ...candidate,
      field,
      cost: candidate.cost + UNLIKE_COST * (1 - sum(fits) / fits.length),
      // Structured data may hold a space where it has no value.
      values: values.map((value) => (typeof value === 'string' && value.trim() === '' ? null : value)),
      agreeing,
      extraValues: samples.filter(({ earlier }, index) => !hasValue(earlier) && hasValue(values[index])).length,
    });
  }
  return candidates;
}
