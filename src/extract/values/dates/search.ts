// Finds the dates in a text when no `format` is given.
import { type Calendar, ERAS } from './calendars.ts';
import { COUNTING_WORD, type DateParts, MONTH_NAME, ORDINAL, UNTIL } from './parts.ts';
import { ZONE } from './time-zones.ts';

export type DayOrder = 'dmy' | 'mdy' | 'ymd';

/** The parts as they are written. Of `03/04/2026`, `first` and `next` are the numbers and `mark` is the slash. */
export type WrittenDate = DateParts & { first?: string; next?: string; mark?: string };

export interface FoundDate {
  written: WrittenDate;
  start: number;
  end: number;
}

const YEAR = String.raw`(?<year>[12]\d{3})(?!\d)`;
const DAY = String.raw`(?<day>\d{1,2})(?!\d)`;
const MONTH = String.raw`(?<month>\d{1,2})`;
const NAME = `(?<month>${MONTH_NAME})`;
const SHORT_YEAR = String.raw`['’]?(?<year>\d{2})(?![\d:.]\d|\d)`;
// C's asctime and its heirs put the time between the day and the year.
const CLOCK = String.raw`(?<hour>\d{1,2}):(?<minute>\d{2}):(?<second>\d{2}) (?:(?<zone>${ZONE}) )?`;

export const DAY_THEN_NAME = String.raw`${DAY}${ORDINAL}?\.?[ /-]?(?:of |de |d['’]|ב(?=\p{L}{3}))?${NAME}`;
export const NAME_THEN_DAY = String.raw`(?<![\p{L}\p{M}])${NAME}[.\]]?[ /-]?(?:the )?${DAY}${ORDINAL}?`;
// Of `March 4-6`, the first day is read.
const LAST_DAY = String.raw`(?:(?:, \d{1,2}){0,4}${UNTIL}\d{1,2}(?![\d:])${ORDINAL}?)?`;

const shapesOf = (sources: string[]) => sources.map((source) => new RegExp(String.raw`(?<!\d)${source}`, 'giu'));

const WITH_YEAR = shapesOf([
  String.raw`(?<year>\d{4})-(?<month>[01]\d)-(?<day>[0-3]\d)(?!\d)`,
  String.raw`${YEAR}(?<mark>[-/.]) ?${MONTH}\k<mark> ?${DAY}`,
  String.raw`${YEAR} ?[年년] ?${MONTH} ?[月월] ?(?<day>\d{1,2})(?:(?!\d)|(?=\d\d:)) ?[日일号號]?`,
  String.raw`(?<era>${Object.keys(ERAS).join('|')}) ?(?<year>\d{1,3}|元) ?年 ?${MONTH} ?月 ?${DAY} ?日?`,
  String.raw`(?<!\d[./])(?!(?<=\d-)\d+-)(?<first>\d{1,2})(?<mark>[-/.]) ?(?<next>\d{1,2})\k<mark> ?(?<year>[12]\d{3}|\d{2})(?!\d|\k<mark>\d|:\d)`,
  `${DAY} (?:tháng|thg) ${MONTH},? (?:năm )?${YEAR}`,
  String.raw`${DAY_THEN_NAME}[.׳॰]?[,،]?[ /.-]?(?:del? |[พค]\.ศ\. ?|ماه |năm )?${YEAR}`,
  String.raw`${NAME_THEN_DAY}${LAST_DAY}(?: ?[,،] ?|\.? |[/-])(?:${CLOCK})?${YEAR}`,
  String.raw`${YEAR}(?:e?ko)?[.,]?(?: m\.)?[ /-]${NAME}\.?[ /-]${DAY}(?!:)`,
  // Latvian, Georgian, Kazakh and others put their word for "year" after it, and then the day.
  String.raw`${YEAR}\.?(?: (?:gada|წლის|წ\.|ж\.|жылғы|թ\.)|-(?:yil|жыл))?,? ${DAY}\.?[ -]${NAME}(?![\p{L}\p{M}]|\.?,? \d{4})`,
  String.raw`(?<!:)${DAY}(?<mark>[ /-])${NAME}\.?\k<mark>${SHORT_YEAR}(?=$|,? (?:\S{1,4} )?\d{1,2}[:.]\d)`,
  String.raw`(?:${NAME_THEN_DAY}),? ['’](?<year>\d{2})(?!\d)`,
  String.raw`(?:${DAY_THEN_NAME})\.?,? ['’](?<year>\d{2})(?!\d)`,
]);

