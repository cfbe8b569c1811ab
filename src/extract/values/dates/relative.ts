// Finds a relative date in a text, such as `Posted 3 hours ago` or `gestern, 14:30`.
import { type Distance, type DistanceUnit, distanceOf } from '../../../core/calendar.ts';
import { folded } from './languages.ts';
import {
  commonPhrases,
  englishPhrases,
  type Meaning,
  otherPhrases,
  type Phrases,
  phraseKeyOf,
  phrasesIn,
} from './relative-phrases.ts';

export interface RelativeDate {
  distance: Distance;
  /** The smallest unit that is named. */
  unit: DistanceUnit;
  /** The text gives no direction, as in `3h`, and the past was assumed. */
  isAssumedPast?: true;
  start: number;
  end: number;
}

type Reading = Pick<RelativeDate, 'distance' | 'unit' | 'isAssumedPast'>;

interface Word {
  /** Its part of a phrase's key. */
  key: string;
  count: number | undefined;
  isDigits: boolean;
  start: number;
  end: number;
}

/** A relative date is a short label. In running text, `today` is no date of the page. */
const LONGEST_TEXT = 200;
const MOST_WORDS = 10;

const WORD = /\d+(?:[.,]\d+)?|[\p{sc=Han}\p{sc=Hira}]|(?:(?![\p{sc=Han}\p{sc=Hira}])[\p{L}\p{M}])+|\+|^-/gu;

const wordSet = (words: string) => new Set(words.split(/\s+/).map(folded));

const FILLERS = wordSet(`about around approx approximately almost nearly over and etwa ca circa ungefähr und environ et
  cerca aproximadamente unos unas y e ongeveer około около примерно и yaklaşık sekitar 约 約`);
const ONE = 'a an one ein eine einem einer un une una uno um uma een en ett один одну одна един една bir satu 一';
const OTHER_NUMBERS = [
  'two zwei deux dos due dois duas два две iki 两 兩',
  'three drei trois tres tre три üç 三',
  'four vier quatre cuatro quattro quatro четыре 四',
  'five fünf cinq cinco cinque пять 五',
  ...'six seven eight nine ten eleven twelve'.split(' '),
];
const NUMBERS = new Map(
  [ONE, ...OTHER_NUMBERS].flatMap((words, index) => [...wordSet(words)].map((word) => [word, index + 1] as const)),
);

/** What may stand before and after a phrase that has no digits. */
const LABEL =
  /(?:^|[:|·•(–—]|\s-|\d(?: ?[ap]m)?,?|[a-z]{3}ed|seen|active|aktualisiert|veröffentlicht|publié|modifié|publicado|actualizado|pubblicato|于)\s*$/i;
const TRAILER =
  /^(?:\.?\s*(?:$|[|·•)]|[-–—] (?!\d))|(?:[,،]| [-–—])?\s*(?:[\p{L}\p{M}@.]{1,6} ?){0,2}\d{1,2}(?:[:.]\d\d(?!\.)|[h時时点시]| ?[ap]\.?m| Uhr)| at (?:noon|midnight)| (?:by|von|par|por) )/iu;

function wordsOf(text: string): Word[] {
  return [...text.matchAll(WORD)].map(({ 0: written, index }) => {
    const isDigits = /^\d/.test(written);
    // `1,000 days` and `1.000 Tage` are no fractions.
    const number = isDigits ? Number(written.replace(/[.,](?=\d{3})/, '').replace(',', '.')) : undefined;
    const key = phraseKeyOf(written);
    return { key, count: number ?? NUMBERS.get(key), isDigits, start: index, end: index + written.length };
  });
}

/** The ways to read some words: as they stand, without fillers, and with a number that is spelled out. */
function* spellingsOf(words: Word[]): Generator<{ key: string; counts: number[] }> {
  const spell = (kept: Word[], isNumber: (word: Word) => boolean) => ({
    key: kept.map((word) => (isNumber(word) ? '#' : word.key)).join(''),
    counts: kept.filter(isNumber).map(({ count = 0 }) => count),
  });
  yield spell(words, ({ isDigits }) => isDigits);
  const isFiller = ({ key }: Word, index: number) =>
    // The `y` of `il y a` stays, and the `de` of `cerca de` goes.
    (FILLERS.has(key) && words[index - 1]?.key !== 'il') || (key === 'de' && words[index - 1]?.key === 'cerca');
  const kept = words.filter((word, index) => !isFiller(word, index));
  if (kept.length < words.length) yield spell(kept, ({ isDigits }) => isDigits);
  const spelled = kept.findLast(({ count }) => count !== undefined);
  if (spelled && !kept.some(({ isDigits }) => isDigits)) yield spell(kept, (word) => word === spelled);
}

