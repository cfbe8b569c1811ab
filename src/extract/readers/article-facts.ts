// Finds an article's title, author and date: first in what the page declares, then in what it shows.
import type { Element } from 'domhandler';
import { isObject, type Json, type JsonObject } from '../../core/json.ts';
import type { PageBody } from '../../documents/body.ts';
import { filterBelow, findBelow, isElement } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { metaValues } from './meta.ts';
import { structuredData } from './structured.ts';

export type ReadDate = (written: Json) => string | undefined;

const ARTICLE_TYPES = `Article NewsArticle BlogPosting ReportageNewsArticle AnalysisNewsArticle OpinionNewsArticle
  ReviewNewsArticle BackgroundNewsArticle LiveBlogPosting ScholarlyArticle TechArticle SatiricalArticle Report
  SocialMediaPosting DiscussionForumPosting`.split(/\s+/);
const AUTHOR_TAGS =
  'citation_author author article:author parsely-author dc.creator dcterms.creator sailthru.author byl';
const DATE_TAGS = `article:published_time og:article:published_time og:published_time article:published datePublished
  parsely-pub-date citation_publication_date citation_date dcterms.issued dc.date.issued pubdate publishdate publish-date
  publish_date publication_date sailthru.date dcterms.created dc.date dcterms.date date`;
const TITLE_SEPARATOR = /^ ?[|\-–—·•»:/]+ /;
const BOILERPLATE = /comment|related|sidebar|widget|recommend/i;
const LONGEST_BYLINE = 120;
const MOST_CANDIDATES = 50;

const tags = (body: PageBody, names: string) => names.split(/\s+/).map((name) => metaValues(body, name));
const namesOf = ({ attribs }: Element) =>
  `${attribs.class ?? ''} ${attribs.id ?? ''} ${attribs.itemprop ?? ''} ${attribs.rel ?? ''}`;

function declared(body: PageBody, types = ARTICLE_TYPES): JsonObject {
  return structuredData(body, types).find(isObject) ?? {};
}

function textsIn(value: Json | undefined): string[] {
  if (Array.isArray(value)) return value.flatMap(textsIn);
  if (isObject(value))
    return textsIn(value.name ?? [...textsIn(value.givenName), ...textsIn(value.familyName)].join(' '));
  return typeof value === 'string' && value.trim() ? [value.replace(/\s+/g, ' ').trim()] : [];
}

function isBoilerplate(element: Element): boolean {
  for (let node: Element['parent'] = element; node && isElement(node); node = node.parent) {
    if (/^(?:article|main|body)$/.test(node.name) && !/\bcomment(?:-body)?(?:\s|$)/.test(namesOf(node))) return false;
    if (node.name === 'nav' || node.name === 'aside' || BOILERPLATE.test(namesOf(node))) return true;
  }
  return false;
}

function shown(body: PageBody, passes: (element: Element) => boolean): Element[] {
  return filterBelow(body.tree, passes)
    .slice(0, MOST_CANDIDATES)
    .filter((element) => !isBoilerplate(element));
}

export function titleOf(body: PageBody, guess: () => string | null | undefined): string | null {
  const [title] = [...textsIn(declared(body).headline), ...tags(body, 'og:title twitter:title').flat()];
  const tab = findBelow(body.tree, ({ name }) => name === 'title');
  const full = title ?? (tab ? textOf(tab) : '');
  const [site = ''] = metaValues(body, 'og:site_name');
  // A heading that the title only adds a site's or section's name to is the title proper.
  const headings = shown(body, ({ name }) => name === 'h1').map((h1) => textOf(h1).replace(/ ?[¶#]$/, ''));
  const heading = headings.find(
    (text) =>
      text !== '' &&
      text !== site &&
      (text === full ||
        (full.startsWith(text) &&
          TITLE_SEPARATOR.test(full.slice(text.length)) &&
          /^ /.test(full.slice(text.length))) ||
        (full.endsWith(` ${text}`) &&
          text.length > full.length / 2 &&
          /[|\-–—·»] $/.test(full.slice(0, -text.length)))),
  );
  if (heading !== undefined) return heading;
  const best = (title === site ? undefined : title) || guess() || headings[0] || '';
  const bare = site && best.endsWith(site) ? /^(.+) [|\-–—·•»] $/.exec(best.slice(0, -site.length))?.[1] : undefined;
  return bare ?? (best || null);
}

function nameIn(byline: string): string {
  return byline
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^(?:(?:written|posted|words|story) )?(?:by|(?:von|par|por|door)(?= \S+ )|author:|autor:):? /i, '')
    .replace(/(?: [|·•–—-] |,? (?:on|published|updated|posted)\b:? ).*$/i, '');
}

export function authorOf(body: PageBody, guess: () => string | null | undefined): string | null {
  const listed = (names: string[]) =>
    [
      ...new Set(names.filter((name) => name.length <= LONGEST_BYLINE && !/^(?:https?:|@)/.test(name)).map(nameIn)),
    ].join(', ');
  const inPage = (pattern: RegExp) =>
    shown(body, (element) => pattern.test(namesOf(element)))
      .map(textOf)
      .find(Boolean);
  const stated = [textsIn(declared(body).author), ...tags(body, AUTHOR_TAGS)].map(listed).find(Boolean);
  return stated ?? (listed([inPage(/(?:^|\s)(?:author-name|p-author)(?:\s|$)/) ?? guess() ?? '']) || null);
}

function* datesOf(body: PageBody): Generator<Json | undefined> {
  yield* [declared(body).datePublished].flat();
  yield* tags(body, DATE_TAGS).flat();
  yield declared(body, ['WebPage']).datePublished;
  yield declared(body).dateCreated;
  const isUpdate = (element: Element) =>
    /modified|updated/i.test(namesOf(element)) && !/publish/i.test(namesOf(element));
  const isMarked = (element: Element) =>
    /datePublished|\bpublished\b|pubdate|(?:entry|post)-date/i.test(namesOf(element));
  const isLikely = (element: Element) => /\bdate|date\b|byline|timestamp|posted|meta\b/i.test(namesOf(element));
  for (const passes of [isMarked, ({ name }: Element) => name === 'time', isLikely]) {
    for (const element of shown(body, (candidate) => passes(candidate) && !isUpdate(candidate))) {
      const time = element.name === 'time' ? element : findBelow(element, ({ name }) => name === 'time');
      yield time?.attribs.datetime ?? element.attribs.content;
      const text = textOf(element);
      if (text.length <= 2 * LONGEST_BYLINE) yield text;
    }
  }
  yield /\/((?:19|20)\d{2}[/-]\d{2}[/-]\d{2})[/-]/.exec(body.response.url)?.[1];
}

export function publishedOf(body: PageBody, readDate: ReadDate): string | null {
  for (const written of datesOf(body)) {
    const date = written ? readDate(written) : undefined;
    // Publishing systems write the year 1 or 1970 for "no date".
    if (date !== undefined && !/^(?:0|1970-01-01)/.test(date)) return date;
  }
  return null;
}
