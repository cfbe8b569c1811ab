// Chooses among the sources that give a field's earlier values, by how they agree where no value is known.
import { hasValue, type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { cheapestFirst, groupBy, shareOf, sum, uniqueBy } from '../infer/lists.ts';
import { isBoilerplate, SHARED_WORD, SYNONYM } from '../infer/names.ts';
import { elementOf } from '../infer/page.ts';
import type { FieldSample, TestedCandidate } from './candidates.ts';
import { isSameLocation, kindOf } from './places.ts';
import { isCode, isNumeric, keyOf, looseKeyOf, RELATED, RESTYLED, resemblance } from './resemblance.ts';

// Costs of what a candidate gives in all the roots that have no earlier value.
const EMPTY_COST = 3;
const OUTVOTED_COST = 6;
const ODD_LENGTH_COST = 1.5;
/** A value this many times longer or shorter than any earlier one is likely something else. */
const ODD_LENGTH_FACTOR = 5;

// One value everywhere is likely part of the template, unless its place is named for the field. Two may be chance.
const CONSTANT_COST = 5;
const POSSIBLE_CONSTANT_COST = 1.5;
export const FEWEST_FOR_CONSTANT = 3;

/** What the site declares of the page's item counts for this many other places. */
const ITEM_DATA_VOTES = 4;
/** Any difference in wording counts at least this much against a value, however small it is. */
const LEAST_DIFFERENCE = 0.6;
/** The cost by which a place's vote halves. */
const COST_PER_HALF_VOTE = 1.5;
/** A lead in name score that settles which of two places is meant. */
const DECISIVE_NAME_LEAD = 0.3;
/** A lead in cost that settles it for texts, which are not equal by chance. */
const DECISIVE_COST_LEAD = 0.5;
/** On fewer rows or pages, two different numbers can be equal throughout by chance. */
const ENOUGH_EQUAL_NUMBERS = 8;

export interface Choice {
  best: TestedCandidate;
  /** Places of other kinds that say the same, as structured data does of what is shown. */
  witnesses: TestedCandidate[];
  /** Another place that may as well be the one that is meant. */
  rival: TestedCandidate | undefined;
}

export const distinctValues = (values: Json[]): Json[] => uniqueBy(values.filter(hasValue), looseKeyOf);

const lengthOf = (value: Json) => sum(toList(value).map((entry) => toText(entry).length));

/** What a candidate's own values say against it. */
function valueCost({ values, nameScore }: TestedCandidate, samples: FieldSample[]): number {
  const elsewhere = values.slice(samples.length);
  const lengths = samples.filter(({ earlier }) => hasValue(earlier)).map(({ earlier }) => lengthOf(earlier));
  const [shortest, longest] = [Math.min(...lengths) / ODD_LENGTH_FACTOR, Math.max(...lengths) * ODD_LENGTH_FACTOR];
  const isOdd = (value: Json) => hasValue(value) && (lengthOf(value) < shortest || lengthOf(value) > longest);
  const filled = values.filter(hasValue);
  const isConstant = filled.length > 1 && new Set(filled.map(keyOf)).size === 1;
  const isTemplate = filled.length >= FEWEST_FOR_CONSTANT && nameScore < SYNONYM;
  return (
    EMPTY_COST * shareOf(elsewhere, (value) => !hasValue(value)) +
    ODD_LENGTH_COST * shareOf(elsewhere, isOdd) +
    (isConstant ? (isTemplate ? CONSTANT_COST : POSSIBLE_CONSTANT_COST) : 0)
  );
}

/** The cheapest candidate for each place. The entries of a list, and one place on several pages, have equal values. */
function placesOf(candidates: TestedCandidate[]): TestedCandidate[] {
  const places: TestedCandidate[] = [];
  for (const candidate of cheapestFirst(candidates)) {
    const { location, values, foundIn } = candidate;
    const isOneOfMany = (place: TestedCandidate) =>
      (place.foundIn !== foundIn || values.some(Array.isArray)) && keyOf(place.values) === keyOf(values);
    const isKnown = (place: TestedCandidate) =>
      kindOf(place.location) === kindOf(location) && (isSameLocation(place.location, location) || isOneOfMany(place));
    if (!places.some(isKnown)) places.push(candidate);
  }
  return places;
}

/** Each place's vote. Equal places of one kind are copies, so each further one counts for less. */
function votesOf(places: TestedCandidate[]): { values: Json[]; weight: number }[] {
  const least = places[0]?.cost ?? 0;
  const weightOf = ({ cost, isItemData }: TestedCandidate) =>
    isItemData ? ITEM_DATA_VOTES : 2 ** ((least - cost) / COST_PER_HALF_VOTE);
  const votes = places
    .map((place) => ({ ...place, weight: weightOf(place) }))
    .sort((one, other) => other.weight - one.weight);
  return [...groupBy(votes, ({ location, values }) => kindOf(location) + keyOf(values)).values()].flatMap((same) =>
    same.map(({ values, weight }, rank) => ({ values, weight: weight / (rank + 1) ** 2 })),
  );
}

function difference(one: Json, other: Json | undefined): number {
  const alike = resemblance(one, other);
  return alike >= RESTYLED ? 0 : Math.max(LEAST_DIFFERENCE, 1 - alike);
}

/** Adds to each candidate's cost for the votes against what it gives in the roots from `first` on. */
function withVotes(candidates: TestedCandidate[], first: number): TestedCandidate[] {
  const votes = votesOf(placesOf(candidates));
  const known = new Map<string, number>();
  const shareAgainst = (value: Json, index: number) => {
    const cast = votes.filter(({ values }) => hasValue(values[index]));
    const against = cast.map(({ values, weight }) => weight * difference(value, values[index]));
    return cast.length === 0 ? 0 : sum(against) / sum(cast.map(({ weight }) => weight));
  };
  return candidates.map((candidate) => {
    const shares = candidate.values.slice(first).map((value, at) => {
      const key = `${at} ${keyOf(value)}`;
      if (!known.has(key)) known.set(key, shareAgainst(value, first + at));
      return known.get(key) ?? 0;
    });
    return { ...candidate, cost: candidate.cost + (OUTVOTED_COST * sum(shares)) / Math.max(1, shares.length) };
  });
}

/** Whether two places give different things somewhere. */
const conflict = (one: TestedCandidate, other: TestedCandidate) =>
  one.values.some((value, index) => {
    const theirs = other.values[index];
    return hasValue(value) && hasValue(theirs) && resemblance(value, theirs) < RELATED;
  });

/** Whether the site says in data for machines that this place is the field. */
const isDeclared = ({ location, nameScore }: TestedCandidate) =>
  nameScore >= SHARED_WORD && (location.source !== undefined || location.element?.attribs.itemprop !== undefined);

/** `mayBeChance` is for figures, which can be equal in two places that mean two things. */
function isRival(best: TestedCandidate, other: TestedCandidate, mayBeChance: boolean, isBacked: boolean): boolean {
  const { location, foundIn, values, nameScore } = other;
  const inBoilerplate = location.element !== undefined && isBoilerplate(location.element, elementOf(foundIn.match));
  const variesLess = distinctValues(values).length < Math.min(2, distinctValues(best.values).length);
  if (
    inBoilerplate ||
    (other.isInTeaser && !best.isInTeaser) ||
    variesLess ||
    best.nameScore - nameScore >= DECISIVE_NAME_LEAD
  )
    return false;
  const isBehind = (best.isItemData && !other.isItemData) || other.cost - best.cost >= DECISIVE_COST_LEAD;
  if (conflict(best, other)) return !isBehind || (mayBeChance && !isBacked);
  if (!mayBeChance || isBacked || foundIn !== best.foundIn) return false;
  const kinds = new Set([kindOf(location), kindOf(best.location)]);
  // Whatever they are named, a shown figure and a declared one that vary together are one value.
  const varyTogether = kinds.has('structured') && distinctValues(values).length > 1;
  if (kinds.size > 1 && (best.nameScore >= SHARED_WORD || varyTogether)) return false;
  return Math.min(best.nameScore, nameScore) < SHARED_WORD || values.length < ENOUGH_EQUAL_NUMBERS;
}

/** Whether the item's own data is as good as the best place on the known pages, and corrects it on another. */
function overrules({ isItemData, values }: TestedCandidate, best: TestedCandidate, known: number): boolean {
  if (!isItemData || best.isItemData || values.some(Array.isArray)) return false;
  const differing = [...values.keys()].filter(
    (at) => hasValue(best.values[at]) && resemblance(values[at], best.values[at]) < RESTYLED,
  );
  return differing.length > 0 && differing.every((at) => at >= known && hasValue(values[at]));
}

/** Of the candidates that give the most earlier values, the one that is likeliest to be right on other pages. */
export function choose(candidates: TestedCandidate[], samples: FieldSample[]): Choice | undefined {
  const scoreOf = ({ agreeing, extraValues }: TestedCandidate) => agreeing.length - extraValues;
  const most = Math.max(...candidates.map(scoreOf));
  const equals = candidates
    .filter((candidate) => scoreOf(candidate) === most)
    .map((candidate) => ({ ...candidate, cost: candidate.cost + valueCost(candidate, samples) }));
  const places = placesOf(withVotes(equals, samples.length));
  const [cheapest] = places;
  if (!cheapest) return undefined;
  const best = places.find((place) => overrules(place, cheapest, samples.length)) ?? cheapest;
  const others = places.filter(({ location }) => !isSameLocation(location, best.location));
  const witnesses = others.filter(
    (other) => kindOf(other.location) !== kindOf(best.location) && !conflict(best, other),
  );
  const mayBeChance = samples.every(({ earlier }) => !hasValue(earlier) || (isNumeric(earlier) && !isCode(earlier)));
  const isBacked = [best, ...witnesses].some(isDeclared);
  return {
    best,
    witnesses,
    rival: others.find((other) => isRival(best, other, mayBeChance, isBacked)),
  };
}
