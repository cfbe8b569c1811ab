// The reasons for not trusting the best new source of a field, since a wrong mend is worse than none.
import { hasValue, type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { count } from '../../core/units.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import { sum } from '../infer/lists.ts';
import type { ValueLocation } from '../infer/locations.ts';
import { likeness, SHARED_WORD, SYNONYM } from '../infer/names.ts';
import { isRow, type SearchRoot, valuesOf } from '../infer/page.ts';
import { yamlValue } from '../infer/yaml-text.ts';
import { currentLocationsOf, type FieldSample, type TestedCandidate } from './candidates.ts';
import { type Choice, distinctValues } from './choice.ts';
import { weightOf } from './pairs.ts';
import { kindOf, propertyNamesTo, propertyOf } from './places.ts';
import { isCode, isNumeric, RELATED, RESTYLED, resemblance } from './resemblance.ts';
import { type ScrapedField, withoutDefault } from './scraped-field.ts';

/** More than one distinctive value, or three short ones, needs no further confirmation. */
const ENOUGH_WEIGHT = 1.5;

// A shorter value could match by chance. Less length is needed where the names around it fit the field.
const SHORTEST_NAMED_VALUE = 4;
const SHORTEST_UNNAMED_VALUE = 12;
/** A text of this length is in no place by chance. */
const SHORTEST_UNCONFIRMED_VALUE = 60;

/** A teaser that has so many different earlier values is the field's place, as the first post of a feed may be. */
const ENOUGH_TEASER_VALUES = 3;
/** Bounds the searches for entries that a new list lacks. */
const MOST_LOST_SEARCHED = 5;

/** Lists get edited, so one in this many may differ. */
const LISTS_PER_EDITED_LIST = 10;

/** The share of the earlier values that a new source must give. The rest must be gone from their pages. */
export const LEAST_AGREEMENT = 0.8;

export interface Evidence {
  samples: FieldSample[];
  /** Gives roots for which no earlier value is known. It may load pages. */
  findOthers(): Promise<SearchRoot[]>;
  /** Another field that had the same values. */
  sameValuesAs?: string | undefined;
}

export const shown = ({ field }: TestedCandidate) => `\`${yamlValue(field)}\``;

export const unitOf = (root: SearchRoot | undefined): string => (root && isRow(root) ? 'row' : 'page');

/** Why the values that the best candidate gives are too little evidence, if they are. */
function whyTooLittleEvidence({ best, witnesses }: Choice): string | undefined {
  const values = distinctValues(best.agreeing.map(({ earlier }) => earlier));
  if (sum(values.map(weightOf)) >= ENOUGH_WEIGHT) return undefined;
  const [value = null] = values;
  const { length } = toText(value);
  const unit = unitOf(best.foundIn);
  const variesElsewhere = distinctValues(best.values).length > values.length;
  const witnessScore = Math.max(0, ...witnesses.map(({ nameScore }) => nameScore));
  // A site may have one author or one currency. Then only the name of the place can show that it is the right one.
  const isNamed = isNumeric(value)
    ? best.nameScore >= SHARED_WORD &&
      (length >= SHORTEST_NAMED_VALUE || values.length > 1 || witnessScore >= SHARED_WORD)
    : best.nameScore >= SHARED_WORD ||
      (Math.max(best.nameScore, witnessScore) >= SYNONYM && length >= SHORTEST_NAMED_VALUE);
  if (isNamed) return undefined;
  const guess = `${shown(best)} may be right.`;
  if (values.length === 1 && best.agreeing.length > 1)
    return `Its value was ${excerpt(value)} in every ${unit}, and a constant does not show which place is meant. ${guess}`;
  const shortest = best.nameScore >= SYNONYM ? SHORTEST_NAMED_VALUE : SHORTEST_UNNAMED_VALUE;
  if (length < shortest && !isCode(value)) {
    const few = values.length > 1 ? `${values.length} short values, such as` : 'One short value,';
    return `${few} ${excerpt(value)}, could match by chance. ${guess}`;
  }
  if (variesElsewhere || (best.values.length === 1 && length >= SHORTEST_UNCONFIRMED_VALUE)) return undefined;
  return `${shown(best)} gives the one earlier value, but no other ${unit} confirms it.`;
}

/** Why the best candidate does not give what the field gave, if it does not. */
async function whyNotSame(scrapedField: ScrapedField, best: TestedCandidate, samples: FieldSample[]) {
  const known = samples.filter(({ earlier }) => hasValue(earlier));
  const missed = known.filter((sample) => !best.agreeing.includes(sample));
  if (best.agreeing.length < known.length * LEAST_AGREEMENT)
    return `gives only ${best.agreeing.length} of ${count(known.length, 'earlier value')}; the values may have changed`;
  for (const sample of missed) {
    // A list that has gained or lost entries still has some.
    const isList = Array.isArray(best.values[samples.indexOf(sample)]);
    if (isList && missed.length <= known.length / LISTS_PER_EDITED_LIST) continue;
    const { current } = await currentLocationsOf(scrapedField, sample);
    if (current.length > 0) return `misses ${excerpt(sample.earlier)}, which is still on ${sample.root.page.url}`;
  }
  const invents = best.extraValues > (samples.length - known.length) * (1 - LEAST_AGREEMENT);
  return invents ? 'also finds values where there were none' : undefined;
}

/** The entries of earlier lists that a candidate does not give, each as a sample of its own. */
export function lostEntriesOf(scrapedField: ScrapedField, best: TestedCandidate, samples: FieldSample[]) {
  return best.agreeing.flatMap((sample): FieldSample[] => {
    const now = best.values[samples.indexOf(sample)];
    if (!Array.isArray(sample.earlier) || scrapedField.fit(now, sample.earlier) >= RESTYLED) return [];
    const isKept = (entry: Json) => toList(now).some((other) => scrapedField.fit(other, entry) >= RELATED);
    return sample.earlier.filter((entry) => !isKept(entry)).map((earlier) => ({ ...sample, earlier }));
  });
}

const isSubheading = ({ element, value }: ValueLocation) =>
  /^(?:h\d|b|strong|dt|th)$/.test(element?.name ?? '') ||
  /head|title/.test(element?.attribs.class ?? '') ||
  toText(value).endsWith(':');

const isCutShort = (value: Json | undefined) => typeof value === 'string' && /(?:…|\.{3})\]?$/.test(value);

