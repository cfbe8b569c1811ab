// Tells whether a page is about one item, and whether another page is of the same kind.
import type { Element } from 'domhandler';
import { hasValue } from '../../core/json.ts';
import { memoized } from '../../documents/memoized.ts';
import { nameSet } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { compileRegex } from '../../spec/regex.ts';
import { groupBy, shareOf, uniqueBy } from '../infer/lists.ts';
import { isBoilerplate, likeness, SYNONYM, tagOf, templatePathOf } from '../infer/names.ts';
import { elementsOf, type ParsedPage, valuesOf } from '../infer/page.ts';
import { labelOf } from '../infer/selectors.ts';
import { isThingType, subjectOf } from '../infer/subject.ts';
import { type FieldCandidate, kindOf } from './candidates.ts';
import { type Example, matchersOf, plain } from './examples.ts';
import { guessedShape } from './url-shapes.ts';

/** A shorter example can be in a title by chance. The two spaces around it are counted. */
const CHANCE_MATCH_LENGTH = 5;
/** The other properties are lists of further things, which may be the rows that were meant. */
const OWN_PROPERTY = /^\$\.(?!review|comment|hasVariant|isRelatedTo|isSimilarTo|subEvent|itemListElement)/;

const ON_EVERY_PAGE = nameSet('html head title link body');

/** A bound on the work for each page that is compared. */
const MOST_PLACES_TRIED = 8;
const PLACE_COST_MARGIN = 1.5;

// Half of the examples will do if the first, which usually names the item, is among them. Otherwise it takes more.
const LEAST_SHARE_WITH_FIRST = 0.5;
const LEAST_SHARE_WITHOUT_FIRST = 0.51;
/** For a page that lacks the first page's kind of structured data, as a blog's other posts lack a recipe. */
const LEAST_SHARE_WITHOUT_SUBJECT = 0.8;

// A page is a list if it has less of the first page's parts than this, and a row of links to items that that lacks.
const LEAST_SHARED_TEMPLATE = 0.6;
const FEWEST_LISTED_ITEMS = 3;

/** Whether the page's structured data describes one thing, such as a product or a recipe. */
export const describesThing = (page: ParsedPage): boolean => isThingType(subjectOf(page) ?? '');

/** Whether the field reads what the page states of its own product or thing. */
function isOwnFact({ field }: FieldCandidate, page: ParsedPage): boolean {
  if (field.product) return true;
  if (field.article) return field.article !== 'text' && subjectOf(page) !== undefined;
  const isOfSubject = field.structured !== undefined && field.structured === subjectOf(page);
  return isOfSubject && field.regex === undefined && OWN_PROPERTY.test(String(field.json));
}

/** Whether the page is about the examples: its heading, title or structured data has them, or a label names each. */
export function isAbout(page: ParsedPage, examples: [Example, ...Example[]], candidates: FieldCandidate[][]): boolean {
  const [first] = examples[0].values;
  const headings = page.select('h1');
  const [heading] = headings.length === 1 ? headings : [];
  const title = page.select('head > title').map((element) => plain(textOf(element)))[0] ?? '';
  if (heading && matchersOf(examples[0], page)[0].is(textOf(heading))) return true;
  const words = (text: string) => ` ${text.replace(/[^\p{L}\p{N}]+/gu, ' ').trim()} `;
  if (words(first).length > CHANCE_MATCH_LENGTH && words(title).includes(words(plain(first)))) return true;
  if (shareOf(candidates, (some) => some.some((candidate) => isOwnFact(candidate, page))) >= 0.5) return true;
  return examples.every(({ name }, index) => {
    const element = candidates[index]?.[0]?.location?.element;
    return element && likeness(name, labelOf(element)?.text ?? '') > SYNONYM;
  });
}

/** Whether a page has a value in the place where the first has the example. Any page has an `h1` somewhere. */
async function hasPlace(page: ParsedPage, { field, location }: FieldCandidate): Promise<boolean> {
  if (!hasValue((await valuesOf(field, [page.whole]))[0])) return false;
  const element = location?.source ? undefined : location?.element;
  if (!element) return true;
  const path = templatePathOf(element);
  const others = field.json ? page.select(tagOf(element)) : await elementsOf({ ...field, all: true }, page.whole);
  return others.some((other) => templatePathOf(other) === path);
}