const WITHOUT_YEAR = shapesOf([
  String.raw`(?<![:.,])${DAY_THEN_NAME}(?![\p{L}\p{M}])\.?`,
  String.raw`${NAME_THEN_DAY}(?![\p{L}%]|[:.,]\d)(?:${UNTIL}\d{1,2}${ORDINAL}?(?=$|,| at ))?`,
  `(?<![年년] ?)${MONTH} ?[月월] ?${DAY} ?[日일号號]`,
  `${DAY} (?:tháng|thg) ${MONTH}(?!\\d)`,
  String.raw`(?<!\d\.|${COUNTING_WORD})${DAY}\. ?${MONTH}\.(?!\d)`,
]);

const COMPACT =
  /^(?<year>[12]\d{3})(?<month>\d{2})(?<day>\d{2})(?:T?(?<hour>\d{2})(?<minute>\d{2})(?<second>\d{2})?(?:\.(?<fraction>\d+))? ?(?<zone>Z|[+-]\d{2}:?(?:\d{2})?)?)?$/;

/** Words of languages that put the day first, beside a date such as `18.10.14`. */
const DAY_FIRST_WORDS = /(?<!\p{L})(?:am|um|vom|Uhr|uur|klo?|godz|г|в)(?!\p{L})/u;

/** Gives the numbers of `03/04/2026` their meaning, if the locale, the numbers, their marks or the words settle it. */
export function inOrder(written: WrittenDate, order: DayOrder | undefined, text: string): DateParts | undefined {
  const { first, next = '', year = '', mark } = written;
  if (first === undefined) return written;
  const [dayFirst, monthFirst] = [
    { day: first, month: next, year },
    { day: next, month: first, year },
  ];
  if (order === 'dmy') return dayFirst;
  if (order === 'mdy') return monthFirst;
  if (year.length === 2) {
    if (order === 'ymd') return { year: first, month: next, day: year };
    const mayStartWithYear = first.length === 2 && Number(next) <= 12 && Number(year) <= 31;
    // Without a time or a word, `4.3.26` may be a version.
    const isKnown =
      mark === '.' ? DAY_FIRST_WORDS.test(text) || (!mayStartWithYear && /\d:\d/.test(text)) : !mayStartWithYear;
    if (!isKnown) return undefined;
  }
  if (Number(first) > 12 || Number(first) === Number(next)) return dayFirst;
  if (Number(next) > 12) return monthFirst;
  // Every country that writes dates with dots and the year last puts the day first.
  return mark === '.' ? dayFirst : undefined;
}

function firstOfShapes(shapes: RegExp[], text: string, passes: (date: FoundDate) => boolean): FoundDate | undefined {
  return shapes
    .flatMap((shape) => [...text.matchAll(shape)])
    .map((match) => ({ written: match.groups ?? {}, start: match.index, end: match.index + match[0].length }))
    .sort((one, other) => one.start - other.start)
    .find(passes);
}

/** The first date with a year, in a text whose white space is single spaces. */
export function searchDate(text: string, calendar: Calendar): FoundDate | undefined {
  const compact = COMPACT.exec(text)?.groups;
  if (compact) return { written: compact, start: 0, end: text.length };
  const hasMonth = ({ written: { month } }: FoundDate) => month === undefined || calendar.monthOf(month) !== undefined;
  return firstOfShapes(WITH_YEAR, text, hasMonth);
}

/** The first day and month in a text that names no year. */
export function searchDayAndMonth(text: string, calendar: Calendar): FoundDate | undefined {
  if (/(?<![\d.,])(?:1[3-9]|2[0-6])\d\d(?!\d)/.test(text)) return undefined;
  return firstOfShapes(WITHOUT_YEAR, text, ({ written: { month = '' }, end }) => {
    const following = text.slice(end, end + 30);
    // The Portuguese month in `4 out of 5` is a word, and the last number of `Mar 4, 26` may be a year.
    const isWord = /^[a-z]{1,3}$/.test(month) && /^ \p{L}/u.test(following) && !/\d[:h]\d/.test(following);
    const hasShortYear = /^[,/-]? ?\d{2,3}(?:$|,| \d| (?:BCE?|AD|CE)\b)/.test(following);
    return !isWord && !hasShortYear && calendar.monthOf(month) !== undefined;
  });
}
