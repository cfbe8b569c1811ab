// Reads what a page declares about its article, in structured data and meta tags.
import { isObject, type Json, type JsonObject } from '../../../core/json.ts';
import type { PageBody } from '../../../documents/body.ts';
import { metaValues } from '../meta.ts';
import { structuredData } from '../structured.ts';
import { comparable } from '../word-lists.ts';

const ARTICLE_TYPES = `Article NewsArticle BlogPosting ReportageNewsArticle AnalysisNewsArticle OpinionNewsArticle
  ReviewNewsArticle BackgroundNewsArticle LiveBlogPosting ScholarlyArticle TechArticle SatiricalArticle Report
  SocialMediaPosting DiscussionForumPosting`.split(/\s+/);

/** No title, name or date is longer, and no article has more of one kind. */
const LONGEST_VALUE = 1000;
const MOST_VALUES = 100;

const plausible = (values: string[]) => values.filter(({ length }) => length <= LONGEST_VALUE).slice(0, MOST_VALUES);

export function declared(body: PageBody, types = ARTICLE_TYPES): JsonObject {
  return structuredData(body, types).find(isObject) ?? {};
}

/** The values of each of these meta tags. */
export const tags = (body: PageBody, names: string): string[][] =>
  names.split(/\s+/).map((name) => plausible(metaValues(body, name)));

/** The texts of a value that is a text, a named thing such as a person, or a list of them. */
export function textsIn(value: Json | undefined): string[] {
  if (Array.isArray(value)) return plausible(value.flatMap(textsIn));
  if (isObject(value))
    return textsIn(value.name ?? [...textsIn(value.givenName), ...textsIn(value.familyName)].join(' '));
  return typeof value === 'string' && value.trim() ? [value.replace(/\s+/g, ' ').trim()] : [];
}

const isPerson = (value: Json | undefined) => isObject(value) && [value['@type']].flat().includes('Person');

/** What the site calls itself, as `comparable` gives it. */
export function siteNamesOf(body: PageBody): string[] {
  const addresses = [body.response.url, ...metaValues(body, 'og:url').slice(0, 1)];
  const hosts = addresses.map((url) => URL.parse(url)?.hostname.replace(/^www\./, '') ?? '');
  const stated = tags(body, 'og:site_name application-name').flat();
  const publishers = textsIn(declared(body).publisher).filter(() => !isPerson(declared(body).publisher));
  const withoutDomain = [...stated, ...hosts].map((name) => name.replace(/\.\w+$/, ''));
  return [...stated, ...publishers, ...hosts, ...withoutDomain].map(comparable).filter(Boolean);
}
