// Finds a date in a text when no `format` is given.
import { type DateParts, HALF_OF_DAY, MONTH_NAME, ORDINAL } from './date-parts.ts';
import { ZONE } from './time-zones.ts';

export type DayOrder = 'dmy' | 'mdy' | 'ymd';

const YEAR = String.raw`(?<year>[12]\d{3})(?!\d)`;
const DAY = String.raw`(?<day>\d{1,2})(?!\d)`;
// Of `4-6 March`, the first day is read.
const DAYS = String.raw`${DAY}${ORDINAL}?(?:[-–]\d{1,2}(?!\d)${ORDINAL}?)?`;
const MONTH = String.raw`(?<month>\d{1,2})`;
const NAME = `(?<month>${MONTH_NAME})`;
const SHORT_YEAR = String.raw`['’]?(?<year>\d{2})(?![\d:.]\d|\d)`;
// C's asctime and its heirs put the time between the day and the year.
const CLOCK = String.raw`(?<hour>\d{1,2}):(?<minute>\d{2}):(?<second>\d{2}) (?:(?<zone>${ZONE}) )?`;

const SHAPES = [
  String.raw`(?<year>\d{4})-(?<month>[01]\d)-(?<day>[0-3]\d)(?!\d)`,
  String.raw`${YEAR}(?<mark>[-/.]) ?${MONTH}\k<mark> ?${DAY}`,
  `${YEAR} ?[年년] ?${MONTH} ?[月월] ?${DAY} ?[日일号號]?`,
  String.raw`(?<![\d][./-])(?<first>\d{1,2})(?<mark>[-/.]) ?(?<next>\d{1,2})\k<mark> ?(?<year>[12]\d{3}|\d{2})(?!\d|\k<mark>\d)`,
  `${DAY} (?:tháng|thg) ${MONTH},? (?:năm )?${YEAR}`,
  String.raw`${DAYS}\.?[ /-]?(?:of |de |d['’]|ב(?=\p{L}{3}))?${NAME}[.׳॰]?[,،]?[ /-]?(?:del? |[พค]\.ศ\. )?${YEAR}`,
  String.raw`(?<![\p{L}\p{M}])${NAME}\.?[ /-]?(?:the )?${DAYS}(?: ?, ?|\.? |[/-])(?:${CLOCK})?${YEAR}`,
  String.raw`${YEAR}[.,]?(?: m\.)?[ /-]${NAME}\.?[ /-]${DAY}(?!:)`,
  String.raw`(?<!:)${DAY}(?<mark>[ /-])${NAME}\k<mark>${SHORT_YEAR}(?=$|,? \d{1,2}:)`,
].map((source) => new RegExp(String.raw`(?<!\d)${source}`, 'giu'));

const COMPACT =
  /^(?<year>[12]\d{3})(?<month>\d{2})(?<day>\d{2})(?:T?(?<hour>\d{2})(?<minute>\d{2})(?<second>\d{2})?(?:\.(?<fraction>\d+))? ?(?<zone>Z|[+-]\d{2}:?(?:\d{2})?)?)?$/;

const TIMES = [
  String.raw`(?<hour>\d{1,2}):(?<minute>\d{2})(?::(?<second>\d{2})(?:[.,](?<fraction>\d+))?)?(?!\d)`,
  String.raw`(?<hour>\d{1,2}) ?[時时点點시] ?(?:(?<minute>\d{1,2}) ?[分분](?: ?(?<second>\d{1,2}) ?[秒초])?|(?![間间간]))`,
  String.raw`(?<hour>\d{1,2}) ?h ?(?<minute>\d{2})(?!\d)`,
  String.raw`(?<hour>\d{1,2})(?:\.(?<minute>\d{2}))?(?= ?(?:${HALF_OF_DAY}|Uhr|uur|WIB|GMT|UTC|BST|CES?T))`,
  String.raw`(?<=(?:kl\.?|klo|ore|at|um|om|pukul) )(?<hour>\d{1,2})\.(?<minute>\d{2})(?!\d)`,
  String.raw`(?<=[àa]s? )(?<hour>\d{1,2}) ?h(?!\p{L})`,
  String.raw`(?<=^T)(?<hour>\d{2})(?<minute>\d{2})?(?<second>\d{2})?(?![\d:])`,
].map(
  (clock) =>
    String.raw`(?:(?<early>午前|午後|上午|下午|晚上|凌晨|오전|오후) ?)?${clock}(?: ?(?<half>${HALF_OF_DAY}))?(?: ?(?:Uhr|uur|hrs|h)\b)?(?:,? ?[(\[]?(?<zone>${ZONE}))?`,
);
// A time belongs to a date if only a few words, such as "at" or a weekday, lie between them.
const TIMES_AFTER = TIMES.map((time) => new RegExp(String.raw`^\D{0,20}?${time}`, 'u'));
const TIMES_BEFORE = TIMES.map((time) => new RegExp(String.raw`(?<![\d:.+])${time}\D{0,20}$`, 'u'));

