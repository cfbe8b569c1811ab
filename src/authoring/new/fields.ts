// Chooses the field for one example: of those that give it, the one that does best on other rows or pages.
import { hasValue, type Json, toText } from '../../core/json.ts';
import { textOf } from '../../documents/text.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { cheapestFirst, groupBy, shareOf, sum } from '../infer/lists.ts';
import { likeness, SYNONYM, templatePathOf, wordsOf } from '../infer/names.ts';
import { elementsOf, isRow, type SearchRoot, valuesOf } from '../infer/page.ts';
import { Agreement, sameness, type Witness } from './agreement.ts';
import { candidatesFor, type FieldCandidate, kindOf } from './candidates.ts';
import { type Example, isNumber, matchersOf } from './examples.ts';
import { withoutFormerPrices } from './former-prices.ts';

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
const DOUBLED_COST = 3;
const MOVED_COST = 1;
const ALSO_FINDS_OTHERS_COST = 0.8;
const READS_OTHERS_COST = 4;
const FEW_PAGES = 2;

// Costs of a value that other places contradict. A price is right or wrong, while a text has several wordings.
const CONTRADICTED_NUMBER_COST = 4;
const CONTRADICTED_TEXT_COST = 2;

/** Stop looking for a place's best field where it would have next to no say. */
const DEAREST_WITNESS = 6;

// A fall-back is read where nothing checks it, so it must be a good field, and have agreed wherever it could.
const DEAREST_FALLBACK = 2.5;
const LEAST_FALLBACK_SAMENESS = 0.9;

const WHOLE =
  /^(?:id|count|year|rank|page|quantity|qty|stock|review|comment|vote|point|view|like|age|number|position)$/;
/** A leading zero, letters before the digits, or the three parts of a version. */
const CODE = /^(?:0\d|[A-Za-z]+[-.]?\d)\S*$|^\d+\.\d+\.\d{1,2}$/;

export interface ChosenField extends FieldCandidate {
  example: Example;
  /** What it gives in the other roots. */
  values: Json[];
  /** Reads another place, which agreed with this one, for the pages where this one is missing. */
  fallback?: FieldOptions;
}

const isAddress = (value: Json) => /^https?:\/\//.test(toText([value].flat()[0]));

/** A page that has its list twice, for print or in two scripts, gives each entry twice. */
const isDoubled = (value: Json) =>
  Array.isArray(value) && value.length > 2 && new Set(value.map(toText)).size <= value.length / 2;

function isUnlike(value: Json, own: Json): boolean {
  const first = Array.isArray(value) ? (value[0] ?? null) : value;
  if (typeof first === 'number' && typeof own === 'number') return first < 0 && own > 0;
  const [text, example] = [toText(first), toText(Array.isArray(own) ? own[0] : own)];
  return (
    text.length > LENGTH_MARGIN + LENGTH_FACTOR * example.length ||
    (/\p{L}/u.test(example) && !/\d/.test(example) && !/\p{L}/u.test(text))
  );
}

/** The cost that a field gains from its values in other rows or pages. */
function costElsewhere({ field, own, values }: Witness, example: Example, root: SearchRoot): number {
  if (values.length === 0) return 0;
  const found = values.filter(hasValue);
  // One or two pages may well lack a value. Null is better there than what an unrelated place gives.
  const mayBeAbsent = values.length <= FEW_PAGES && likeness(example.name, JSON.stringify(Object.values(field))) > 0;
  if (found.length === 0) return mayBeAbsent ? GAP_COST : NEVER_FOUND_COST;
  // Where a label or a name says what a value is, a gap is likely to be real, and a looser selector fills it wrongly.
  const isNamed = field.xpath !== undefined || likeness(example.name, `${field.css}`) > SYNONYM;
  const gap = isNamed && field.regex === undefined && field.type === undefined ? NAMED_GAP_COST : GAP_COST;
  // Two items may share an author or a price, but not an address.
  const isConstant = (found.length > 1 || isAddress(own)) && found.every((value) => toText(value) === toText(own));
  const missed = shareOf(matchersOf(example, root.page).slice(1), (matcher) => !matcher.is([own, ...found]));
  return (
    gap * (1 - found.length / values.length) +
    (isConstant ? CONSTANT_COST : 0) +
    DOUBLED_COST * shareOf([own, ...found], isDoubled) +
    UNLIKE_VALUE_COST * shareOf(found, (value) => isUnlike(value, own)) +
    MISSED_EXAMPLE_COST * missed
  );
}

/** A loose selector finds something on every page, but in another part of it. */
async function movedCost({ field, location }: FieldCandidate, root: SearchRoot, others: SearchRoot[]): Promise<number> {
  if (!location?.element || location.source || location.json) return 0;
  const path = templatePathOf(location.element);
  const found = await Promise.all(others.map((other) => elementsOf(field, other)));
  const paths = found.map(([element]) => (element ? templatePathOf(element) : path));
  // A part that repeats on the first page is about other things, as the cards of related products are.
  const onFirst = groupBy(field.all ? [] : await elementsOf({ ...field, all: true }, root), templatePathOf);
  const isOfOthers = (other: string) => other !== path && new Set(onFirst.get(other)?.map(textOf)).size > 1;
  return (
    MOVED_COST * shareOf(paths, (other) => other !== path) +
    ([...onFirst.keys()].some(isOfOthers) ? ALSO_FINDS_OTHERS_COST : 0) +
    READS_OTHERS_COST * Math.sqrt(shareOf(paths, isOfOthers))
  );
}

