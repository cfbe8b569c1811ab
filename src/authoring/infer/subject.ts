// Tells from a page's structured data what kind of thing the page is about.
import { isObject } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { memoized } from '../../documents/memoized.ts';
import { structuredData } from '../../extract/readers/structured.ts';
import { structuredTypes } from './locations.ts';
import type { ParsedPage } from './page.ts';

const THING_TYPE =
  /Product$|Event$|^(?:ProductGroup|Recipe|JobPosting|Book|Movie|Course|SoftwareApplication|Restaurant|Hotel|Vehicle|Car)$/;
const ARTICLE_TYPE = /Article$|Posting$/;

/** A page of a thing is often marked as an article too, and so are pages that only hold a list. */
export const isThingType = (type: string): boolean => THING_TYPE.test(type);
export const isArticleType = (type: string): boolean => ARTICLE_TYPE.test(type) && !isThingType(type);

/** The keys under which a thing names other things, such as its variants and what goes with it. */
const OTHER_THINGS = ['isRelatedTo', 'isSimilarTo', 'hasVariant', 'subEvent'];

function describesOne(type: string, page: ParsedPage): boolean {
  const objects = (page.attempt(() => structuredData(page.body, [type])) ?? []).filter(isObject);
  const nameOf = (object: unknown) => (isObject(object) ? (object.name ?? object.headline) : undefined);
  const others = new Set(OTHER_THINGS.flatMap((key) => toList(objects[0]?.[key]).map(nameOf)));
  const names = new Set(objects.map(nameOf).filter((name, index) => index === 0 || (name && !others.has(name))));
  return names.size === 1;
}

/** The type of the one thing or article that the page describes, such as `Recipe`. A list describes several. */
export const subjectOf = memoized((page: ParsedPage): string | undefined => {
  const types = page.body.kind === 'html' ? structuredTypes(page) : [];
  return [...types.filter(isThingType), ...types.filter(isArticleType)].find((type) => describesOne(type, page));
});
