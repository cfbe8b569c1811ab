// Drafts the rules of a spider from a page and its examples.

import type { Element } from 'domhandler';
import { CrawlError } from '../../core/errors.ts';
import { textOf } from '../../documents/text.ts';
import type { FieldOptions, Paginate } from '../../spec/spider.generated.ts';
import { sampleEvenly } from '../infer/lists.ts';
import { likeness, SYNONYM } from '../infer/names.ts';
import type { ParsedPage } from '../infer/page.ts';
import { labelOf } from '../infer/selectors.ts';
import type { SourceOptions } from '../infer/sources.ts';
import { looksScripted, RENDER_HINT, whyAbsent } from './absent.ts';
import { findSimilarPages, type SimilarPages } from './detail.ts';
import { type Example, ExampleMatcher, matchesOf, plain } from './examples.ts';
import { type ChosenField, candidatesFor, choose, type FieldCandidate } from './fields.ts';
import { findListing, type ListDraft, listingOf } from './listing.ts';
import { findPaging } from './paging.ts';
import { propose } from './propose.ts';
import type { Site } from './site.ts';

/** A shorter example can be in a title by chance. The two spaces around it are counted. */
const CHANCE_MATCH_LENGTH = 5;
/** A bound on the work: every candidate is run on each of these pages. */
const MOST_PAGES_COMPARED = 12;
/** Fewer values can be equal by chance. */
const FEWEST_FOR_CONSTANT = 3;

export type PageKind = 'list' | 'detail';

export interface DraftOptions {
  /** The link to a list's next page, if it is known, or false if the list is not to go on. */
  next?: Element | false;
}

export interface SpiderDraft {
  choices: ChosenField[];
  /** The pages that it was checked on, from the first. */
  pages: [ParsedPage, ...ParsedPage[]];
  list?: { each: SourceOptions; paginate?: Paginate };
  /** The link in each row of the list, and the fields that the pages behind it add to their rows. */
  detail?: { link: FieldOptions; choices: ChosenField[]; pages: [ParsedPage, ...ParsedPage[]] };
  similar?: SimilarPages;
}

/** Whether the page is about the examples: its heading or title has the first, or a label names each. */
function isAbout(page: ParsedPage, examples: Example[], candidates: FieldCandidate[][]): boolean {
  const [first] = examples[0]?.values ?? [''];
  const headings = page.select('h1');
  const [heading] = headings.length === 1 ? headings : [];
  const title = page.select('head > title').map((element) => plain(textOf(element)))[0] ?? '';
  if (heading && new ExampleMatcher(first, page).is(textOf(heading))) return true;
  const words = (text: string) => ` ${text.replace(/[^\p{L}\p{N}]+/gu, ' ').trim()} `;
  if (words(first).length > CHANCE_MATCH_LENGTH && words(title).includes(words(plain(first)))) return true;
  return examples.every(({ name }, index) => {
    const element = candidates[index]?.[0]?.location?.element;
    return element && likeness(name, labelOf(element)?.text ?? '') > SYNONYM;
  });
}

async function draftList(
  page: ParsedPage,
  listing: ListDraft,
  site: Site,
  { next }: DraftOptions = {},
): Promise<SpiderDraft> {
  const paging = next === false ? undefined : await findPaging(page, listing, site, next);
  const list = { each: listing.each, paginate: paging?.paginate };
  return { choices: listing.choices, pages: paging ? [page, paging.second] : [page], list };
}

async function draftDetail(
  page: ParsedPage,
  examples: Example[],
  candidates: FieldCandidate[][],
  site: Site,
): Promise<SpiderDraft> {
  const similar = await findSimilarPages(page, candidates, site);
  const others = sampleEvenly(similar.pages, MOST_PAGES_COMPARED).map(({ whole }) => whole);
  const choices: ChosenField[] = [];
  for (const [index, example] of examples.entries()) {
    const choice = await choose(example, candidates[index] ?? [], page.whole, others);
    if (choice) choices.push(choice);
  }
  return { choices, pages: [page, ...similar.pages], similar };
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
    (scripted && candidates.flat().every(({ location }) => location?.element?.name === 'title'))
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
  if (examples.length === 0) return draftProposed(page, kind, site);
  const absent = examples.filter((example) => matchesOf(example, page.whole).length === 0);
  if (absent.length > 0) throw new CrawlError(whyAbsent(absent, page));
  const candidates = await Promise.all(examples.map((example) => candidatesFor(example, page.whole)));
  const isDetail = kind ? kind === 'detail' : isAbout(page, examples, candidates);
  const listing = isDetail ? undefined : await findListing(page, examples);
  if (listing) return draftList(page, listing, site, options);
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