/** Why what passes for an edited value is only a part of it, if it is. A list may lose its subheadings. */
async function whyOnlyPart(scrapedField: ScrapedField, best: TestedCandidate, samples: FieldSample[]) {
  const isCut = (sample: FieldSample) => {
    const now = best.values[samples.indexOf(sample)];
    return isCutShort(now) && !isCutShort(sample.earlier) && scrapedField.fit(now, sample.earlier) < RESTYLED;
  };
  if (best.agreeing.some(isCut)) return 'gives only the start of the earlier text';
  for (const lost of lostEntriesOf(scrapedField, best, samples).slice(0, MOST_LOST_SEARCHED)) {
    const { current } = await currentLocationsOf(scrapedField, lost);
    const visible = current.filter((location) => kindOf(location) === 'shown');
    if (visible.length > 0 && !visible.some(isSubheading))
      return `misses the entry ${excerpt(lost.earlier)}, which is still on ${lost.root.page.url}`;
  }
  return undefined;
}

/** What the structured data of the page's item says under the field's name, if none of that is the earlier value. */
async function otherDeclaredValue(scrapedField: ScrapedField, root: SearchRoot, earlier: Json) {
  const { name } = scrapedField;
  const declared = (await scrapedField.readLocations(root)).filter(
    ({ location }) =>
      propertyOf(location, name) === 'own' && likeness(propertyNamesTo(location).at(-1) ?? '', name) === 1,
  );
  return declared.some(({ value }) => scrapedField.gives(value, earlier)) ? undefined : declared[0]?.value;
}

/** During a sale, the earlier price is still on the page, and the item's data has the new one. */
async function whyOutdated(scrapedField: ScrapedField, best: TestedCandidate) {
  for (const { root, earlier, saved } of best.isItemData ? [] : best.agreeing) {
    if (typeof earlier !== 'number' || isRow(root)) continue;
    const declared = await otherDeclaredValue(scrapedField, root, earlier);
    if (declared === undefined) continue;
    // The two may always have differed, as prices with and without tax do.
    if (saved && (await otherDeclaredValue(scrapedField, saved, earlier)) !== undefined) return undefined;
    return `gives ${excerpt(earlier)} where the page's structured data now has ${excerpt(declared)}; the value may have changed`;
  }
  return undefined;
}

function whyOfOtherItem({ best, witnesses }: Choice): string | undefined {
  const isChance = distinctValues(best.agreeing.map(({ earlier }) => earlier)).length < ENOUGH_TEASER_VALUES;
  const isOnlyInTeasers = [best, ...witnesses].every(({ isInTeaser }) => isInTeaser);
  return isChance && isOnlyInTeasers ? 'seems to belong to another item, such as a related product' : undefined;
}

/** A selector that still works on other pages may only have lost its value on the known ones. */
async function whyNotNeeded({ field }: ScrapedField, best: TestedCandidate, { samples, findOthers }: Evidence) {
  const old = await valuesOf(withoutDefault(field), [...samples.map(({ root }) => root), ...(await findOthers())]);
  const elsewhere = [...old.keys()].filter((at) => hasValue(old[at]));
  const isOnlyElsewhere = elsewhere.length > 0 && elsewhere.every((at) => at >= samples.length);
  const differs = elsewhere.every((at) => resemblance(old[at], best.values[at]) < RELATED);
  return isOnlyElsewhere && differs
    ? `differs from the old selector, which still finds a value in ${count(elsewhere.length, `other ${unitOf(best.foundIn)}`)}`
    : undefined;
}

/** Why the best candidate should not be written, as a sentence. Undefined if nothing speaks against it. */
export async function doubtAbout(choice: Choice, scrapedField: ScrapedField, evidence: Evidence) {
  const { best, rival } = choice;
  const { samples, sameValuesAs } = evidence;
  const fault =
    (await whyNotSame(scrapedField, best, samples)) ??
    (await whyOnlyPart(scrapedField, best, samples)) ??
    (await whyOutdated(scrapedField, best)) ??
    (await whyNotNeeded(scrapedField, best, evidence)) ??
    whyOfOtherItem(choice);
  if (fault) return `The best candidate, ${shown(best)}, ${fault}.`;
  const weakness = whyTooLittleEvidence(choice);
  if (weakness) return weakness;
  if (sameValuesAs !== undefined && best.nameScore < SHARED_WORD)
    return `Its values were the same as those of \`${sameValuesAs}\`, so ${shown(best)} may be the place of that field.`;
  return rival && `Its earlier values are in unrelated places: ${shown(best)} and ${shown(rival)}.`;
}
