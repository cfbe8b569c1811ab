// Reads the examples as the one item of a page, and finds more pages like it.
import { hasValue } from '../../core/json.ts';
import { sampleEvenly, shareOf, sum, uniqueBy } from '../infer/lists.ts';
import { tagOf, templatePathOf } from '../infer/names.ts';
import { type ParsedPage, valuesOf } from '../infer/page.ts';
import type { FieldCandidate } from './fields.ts';
import type { Site } from './site.ts';
import { browsingPattern, foldersAbove, guessedShape, shapesAmong } from './url-shapes.ts';

// Bounds on the work for each page that is compared.
const MOST_FIELDS_TRIED = 12;
const MOST_ELEMENTS_COMPARED = 500;

// Half of the examples will do if the first, which usually names the item, is among them. Otherwise it takes more.
const LEAST_SHARE_WITH_FIRST = 0.5;
const LEAST_SHARE_WITHOUT_FIRST = 0.51;

/** A wider URL pattern must give almost only pages like the first. */
const LEAST_SHARE_TO_WIDEN = 0.8;

const PAGES_FOR_A_SHAPE = 4;
const MOST_SHAPES = 5;
const MOST_INDEX_PAGES = 3;

/** The pages that are like the first, and how a crawl reaches them. */
export interface SimilarPages {
  match: string[];
  /** The pages like the first that were loaded. */
  pages: ParsedPage[];
  /** A page that leads to them, and the `match` of the pages to pass through. */
  indexPage?: string;
  browse?: string;
}

/** The share of the examples' locations that a page has, or 0 if few: an `h1` does not make a category a product. */
async function likenessOf(page: ParsedPage, candidates: FieldCandidate[][]): Promise<number> {
  const found: boolean[] = [];
  for (const some of candidates) {
    let isThere = false;
    for (const { field, location } of some.slice(0, MOST_FIELDS_TRIED)) {
      const element = location?.source ? undefined : location?.element;
      if (!hasValue((await valuesOf(field, [page.whole]))[0])) continue;
      const templatePath = element && templatePathOf(element);
      isThere =
        !element ||
        page
          .select(tagOf(element))
          .slice(0, MOST_ELEMENTS_COMPARED)
          .some((other) => templatePathOf(other) === templatePath);
      if (isThere) break;
    }
    found.push(isThere);
  }
  const share = shareOf(found, Boolean);
  return share >= (found[0] ? LEAST_SHARE_WITH_FIRST : LEAST_SHARE_WITHOUT_FIRST) ? share : 0;
}

/** Loads a few of the URLs. If some are unlike the first page, it makes up for them from the links of the rest. */
async function sample(urls: string[], first: ParsedPage, candidates: FieldCandidate[][], site: Site) {
  const alike: ParsedPage[] = [];
  const loaded = (await site.loadAll(sampleEvenly(urls, PAGES_FOR_A_SHAPE))).filter(({ url }) => url !== first.url);
  const shares = await Promise.all(loaded.map((page) => likenessOf(page, candidates)));
  alike.push(...loaded.filter((_, index) => shares[index]));
  const share = sum(shares) / Math.max(1, loaded.length);
  const near = new Set([first, ...alike].flatMap((page) => site.linksOn(page)));
  const untried = urls.filter((url) => near.has(url) && !loaded.some((page) => page.url === url));
  for (const page of await site.loadAll(sampleEvenly(untried, PAGES_FOR_A_SHAPE - alike.length)))
    if (page.url !== first.url && (await likenessOf(page, candidates)) > 0) alike.push(page);
  return { alike, share };
}

/** The nearest folder above the page that can be loaded and has links. */
async function findIndexPage(first: ParsedPage, site: Site): Promise<ParsedPage | undefined> {
  const above = foldersAbove(first.url).filter((url) => url !== first.url);
  // A folder such as /2024/02/ holds only some of the pages.
  const general = above.filter((url) => !/\/\d+\//.test(new URL(url).pathname.replace(/^\/.*[a-z].*?\/(?=.)/i, '/')));
  for (const url of uniqueBy([...general.slice(0, MOST_INDEX_PAGES - 1), ...general.slice(-1)], String)) {
    const [indexPage] = await site.loadAll([url]);
    if (indexPage && site.linksOn(indexPage).length > 0) return indexPage;
  }
  return undefined;
}

/** `candidates` has, for each example, the fields that give it on the first page. */
export async function findSimilarPages(
  first: ParsedPage,
  candidates: FieldCandidate[][],
  site: Site,
): Promise<SimilarPages> {
  const indexPage = first.isMarkup ? await findIndexPage(first, site) : undefined;
  const links = [first, ...(indexPage ? [indexPage] : [])].flatMap((page) => site.linksOn(page));
  if (indexPage && shapesAmong(first.url, links).length === 0) {
    // The home page may link only to lists.
    const lists = await site.loadAll(
      sampleEvenly(
        site.linksOn(indexPage).filter((url) => url !== first.url),
        PAGES_FOR_A_SHAPE,
      ),
    );
    links.push(...lists.flatMap((page) => site.linksOn(page)));
  }
  const seen = new Set([first.url, indexPage?.url]);
  const pages: ParsedPage[] = [];
  let accepted: { match: string; urls: string[] }[] = [];
  let tried = 0;
  for (const shape of shapesAmong(first.url, links)) {
    const fresh = shape.urls.filter((url) => !seen.has(url));
    if (fresh.length === 0) continue;
    if (++tried > MOST_SHAPES) break;
    const { alike, share } = await sample(fresh, first, candidates, site);
    // A few unlike pages are accepted in the narrowest shape, but they do not justify a wider one.
    if (alike.length === 0 || (accepted.length > 0 && share < LEAST_SHARE_TO_WIDEN)) continue;
    for (const url of shape.urls) seen.add(url);
    pages.push(...alike);
    accepted = [...accepted.filter(({ urls }) => !urls.every((url) => shape.urls.includes(url))), shape];
  }
  // A shape that a few pages share by chance, such as their first word, is wider if nothing speaks against it.
  const match = accepted.map((shape) => {
    const same = shapesAmong(first.url, links).filter(({ urls }) => urls.join() === shape.urls.join());
    return (/\/[A-Za-z]+[-_]?\[/.test(shape.match) ? same.at(-1) : shape)?.match ?? shape.match;
  });
  const folder =
    indexPage &&
    foldersAbove(first.url).find(
      (url) => indexPage.url.startsWith(url) && pages.every((page) => page.url.startsWith(url)),
    );
  return {
    match: match.length > 0 ? match : [guessedShape(first.url)],
    pages: uniqueBy(pages, ({ url }) => url),
    ...(indexPage && { indexPage: indexPage.url, browse: browsingPattern(folder ?? new URL('/', first.url).href) }),
  };
}
