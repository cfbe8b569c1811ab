// Writes `match` patterns for the URLs that look like a given one.
import { quoteRegex } from '../../core/quote-regex.ts';
import { compileRegex } from '../../spec/regex.ts';
import { groupBy, sum } from '../infer/lists.ts';

/** Enough for an id at the end of a slug. */
const LONGEST_SUFFIX = 30;
/** A bound on the work: each set of differing segments gives patterns that are run on every link. */
const MOST_SEGMENT_SETS = 8;

const ANY_ORIGIN = '^https?://[^/]+';
const ANY_FOLDERS = '(?:[^?]*/)?';
/** These say how a visitor came, and not what the page shows. */
const TRACKING = /^(?:utm_|mc_|_)|clid$|^(?:ref|referrer|from|source|src|campaign|cmp|affiliate)$/i;
const ID_PARAM = /id$|^(?:p|sku|item|product|slug)$/i;
const SCRIPT = /\.(?:php|aspx?|jsp|cfm|cgi|pl|do|action)$/;
const MOST_SEGMENTS = 20;
const USUAL_SLUG_WORDS = 4;

interface UrlShape {
  match: string;
  /** The known URLs that have it. */
  urls: string[];
}

const segmentsOf = (url: URL) => url.pathname.split('/').slice(1);
const paramsOf = (url: URL) => [...url.searchParams.keys()].filter((name) => !TRACKING.test(name));
const namesPage = (segment: string) => segment !== '' && !/^index\.\w+$/.test(segment);
const fixed = (segment: string) => (/^\d+$/.test(segment) ? '\\d+' : quoteRegex(segment));

/** Patterns for a segment that differs from page to page, narrowest first. */
function variable(segment: string): string[] {
  const [, stem = '', extension = ''] = /^(.*?)(\.[a-z]{2,5})?$/s.exec(segment) ?? [];
  const end = quoteRegex(extension);
  if (/^\d+$/.test(stem)) return [`\\d+${end}`];
  const prefix = /^[A-Za-z]{1,20}(?:[-_]|(?=\d+$))/.exec(stem)?.[0];
  const idPrefix = /^([A-Za-z]{1,3})\d{4,}$/.exec(stem)?.[1];
  const suffix = /[-_][a-z]?\d+$/.exec(stem.slice(-LONGEST_SUFFIX))?.[0];
  return [
    ...(/^\d+[-_]/.test(stem) ? [`\\d+[-_][^/?]+${end}`] : []),
    ...(suffix ? [`[^/?]+${suffix.replace(/\d+/, '\\d+')}${end}`] : []),
    ...(idPrefix ? [`${idPrefix}\\d+${end}`] : []),
    ...(prefix ? [`${prefix}[^/?]+${end}`] : []),
    `[^/?]+${end}`,
  ];
}

/** A name made for one item, as against a folder's: several words, or an id. */
const isSlug = (segment: string) => /[-_].*[-_]|\d{3}|%/.test(segment);

/** The parameter that says which item a page shows, unless its path says so. */
function namingParam(url: URL): string | undefined {
  const params = paramsOf(url);
  const segments = segmentsOf(url).filter(Boolean);
  const last = segments.at(-1) ?? '';
  const id = params.find((name) => ID_PARAM.test(name));
  if (SCRIPT.test(last) && !isSlug(last)) return id ?? params[0];
  if (segments.slice(-2).some(isSlug)) return undefined;
  return segments.length > 1 || /[-_]/.test(last) ? id : (id ?? params[0]);
}

/** Other queries stay out where they can, since they mostly give the same page again. */
function endingOf(url: URL): string {
  if (url.search === '') return '$';
  if (paramsOf(url).length > 0) return '(?:\\?|$)';
  return `(?:\\?${quoteRegex(url.search.slice(1).replace(/[=&].*/, ''))}|$)`;
}

function patternsFor(url: URL, differing: number[]): string[] {
  const segments = segmentsOf(url);
  const last = differing.at(-1);
  const param = last === undefined ? namingParam(url) : undefined;
  const end = param === undefined ? endingOf(url) : `\\?(?:.*&)?${quoteRegex(encodeURIComponent(param))}=`;
  return (last === undefined ? [''] : variable(segments[last] ?? '')).map((changing) => {
    const parts = segments.map((segment, index) => {
      if (index === last) return changing;
      return differing.includes(index) ? variable(segment).at(-1) : fixed(segment);
    });
    return `${ANY_ORIGIN}/${parts.join('/')}${end}`;
  });
}

