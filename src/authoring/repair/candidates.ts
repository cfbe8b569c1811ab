// Finds new sources for a field, and tries each on every row or page for which its earlier value is known.
import type { Element } from 'domhandler';
import { hasValue, type Json, stringifyJson, toText } from '../../core/json.ts';
import { textOf } from '../../documents/text.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { cheapestFirst, sampleEvenly, shareOf, uniqueBy } from '../infer/lists.ts';
import type { ValueLocation } from '../infer/locations.ts';
import { ancestorsOf, isBoilerplate, likeness, wordsOf } from '../infer/names.ts';
import { elementOf, type SearchRoot, valuesOf } from '../infer/page.ts';
import { EXPLICIT_LABEL_COST, labelOf } from '../infer/selectors.ts';
import { jsonPathTo, SOURCE_PARTS, type SourceOptions, sourcesOf } from '../infer/sources.ts';
import { keyOf, type ScrapedField, withoutDefault, withSource } from './scraped-field.ts';

/** Some earlier values are gone, so more samples are searched than are needed. */
const MOST_SAMPLES_SEARCHED = 8;
/** Names further out than this describe the page, and not the value. */
const NAMING_LEVELS = 2;
/** How far out a `del` is looked for, since a price may be wrapped in a few tags inside it. */
const STRIKE_LEVELS = 3;
/** A word such as "Was" labels a value only at the start of its text. */
const LEADING_TEXT_LENGTH = 30;

// A unit or a short label around a value is free. More text costs 1 for so many characters, up to a limit.
const FREE_EXTRA_CHARACTERS = 12;
const MOST_EXTRA_TEXT_COST = 3;
const CHARACTERS_PER_COST_WITH_REGEX = 60;
const CHARACTERS_PER_COST = 15;

/** A source of the same kind as before makes the smaller change. */
const OTHER_SOURCE_KIND_COST = 0.8;
/** A menu or a sidebar often repeats a value that belongs elsewhere. */
const BOILERPLATE_COST = 3;
/** The old selector's words are weaker evidence than the field's name, since the site has dropped them. */
const OLD_SELECTOR_WEIGHT = 0.4;
/** The first of several matches is easily displaced. */
const SEVERAL_MATCHES_COST = 0.6;
/** Small, because the selector's own cost already rewards a matching name. */
const NAME_SCORE_BONUS = 0.3;
/** For finding nothing in all of the rows or pages that have no earlier value. */
const EMPTY_ELSEWHERE_COST = 2;

// One value everywhere is likely part of the template. Two equal values may be chance.
const CONSTANT_COST = 5;
export const FEWEST_FOR_CONSTANT = 3;

/** Candidates are written from this many samples, so that one odd page does not decide. */
const MOST_SAMPLES_USED = 3;

// Bounds on the work: every candidate is run on every sample.
const MOST_LOCATIONS = 12;
const MOST_CANDIDATES = 250;
const FORMER = /^(?:was|old|previou|prev|former|original|before|strike|struck|msrp|rrp|compare|yesterday)$/;

/** A live row or page, and what the field gave for it earlier: null if nothing. */
export interface FieldSample {
  root: SearchRoot;
  earlier: Json;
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
  /** What it gives in the samples, and then in the other roots. */
  values: Json[];
  agreeing: FieldSample[];
  /** In how many samples it finds a value where there was none. */
  extraValues: number;
}

function namesAround({ element, attr = '', json, source }: ValueLocation): string {
  const line = element ? [element, ...ancestorsOf(element).slice(0, NAMING_LEVELS)] : [];
  const namesOf = (each: Element) => {
    const { class: classes = '', id = '', itemprop = '', rel = '' } = each.attribs;
    const label = labelOf(each);
    return `${each.name === 'h1' ? 'title' : each.name} ${classes} ${id} ${itemprop} ${rel} ${label && label.cost === EXPLICIT_LABEL_COST ? label.text : ''}`;
  };
  const lead = element ? (/^\p{L}+(?=:| \P{L})/u.exec(textOf(element).slice(0, LEADING_TEXT_LENGTH))?.[0] ?? '') : '';
  return [attr, lead, source?.meta ?? '', json ? jsonPathTo(json).path : '', ...line.map(namesOf)].join(' ');
}