function parse(meaning: Meaning): [factor: number, unit: DistanceUnit] {
  const [factor, unit] = meaning.split(' ');
  return [Number(factor), unit as DistanceUnit];
}

/** In `1 year 2 months ago`, the last amount gives the direction of all. */
function readPhrase(key: string, counts: number[], phrases: Phrases): Reading | undefined {
  const [prefix, ...amounts] = key.split('#');
  const last = phrases.dates.get(amounts.length > 1 ? `${prefix}#${amounts.at(-1)}` : key);
  if (last === undefined) return undefined;
  const [factor, unit] = parse(last);
  let distance = distanceOf(factor * (counts.at(-1) ?? 1), unit);
  for (const [index, amount] of amounts.slice(0, -1).entries()) {
    const meaning = phrases.dates.get(`${prefix}#${amount}`) ?? phrases.lengths.get(`#${amount}`);
    if (meaning === undefined || distance === undefined) return undefined;
    const [size, largerUnit] = parse(meaning);
    distance = distanceOf(Math.sign(factor) * Math.abs(size) * (counts[index] ?? 0), largerUnit, distance);
  }
  // `2020年前` is "before 2020".
  return distance && Math.abs(distance.months) < 12_000 ? { distance, unit } : undefined;
}

function readWords(words: Word[], tables: Phrases[]): Reading | undefined {
  for (const { key, counts } of spellingsOf(words)) {
    for (const phrases of tables) {
      const reading = readPhrase(key, counts, phrases);
      if (reading) return reading;
    }
  }
  return undefined;
}

/** Feeds write `3h` for `3 hours ago`. With a space, as in `15 min`, it is more often a time to cook or to read. */
function readAge(text: string): Reading | undefined {
  const age = /^\d{1,2}(?:[smhdwy]|mo)$/.test(text) ? readWords(wordsOf(`${text} ago`), [englishPhrases()]) : undefined;
  return age && { ...age, isAssumedPast: true };
}

/** A phrase with digits may stand among other words, unless it ends a range. One without must stand apart. */
function standsApart(text: string, words: Word[], start: number, end: number): boolean {
  const [before, after] = [text.slice(0, start), text.slice(end)];
  if (!words.some(({ isDigits }) => isDigits)) return LABEL.test(before) && TRAILER.test(after);
  return words[0]?.key !== '+' && !/\d(?: ?[-–/] ?|:| to | or )$/.test(before) && !/^[:.]\d/.test(after);
}

function searchIn(text: string, words: Word[], tables: Phrases[]): RelativeDate | undefined {
  for (const [first, { start }] of words.entries()) {
    for (let last = Math.min(words.length, first + MOST_WORDS); last > first; last--) {
      const phrase = words.slice(first, last);
      const end = phrase.at(-1)?.end ?? start;
      const reading = readWords(phrase, tables);
      if (reading && standsApart(text, phrase, start, end)) return { ...reading, start, end };
    }
  }
  return undefined;
}

/** Finds a relative date: in the locale or in English, else in any language. */
export function relativeDateFinder(locale: string | undefined): (text: string) => RelativeDate | undefined {
  let local: Phrases[] | undefined;
  return (text) => {
    if (text.length > LONGEST_TEXT || !/\p{L}/u.test(text)) return undefined;
    local ??=
      locale === undefined || /^en\b/i.test(locale) ? [englishPhrases()] : [phrasesIn([locale]), englishPhrases()];
    const words = wordsOf(text);
    const whole = (reading: Reading | undefined) => reading && { ...reading, start: 0, end: text.length };
    // The whole text goes first: the end of a phrase in one language may be a phrase in another.
    return (
      whole(readWords(words, local) ?? readAge(text)) ??
      whole(readWords(words, commonPhrases(text))) ??
      searchIn(text, words, [...local, ...commonPhrases(text)]) ??
      whole(words.length <= MOST_WORDS ? readWords(words, otherPhrases(text)) : undefined)
    );
  };
}
