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
 * - `grows`: all of the previous page, and more.
 * - `one_new`: one row is new, and the others were on the first page. Either they are pinned, or it is an advert.
 */
export type Likeness = 'repeats' | 'grows' | 'one_new';

function differenceOf(rows: string[], earlier: string[]) {
  const [now, before] = [new Set(rows), new Set(earlier)];
  const common = [...now].filter((row) => before.has(row));
  const [added, removed] = [now.size - common.length, before.size - common.length];
  // An offset that steps by less than a page gives the end of the earlier page, and then new rows.
  const slides = added > 0 && removed > 0 && earlier.slice(removed).every((row, index) => rows[index] === row);
  return { common, added, removed, slides };
}

/** Rows that `other` has too may be pinned to every page, so they do not show that `earlier` has come again. */
function repeats(rows: string[], earlier: string[], other: string[], leastRows: number): boolean {
  const { common, added, removed, slides } = differenceOf(rows, earlier);
  const pinned = new Set(other);
  const own = common.filter((row) => !pinned.has(row)).length;
  return !slides && own >= leastRows && Math.max(added, removed) <= Math.max(1, own / ROWS_PER_ADVERT);
}

/** How a page resembles earlier ones. Undefined for an ordinary new page. All three are lists of marks. */
export function likenessOf(rows: string[], previous: string[], first: string[]): Likeness | undefined {
  if (new Set(rows).size < rows.length * LEAST_DISTINCT_SHARE) return undefined;
  const { common, added, removed, slides } = differenceOf(rows, previous);
  if (removed === 0 && added > 0 && common.length > 1) return 'grows';
  const isShort = rows.length < first.length;
  if (repeats(rows, previous, first, isShort ? 1 : 2) || repeats(rows, first, previous, 2)) return 'repeats';
  if (common.length < 2 || slides) return undefined;
  if (added === 0 && removed <= 1) return 'repeats';
  return added === 1 && removed === 1 ? 'one_new' : undefined;
}