/** Whether the page shows the value as one that no longer holds, as it shows a price before a sale. */
function isFormer(location: ValueLocation, { name, field }: ScrapedField): boolean {
  const saysFormer = (text: string) => wordsOf(text).some((word) => FORMER.test(word));
  const { element } = location;
  const isStruck =
    element &&
    [element, ...ancestorsOf(element).slice(0, STRIKE_LEVELS)].some((each) => /^(?:del|s|strike)$/.test(each.name));
  const wasFormer =
    saysFormer(`${name} ${stringifyJson(field)}`) ||
    /\b(?:del|list|regular)\b/.test(wordsOf(`${name} ${stringifyJson(field)}`).join(' '));
  return !wasFormer && (isStruck === true || saysFormer(namesAround(location)));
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
  const excess = toText(location.value).length - toText(earlier).length - FREE_EXTRA_CHARACTERS;
  return regex || type
    ? Math.min(
        MOST_EXTRA_TEXT_COST,
        Math.max(0, excess) / (regex ? CHARACTERS_PER_COST_WITH_REGEX : CHARACTERS_PER_COST),
      )
    : 0;
}

function sourceKindCost(field: Field, source: SourceOptions): number {
  const [old, fixed] = [optionsOf(field), optionsOf(withSource(field, source))];
  return SOURCE_PARTS.some((part) => (old[part] === undefined) !== (fixed[part] === undefined))
    ? OTHER_SOURCE_KIND_COST
    : 0;
}

async function candidatesFor(scrapedField: ScrapedField, samples: FieldSample[]) {
  const { name, field } = scrapedField;
  const { all } = optionsOf(field);
  const oldWords = stringifyJson(Object.values(typeof field === 'string' ? [field] : field));
  const found = [];
  let samplesUsed = 0;
  const known = samples.filter((sample) => hasValue(sample.earlier));
  const distinct = uniqueBy(known, (sample) => keyOf(sample.earlier));
  for (const { root, earlier } of sampleEvenly(distinct, MOST_SAMPLES_SEARCHED)) {
    const { current } = await currentLocationsOf(scrapedField, { root, earlier });
    const ranked = current.map((location) => {
      const inBoilerplate = location.element && isBoilerplate(location.element, elementOf(root.match));
      return { location, cost: extraTextCost(location, earlier, field) + (inBoilerplate ? BOILERPLATE_COST : 0) };
    });
    for (const { location } of cheapestFirst(ranked).slice(0, MOST_LOCATIONS)) {
      const around = namesAround(location);
      const nameScore = likeness(name, around) + OLD_SELECTOR_WEIGHT * likeness(oldWords, around);
      for (const { source, cost, several } of sourcesOf(location, root, { name })) {
        const more =
          extraTextCost(location, earlier, field) +
          sourceKindCost(field, source) +
          (several && !all ? SEVERAL_MATCHES_COST : 0);
        found.push({
          field: withSource(field, source),
          location,
          foundIn: root,
          nameScore,
          cost: cost + more - NAME_SCORE_BONUS * nameScore,
        });
      }
    }
    if (current.length > 0 && ++samplesUsed >= MOST_SAMPLES_USED) break;
  }
  return uniqueBy(cheapestFirst(found), (candidate) => stringifyJson(candidate.field)).slice(0, MOST_CANDIDATES);
}

/** Those that give the most earlier values come first, and among them those that are likely to last. */
export async function tryCandidates(
  scrapedField: ScrapedField,
  samples: FieldSample[],
  others: SearchRoot[],
): Promise<TestedCandidate[]> {
  const candidates: TestedCandidate[] = [];
  for (const candidate of await candidatesFor(scrapedField, samples)) {
    const values = await valuesOf(withoutDefault(candidate.field), [...samples.map(({ root }) => root), ...others]);
    const agreeing = samples.filter(({ earlier }, index) => scrapedField.gives(values[index], earlier));
    const extraValues = samples.filter(({ earlier }, index) => !hasValue(earlier) && hasValue(values[index])).length;
    const isConstant = values.length >= FEWEST_FOR_CONSTANT && new Set(values.map(keyOf)).size === 1;
    const costElsewhere =
      EMPTY_ELSEWHERE_COST * shareOf(values.slice(samples.length), (value) => !hasValue(value)) +
      (isConstant ? CONSTANT_COST : 0);
    if (agreeing.length > 0)
      candidates.push({ ...candidate, cost: candidate.cost + costElsewhere, values, agreeing, extraValues });
  }
  const score = ({ agreeing, extraValues }: TestedCandidate) => agreeing.length - extraValues;
  return candidates.sort((one, other) => score(other) - score(one) || one.cost - other.cost);
}
