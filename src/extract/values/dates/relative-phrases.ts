// Tables of the phrases for relative dates, such as `3 hours ago` and `gestern`, as `Intl` words them.
import { DISTANCE_UNITS, type DistanceUnit } from '../../../core/calendar.ts';
import { withAsciiDigits } from '../digits.ts';
import { COMMON_LANGUAGES, folded, OTHER_LANGUAGES, tablesByScript, withoutHomonyms } from './languages.ts';

/** A unit, and how many of it each one in the phrase counts: `-1 day` for both `yesterday` and `# days ago`. */
export type Meaning = `${number} ${DistanceUnit}`;

export interface Phrases {
  /** By key, with `#` for the number. */
  dates: Map<string, Meaning | undefined>;
  /** Lengths of time, such as `#hours`, that have no direction. */
  lengths: Map<string, Meaning | undefined>;
}

type Entry = [string, Meaning];

const UNITS = Object.keys(DISTANCE_UNITS) as DistanceUnit[];
/** Between them, they take every plural form of every language. */
const COUNTS = [1, 2, 3, 5, 11, 21, 100, 1.5];

/** A phrase without its spaces, punctuation and accents, and with `#` for each number. */
export const phraseKeyOf = (phrase: string): string =>
  folded(withAsciiDigits(phrase))
    .replace(/\d+(?:[.,]\d+)?/g, '#')
    .replace(/[^\p{L}\p{M}#+-]|[ʹ-ʿˈˊ]|(?<=[^+-])-/gu, '');

const entriesOf = (table: Partial<Record<Meaning, string>>): Entry[] =>
  Object.entries(table).flatMap(([meaning, phrases = '']) =>
    phrases.split(',').map((phrase): Entry => [phraseKeyOf(phrase), meaning as Meaning]),
  );

/** Wordings that are in use, and that `Intl` lacks. */
const ENGLISH_LENGTHS = entriesOf({
  '1 second': '#secs',
  '1 minute': '#mins',
  '1 hour': '#hrs',
  '1 week': '#wks',
  '1 month': '#mo,#mos',
  '1 year': '#yrs',
  '10 year': '#decade,#decades',
});
const OTHER_DATES = entriesOf({
  '0 second': `just now,right now,moments ago,a moment ago,a few seconds ago,seconds ago,gerade eben,soeben,à l'instant,
    ahora mismo,agora mesmo,zojuist,przed chwilą,только что,щойно,az önce,baru saja,刚刚,剛剛,たった今,방금,방금 전`,
  '0 day': 'tonight,今日',
  '-1 day': 'last night,昨日',
  '-2 day': 'the day before yesterday,day before yesterday,antier,avantieri',
  '2 day': 'the day after tomorrow,day after tomorrow',
  '-30 minute': 'half an hour ago,vor einer halben Stunde,hace media hora,полчаса назад,半小时前',
});

/** Other ways to say "ago", as changes to the keys of the wording that `Intl` has. */
const OTHER_PASTS: Record<string, [RegExp, string]> = {
  pt: [/^ha(.+)/, '$1atras'],
  es: [/^hace(.+)/, '$1atras'],
  de: [/^vor(.+)/, '$1her'],
  ar: [/^قبل/, 'منذ'],
  hi: [/पहले$/, 'पूर्व'],
  id: [/yanglalu$/, 'lalu'],
  vi: [/(.+)truoc$/, 'cachđay$1'],
  sv: [/^for/, ''],
  th: [/ที่ผ่านมา$/, 'ที่แล้ว'],
  zh: [/前$/, '之前'],
};

function datesIn(locale: string): Entry[] {
  const entries: Entry[] = [];
  const rules = new Intl.PluralRules(locale);
  const counts = [...new Map(COUNTS.toReversed().map((count) => [rules.select(count), count])).values()];
  for (const style of ['long', 'short', 'narrow'] as const) {
    const numeric = new Intl.RelativeTimeFormat(locale, { style });
    const worded = new Intl.RelativeTimeFormat(locale, { style, numeric: 'auto' });
    for (const unit of UNITS) {
      for (const count of counts.flatMap((each) => [-each, each])) {
        const phrase = numeric.format(count, unit);
        const key = phraseKeyOf(phrase);
        // Pages use a lone `m` for minutes too, and a phrase with two meanings has none.
        if (unit === 'month' && /\d\s?m\.?$/.test(phrase)) entries.push([key, `${Math.sign(count)} minute`]);
        // Arabic and Hebrew have a form for two that needs no number.
        entries.push([key, `${key.includes('#') ? Math.sign(count) : count} ${unit}`]);
        // Slavic languages, among others, leave out the number one.
        if (count === -1 && style === 'long' && !/^[+-]|\p{sc=Han}/u.test(key))
          entries.push([key.replace('#', ''), `-1 ${unit}`]);
      }
      for (const count of unit === 'day' ? [-2, -1, 0, 1, 2] : [-1, 0, 1]) {
        const key = phraseKeyOf(worded.format(count, unit));
        if (!key.includes('#')) entries.push([key, `${count} ${unit}`]);
      }
    }
  }
  const [usual, other = ''] = OTHER_PASTS[locale.split('-')[0] ?? ''] ?? [];
  const reworded = entries.flatMap(([key, meaning]): Entry[] =>
    usual?.test(key) ? [[key.replace(usual, other), meaning]] : [],
  );
  return [...entries, ...reworded];
}

function lengthsIn(locale: string): Entry[] {
  return (['long', 'short', 'narrow'] as const).flatMap((unitDisplay) =>
    UNITS.flatMap((unit) => {
      // In English, the narrow month is `m`, which pages use for minutes.
      if (unitDisplay === 'narrow' && (unit === 'month' || locale !== 'en')) return [];
      const format = new Intl.NumberFormat(locale, { style: 'unit', unit, unitDisplay });
      return [1, 2, 5].map((count): Entry => [phraseKeyOf(format.format(count)), `1 ${unit}`]);
    }),
  );
}

export function phrasesIn(languages: string[]): Phrases {
  let lengths: Phrases['lengths'] | undefined;
  return {
    dates: withoutHomonyms(languages.flatMap(datesIn)),
    get lengths() {
      lengths ??= withoutHomonyms(languages.flatMap(lengthsIn).filter(([key]) => key.includes('#')));
      return lengths;
    },
  };
}

let english: Phrases | undefined;

/** English, where any spelling of a unit goes with `ago` and `in`, and the wordings that `Intl` lacks. */
export function englishPhrases(): Phrases {
  if (english) return english;
  const lengths = [...lengthsIn('en'), ...ENGLISH_LENGTHS];
  const directed = lengths.flatMap(([key, meaning]): Entry[] => [
    [`${key}ago`, `-${meaning}` as Meaning],
    [`${key}fromnow`, meaning],
  ]);
  english = { dates: new Map([...directed, ...datesIn('en'), ...OTHER_DATES]), lengths: new Map(lengths) };
  return english;
}

export const commonPhrases = tablesByScript(COMMON_LANGUAGES, phrasesIn);
export const otherPhrases = tablesByScript(OTHER_LANGUAGES, phrasesIn);
