// Reads the words that place an hour in the day, such as `PM`, `م`, `晚上` and `malam`.
import { HOUR } from '../../../core/calendar.ts';
import { quoteRegex } from '../../../core/quote-regex.ts';
import { withAsciiDigits } from '../digits.ts';
import { COMMON_LANGUAGES, tablesByScript } from './languages.ts';

/** The hours, from 0 to 23, that a word covers. */
export type Period = readonly number[];

export interface FoundPeriod {
  period: Period;
  /** How much of the text it takes. */
  length: number;
}

export interface PeriodFinder {
  atStart(text: string): FoundPeriod | undefined;
  atEnd(text: string): FoundPeriod | undefined;
}

const hours = (from: number, count: number) => Array.from({ length: count }, (_, index) => (from + index) % 24);
const [MORNING, AFTERNOON, EVENING, NIGHT] = [hours(0, 12), hours(12, 12), hours(17, 7), hours(19, 10)];

/** Words that are in use, and that `Intl` lacks. */
const OTHER_WORDS: [Period, string][] = [
  [MORNING, 'صباحا صباحاً صباحًا πμ सुबह पूर्वाह्न 早上 早晨 sáng'],
  [AFTERNOON, 'مساء مساءً مساءا مساءاً μμ अपराह्न chiều عصرا عصراً Nachmittag'],
  [hours(10, 7), 'ظهرا ظهراً 낮'],
  [EVENING, 'tonight 今晚 昨晚 晚间 晚 tối mlm Abend'],
  [NIGHT, 'ليلا ليلاً रात'],
];

const keyOf = (word: string) => withAsciiDigits(word).toLowerCase().replace(/[\s.]/g, '');

function wordsIn(locale: string): [string, Period][] {
  const words = new Map<string, number[]>();
  for (const dayPeriod of [undefined, 'short', 'long'] as const) {
    const format = new Intl.DateTimeFormat(locale, {
      hour: 'numeric',
      minute: 'numeric',
      hour12: true,
      dayPeriod,
      timeZone: 'UTC',
    });
    // Noon has a word of its own, for that minute only.
    for (const time of [12, ...hours(0, 24).map((hour) => hour + 0.5)]) {
      const word = format.formatToParts(time * HOUR).find(({ type }) => type === 'dayPeriod')?.value;
      if (word !== undefined) words.set(word, [...(words.get(word) ?? []), Math.floor(time)]);
    }
  }
  return [...words];
}

function finderOf(words: [string, Period][]): PeriodFinder {
  const periods = new Map<string, Period>();
  for (const [word, period] of words) periods.set(keyOf(word), [...(periods.get(keyOf(word)) ?? []), ...period]);
  const spellings = words
    .map(([word]) => withAsciiDigits(word))
    .sort((one, other) => other.length - one.length)
    .map((word) => quoteRegex(word).replace(/\\?\s/g, ' ?').replace(/\\\.$/, '\\.?'));
  const anyWord = `(${[...new Set(spellings)].join('|') || '(?!)'})`;
  // Chinese and Japanese put no space before such a word. After a time, `下午茶` is tea.
  const letter = String.raw`(?![\p{sc=Han}\p{sc=Hira}])[\p{L}\p{M}]`;
  const find = (pattern: RegExp) => (text: string) => {
    const [found, word = ''] = pattern.exec(text) ?? [];
    const period = periods.get(keyOf(word));
    return found === undefined || period === undefined ? undefined : { period, length: found.length };
  };
  return {
    atStart: find(new RegExp(String.raw`^ ?${anyWord}(?![\p{L}\p{M}])`, 'iu')),
    atEnd: find(new RegExp(`(?<!${letter})${anyWord} ?$`, 'iu')),
  };
}

/** Swedish `em` is a Portuguese word too, so most short words in Latin letters need their locale. */
const isDistinct = ([word]: [string, Period]) => !/^(?:[a-z. ]{1,3}|[a-z.]{3}\.|este|[AP]M|SA|T[OKR])$/.test(word);

const anyLanguage = tablesByScript(COMMON_LANGUAGES, (languages) => {
  const others = OTHER_WORDS.flatMap(([period, words]) =>
    words.split(' ').map((word): [string, Period] => [word, period]),
  );
  return finderOf([...languages.flatMap(wordsIn).filter(isDistinct), ...others]);
});

const AM_OR_PM = /^ ?([ap])\.? ?m(?!\p{L})\.?/iu;

/** Finds a period in the locale's words, else in those of any language. */
export function periodFinder(locale: string | undefined): PeriodFinder {
  let local: PeriodFinder | undefined;
  const isGerman = /^de\b/i.test(locale ?? '');
  function search(side: keyof PeriodFinder, text: string): FoundPeriod | undefined {
    // German `am` before a day is no half of the day.
    local ??= finderOf(locale === undefined ? [] : wordsIn(locale).filter(([word]) => !AM_OR_PM.test(word)));
    return [local, ...anyLanguage(text)].reduce<FoundPeriod | undefined>(
      (found, finder) => found ?? finder[side](text),
      undefined,
    );
  }
  return {
    atStart(text) {
      const [half, letter] = AM_OR_PM.exec(text) ?? [];
      if (isGerman && /^ am (?:[\p{Lu}\d]|$)/u.test(text)) return undefined;
      if (half !== undefined)
        return { period: letter === 'a' || letter === 'A' ? MORNING : AFTERNOON, length: half.length };
      return /^ ?\p{L}/u.test(text) ? search('atStart', text) : undefined;
    },
    atEnd(text) {
      // Korean pages put the English letters first.
      const [half, letter] = /(?<!\d ?)\b([AP])M ?$/.exec(text) ?? [];
      if (half !== undefined) return { period: letter === 'A' ? MORNING : AFTERNOON, length: half.length };
      return /[\p{L}\p{M}]\.? ?$/u.test(text) ? search('atEnd', text) : undefined;
    },
  };
}

/** The hour of the day that an hour on the clock face is, in or nearest to a period. Undefined if they contradict. */
export function hourIn(period: Period, hour: number): number | undefined {
  const distanceOf = (candidate: number) =>
    Math.min(...period.map((covered) => Math.min((candidate - covered + 24) % 24, (covered - candidate + 24) % 24)));
  if (hour > 12) return period === MORNING ? undefined : hour;
  // Twelve in the evening ends the day.
  if (hour === 12 && period.includes(19) && period.includes(22) && !period.includes(12) && !period.includes(0))
    return 24;
  const early = hour % 12;
  return distanceOf(early) <= distanceOf(early + 12) ? early : early + 12;
}