/** The places that set the first page apart: every page has meta tags, a title and data about the site. */
function tellingPlaces(candidates: FieldCandidate[], first: ParsedPage): FieldCandidate[] {
  const telling = candidates.filter(({ field, location }) => {
    if (field.structured) return field.structured === subjectOf(first);
    return !field.article && kindOf(location) !== 'meta' && !ON_EVERY_PAGE.has(location?.element?.name ?? '');
  });
  const usable = telling.length > 0 ? telling : candidates;
  // A poor place, such as a menu that names the item, is on other kinds of page too.
  const good = usable.filter(({ cost }) => cost <= (usable[0]?.cost ?? 0) + PLACE_COST_MARGIN);
  return uniqueBy(good, ({ location, field }) => location ?? field).slice(0, MOST_PLACES_TRIED);
}

/** An archive shows its posts in the markup of a post's own page, but has several where that has one. */
async function repeatsItem(page: ParsedPage, first: ParsedPage, candidates: FieldCandidate[]): Promise<boolean> {
  const field = candidates.find(({ location }) => kindOf(location) === 'shown')?.field;
  const countOn = async ({ whole }: ParsedPage) => (await elementsOf({ ...field, all: true }, whole)).length;
  return (await countOn(first)) === 1 && (await countOn(page)) > 1;
}

const contentOf = memoized((page: ParsedPage) =>
  groupBy(
    page.select('body *').filter((element) => !isBoilerplate(element)),
    templatePathOf,
  ),
);

/** A category's page may have its heading where an item's page has, but has a row of links in place of the rest. */
export function listsItems(page: ParsedPage, first: ParsedPage): boolean {
  const [own, ofFirst] = [contentOf(page), contentOf(first)];
  if (shareOf([...ofFirst.keys()], (path) => own.has(path)) >= LEAST_SHARED_TEMPLATE) return false;
  // Links in a text are all in paragraphs, and those of a list each lead a row.
  const isRowOfLinks = (path: string, elements: Element[]) =>
    !ofFirst.has(path) &&
    !path.includes('<p.') &&
    new Set(elements.flatMap(({ attribs }) => attribs.href ?? [])).size >= FEWEST_LISTED_ITEMS;
  const shape = compileRegex(guessedShape(first.url), { error() {} });
  const isItem = ({ attribs }: Element) => shape.test(URL.parse(attribs.href ?? '', page.body.baseUrl)?.href ?? '');
  return [...own].some(([path, elements]) => isRowOfLinks(path, elements) && shareOf(elements, isItem) > 0.5);
}

/**
 * How like the first page another is, from 0 to 1. `candidates` has, for each example, the fields that give it there.
 * With `needsFirst`, for a page whose URL does not speak for it, the first example's place must be on it.
 */
export async function pageLikeness(
  page: ParsedPage,
  first: ParsedPage,
  candidates: FieldCandidate[][],
  needsFirst: boolean,
): Promise<number> {
  const sameThing = describesThing(first) && subjectOf(page) === subjectOf(first);
  const found: boolean[] = [];
  for (const some of candidates) {
    let isThere = false;
    for (const candidate of tellingPlaces(some, first)) isThere ||= await hasPlace(page, candidate);
    found.push(isThere);
  }
  const share = shareOf(found, Boolean);
  if (sameThing) return share > 0 ? 1 : 0;
  const hasSeveralAndAll = found.length > 1 && share === 1;
  if (share === 0 || (!hasSeveralAndAll && listsItems(page, first))) return 0;
  if (needsFirst && (!found[0] || (await repeatsItem(page, first, candidates[0] ?? [])))) return 0;
  if (describesThing(first)) return share >= LEAST_SHARE_WITHOUT_SUBJECT ? share : 0;
  return share >= (found[0] ? LEAST_SHARE_WITH_FIRST : LEAST_SHARE_WITHOUT_FIRST) ? share : 0;
}
