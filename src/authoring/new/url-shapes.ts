// Writes `match` patterns for the URLs that look like a given one.
import { quoteRegex } from '../../core/quote-regex.ts';
import { compileRegex } from '../../spec/regex.ts';
import { groupBy } from '../infer/lists.ts';

/** Enough for an id at the end of a slug. */
const LONGEST_SUFFIX = 30;
/** A bound on the work: each set of differing segments gives patterns that are run on every link. */
const MOST_SEGMENT_SETS = 8;

const ANY_ORIGIN = '^https?://[^/]+';
const TRACKING = /^(?:utm_|gclid$|fbclid$)/;
const MOST_SEGMENTS = 20;

interface UrlShape {
  match: string;
  /** The known URLs that have it. */
  urls: string[];
}

const segmentsOf = (url: URL) => url.pathname.split('/').slice(1);
const paramsOf = (url: URL) => [...url.searchParams.keys()].filter((name) => !TRACKING.test(name));
const fixed = (segment: string) => (/^\d+$/.test(segment) ? '\\d+' : quoteRegex(segment));

/** Patterns for a segment that differs from page to page, narrowest first. */
function variable(segment: string): string[] {
  const [, stem = '', extension = ''] = /^(.*?)(\.[a-z]{2,5})?$/s.exec(segment) ?? [];
  const end = quoteRegex(extension);
  if (/^\d+$/.test(stem)) return [`\\d+${end}`];
  const prefix = /^[A-Za-z]{1,20}(?:[-_]|(?=\d+$))/.exec(stem)?.[0];
  const suffix = /[-_][a-z]?\d+$/.exec(stem.slice(-LONGEST_SUFFIX))?.[0];
  return [
    ...(/^\d+[-_]/.test(stem) ? [`\\d+[-_][^/?]+${end}`] : []),
    ...(suffix ? [`[^/?]+${suffix.replace(/\d+/, '\\d+')}${end}`] : []),
    ...(prefix ? [`${prefix}[^/?]+${end}`] : []),
    `[^/?]+${end}`,
  ];
}

function patternsFor(url: URL, differing: number[]): string[] {
  const segments = segmentsOf(url);
  const last = differing.at(-1);
  const [param] = paramsOf(url);
  const named = paramsOf(url).find((name) => /id$|^(?:p|sku|item|product|slug)$/i.test(name)) ?? param;
  // A query that the page can do without, such as `?ref=home`, is not part of its shape.
  let end = '$';
  if (named !== undefined)
    end = last === undefined ? `\\?(?:.*&)?${quoteRegex(encodeURIComponent(named))}=` : '(?:\\?|$)';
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

/** The shape to go by when no other page is known: the last part of the path is taken to change. */
export function guessedShape(example: string): string {
  const url = new URL(example);
  const last = segmentsOf(url).findLastIndex((segment) => segment !== '' && !/^index\.\w+$/.test(segment));
  return patternsFor(url, last < 0 || paramsOf(url).length > 0 ? [] : [last]).at(-1) ?? '';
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
