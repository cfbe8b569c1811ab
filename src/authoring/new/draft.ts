// Drafts the rules of a spider from a page and its examples.
import type { Element } from 'domhandler';
import { CrawlError } from '../../core/errors.ts';
import { hasValue } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import type { Paginate } from '../../spec/spider.generated.ts';
import { sampleEvenly } from '../infer/lists.ts';
import { moreButton } from '../infer/next-page.ts';
import type { ParsedPage } from '../infer/page.ts';
import type { SourceOptions } from '../infer/sources.ts';
import { looksScripted, RENDER_HINT, whyAbsent } from './absent.ts';
import { candidatesFor, type FieldCandidate } from './candidates.ts';
import { type DetailDraft, findDetail } from './carry.ts';
import { findSimilarPages, type SimilarPages } from './detail.ts';
import { type Example, matchesOf } from './examples.ts';
import { type ChosenField, choose } from './fields.ts';
import { describesThing, isAbout, listsItems } from './item-page.ts';
import { findListing, type ListDraft, listingOf } from './listing.ts';
import { findPaging } from './paging.ts';
import { propose } from './propose.ts';
import { keptOffLists, requiredFields } from './required.ts';
import type { Site } from './site.ts';

/** A bound on the work: every candidate is run on each of these pages. */
const MOST_PAGES_COMPARED = 8;
/** Fewer values can be equal by chance. */
const FEWEST_FOR_CONSTANT = 3;
/** On the page of one product, fewer like boxes are its price and that of an extra, and not a list. */
const FEWEST_ROWS_BESIDE_THING = 4;

export type PageKind = 'list' | 'detail';

export interface DraftOptions {
  /** The link to a list's next page, if it is known, or false if the list is not to go on. */
  next?: Element | false;
}

export interface SpiderDraft {
  choices: ChosenField[];
  /** The pages that it was checked on, from the first. */
  pages: [ParsedPage, ...ParsedPage[]];
  /** With `needsBrowser`, the list has a button for more rows, which only a browser can click. */
  list?: { each: SourceOptions; paginate?: Paginate; needsBrowser?: boolean };
  detail?: DetailDraft;
  similar?: SimilarPages;
  /** The fields without which a page or a row is no item. Absent, it is the first. */
  required?: string[];
}

async function draftList(
  page: ParsedPage,
  listing: ListDraft,
  site: Site,
  { next }: DraftOptions = {},
): Promise<SpiderDraft> {
  const paging = next === false ? undefined : await findPaging(page, listing, site, next);
  const button = paging || next === false || !page.isMarkup ? undefined : moreButton(page, listing.set.rows);
  const click = button !== undefined && page.input.response.rendered ? { click: button } : undefined;
  const list = {
    each: listing.each,
    paginate: paging?.paginate ?? click,
    needsBrowser: button !== undefined && !click,
  };
  return { choices: listing.choices, pages: paging ? [page, paging.second] : [page], list };
}

/** A fall-back such as the heading would let other pages pass `require`, so it is kept only for a gap that was seen. */
const withoutNeedlessFallback = (choice: ChosenField): ChosenField =>
  choice.values.every(hasValue) ? { ...choice, fallback: undefined } : choice;

async function draftDetail(
  page: ParsedPage,
  examples: Example[],
  candidates: FieldCandidate[][],
  site: Site,
): Promise<SpiderDraft> {
  const similar = await findSimilarPages(page, candidates, site);
  const others = sampleEvenly(similar.pages, MOST_PAGES_COMPARED).map(({ whole }) => whole);
  const best: ChosenField[] = [];
  for (const [index, example] of examples.entries()) {
    site.onStep(`Checking \`${example.name}\` on ${count(1 + others.length, 'page')}`);
    const choice = await choose(example, candidates[index] ?? [], page.whole, others);
    if (choice) best.push(choice);
  }
  const lists = similar.unlike.filter((other) => listsItems(other, page));
  const candidatesOf = ({ example }: ChosenField) => candidates[examples.indexOf(example)] ?? [];
  const chosen = await keptOffLists(best, candidatesOf, [page, ...similar.pages], lists);
  const required = await requiredFields(chosen, similar.unlike);
  const choices = chosen.map((choice) => (required.includes(choice) ? withoutNeedlessFallback(choice) : choice));
  return { choices, pages: [page, ...similar.pages], similar, required: required.map(({ example }) => example.name) };
}