/** The time after such a word belongs to another date. */
const UPDATE = /(?:updated|modified|edited|aktualisiert|mis à jour|modifié|actualizado).*/i;

/** American papers also write `Eastern Time` and `3 pm est`. */
function withZonesAbbreviated(text: string): string {
  return text
    .replace(
      /\b(?:Eastern|Central|Mountain|Pacific)(?: ([SD])(?:tandard|aylight))? Time\b/g,
      (name, season = '') => `${name[0]}${season}T`,
    )
    .replace(/(?<=\d ?[ap]\.?m\.? )[ecmp][sd]?t\b/g, (name) => name.toUpperCase());
}

function firstTime(patterns: RegExp[], written: string): DateParts | undefined {
  const text = withZonesAbbreviated(written);
  // XML Schema lets a bare day end in an offset.
  if (!/\d/.test(text) || /^[+-]\d{2}:\d{2}$/.test(text)) return undefined;
  for (const pattern of patterns) {
    const match = pattern.exec(text);
    if (!match?.groups) continue;
    const { early, half, zone, second } = match.groups;
    // `10:00-12:00` is a span of time, where `T10:00-05:00` has an offset.
    const isSpan = second === undefined && !/^T\d/.test(text) && /\S-\d{1,2}(?::\d{2})?(?!\d)/.test(match[0]);
    return { ...match.groups, half: half ?? early, zone: isSpan ? undefined : zone };
  }
  return undefined;
}

/** Gives the numbers of `03/04/2026` their meaning, if the locale, the numbers or their marks settle it. */
function inOrder(written: Record<string, string>, order: DayOrder | undefined): DateParts | undefined {
  const { first = '', next = '', year = '', mark } = written;
  const [dayFirst, monthFirst] = [
    { day: first, month: next, year },
    { day: next, month: first, year },
  ];
  if (order === 'dmy') return dayFirst;
  if (order === 'mdy') return monthFirst;
  if (year.length === 2) return order === 'ymd' ? { year: first, month: next, day: year } : undefined;
  if (Number(first) > 12 || Number(first) === Number(next)) return dayFirst;
  if (Number(next) > 12) return monthFirst;
  // Every country that writes dates with dots and the year last puts the day first.
  return mark === '.' ? dayFirst : undefined;
}

/** The parts of the first date in a text whose white space is single spaces. */
export function searchDate(
  text: string,
  order: DayOrder | undefined,
  isMonth: (month: string) => boolean,
): DateParts | undefined {
  const compact = COMPACT.exec(text);
  if (compact) return compact.groups;
  const found = SHAPES.flatMap((shape) => [...text.matchAll(shape)])
    .sort((one, other) => one.index - other.index)
    .find(({ groups }) => groups?.month === undefined || isMonth(groups.month));
  if (!found?.groups) return undefined;
  const { first, hour } = found.groups;
  const date = first === undefined ? found.groups : inOrder(found.groups, order);
  if (date === undefined || hour !== undefined) return date;
  const end = found.index + found[0].length;
  const time =
    firstTime(TIMES_AFTER, text.slice(end, end + 90).replace(UPDATE, '')) ??
    firstTime(TIMES_BEFORE, text.slice(Math.max(0, found.index - 60), found.index));
  return { ...date, ...time };
}
