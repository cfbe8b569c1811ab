// Finds more pages like the one that the examples are on, and the `match` that covers them.
import { compileRegex } from '../../spec/regex.ts';
import { cheapestFirst, sampleEvenly, sum, uniqueBy } from '../infer/lists.ts';
import type { ParsedPage } from '../infer/page.ts';
import type { FieldCandidate } from './candidates.ts';
import { pageLikeness } from './item-page.ts';
import type { Site } from './site.ts';
import { browsingPattern, foldersAbove, guessedShape, shapesAmong, sharedShape, urlDistance } from './url-shapes.ts';

/** A wider URL pattern must give almost only pages like the first. */
const LEAST_SHARE_TO_WIDEN = 0.8;

// Bounds on the requests.
const PAGES_FOR_A_SHAPE = 4;
const PAGES_OF_OTHER_SHAPES = 4;
const MOST_SHAPES = 5;
const MOST_INDEX_PAGES = 3;

/** The pages that are like the first, and how a crawl reaches them. */
export interface SimilarPages {
  match: string[];
  /** The pages like the first that were loaded. */
  pages: ParsedPage[];
  /** The pages that were loaded, and that `match` covers though they are unlike the first. */
  unlike: ParsedPage[];
  /** A page that leads to them, and the `match` of the pages to pass through. */
  indexPage?: string;
  browse?: string;
}

const pathOf = (url: string) => url.replace(/\?.*/, '');

const oneOfEachShape = (urls: string[], most: number) => uniqueBy(urls, guessedShape).slice(0, most);

function covering(patterns: string[]): (url: string) => boolean {
  const regexes = patterns.map((pattern) => compileRegex(pattern, { error() {} }));
  return (url) => regexes.some((regex) => regex.test(url));
}

/** Loads pages of the site, and keeps how like the first each is. */
class Survey {
  readonly #likeness = new Map<ParsedPage, number>();
  readonly #asked = new Set<string>();
  /** The links of the page that leads to the items, which are likelier to be items than a page's menus are. */
  listed: ReadonlySet<string> = new Set();

  constructor(
    private readonly first: ParsedPage,
    private readonly candidates: FieldCandidate[][],
    private readonly site: Site,
  ) {
    this.#asked.add(first.url);
  }