/** The shapes that `example` shares with some of the links, narrowest first. */
export function shapesAmong(example: string, links: readonly string[]): UrlShape[] {
  const url = new URL(example);
  const own = segmentsOf(url);
  if (own.length > MOST_SEGMENTS) return [];
  const others = [...new Set(links)].filter((link) => link !== example);
  const masks = groupBy(others, (link) => {
    const segments = segmentsOf(new URL(link));
    if (segments.length !== own.length) return undefined;
    const differing = own.flatMap((segment, index) => (fixed(segment) === fixed(segments[index] ?? '') ? [] : [index]));
    return differing.some((index) => own[index] === '') ? undefined : differing.join();
  });
  const patterns = [...masks.keys()]
    .flatMap((mask) => (mask === undefined ? [] : [mask.split(',').filter(Boolean).map(Number)]))
    .sort((one, other) => one.length - other.length || (other[0] ?? 0) - (one[0] ?? 0))
    .slice(0, MOST_SEGMENT_SETS)
    .flatMap((differing) => patternsFor(url, differing));
  return [...new Set(patterns)]
    .map((match) => {
      const regex = compileRegex(match, { error() {} });
      return { match, urls: regex.test(example) ? others.filter((link) => regex.test(link)) : [] };
    })
    .filter(({ urls }) => urls.length > 0);
}

/** The shape to go by when no other page is known: the path is taken to change from its first slug on, or at its end. */
export function guessedShape(example: string): string {
  const url = new URL(example);
  const segments = segmentsOf(url);
  const last = segments.findLastIndex(namesPage);
  const slug = segments.findIndex((segment, index) => isSlug(segment) || (index > 0 && /\w{3}-\w{3}/.test(segment)));
  const changing = [...segments.keys()].slice(slug >= 0 ? Math.min(slug, last) : last, last + 1);
  return patternsFor(url, last < 0 || namingParam(url) !== undefined ? [] : changing).at(-1) ?? '';
}

/** One pattern for two URLs that end alike, such as in an id, whatever folders they are in. */
export function sharedShape(example: string, other: string): string | undefined {
  const urls = [example, other].map((url) => new URL(url));
  if (urls.some((url) => namingParam(url) !== undefined)) return undefined;
  const [ends = [], otherEnds = []] = urls.map((url) => {
    const segments = segmentsOf(url);
    const last = segments.findLastIndex(namesPage);
    const rest = segments.slice(last + 1).map((segment) => `/${quoteRegex(segment)}`);
    return variable(segments[last] ?? '').map((pattern) => pattern + rest.join(''));
  });
  const end = ends.find((pattern) => otherEnds.includes(pattern) && /\\[d.]/.test(pattern));
  const [own = [], others = []] = urls.map((url) => segmentsOf(url).slice(0, -1));
  const differs = own.findIndex((segment, index) => segment !== others[index] || isSlug(segment));
  const folders = own.slice(0, differs < 0 ? own.length : differs).map((segment) => `${fixed(segment)}/`);
  const query = urls.some(({ search }) => search !== '') ? '(?:\\?|$)' : '$';
  return end && `${ANY_ORIGIN}/${folders.join('')}${ANY_FOLDERS}${end}${query}`;
}

/** What a URL's last part is made of, each from 0 to 1. Items differ in these from lists and a site's other pages. */
function traitsOf(url: string): number[] {
  const segments = segmentsOf(new URL(url));
  const last = segments.findLast(namesPage) ?? '';
  const words = (segments.join('/').match(/[-_]/g) ?? []).length;
  return [/\d{4}/.test(url), /\d{4}/.test(last), /\.\w+$/.test(last), url.includes('?')]
    .map(Number)
    .concat(Math.min(1, words / USUAL_SLUG_WORDS));
}

/** Small for a URL that is likely to be a page of the same kind as the example's. */
export function urlDistance(example: string, other: string): number {
  const traits = traitsOf(other);
  return sum(traitsOf(example).map((trait, index) => Math.abs(trait - (traits[index] ?? 0))));
}

/** The folders above a page, nearest first. */
export function foldersAbove(example: string): string[] {
  const { origin, pathname } = new URL(example);
  const segments = pathname
    .replace(/\/(?:index\.\w+)?$/, '')
    .split('/')
    .slice(1, -1);
  return segments
    .map((_, cut) => `${origin}/${segments.slice(0, segments.length - cut).join('/')}/`)
    .concat(`${origin}/`);
}

/** Pages in a folder, with no query but a page number: filters and sort orders would multiply them. */
export function browsingPattern(folder: string): string {
  return `${ANY_ORIGIN}${quoteRegex(new URL(folder).pathname)}[^?]*(?:\\?(?:page|paged|offset|start)=\\d+)?$`;
}
