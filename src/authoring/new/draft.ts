// From a page and its examples to the rules of a spider.

import { CrawlError } from '../../core/errors.ts';
import { textOf } from '../../documents/text.ts';
import type { Paginate } from '../../spec/spider.generated.ts';
import { spaced } from '../infer/lists.ts';
import { likeness } from '../infer/names.ts';
import type { Page } from '../infer/page.ts';
import { labelOf } from '../infer/selectors.ts';
import type { Source } from '../infer/sources.ts';
import { looksScripted, RENDER_HINT, whyAbsent } from './absent.ts';
import { type Family, findFamily } from './detail.ts';
import { type Example, plain, Wanted } from './examples.ts';
import { type Choice, choose, type Option, optionsFor } from './fields.ts';
import { findListing, type Listing, listingOf } from './listing.ts';
import { findPaging } from './paging.ts';
import { propose } from './propose.ts';
import type { Site } from './site.ts';

export type PageKind = 'list' | 'detail';

export interface Draft {
  choices: Choice[];
  /** The pages that it was checked on, from the first. */
  pages: [Page, ...Page[]];
  list?: { each: Source; paginate?: Paginate };
  family?: Family;
}

/** Whether the page is about the examples: its heading or title has the first, or a label names each. */
function isAbout(page: Page, examples: Example[], options: Option[][]): boolean {
  const [first] = examples[0]?.values ?? [''];
  const headings = page.select('h1');
  const [heading] = headings.length === 1 ? headings : [];
  const title = page.select('head > title').map((element) => plain(textOf(element)))[0] ?? '';
  if (heading && new Wanted(first, page).is(textOf(heading))) return true;
  const words = (text: string) => ` ${text.replace(/[^\p{L}\p{N}]+/gu, ' ').trim()} `;
  if (words(first).length > 5 && words(title).includes(words(plain(first)))) return true;
  return examples.every(({ name }, index) => {
    const element = options[index]?.[0]?.spot?.element;
    return element && likeness(name, labelOf(element)?.text ?? '') > 0.5;
  });
}

async function draftList(page: Page, listing: Listing, site: Site): Promise<Draft> {
  const paging = await findPaging(page, listing, site);
  const list = { each: listing.each, paginate: paging?.paginate };
  return { choices: listing.choices, pages: paging ? [page, paging.second] : [page], list };
}

async function draftDetail(page: Page, examples: Example[], options: Option[][], site: Site): Promise<Draft> {
  const family = await findFamily(page, options, site);
  const others = spaced(family.pages, 12).map(({ whole }) => whole);
  const choices: Choice[] = [];
  for (const [index, example] of examples.entries()) {
    const choice = await choose(example, options[index] ?? [], page.whole, others);
    if (choice) choices.push(choice);
  }
  return { choices, pages: [page, ...family.pages], family };
}

async function draftProposed(page: Page, kind: PageKind | undefined, site: Site): Promise<Draft> {
  const { examples, set } = await propose(page, kind);
  const options = await Promise.all(examples.map((example) => optionsFor(example, set?.row ?? page.whole)));
  const readable = examples.filter((_, index) => options[index]?.length);
  const listing = set && readable.length > 0 ? await listingOf(set, readable) : undefined;
  if (listing) {
    // What every row says alike, such as "Read more", is no data.
    const varying = listing.choices.filter(({ values }) => values.length < 3 || new Set(values.map(String)).size > 1);
    return draftList(page, { ...listing, choices: varying.length > 0 ? varying : listing.choices }, site);
  }
  if (set && kind !== 'list') return draftProposed(page, 'detail', site);
  const scripted = looksScripted(page);
  if (
    kind === 'list' ||
    readable.length === 0 ||
    (scripted && options.flat().every(({ spot }) => spot?.element?.name === 'title'))
  ) {
    const advice = scripted ? RENDER_HINT : 'Name a value that it shows, as in --example title="Blue kettle".';
    throw new CrawlError(`No ${kind === 'list' ? 'list' : 'list or item'} was recognised on ${page.url}.\n${advice}`);
  }
  return draftDetail(
    page,
    readable,
    options.filter((some) => some.length > 0),
    site,
  );
}

export async function draftSpider(
  page: Page,
  examples: Example[],
  kind: PageKind | undefined,
  site: Site,
): Promise<Draft> {
  if (page.body.kind === 'binary' || (!page.isMarkup && page.body.json === undefined))
    throw new CrawlError(`${page.url} is ${page.body.contentType}; a spider is written from HTML, XML or JSON.`);
  if (examples.length === 0) return draftProposed(page, kind, site);
  const absent = examples.filter(({ values }) => new Wanted(values[0], page).hitsIn(page.whole).length === 0);
  if (absent.length > 0) throw new CrawlError(whyAbsent(absent, page));
  const options = await Promise.all(examples.map((example) => optionsFor(example, page.whole)));
  const isDetail = kind ? kind === 'detail' : isAbout(page, examples, options);
  const listing = isDetail ? undefined : await findListing(page, examples);
  if (listing) return draftList(page, listing, site);
  if (kind === 'list')
    throw new CrawlError(
      `The examples are on ${page.url}, but not in one row of a list. Take them all from the same row.`,
    );
  const unread = examples.find((_, index) => options[index]?.length === 0);
  if (unread) {
    const advice =
      unread.values.length > 1 ? 'Give one value, or entries of one list.' : 'Try the whole text around it.';
    throw new CrawlError(
      `The example for \`${unread.name}\` is on ${page.url}, but no field gives just that. ${advice}`,
    );
  }
  return draftDetail(page, examples, options, site);
}