function contradictionCost({ own, values }: Witness, agreement: Agreement): number {
  // Two addresses may be two sizes of one picture.
  if (isAddress(own)) return 0;
  const doubts = values.map((value, page) => (hasValue(value) ? agreement.doubtOf(value, page) : 0));
  // Sales and the like are on few pages, so being wrong on one counts for more than its share.
  const doubt = Math.sqrt(sum(doubts.map((one) => one ** 2)) / Math.max(1, doubts.length));
  return doubt * (typeof own === 'number' ? CONTRADICTED_NUMBER_COST : CONTRADICTED_TEXT_COST);
}

/** The cheapest candidate once `judge` has added to the costs. Candidates are cheapest first, so few need judging. */
async function cheapest(candidates: FieldCandidate[], judge: (candidate: FieldCandidate) => Promise<Witness>) {
  let best: Witness | undefined;
  for (const candidate of candidates) {
    if (best && candidate.cost >= best.cost) break;
    const judged = await judge(candidate);
    if (!best || judged.cost < best.cost) best = judged;
  }
  return best;
}

function fallbackFor(best: Witness, witnesses: Witness[], agreement: Agreement): Witness | undefined {
  const isIndependent = ({ location }: Witness) =>
    kindOf(location) !== kindOf(best.location) &&
    // `product` and `article` have read the structured data and the meta tags already.
    (best.location !== undefined || !location?.source || location.source.variable !== undefined);
  const agrees = ({ values }: Witness) =>
    values.some(hasValue) &&
    values.every((value, page) => {
      const chosen = best.values[page] ?? null;
      if (!hasValue(value)) return true;
      return hasValue(chosen)
        ? sameness(value, chosen) >= LEAST_FALLBACK_SAMENESS
        : agreement.doubtOf(value, page) === 0;
    });
  const fits = ({ cost, own }: Witness) =>
    cost <= DEAREST_FALLBACK && Array.isArray(own) === Array.isArray(best.own) && sameness(own, best.own) === 1;
  const gapsLeftBy = ({ values }: Witness) =>
    values.filter((value, page) => !hasValue(value) && !hasValue(best.values[page] ?? null)).length;
  const usable = cheapestFirst(witnesses).filter((one) => isIndependent(one) && fits(one) && agrees(one));
  return usable.sort((one, other) => gapsLeftBy(one) - gapsLeftBy(other))[0];
}

/** Whether the digits that a field reads as a number are a code in some root, as in `DR2401` or `0071`. */
async function readsCodes({ type, locale: _locale, regex: _regex, ...untyped }: FieldOptions, roots: SearchRoot[]) {
  if (type !== 'number') return false;
  const texts = (await valuesOf(untyped, roots)).flat().map(toText);
  const [own = '', ...others] = texts.map((text) => /[^\s:#(]*\d\S*/.exec(text)?.[0] ?? '');
  return /^[\d.]+$/.test(own) && others.some((word) => CODE.test(word) && !isNumber(word));
}

/** Adds what the values elsewhere call for: a count is an integer, and HTML in JSON is read as text. */
function refined({ field, own, values }: Witness, name: string): FieldOptions {
  const entries = [own, ...values].flat();
  const isWhole = entries.every((value) => typeof value !== 'number' || Number.isInteger(value));
  if (field.type === 'number' && isWhole && WHOLE.test(wordsOf(name).at(-1) ?? ''))
    return { ...field, type: 'integer' };
  const hasMarkup = (value: Json) => typeof value === 'string' && /<\/\w+>|<br\b|&#?\w+;/.test(value);
  const readsHtml = field.json !== undefined && !field.type && ![own].flat().some(hasMarkup) && entries.some(hasMarkup);
  return readsHtml ? { ...field, as: 'text' } : field;
}

/** The best of an example's candidates in `root`, judged on the `others`. */
export async function choose(
  example: Example,
  candidates: FieldCandidate[],
  root: SearchRoot,
  others: SearchRoot[],
): Promise<ChosenField | undefined> {
  const tried = new Map<FieldCandidate, Witness>();
  async function tryElsewhere(candidate: FieldCandidate): Promise<Witness> {
    const known = tried.get(candidate);
    if (known) return known;
    const { field, cost } = await withoutFormerPrices(candidate.field, root, others);
    const [own = null, ...values] = await valuesOf(field, [root, ...others]);
    const witness = { ...candidate, field, cost: candidate.cost + cost, own, values };
    witness.cost +=
      costElsewhere(witness, example, root) + (isRow(root) ? 0 : await movedCost(candidate, root, others));
    tried.set(candidate, witness);
    return witness;
  }

  // A row is small, and seldom says a thing twice.
  const credible = isRow(root) || others.length === 0 ? [] : candidates.filter(({ cost }) => cost < DEAREST_WITNESS);
  const witnesses: Witness[] = [];
  for (const ofOnePlace of groupBy(credible, ({ location, field }) => location ?? field).values()) {
    const witness = await cheapest(ofOnePlace, tryElsewhere);
    if (witness) witnesses.push(witness);
  }
  const agreement = new Agreement(witnesses);
  const best = await cheapest(candidates, async (candidate) => {
    const witness = await tryElsewhere(candidate);
    return { ...witness, cost: witness.cost + contradictionCost(witness, agreement) };
  });
  if (!best) return undefined;

  if (!example.isCode && (await readsCodes(best.field, [root, ...others]))) {
    const code = { ...example, isCode: true };
    const asCode = await choose(code, await candidatesFor(code, root), root, others);
    if (asCode) return { ...asCode, example };
  }
  const { cost, location, values } = best;
  const fallback = fallbackFor(best, witnesses, agreement);
  const field = refined(best, example.name);
  return { example, field, cost, location, values, ...(fallback && { fallback: refined(fallback, example.name) }) };
}
