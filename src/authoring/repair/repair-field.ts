// Decides whether a field is broken, and whether the evidence for a new source is good enough to act on.

import { hasValue, type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { count } from '../../core/units.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import { shareOf, sum, uniqueBy } from '../infer/lists.ts';
import { ancestorsOf, isBoilerplate, SHARED_WORD, SYNONYM } from '../infer/names.ts';
import { elementOf, isRow, type SearchRoot, valuesOf } from '../infer/page.ts';
import { yamlValue } from '../infer/yaml-text.ts';
import {
  currentLocationsOf,
  FEWEST_FOR_CONSTANT,
  type FieldSample,
  type TestedCandidate,
  tryCandidates,
} from './candidates.ts';
import { weightOf } from './pairs.ts';
import type { RepairResult, RepairStatus } from './result.ts';
import { keyOf, type ScrapedField, withoutDefault } from './scraped-field.ts';

/** A text with fewer letters is a number with a unit or a currency sign. */
const FEWEST_LETTERS_IN_TEXT = 3;
/** A lead in name score that settles which of two locations is meant. */
const DECISIVE_NAME_LEAD = 0.3;
/** On fewer rows or pages, two different numbers can be equal throughout by chance. */
const ENOUGH_EQUAL_NUMBERS = 8;
/** More than one distinctive value, or three short ones, needs no further confirmation. */
const ENOUGH_WEIGHT = 1.5;

// A shorter value could match by chance. Less length is needed where the names around it fit the field.
const SHORTEST_NAMED_VALUE = 4;
const SHORTEST_UNNAMED_VALUE = 12;

/** Lists get edited, so one in this many may differ. */
const LISTS_PER_EDITED_LIST = 10;
/** This many texts do not all change at once, as prices or URLs may. */
const ENOUGH_CHANGED_TEXTS = 3;

/** The share of the earlier values that a new source must give. The rest must be gone from their pages. */
const LEAST_AGREEMENT = 0.8;

interface Evidence {
  samples: FieldSample[];
  /** Another field that had the same values. */
  sameValuesAs?: string | undefined;
}

const shown = ({ field }: TestedCandidate) => `\`${yamlValue(field)}\``;
const distinct = (values: Json[]) => uniqueBy(values.filter(hasValue), keyOf);
const unitOf = (samples: FieldSample[]) => (samples[0] && isRow(samples[0].root) ? 'row' : 'page');

/** Two numbers or dates can be equal without being the same thing. Two texts hardly are. */
function isNumeric(value: Json): boolean {
  const text = toText(toList(value)[0]);
  return (
    typeof value === 'boolean' ||
    (text.match(/\p{L}/gu)?.length ?? 0) < FEWEST_LETTERS_IN_TEXT ||
    /^\d{4}-\d\d-\d\d/.test(text)
  );
}

function isSameLocation(one: TestedCandidate, other: TestedCandidate): boolean {
  const [first, second] = [one.location.element, other.location.element];
  if (!first || !second) return one.location.json === other.location.json && first === second;
  if (first === second) return one.location.json === other.location.json;
  return ancestorsOf(first).includes(second) || ancestorsOf(second).includes(first);
}

/** Another location that gives the earlier values just as well, unless something shows that the best one is meant. */
function alternativeTo(
  best: TestedCandidate,
  candidates: TestedCandidate[],
  areNumeric: boolean,
): TestedCandidate | undefined {
  const equals = candidates.filter(
    (other) =>
      other.foundIn === best.foundIn &&
      other.agreeing.length === best.agreeing.length &&
      other.extraValues === best.extraValues,
  );
  // Each location is represented by its best selector.
  const locations = equals.filter(
    (other, index) => !equals.slice(0, index).some((better) => isSameLocation(better, other)),
  );
  return locations.find((other) => {
    if (isSameLocation(best, other) || distinct(other.values).length < Math.min(2, distinct(best.values).length))
      return false;
    const conflicts = other.values.some(
      (value, index) => hasValue(value) && hasValue(best.values[index]) && keyOf(value) !== keyOf(best.values[index]),
    );
    const inBoilerplate =
      other.location.element !== undefined && isBoilerplate(other.location.element, elementOf(other.foundIn.match));
    if (inBoilerplate || best.nameScore - other.nameScore >= DECISIVE_NAME_LEAD) return false;
    // If both are named for the field and never differ, they show one thing twice.
    return (
      conflicts ||
      (areNumeric && Math.min(best.nameScore, other.nameScore) < SHARED_WORD) ||
      (areNumeric && !other.location.source && !best.location.source && best.values.length < ENOUGH_EQUAL_NUMBERS)
    );
  });
}

/** Why the values that the best candidate gives are too little evidence, if they are. */
function whyTooLittleEvidence(best: TestedCandidate, { samples }: Evidence): string | undefined {
  const values = distinct(best.agreeing.map(({ earlier }) => earlier));
  const [value = null] = values;
  const unit = unitOf(samples);
  if (values.length === 1 && best.agreeing.length > 1)
    return `Its value was ${excerpt(value)} in every ${unit}, and a constant does not show which place is meant.`;
  if (sum(values.map(weightOf)) >= ENOUGH_WEIGHT) return undefined;
  const few = `${count(values.length, 'earlier value')}, such as ${excerpt(value)},`;
  const shortest = best.nameScore >= SYNONYM ? SHORTEST_NAMED_VALUE : SHORTEST_UNNAMED_VALUE;
  const isBackedByName = values.length > 1 && best.nameScore >= SHARED_WORD;
  if (toText(value).length < shortest && !isBackedByName)
    return `${values.length > 1 ? few : `One short value, ${excerpt(value)},`} could match by chance. ${shown(best)} may be right.`;
  const elsewhere = distinct(best.values).length - values.length;
  return elsewhere > 0 ? undefined : `${shown(best)} gives the one earlier value, but no other ${unit} confirms it.`;
}

async function decideFix(
  scrapedField: ScrapedField,
  evidence: Evidence,
  candidates: TestedCandidate[],
): Promise<RepairStatus> {
  const { samples, sameValuesAs } = evidence;
  const known = samples.filter(({ earlier }) => hasValue(earlier));
  const [best] = candidates;
  if (!best) {
    const { hasFormer } = await currentLocationsOf(scrapedField, known[0] as FieldSample);
    const where = hasFormer ? 'are now shown only as former values' : `are not in today's ${unitOf(samples)}s`;
    return { explanation: `Its earlier values, such as ${excerpt(known[0]?.earlier ?? null)}, ${where}.` };
  }
  const missed = known.filter((each) => !best.agreeing.includes(each));
  const tally = `${best.agreeing.length} of ${count(known.length, 'earlier value')}`;
  if (best.agreeing.length < known.length * LEAST_AGREEMENT)
    return { explanation: `The best candidate, ${shown(best)}, gives only ${tally}; the values may have changed.` };
  for (const each of missed) {
    const value = best.values[samples.indexOf(each)];
    // A list that has gained or lost an entry still has its first.
    const isEditedList = Array.isArray(value) && missed.length <= known.length / LISTS_PER_EDITED_LIST;
    const isStillOnPage = (await currentLocationsOf(scrapedField, each)).current.length > 0;
    if (isStillOnPage && !isEditedList)
      return {
        explanation: `The best candidate, ${shown(best)}, misses ${excerpt(each.earlier)}, which is still on ${each.root.page.url}.`,
      };
  }
  if (best.extraValues > (samples.length - known.length) * (1 - LEAST_AGREEMENT))
    return { explanation: `The best candidate, ${shown(best)}, also finds values where there were none.` };
  const weakness = whyTooLittleEvidence(best, evidence);
  if (weakness) return { explanation: weakness };
  if (sameValuesAs !== undefined && best.nameScore < SHARED_WORD)
    return {
      explanation: `Its values were the same as those of \`${sameValuesAs}\`, so ${shown(best)} may be the place of that field.`,
    };
  const alternative = alternativeTo(
    best,
    candidates,
    known.every(({ earlier }) => isNumeric(earlier)),
  );
  if (alternative)
    return { explanation: `Its earlier values are in unrelated places: ${shown(best)} and ${shown(alternative)}.` };
  const elsewhere = best.values.slice(samples.length).filter(hasValue).length;
  const more = elsewhere > 0 ? `, and a value in ${count(elsewhere, `other ${unitOf(samples)}`)}` : '';
  const gone = missed.length > 0 ? ' The rest are no longer on their pages.' : '';
  return { fix: best.field, explanation: `It gives ${tally}${more}.${gone}` };
}

/** Undefined if it still works, or if nothing is known of it. `findOthers` gives roots with no earlier values. */
export async function repairField(
  scrapedField: ScrapedField,
  evidence: Evidence,
  findOthers: () => Promise<SearchRoot[]>,
): Promise<Omit<RepairResult, 'name' | 'path'> | undefined> {
  const { samples } = evidence;
  const known = samples.filter(({ earlier }) => hasValue(earlier));
  const liveValues = await valuesOf(
    withoutDefault(scrapedField.field),
    known.map(({ root }) => root),
  );
  const empty = known.filter((_, index) => !hasValue(liveValues[index]));
  const agreement = shareOf(known, ({ earlier }, index) => scrapedField.gives(liveValues[index], earlier));
  if (known.length === 0 || (empty.length === 0 && agreement > 1 - LEAST_AGREEMENT)) return undefined;

  const others = await findOthers();
  const candidates = await tryCandidates(scrapedField, samples, others);
  const recovered = (candidates[0]?.agreeing.length ?? 0) / known.length;
  const among = count(known.length, unitOf(samples));
  const isMostlyEmpty = empty.length >= known.length / 2;
  const hasBetterSource = recovered >= LEAST_AGREEMENT && recovered > agreement;
  if (isMostlyEmpty || (empty.length > 0 && hasBetterSource)) {
    const symptom = `finds nothing in ${empty.length < known.length ? `${empty.length} of ` : ''}${among}`;
    return { symptom, ...(await decideFix(scrapedField, evidence, candidates)) };
  }
  if (agreement > 1 - LEAST_AGREEMENT) return undefined;

  // It finds something else. Either the selector matches the wrong element, or the site has new values.
  const everywhere = [...liveValues, ...(await valuesOf(withoutDefault(scrapedField.field), others))].filter(hasValue);
  const earlier = distinct(known.map((each) => each.earlier));
  const isConstant =
    everywhere.length >= FEWEST_FOR_CONSTANT &&
    distinct(everywhere).length === 1 &&
    (earlier.length > 1 || distinct(candidates[0]?.values ?? []).length > 1);
  if (!isConstant && recovered < LEAST_AGREEMENT) return undefined;
  const [now = null] = everywhere;
  const symptom = isConstant
    ? `gives ${excerpt(now)} everywhere`
    : `gives other values in ${among}, such as ${excerpt(now)}`;
  const status = await decideFix(scrapedField, evidence, candidates);
  // A list that now takes in other things too: its earlier entries are together under the field's own name.
  const isMixed = Array.isArray(now) && (candidates[0]?.nameScore ?? 0) >= SHARED_WORD && !earlier.every(isNumeric);
  const hadDistinctTexts =
    earlier.length >= ENOUGH_CHANGED_TEXTS && !earlier.every(isNumeric) && optionsOf(scrapedField.field).type !== 'url';
  const matchesWrongElement = isConstant || isMixed || hadDistinctTexts;
  if (matchesWrongElement) return { symptom, ...status };
  if (status.fix === undefined) return undefined;
  return {
    symptom,
    explanation: `The values may simply have changed. If not, \`${yamlValue(status.fix)}\` gives the earlier ones.`,
  };
}
