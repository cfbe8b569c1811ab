// Finds the field that reads every place that was called right, and none that was called wrong.
import type { Element } from 'domhandler';
import { hasValue, toText } from '../../core/json.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { cheapestFirst, sampleEvenly, shareOf, uniqueBy } from '../infer/lists.ts';
import { ancestorsOf, stepsOf, tagOf, templatePathOf } from '../infer/names.ts';
import { elementOf, elementsOf, isRow, type SearchRoot, valuesOf } from '../infer/page.ts';
import { candidatesFor, type FieldCandidate } from '../new/candidates.ts';
import { type ChosenField, choose } from '../new/fields.ts';
import { exampleAt, type PickedField, type Place, rootOf } from './picks.ts';
import { movedToWrappers, readsOneNumber, wrappersOf } from './wrappers.ts';

/** An exception is one more thing that the markup must keep. */
const EXCEPTION_COST = 1;
/** A value from another part of the page is worse than none. */
const STRAY_COST = 4;
/** A column of numbers may say "Sold out" in this share of its rows. */
const MOST_WORDS_SHARE = 1 / 3;

// Bounds on the work, since exceptions and pairs multiply the candidates.
const MOST_COMBINED = 12;
const MOST_EXCEPTIONS = 4;
const EXCEPTION_LEVELS = 2;
const MOST_COMPARED = 60;
const MOST_ROOTS_COMPARED = 40;

/** What a person has said of one place. */
interface Verdict {
  place: Place;
  root: SearchRoot;
  isRight: boolean;
}

async function passes({ field }: FieldCandidate, verdicts: Verdict[]): Promise<boolean> {
  for (const { place, root, isRight } of verdicts) {
    const wrappers = readsOneNumber(field) ? wrappersOf(place, root) : [];
    const usable = wrappers.filter(({ struck }) => struck.length === 0 || field.exclude !== undefined);
    const holders = [place.element, ...usable.map(({ element }) => element)];
    const isMatched = (await elementsOf(field, root)).some((element) => holders.includes(element));
    const isRead = isMatched && (!isRight || field.attr === place.attr);
    if (isRead !== isRight) return false;
  }
  return true;
}

async function passing(candidates: FieldCandidate[], verdicts: Verdict[]): Promise<FieldCandidate[]> {
  const results = await Promise.all(candidates.map((candidate) => passes(candidate, verdicts)));
  return candidates.filter((_, index) => results[index]);
}

/** Selectors for what marks an element or its surroundings, as `.old` or `del *` does a former price. */
export function marksOf(element: Element, top?: Element): string[] {
  const own = cheapestFirst(stepsOf(element)).map(({ css }) => css);
  const outer = ancestorsOf(element, top)
    .slice(0, EXCEPTION_LEVELS)
    .flatMap((ancestor) => [...cheapestFirst(stepsOf(ancestor)).map(({ css }) => css), tagOf(ancestor)]);
  return [...own, tagOf(element), ...outer.map((css) => `${css} *`)];
}

const isPlainCss = ({ field: { css } }: FieldCandidate) => typeof css === 'string' && !/::|,/.test(css);

/** The candidates, each narrowed by marks that the wrong places have and the right ones lack. */
function withExceptions(candidates: FieldCandidate[], verdicts: Verdict[]): FieldCandidate[] {
  const isOnRight = (css: string) =>
    verdicts.some(({ place, isRight }) => isRight && place.page.select(css).includes(place.element));
  const marks = verdicts
    .filter(({ isRight }) => !isRight)
    .map(({ place, root }) => marksOf(place.element, elementOf(root.match)).filter((css) => !isOnRight(css)))
    .filter((some) => some.length > 0);
  if (marks.length === 0) return [];
  const exceptions = Array.from({ length: MOST_EXCEPTIONS }, (_, rank) =>
    [...new Set(marks.map((some) => `:not(${some[rank] ?? some[0]})`))].join(''),
  );
  return candidates
    .filter(isPlainCss)
    .slice(0, MOST_COMBINED)
    .flatMap(({ field, cost, location }) =>
      [...new Set(exceptions)].map((exception) => ({
        field: { ...field, css: `${field.css}${exception}` },
        cost: cost + EXCEPTION_COST,
        location,
      })),
    );
}

/** Two selectors for a value that the site marks up in two ways: both for a list, and else one as the other's fall-back. */
function pairsOf(firsts: FieldCandidate[], seconds: FieldCandidate[]): FieldCandidate[] {
  const usable = (some: FieldCandidate[]) =>
    some.filter(({ field }) => field.css !== undefined).slice(0, MOST_COMBINED);
  return usable(firsts).flatMap((first) =>
    usable(seconds).flatMap((second) => {
      const [one, other] = [[first.field.css ?? []].flat(), [second.field.css ?? []].flat()];
      const orders = [
        [...one, ...other],
        [...other, ...one],
      ];
      const written = first.field.all ? [orders[0]?.join(', ')] : orders;
      return written.map((css) => ({ ...first, field: { ...first.field, css }, cost: first.cost + second.cost }));
    }),
  );
}

