// Mends what leads to other pages: `paginate.next`, and the entries of `follow`.
import type { Element } from 'domhandler';
import { stringifyJson } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import { linksWithin } from '../../documents/links.ts';
import { isShortForm } from '../../extract/fields/selectors.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { cheapestFirst, shareOf, spaced, uniqueBy } from '../infer/lists.ts';
import { nextLinks } from '../infer/next-page.ts';
import { linksOf, type Page, type SearchRoot } from '../infer/page.ts';
import { sourcesOf } from '../infer/sources.ts';
import { spotsIn } from '../infer/spots.ts';
import type { RepairStatus } from './findings.ts';
import type { PastPage } from './past.ts';
import { withSource } from './subject.ts';

export interface Visited {
  page: Page;
  past: PastPage;
}

/** A row or page of today, and the links that it gave. */
export interface LinkCase {
  scope: SearchRoot;
  links: string[];
}

/** Undefined if `next` still works, or if no page is known to have had a next one. `known` are the rule's pages. */
export async function mendNext(field: Field, visited: Visited[], known: string[]): Promise<RepairStatus | undefined> {
  const scopes = visited.map(({ page }) => page.whole);
  if ((await linksOf(field, scopes)).flat().length > 0) return undefined;
  const wanted = visited.map(({ page, past }) => {
    // A run's pages were finished in the order of their chain.
    const later = known.slice(known.indexOf(past.url) + 1).filter((url) => url !== page.url);
    return past.next === undefined ? later : past.next === null ? [] : [past.next];
  });
  const sources = uniqueBy(
    visited.flatMap(({ page }) => nextLinks(page)),
    stringifyJson,
  );
  for (const source of sources) {
    const mend = withSource(field, source);
    const links = (await linksOf(mend, scopes)).map(([link]) => link);
    const right = links.filter((link, index) => link !== undefined && wanted[index]?.includes(link)).length;
    const isWrong = visited.some(({ past, page }, index) => {
      const link = links[index];
      return past.next
        ? link !== past.next
        : link !== undefined && (link === page.url || known.slice(0, known.indexOf(past.url)).includes(link));
    });
    if (right > 0 && !isWrong)
      return { mend, verdict: `It leads to the known next page from ${count(right, 'page')}.` };
  }
  const hadNext = visited.some(({ past }) => past.next) || (sources.length > 0 && known.length > 1);
  return hadNext
    ? { verdict: 'No link that is marked as the next leads to the page that came next before.' }
    : undefined;
}

export const linkOf = (element: Element, page: Page): string | undefined =>
  element.name === 'a' ? linksWithin([element], page.body, { nofollow: false }, {})[0] : undefined;

/** A selector that gives the earlier links. With `all`, it may also give new ones that `fits`. */
export async function mendLinks(
  field: Field,
  cases: LinkCase[],
  all: boolean,
  fits: (url: string) => boolean,
): Promise<RepairStatus> {
  const candidates = spaced(cases, 3).flatMap(({ scope, links }) => {
    const spots = spotsIn(scope).filter(
      ({ element, attr }) => element && attr === 'href' && links.includes(linkOf(element, scope.page) ?? ''),
    );
    return spaced(spots, 6).flatMap((spot) => sourcesOf(spot, scope, { name: 'title', all }));
  });
  const scopes = cases.map(({ scope }) => scope);
  const earlier = new Set(cases.flatMap(({ links }) => links));
  for (const { source } of uniqueBy(cheapestFirst(candidates), (each) => stringifyJson(each.source)).slice(0, 200)) {
    const { attr, ...element } = source;
    const takesAttribute = !isShortForm(field) && field.attr !== undefined;
    const mend = withSource(field, takesAttribute ? source : { ...(!element.xpath && { css: ':scope' }), ...element });
    const found = await linksOf(mend, scopes, all);
    const isRight = cases.every(({ links }, index) => {
      const given = found[index] ?? [];
      return (
        shareOf(links, (link) => given.includes(link)) >= 0.8 &&
        given.length <= 2 * links.length &&
        given.every((link) => earlier.has(link) || fits(link))
      );
    });
    if (!isRight) continue;
    if (earlier.size < 2) break;
    return {
      mend,
      verdict: `It gives ${found.flat().filter((link) => earlier.has(link)).length} of the earlier links.`,
    };
  }
  return {
    verdict:
      earlier.size < 2 ? 'Fewer than 2 of its earlier links are known.' : 'No one selector gives its earlier links.',
  };
}
