// Says how alike two values are, since a redesign often restyles a text or a list without changing what it says.
import { hasValue, type Json, mapStrings, stringifyJson, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { sum } from '../infer/lists.ts';

/** The `resemblance` of values that differ only in case and punctuation. Equal ones have 1. */
export const RESTYLED = 0.98;
/** From this `resemblance` on, a value is the earlier one, lightly edited. */
export const EDITED = 0.75;
/** Below this `resemblance`, two values are different things. */
export const RELATED = 0.5;

/** A text with fewer letters is a number with a unit or a currency sign. */
const FEWEST_LETTERS_IN_TEXT = 3;
/** One word changes the meaning of a shorter text, such as a product's name. */
const FEWEST_WORDS_IN_PROSE = 12;
/** Entries are compared pair by pair, so those of a longer list must be equal. */
const MOST_ENTRIES_COMPARED = 100;

/** A mean is rounded, so that a list of restyled entries is exactly `RESTYLED`. */
const DIGITS = 6;

/** Values that differ only in white space have one key. */
export const keyOf = (value: Json | undefined): string =>
  stringifyJson(mapStrings(value ?? null, (text) => text.replace(/\s+/g, ' ').trim()));

/** Two numbers or dates can be equal without being the same thing. Two texts hardly are. */
export function isNumeric(value: Json): boolean {
  const text = toText(toList(value)[0]);
  return (
    typeof value === 'boolean' ||
    (text.match(/\p{L}/gu)?.length ?? 0) < FEWEST_LETTERS_IN_TEXT ||
    /^\d{4}-\d\d-\d\d/.test(text)
  );
}

/** An identifier, such as an article number, which is too long to be in a place by chance. */
export const isCode = (value: Json): boolean =>
  typeof value === 'string' && /^(?=(?:\D*\d){3})[A-Za-z\d]{6,}$/.test(value);

/** The words of a text. Every character of a number, a code, a slug or a URL counts, so that is one word. */
function wordsIn(value: Json): string[] {
  if (typeof value !== 'string' || isNumeric(value)) return [keyOf(value)];
  const text = value.normalize('NFKC').trim();
  if (/^\S*[\d/_-]\S*$/.test(text)) return [keyOf(text)];
  return text.toLowerCase().match(/\d+(?:[.,]\d+)*|[\p{L}\p{M}]+/gu) ?? [];
}

/** Values that differ only in case and punctuation have one key. */
export const looseKeyOf = (value: Json | undefined): string =>
  toList(value ?? null)
    .map((entry) => wordsIn(entry).join(''))
    .join('\n');

function shareOfCommonWords(one: string[], other: string[]): number {
  const left = new Map<string, number>();
  for (const word of one) left.set(word, (left.get(word) ?? 0) + 1);
  let common = 0;
  for (const word of other) {
    const times = left.get(word) ?? 0;
    if (times > 0) common++;
    left.set(word, times - 1);
  }
  return (2 * common) / Math.max(1, one.length + other.length);
}

const ofWords = (one: string[], other: string[]) =>
  one.join('') === other.join('') ? RESTYLED : RESTYLED * shareOfCommonWords(one, other);

/** Each entry is paired with the most alike of the other list's that is still free. */
function ofLists(one: Json[], other: Json[]): number {
  const isLong = Math.max(one.length, other.length) > MOST_ENTRIES_COMPARED;
  if (isLong) return RESTYLED * shareOfCommonWords(one.map(looseKeyOf), other.map(looseKeyOf));
  const free = other.map(wordsIn);
  const paired = one.map(wordsIn).map((words) => {
    const scores = free.map((entry) => ofWords(words, entry));
    const best = Math.max(0, ...scores);
    if (best < RELATED) return 0;
    free.splice(scores.indexOf(best), 1);
    return best;
  });
  return Number(((2 * sum(paired)) / (one.length + other.length)).toFixed(DIGITS));
}

/** From 0 to 1. Numbers, dates, codes and URLs are equal or not alike at all. */
export function resemblance(one: Json | undefined, other: Json | undefined): number {
  if (!hasValue(one) || !hasValue(other)) return 0;
  const [first, second] = [one ?? null, other ?? null];
  if (keyOf(first) === keyOf(second)) return 1;
  if (Array.isArray(first) && Array.isArray(second)) return ofLists(first, second);
  if (typeof first !== 'string' || typeof second !== 'string') return 0;
  return ofWords(wordsIn(first), wordsIn(second));
}

/** The least `resemblance` of a value that still is this one. Only prose and lists of texts can be edited. */
export function leastResemblanceTo(value: Json): number {
  const isEditable = Array.isArray(value) ? !isNumeric(value) : wordsIn(value).length >= FEWEST_WORDS_IN_PROSE;
  return isEditable ? EDITED : RESTYLED;
}