  pages(areAlike: boolean): ParsedPage[] {
    const pages = [...this.#likeness].filter(([, likeness]) => likeness > 0 === areAlike).map(([page]) => page);
    return uniqueBy(pages, ({ url }) => url);
  }

  /** Loads up to `most` of the URLs that are new, half of them listed ones, and gives the likeness of each. */
  async visit(urls: string[], most: number, ofOtherShapes = false): Promise<number[]> {
    const pick = ofOtherShapes ? oneOfEachShape : sampleEvenly;
    const fresh = urls.filter((url) => !this.#asked.has(url));
    const listed = pick(
      fresh.filter((url) => this.listed.has(url)),
      Math.ceil(most / 2),
    );
    const chosen = [...new Set([...listed, ...pick(fresh, most)])].slice(0, Math.max(0, most));
    for (const url of chosen) this.#asked.add(url);
    const shares: number[] = [];
    for (const page of await this.site.loadAll(chosen)) {
      if (page.url === this.first.url) continue;
      const share = await pageLikeness(page, this.first, this.candidates, ofOtherShapes);
      this.#likeness.set(page, share);
      shares.push(share);
    }
    return shares;
  }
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

/** The shapes of the first page's URL that have pages like it, from the narrowest to the widest that is justified. */
async function provenShapes(first: ParsedPage, links: string[], survey: Survey, site: Site): Promise<string[]> {
  const shapes = shapesAmong(first.url, links);
  const seen = new Set<string>();
  let accepted: typeof shapes = [];
  let tried = 0;
  for (const shape of shapes) {
    const fresh = shape.urls.filter((url) => !seen.has(url));
    if (fresh.length === 0) continue;
    if (++tried > MOST_SHAPES) break;
    const shares = await survey.visit(fresh, PAGES_FOR_A_SHAPE);
    // Where some were unlike, the links of like pages make up for them.
    const near = new Set([first, ...survey.pages(true)].flatMap((page) => site.linksOn(page)));
    const missing = PAGES_FOR_A_SHAPE - shares.filter(Boolean).length;
    const more = await survey.visit(
      fresh.filter((url) => near.has(url)),
      accepted.length > 0 ? 0 : missing,
    );
    // A few unlike pages are accepted in the narrowest shape, but they do not justify a wider one.
    const share = sum(shares) / Math.max(1, shares.length);
    if (accepted.length > 0 ? share < LEAST_SHARE_TO_WIDEN : sum([...shares, ...more]) === 0) continue;
    for (const url of shape.urls) seen.add(url);
    accepted = [...accepted.filter(({ urls }) => !urls.every((url) => shape.urls.includes(url))), shape];
  }
  // A shape that a few pages share by chance, such as their first word, is wider if nothing speaks against it.
  return accepted.map((shape) => {
    const same = shapes.filter(({ urls }) => urls.join() === shape.urls.join());
    return (/\/[A-Za-z]+[-_]?\[/.test(shape.match) ? same.at(-1) : shape)?.match ?? shape.match;
  });
}

/** Tries links that no pattern covers: a shop has its products at several depths, and a site keeps its older URLs. */
async function visitOtherShapes(first: ParsedPage, links: string[], match: string[], survey: Survey): Promise<void> {
  const isCovered = covering(match);
  // The same path with a query is the same page, sorted or with a form open.
  const plainPaths = new Set([pathOf(first.url), ...links.filter((url) => url === pathOf(url))]);
  // The folder that the page is in lists it, and so do its like, such as the archives of other months.
  const withoutNumbers = (url: string) => url.replace(/\/\d+(?=\/)/g, '/0');
  const folders = new Set(foldersAbove(first.url).map(withoutNumbers));
  const others = links.filter(
    (url) =>
      !isCovered(url) && !folders.has(withoutNumbers(url)) && (url === pathOf(url) || !plainPaths.has(pathOf(url))),
  );
  const ranked = cheapestFirst(others.map((url) => ({ url, cost: urlDistance(first.url, url) }))).map(({ url }) => url);
  await survey.visit(ranked, PAGES_OF_OTHER_SHAPES, true);
}

/** `candidates` has, for each example, the fields that give it on the first page. */
export async function findSimilarPages(
  first: ParsedPage,
  candidates: FieldCandidate[][],
  site: Site,
): Promise<SimilarPages> {
  const survey = new Survey(first, candidates, site);
  const indexPage = first.isMarkup ? await findIndexPage(first, site) : undefined;
  const listed = indexPage ? site.linksOn(indexPage).filter((url) => url !== first.url) : [];
  survey.listed = new Set(listed);
  const found = [...site.linksOn(first), ...listed];
  if (shapesAmong(first.url, found).length === 0) {
    // The home page may link only to lists.
    const lists = await site.loadAll(sampleEvenly(listed, PAGES_FOR_A_SHAPE));
    found.push(...lists.flatMap((page) => site.linksOn(page)));
  }
  const links = [...new Set(found)].filter((url) => url !== indexPage?.url);
  const proven = await provenShapes(first, links, survey, site);
  let match = proven.length > 0 ? proven : [guessedShape(first.url)];
  await visitOtherShapes(first, links, match, survey);

  const pages = survey.pages(true);
  for (const { url } of pages) {
    if (covering(match)(url)) continue;
    const shared = sharedShape(first.url, url);
    const coveredBy = (patterns: string[]) => [first.url, ...links].filter(covering(patterns));
    const replacesAll = shared !== undefined && coveredBy(match).every(covering([shared]));
    match = replacesAll ? [shared] : [...match, shared ?? guessedShape(url)];
  }
  const isCovered = covering(match);
  const folder =
    indexPage &&
    foldersAbove(first.url).find(
      (url) => indexPage.url.startsWith(url) && pages.every((page) => page.url.startsWith(url)),
    );
  return {
    match,
    pages,
    unlike: survey.pages(false).filter(({ url }) => isCovered(url)),
    ...(indexPage && { indexPage: indexPage.url, browse: browsingPattern(folder ?? new URL('/', first.url).href) }),
  };
}
