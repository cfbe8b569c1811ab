// Reads the examples as the one item of a page, and finds more pages like it.
import { hasValue } from '../../core/json.ts';
import { shareOf, spaced, sum, uniqueBy } from '../infer/lists.ts';
import { placeInTemplate, tagOf } from '../infer/names.ts';
import { type Page, valuesOf } from '../infer/page.ts';
import type { Option } from './fields.ts';
import type { Site } from './site.ts';
import { browsingPattern, foldersAbove, guessedShape, shapesAmong } from './url-shapes.ts';

const PAGES_FOR_A_SHAPE = 4;
const MOST_SHAPES = 5;
const MOST_HUBS = 3;

export interface Family {
  match: string[];
  /** The pages like the first that were loaded. */
  pages: Page[];
  /** A page that leads to them, and the `match` of the pages to pass through. */
  hub?: string;
  browse?: string;
}

/** The share of the examples' places that a page has, or 0 if few: an `h1` does not make a category a product. */
async function likenessOf(page: Page, options: Option[][]): Promise<number> {
  const found: boolean[] = [];
  for (const some of options) {
    let isThere = false;
    for (const { field, spot } of some.slice(0, 12)) {
      const element = spot?.source ? undefined : spot?.element;
      if (!hasValue((await valuesOf(field, [page.whole]))[0])) continue;
      const place = element && placeInTemplate(element);
      isThere =
        !element ||
        page
          .select(tagOf(element))
          .slice(0, 500)
          .some((other) => placeInTemplate(other) === place);
      if (isThere) break;
    }
    found.push(isThere);
  }
  const share = shareOf(found, Boolean);
  return share >= (found[0] ? 0.5 : 0.51) ? share : 0;
}

/** Loads a few of the URLs. If some are unlike the first page, it makes up for them from the links of the rest. */
async function sample(urls: string[], first: Page, options: Option[][], site: Site) {
  const alike: Page[] = [];
  const loaded = (await site.loadAll(spaced(urls, PAGES_FOR_A_SHAPE))).filter(({ url }) => url !== first.url);
  const shares = await Promise.all(loaded.map((page) => likenessOf(page, options)));
  alike.push(...loaded.filter((_, index) => shares[index]));
  const share = sum(shares) / Math.max(1, loaded.length);
  const near = new Set([first, ...alike].flatMap((page) => site.linksOn(page)));
  const untried = urls.filter((url) => near.has(url) && !loaded.some((page) => page.url === url));
  for (const page of await site.loadAll(spaced(untried, PAGES_FOR_A_SHAPE - alike.length)))
    if (page.url !== first.url && (await likenessOf(page, options)) > 0) alike.push(page);
  return { alike, share };
}

/** The nearest folder above the page that can be loaded and has links. */
async function findHub(first: Page, site: Site): Promise<Page | undefined> {
  const above = foldersAbove(first.url).filter((url) => url !== first.url);
  // A folder such as /2024/02/ holds only some of the pages.
  const general = above.filter((url) => !/\/\d+\//.test(new URL(url).pathname.replace(/^\/.*[a-z].*?\/(?=.)/i, '/')));
  for (const url of uniqueBy([...general.slice(0, MOST_HUBS - 1), ...general.slice(-1)], String)) {
    const [hub] = await site.loadAll([url]);
    if (hub && site.linksOn(hub).length > 0) return hub;
  }
  return undefined;
}

/** `options` has, for each example, the fields that give it on the first page. */
export async function findFamily(first: Page, options: Option[][], site: Site): Promise<Family> {
  const hub = first.isMarkup ? await findHub(first, site) : undefined;
  const links = [first, ...(hub ? [hub] : [])].flatMap((page) => site.linksOn(page));
  if (hub && shapesAmong(first.url, links).length === 0) {
    // The home page may link only to lists.
    const lists = await site.loadAll(
      spaced(
        site.linksOn(hub).filter((url) => url !== first.url),
        PAGES_FOR_A_SHAPE,
      ),
    );
    links.push(...lists.flatMap((page) => site.linksOn(page)));
  }
  const seen = new Set([first.url, hub?.url]);
  const pages: Page[] = [];
  let accepted: { match: string; urls: string[] }[] = [];
  let tried = 0;
  for (const shape of shapesAmong(first.url, links)) {
    const fresh = shape.urls.filter((url) => !seen.has(url));
    if (fresh.length === 0) continue;
    if (++tried > MOST_SHAPES) break;
    const { alike, share } = await sample(fresh, first, options, site);
    // Some strangers are put up with in the narrowest shape, but they do not justify a wider one.
    if (alike.length === 0 || (accepted.length > 0 && share < 0.8)) continue;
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
    hub &&
    foldersAbove(first.url).find((url) => hub.url.startsWith(url) && pages.every((page) => page.url.startsWith(url)));
  return {
    match: match.length > 0 ? match : [guessedShape(first.url)],
    pages: uniqueBy(pages, ({ url }) => url),
    ...(hub && { hub: hub.url, browse: browsingPattern(folder ?? new URL('/', first.url).href) }),
  };
}
