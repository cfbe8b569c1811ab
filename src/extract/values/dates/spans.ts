// Finds the start of a span of days, where only its end is written in full: `28 February – 3 March 2026`.
import type { Calendar } from './calendars.ts';
import { COUNTING_WORD, type DateParts, ORDINAL, UNTIL } from './parts.ts';
import { DAY_THEN_NAME, type DayOrder, type FoundDate, NAME_THEN_DAY, type WrittenDate } from './search.ts';

const TIME = String.raw`(?:,? (?:\S{1,3} )?\d{1,2}(?:[:.h]\d\d| ?[ap]\.?m\.?){1,2}(?: Uhr)?)?`;
const WEEKDAY = String.raw`(?:\p{L}{2,10}\.?,? (?:the )?)?`;

const STARTS = [
  String.raw`(?<![\d:])${DAY_THEN_NAME}\.?`,
  NAME_THEN_DAY,
  String.raw`(?<![\d./]|${COUNTING_WORD})(?<first>\d{1,2})(?<mark>[./]) ?(?<next>\d{1,2})\.?`,
  String.raw`(?<![\p{L}\d:.,/#-]|\p{Sc} ?|\d : |${COUNTING_WORD})(?<day>\d{1,2})${ORDINAL}?\.?(?:, \d{1,2}(?=,| (?:and|&|und|et|y|e|en) )){0,4}`,
].map((start) => new RegExp(`${start}(?<rest>${TIME}${UNTIL}${WEEKDAY})$`, 'iu'));
/** A slash joins two days only if one follows the other: `4./5. März`. */
const DAY_BEFORE = /(?<![\d./:])(?<day>\d{1,2})\.?(?<rest>\/)$/;

function startWith(written: WrittenDate, last: DateParts, isDayFirst: boolean): DateParts {
  const { first, next, day, month = last.month } = written;
  if (first === undefined) return { day, month };
  return isDayFirst ? { day: first, month: next } : { day: next, month: first };
}

/** The first day of the span that ends at `found`, whose parts are `last`. Undefined if it ends none. */
export function startOfSpan(
  text: string,
  found: FoundDate,
  last: DateParts,
  calendar: Calendar,
  order: DayOrder | undefined,
): (FoundDate & { isGuess?: boolean }) | undefined {
  const preceding = text.slice(Math.max(0, found.start - 60), found.start);
  if (!/\d/.test(preceding)) return undefined;
  const isNumeric = found.written.first !== undefined;
  const startsWithDay =
    Number.parseInt(text.slice(found.start), 10) === Number(last.day) && !(isNumeric && order === 'mdy');
  for (const pattern of [...STARTS, DAY_BEFORE]) {
    const match = pattern.exec(preceding);
    const written: (WrittenDate & { rest?: string }) | undefined = match?.groups;
    if (!match || !written || (written.first !== undefined && (!isNumeric || written.mark !== found.written.mark)))
      continue;
    const { day, month } = startWith(written, last, startsWithDay);
    const [firstMonth, lastMonth] = [calendar.monthOf(month), calendar.monthOf(last.month) ?? 0];
    if (firstMonth === undefined || firstMonth > 12) continue;
    const isBareDay = written.month === undefined && written.first === undefined;
    // `3 - Posted 6 March` is no span, and `4 – Friday 6 March` is one.
    const word = /(?<=[-–—] ?)\p{L}{4,}/u.exec(written.rest ?? '')?.[0];
    const isOrdinal = /^\d+\. .*, $/.test(match[0]);
    if (isBareDay && (!startsWithDay || (word !== undefined && !isOrdinal && calendar.weekdayOf(word) === undefined)))
      continue;
    if (firstMonth === lastMonth && Number(day) >= Number(last.day)) continue;
    if (pattern === DAY_BEFORE && Number(day) + 1 !== Number(last.day)) continue;
    const crossesYear = firstMonth > lastMonth && last.year !== undefined;
    // In `10.05 - 04.03.2026`, a time is likelier than a span of ten months.
    if (crossesYear && firstMonth < 11 && /^\d+\.\d\d /.test(match[0])) continue;
    const year = crossesYear ? String(Number(last.year) - 1).padStart(2, '0') : last.year;
    const start = found.start - preceding.length + match.index;
    // A time that is written with the first day is the span's; else the one after the last day is.
    const end = /\d/.test(written.rest ?? '') ? found.start - (written.rest?.length ?? 0) : found.end;
    // `Apollo 11 - 20 July` is written as `Festival 11 - 20 July` is.
    const name = /\p{Lu}\p{L}{4,}(?= $)/u.exec(preceding.slice(0, match.index))?.[0];
    const isGuess = name !== undefined && /^[\d./]+ [-–—] $/.test(match[0]) && calendar.weekdayOf(name) === undefined;
    return { written: { year, month, day }, start, end, isGuess };
  }
  return undefined;
}
