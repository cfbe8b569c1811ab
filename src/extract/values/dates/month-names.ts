// Finds a month by its name, in the languages that `Intl` knows.
import { COMMON_LANGUAGES, folded, tablesByScript, withoutHomonyms } from './languages.ts';

type MonthTable = Map<string, number | undefined>;
type Names = [string, number][];

const ENGLISH = 'january february march april may june july august september october november december'.split(' ');

/** Spellings that are in use, and that `Intl` lacks. */
const OTHER_NAMES: Names = Object.entries({
  mrz: 3,
  maerz: 3,
  feber: 2,
  setiembre: 9,
  pebrero: 2,
  nopember: 11,
  अक्तूबर: 10,
  अक्टूबर: 10,
});

const VIETNAMESE = 'một,hai,ba,tư,năm,sáu,bảy,tám,chín,mười,mười một,mười hai'.split(',');
const NAMES_OF_SEVERAL_WORDS = new Map<string, number>([
  ...VIETNAMESE.map((name, index): [string, number] => [`tháng ${name}`, index + 1]),
  ...Object.entries({ 'كانون الثاني': 1, 'تشرين الأول': 10, 'تشرين الثاني': 11, 'كانون الأول': 12 }),
]);
const SEVERAL_WORDS = new RegExp([...NAMES_OF_SEVERAL_WORDS.keys()].reverse().join('|'), 'giu');

/** The text with each month's name as one word, which is what dates are searched for. */
export function withMonthsAsOneWord(text: string): string {
  const inEnglish = (name: string) => ENGLISH[(NAMES_OF_SEVERAL_WORDS.get(name.toLowerCase()) ?? 0) - 1] ?? name;
  return text.replace(SEVERAL_WORDS, inEnglish);
}

// Thai may put its word for "month" in front. Persian is often typed with Arabic letters, and Hindi
// has two ways to write a nasal.
export const monthKeyOf = (name: string): string =>
  folded(name)
    .replace(/[.׳॰\u0654\u093c]|^เดือน/g, '')
    .replaceAll('म्', 'ं')
    .replaceAll('ي', 'ی')
    .replaceAll('ك', 'ک');

function namesIn(locale: string): Names {
  const names: Names = [];
  for (const month of ['long', 'short'] as const) {
    // Beside a day, many languages put the month in the genitive.
    for (const day of [undefined, 'numeric'] as const) {
      const format = new Intl.DateTimeFormat(locale, { month, day, calendar: 'gregory', timeZone: 'UTC' });
      for (let index = 0; index < 12; index++) {
        const name = format.formatToParts(Date.UTC(2001, index, 15)).find(({ type }) => type === 'month')?.value ?? '';
        if (!/\p{Nd}/u.test(name)) names.push([monthKeyOf(name.replace(/^d(?:e |’)/, '')), index + 1]);
      }
    }
  }
  return names;
}

/** Papers shorten names in more ways than Intl lists: `Sept`, `Febr`, `окт`. */
function withShortenings(names: Names, lengths: (name: string) => number[] = () => [3, 4, 5]): MonthTable {
  const shortened = names.flatMap(([name, month]) =>
    lengths(name).map((length): [string, number] => [name.slice(0, length), month]),
  );
  return new Map([...withoutHomonyms(shortened), ...withoutHomonyms(names)]);
}

const ENGLISH_MONTHS = withShortenings(ENGLISH.map((name, index) => [name, index + 1]));

// In Latin letters, a short start of some month's name is too often another word.
const anyLanguage = tablesByScript(COMMON_LANGUAGES, (languages) =>
  withShortenings([...languages.flatMap(namesIn), ...OTHER_NAMES], (name) =>
    /^[a-z]/.test(name) ? [7, 8] : [3, 4, 5, 6],
  ),
);

/** A long name may carry the ending of a case, as `studenoga` and `martxoaren` do. */
const SHORTEST_STEM = 7;

function inAnyLanguage(key: string): number | undefined {
  const tables = anyLanguage(key);
  for (let length = key.length; length === key.length || length >= Math.max(SHORTEST_STEM, key.length - 3); length--) {
    const stem = key.slice(0, length);
    const table = tables.find((candidate) => candidate.has(stem));
    if (table) return table.get(stem);
  }
  return undefined;
}

/** Finds a month, from 1, by its name: in the locale, else in English, else in any language. */
export function monthFinder(locale: string | undefined): (name: string) => number | undefined {
  let local: MonthTable | undefined;
  return (name) => {
    const key = monthKeyOf(name);
    local ??= withShortenings(locale === undefined ? [] : namesIn(locale));
    return local.get(key) ?? ENGLISH_MONTHS.get(key) ?? inAnyLanguage(key);
  };
}