/** For examples of which the page lacks some: a list that has the others in one row, which links to the rest. */
async function draftJoined(page: ParsedPage, examples: Example[], site: Site, options: DraftOptions) {
  const shown = examples.filter((example) => matchesOf(example, page.whole).length > 0);
  // A short value of the other page, such as a count, may be somewhere on this one by chance.
  const listing = (await findListing(page, shown)) ?? (await findListing(page, shown.slice(0, 1)));
  if (!listing) return undefined;
  const isInRow = (example: Example) =>
    listing.choices.some((choice) => choice.example === example) || matchesOf(example, listing.set.row).length > 0;
  const own = examples.filter(isInRow);
  const list = own.length === listing.choices.length ? listing : await listingOf(listing.set, own);
  const rest = examples.filter((example) => !own.includes(example));
  if (!list || rest.length === 0) return undefined;
  // A code that is cut out of a row's "Add to basket" link is missing when that product is sold out.
  const cutOut = list.choices.slice(1).filter(({ field }) => field.attr !== undefined && field.regex !== undefined);
  const detail = await findDetail(list, rest, site, cutOut);
  if (!detail) return undefined;
  const choices = list.choices.filter(({ example }) => !detail.choices.some((choice) => choice.example === example));
  return { ...(await draftList(page, { ...list, choices }, site, options)), detail };
}

async function draftProposed(page: ParsedPage, kind: PageKind | undefined, site: Site): Promise<SpiderDraft> {
  const { examples, set } = await propose(page, kind);
  const candidates = await Promise.all(examples.map((example) => candidatesFor(example, set?.row ?? page.whole)));
  const readable = examples.filter((_, index) => candidates[index]?.length);
  const listing = set && readable.length > 0 ? await listingOf(set, readable) : undefined;
  if (listing) {
    // What every row says alike, such as "Read more", is no data.
    const varying = listing.choices.filter(
      ({ values }) => values.length < FEWEST_FOR_CONSTANT || new Set(values.map(String)).size > 1,
    );
    return draftList(page, { ...listing, choices: varying.length > 0 ? varying : listing.choices }, site);
  }
  if (set && kind !== 'list') return draftProposed(page, 'detail', site);
  const scripted = looksScripted(page);
  if (
    kind === 'list' ||
    readable.length === 0 ||
    (scripted && candidates.flat().every(({ location }) => !location || location.element?.name === 'title'))
  ) {
    const advice = scripted ? RENDER_HINT : 'Name a value that it shows, as in --example title="Blue kettle".';
    throw new CrawlError(`No ${kind === 'list' ? 'list' : 'list or item'} was recognised on ${page.url}.\n${advice}`);
  }
  return draftDetail(
    page,
    readable,
    candidates.filter((some) => some.length > 0),
    site,
  );
}

export async function draftSpider(
  page: ParsedPage,
  examples: Example[],
  kind: PageKind | undefined,
  site: Site,
  options: DraftOptions = {},
): Promise<SpiderDraft> {
  if (page.body.kind === 'binary' || (!page.isMarkup && page.body.json === undefined))
    throw new CrawlError(`${page.url} is ${page.body.contentType}; a spider is written from HTML, XML or JSON.`);
  const [first, ...more] = examples;
  if (!first) return draftProposed(page, kind, site);
  const candidates: FieldCandidate[][] = [];
  for (const example of examples) {
    site.onStep(`Looking for \`${example.name}\``);
    candidates.push(await candidatesFor(example, page.whole, examples));
  }
  const isDetail = kind ? kind === 'detail' : isAbout(page, [first, ...more], candidates);
  const absent = examples.filter(
    (example, index) => candidates[index]?.length === 0 && matchesOf(example, page.whole).length === 0,
  );
  if (absent.length > 0) {
    const joined = isDetail ? undefined : await draftJoined(page, examples, site, options);
    if (joined) return joined;
    throw new CrawlError(whyAbsent(absent, page));
  }
  site.onStep('Looking for rows');
  const listing = isDetail ? undefined : await findListing(page, examples);
  const isPartOfThing = !kind && listing && listing.size < FEWEST_ROWS_BESIDE_THING && describesThing(page);
  if (listing && !(isPartOfThing && candidates.every((some) => some.length > 0)))
    return draftList(page, listing, site, options);
  if (kind === 'list')
    throw new CrawlError(
      `The examples are on ${page.url}, but not in one row of a list. Take them all from the same row.`,
    );
  const unread = examples.find((_, index) => candidates[index]?.length === 0);
  if (unread) {
    const advice =
      unread.values.length > 1 ? 'Give one value, or entries of one list.' : 'Try the whole text around it.';
    throw new CrawlError(
      `The example for \`${unread.name}\` is on ${page.url}, but no field gives just that. ${advice}`,
    );
  }
  return draftDetail(page, examples, candidates, site);
}