async function candidatesAt(verdict: Verdict, picked: PickedField, struck: Element[]): Promise<FieldCandidate[]> {
  const example = exampleAt(verdict.place, picked);
  const candidates = await candidatesFor(example, verdict.root);
  const number = candidates.find((candidate) => isPlainCss(candidate) && readsOneNumber(candidate.field));
  return number ? [...candidates, ...movedToWrappers(number, verdict, example, struck)] : candidates;
}

/** Adds a cost for reading, on other pages, a part that the picked page has too and that was not picked in. */
async function withStrayCosts(candidates: FieldCandidate[], right: PickedField['right'], others: SearchRoot[]) {
  const pathsTo = (element: Element) => [element, ...ancestorsOf(element)].map(templatePathOf);
  const picked = new Set(right.flatMap(({ element }) => pathsTo(element)));
  const known = new Set([...picked, ...right[0].page.select('*').map(templatePathOf)]);
  const isStray = (element: Element) => !picked.has(pathsTo(element).find((path) => known.has(path)) ?? '');
  const costed = candidates.map(async (candidate) => {
    const found = await Promise.all(others.map((other) => elementsOf(candidate.field, other)));
    const share = shareOf(found, ([element]) => element && isStray(element));
    return { ...candidate, cost: candidate.cost + STRAY_COST * Math.sqrt(share) };
  });
  return cheapestFirst(await Promise.all(costed));
}

/** A number or a date keeps its type wherever that loses no value, even if some rows lack the field. */
async function withoutUntypedTwins(candidates: FieldCandidate[], roots: SearchRoot[]): Promise<FieldCandidate[]> {
  const filledBy = async (field: FieldOptions) => (await valuesOf(field, roots)).flat().filter(hasValue);
  const outdone = new Set<string>();
  for (const { field } of candidates.filter((candidate) => candidate.field.type !== undefined)) {
    const { type: _type, locale: _locale, ...untyped } = field;
    const texts = await filledBy(untyped);
    const words = field.type === 'number' ? texts.filter((text) => !/\d/.test(toText(text))).length : 0;
    const mayLose = words <= MOST_WORDS_SHARE * texts.length ? words : 0;
    if ((await filledBy(field)).length >= texts.length - mayLose) outdone.add(JSON.stringify(untyped));
  }
  return candidates.filter(({ field }) => !outdone.has(JSON.stringify(field)));
}

/** A selector that quotes one row's own text avoids every wrong place, and is no correction. */
async function withoutOwnTexts(candidates: FieldCandidate[], others: SearchRoot[]): Promise<FieldCandidate[]> {
  const holds = async ({ field }: FieldCandidate) =>
    (field.xpath === undefined && !`${field.css}`.includes(':contains(')) ||
    (await valuesOf(field, others)).some(hasValue);
  const results = await Promise.all(candidates.map(holds));
  return candidates.filter((_, index) => results[index]);
}

/** Undefined if no field does as the picks say, or if the first lies in none of the roots. */
export async function fitField(picked: PickedField, roots: readonly SearchRoot[]): Promise<ChosenField | undefined> {
  const verdicts = [...picked.right, ...picked.wrong].flatMap((place, index): Verdict[] => {
    const root = rootOf(place, roots);
    return root ? [{ place, root, isRight: index < picked.right.length }] : [];
  });
  const [first, ...more] = verdicts.filter(({ isRight }) => isRight);
  if (first?.place !== picked.right[0]) return undefined;
  const wrong = verdicts.filter(({ isRight }) => !isRight);
  const orNarrowed = async (some: FieldCandidate[], judged: Verdict[]) =>
    cheapestFirst(await passing([...some, ...withExceptions(some, judged)], judged));

  const struck = [first, ...more].flatMap(({ place, root }) => wrappersOf(place, root)).flatMap((one) => one.struck);
  const settled = [first, ...wrong];
  const own = await candidatesAt(first, picked, struck);
  let fitting = await orNarrowed(own, settled);
  for (const verdict of more) {
    // The first place says how the value is read, such as by which regex. A later one only adds selectors.
    const reading = own.find(({ field }) => field.css !== undefined)?.field;
    const added = (await candidatesAt(verdict, picked, struck)).flatMap(({ field: { css }, cost }) =>
      css === undefined ? [] : [{ field: { ...reading, css }, cost }],
    );
    settled.push(verdict);
    const single = await orNarrowed([...fitting, ...added], settled);
    const seconds = await orNarrowed(added, [verdict, ...wrong]);
    fitting = cheapestFirst([...single, ...(await passing(pairsOf(fitting, seconds), settled))]);
    fitting = uniqueBy(fitting, ({ field }) => JSON.stringify(field));
  }
  const others = sampleEvenly(
    roots.filter((root) => root !== first.root),
    MOST_ROOTS_COMPARED,
  );
  if (wrong.some(({ root }) => root !== first.root) && others.length > wrong.length)
    fitting = await withoutOwnTexts(fitting, others);
  fitting = await withoutUntypedTwins(fitting.slice(0, MOST_COMPARED), [first.root, ...others]);
  if (!isRow(first.root) && others.length > 0) fitting = await withStrayCosts(fitting, picked.right, others);
  return choose(exampleAt(first.place, picked), fitting, first.root, others);
}
