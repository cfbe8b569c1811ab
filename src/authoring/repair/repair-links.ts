// Repairs what leads to other pages: `paginate.next`, and the entries of `follow`.
import type { Element } from 'domhandler';
import { stringifyJson } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import { linksWithin } from '../../documents/links.ts';
import { isShortForm } from '../../extract/fields/selectors.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { cheapestFirst, sampleEvenly, shareOf, uniqueBy } from '../infer/lists.ts';
import { locationsIn } from '../infer/locations.ts';
import { nextLinks } from '../infer/next-page.ts';
import { linksOf, type ParsedPage, type SearchRoot } from '../infer/page.ts';
import { sourcesOf } from '../infer/sources.ts';
import type { EarlierPage } from './earlier-results.ts';
import type { RepairStatus } from './result.ts';
import { withSource } from './scraped-field.ts';

// Bounds on the work: every candidate is run on every sample.
const MOST_SAMPLES = 3;
const LINKS_PER_SAMPLE = 6;
const MOST_CANDIDATES = 200;

/** The share of the earlier links that a selector must give. Some pages may have been removed. */
const LEAST_LINK_SHARE = 0.8;
/** A selector that gives more than this many times the earlier links takes other links too. */
const MOST_GROWTH = 2;
/** One link does not show which selector is meant. */
const FEWEST_KNOWN_LINKS = 2;

/** A live page, and what is known of it from earlier. */
export interface RevisitedPage {
  page: ParsedPage;
  earlier: EarlierPage;
}

/** A live row or page, and the links that it gave earlier. */
export interface LinkSample {
  root: SearchRoot;
  links: string[];
}

/** Undefined if `next` still works, or if no page is known to have had a next one. `known` are the rule's pages. */
export async function repairNext(
  field: Field,
  revisited: RevisitedPage[],
  known: string[],
): Promise<RepairStatus | undefined> {
  const roots = revisited.map(({ page }) => page.whole);
  if ((await linksOf(field, roots)).flat().length > 0) return undefined;
  const expected = revisited.map(({ page, earlier }) => {
    // A run's pages were finished in the order of their chain.
    const later = known.slice(known.indexOf(earlier.url) + 1).filter((url) => url !== page.url);
    return earlier.next === undefined ? later : earlier.next === null ? [] : [earlier.next];
  });
  const sources = uniqueBy(
    revisited.flatMap(({ page }) => nextLinks(page)),
    stringifyJson,
  );
  for (const source of sources) {
    const fix = withSource(field, source);
    const links = (await linksOf(fix, roots)).map(([link]) => link);
    const right = links.filter((link, index) => link !== undefined && expected[index]?.includes(link)).length;
    const isWrong = revisited.some(({ earlier, page }, index) => {
      const link = links[index];
      return earlier.next
        ? link !== earlier.next
        : link !== undefined && (link === page.url || known.slice(0, known.indexOf(earlier.url)).includes(link));
    });
    if (right > 0 && !isWrong)
      return { fix, explanation: `It leads to the known next page from ${count(right, 'page')}.` };
  }
  const hadNext = revisited.some(({ earlier }) => earlier.next) || (sources.length > 0 && known.length > 1);
  return hadNext
    ? { explanation: 'No link that is marked as the next leads to the page that came next before.' }
    : undefined;
}

export const linkOf = (element: Element, page: ParsedPage): string | undefined =>
  element.name === 'a' ? linksWithin([element], page.body, { nofollow: false }, {})[0] : undefined;

/** A selector that gives the earlier links. With `all`, it may also give new ones that `fits`. */
export async function repairLinks(
  field: Field,
  samples: LinkSample[],
  all: boolean,
  fits: (url: string) => boolean,
): Promise<RepairStatus> {
  const candidates = sampleEvenly(samples, MOST_SAMPLES).flatMap(({ root, links }) => {
    const locations = locationsIn(root).filter(
      ({ element, attr }) => element && attr === 'href' && links.includes(linkOf(element, root.page) ?? ''),
    );
    return sampleEvenly(locations, LINKS_PER_SAMPLE).flatMap((location) =>
      sourcesOf(location, root, { name: 'title', all }),
    );
  });
  const roots = samples.map(({ root }) => root);
  const earlier = new Set(samples.flatMap(({ links }) => links));
  for (const { source } of uniqueBy(cheapestFirst(candidates), (each) => stringifyJson(each.source)).slice(
    0,
    MOST_CANDIDATES,
  )) {
    const { attr, ...element } = source;
    const takesAttribute = !isShortForm(field) && field.attr !== undefined;
    const fix = withSource(field, takesAttribute ? source : { ...(!element.xpath && { css: ':scope' }), ...element });
    const found = await linksOf(fix, roots, all);
    const isRight = samples.every(({ links }, index) => {
      const given = found[index] ?? [];
      return (
        shareOf(links, (link) => given.includes(link)) >= LEAST_LINK_SHARE &&
        given.length <= MOST_GROWTH * links.length &&
        given.every((link) => earlier.has(link) || fits(link))
      );
    });
    if (!isRight) continue;
    if (earlier.size < FEWEST_KNOWN_LINKS) break;
    return {
      fix,
      explanation: `It gives ${found.flat().filter((link) => earlier.has(link)).length} of the earlier links.`,
    };
  }
  return {
    explanation:
      earlier.size < FEWEST_KNOWN_LINKS
        ? 'Fewer than 2 of its earlier links are known.'
        : 'No one selector gives its earlier links.',
  };
}
