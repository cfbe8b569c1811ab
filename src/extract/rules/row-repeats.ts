// Compares the rows of a list's page with those of its first and previous pages.
import { hash } from 'node:crypto';

/** Each row is remembered by this many characters of its hash. */
const MARK_LENGTH = 7;
/** A longer page is compared only as a whole, because its marks travel in the next request. */
export const MOST_COMPARED_ROWS = 2000;
/** Rows that often have the same values, such as a status alone, match those of another page by chance. */
const LEAST_DISTINCT_SHARE = 0.8;
/** A page is still the same one if one row, or one for every so many, is an advert that changes. */
const ROWS_PER_ADVERT = 4;

export const markOf = (content: string): string => hash('sha1', content, 'base64url').slice(0, MARK_LENGTH);

export function splitMarks(joined = ''): string[] {
  return Array.from({ length: joined.length / MARK_LENGTH }, (_, index) =>
    joined.slice(index * MARK_LENGTH, (index + 1) * MARK_LENGTH),
  );
}

/**
 * - `repeats`: an earlier page again, but for adverts.
 * - `like_previous`, `like_first`: the same, on so few rows that they may be events that last for several days.
 * - `grows`: all or nearly all of the previous page, and then more.
 * - `one_new`: one row is new, and the others were on the first page. Either they are pinned, or it is an advert.
 */
export type Likeness = 'repeats' | 'like_previous' | 'like_first' | 'grows' | 'one_new';

function differenceOf(rows: string[], earlier: string[]) {
  const [now, before] = [new Set(rows), new Set(earlier)];
  const common = [...now].filter((row) => before.has(row));
  return { common, added: now.size - common.length, removed: before.size - common.length };
}

const mostAdvertsAmong = (rows: number) => Math.max(1, rows / ROWS_PER_ADVERT);

/**
 * Whether a page begins with the end of the previous one, below any pinned rows. An offset that steps by less than a
 * page does that, and so does a list that grows while it is read.
 */
function slides(rows: string[], previous: string[]): boolean {
  const top = rows.findIndex((row, index) => row !== previous[index]);
  const start = previous.indexOf(rows[top] ?? '');
  const overlap = previous.slice(start);
  return start > top && top + overlap.length < rows.length && overlap.every((row, index) => rows[top + index] === row);
}

/**
 * How many rows show that `earlier` has come again, or 0 if too many have changed. Rows that `other` has too may be
 * pinned to every page, so they show nothing.
 */
function repeatedRows(rows: string[], earlier: string[], other: string[]): number {
  const { common, added, removed } = differenceOf(rows, earlier);
  const pinned = new Set(other);
  const own = common.filter((row) => !pinned.has(row)).length;
  return Math.max(added, removed) <= mostAdvertsAmong(own) ? own : 0;
}

/** How a page resembles earlier ones. Undefined for an ordinary new page. All three are lists of marks. */
export function likenessOf(rows: string[], previous: string[], first: string[]): Likeness | undefined {
  if (new Set(rows).size < rows.length * LEAST_DISTINCT_SHARE) return undefined;
  const { common, added, removed } = differenceOf(rows, previous);
  const sharesRows = common.length > 1;
  if (sharesRows && removed === 0) return added > 0 ? 'grows' : 'repeats';
  if (slides(rows, previous)) return sharesRows && added <= mostAdvertsAmong(common.length) ? 'grows' : undefined;
  const [ofPrevious, ofFirst] = [repeatedRows(rows, previous, first), repeatedRows(rows, first, previous)];
  if (Math.max(ofPrevious, ofFirst) >= ROWS_PER_ADVERT) return 'repeats';
  const isShort = rows.length < first.length;
  if (ofPrevious >= (isShort ? 1 : 2)) return 'like_previous';
  if (ofFirst >= 2) return 'like_first';
  if (!sharesRows || removed > 1 || added > 1) return undefined;
  if (added === 1) return 'one_new';
  return common.length >= ROWS_PER_ADVERT ? 'repeats' : 'like_previous';
}
