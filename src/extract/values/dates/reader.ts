// Reads the dates of one locale and time zone.
import {
  DAY,
  isoDayOf,
  isoTimeOf,
  shiftInstant,
  shiftWallClock,
  type TimeZone,
  timeZoneOf,
} from '../../../core/calendar.ts';
import type { ValueContext } from '../value-context.ts';
import { Calendar } from './calendars.ts';
import { timeAfter, timeBefore } from './clock.ts';
import { hourIn, type PeriodFinder, periodFinder } from './day-periods.ts';
import { withMonthsAsOneWord } from './month-names.ts';
import { type DateParts, timeOf } from './parts.ts';
import { type RelativeDate, relativeDateFinder } from './relative.ts';
import { type DayOrder, type FoundDate, inOrder, searchDate, searchDayAndMonth } from './search.ts';
import { startOfSpan } from './spans.ts';
import { instantFinder } from './time-zones.ts';

export interface DateOptions {
  locale?: string | undefined;
  timezone?: string | undefined;
}

/** A text as the page has it, and with ASCII digits and single spaces. */
export interface DateText {
  original: string;
  plain: string;
}

function dayOrderOf(locale: string): DayOrder {
  const parts = new Intl.DateTimeFormat(locale, { calendar: 'gregory' }).formatToParts(0);
  const first = parts.find(({ type }) => type === 'year' || type === 'month' || type === 'day')?.type;
  if (first === 'year') return 'ymd';
  return first === 'month' ? 'mdy' : 'dmy';
}

/** Gives dates as `2026-03-04` or `2026-03-04T09:30:00.000Z`, and undefined for what it cannot be sure of. */
export class DateReader {
  readonly #calendar: Calendar;
  readonly #periods: PeriodFinder;
  readonly #zone: TimeZone;
  readonly #order: DayOrder | undefined;
  readonly #instantOf: ReturnType<typeof instantFinder>;
  readonly #findRelative: ReturnType<typeof relativeDateFinder>;

  constructor({ locale, timezone }: DateOptions) {
    this.#calendar = new Calendar(locale);
    this.#periods = periodFinder(locale);
    this.#zone = timeZoneOf(timezone);
    this.#order = locale === undefined ? undefined : dayOrderOf(locale);
    this.#instantOf = instantFinder(timezone);
    this.#findRelative = relativeDateFinder(locale);
  }

  /** The first date in a text. One that is relative, or has no year, needs the context's time. */
  search({ original, plain }: DateText, context?: ValueContext): string | undefined {
    const text = withMonthsAsOneWord(plain);
    let found = searchDate(text, this.#calendar);
    if (!found && context?.now !== undefined) {
      found = searchDayAndMonth(text, this.#calendar);
      // The tables of relative dates take time to build, and `3月4日前` is "before 4 March".
      const isSure =
        found && (/^\d+ ?[月월]/.test(text.slice(found.start)) || (found.start === 0 && found.end === text.length));
      const relative = isSure ? undefined : this.#findRelative(plain);
      // The first of the two is read, but in `by Jan 2 hours ago` there is no month.
      if (relative && !(found && found.end <= relative.start))
        return this.#fromNow(relative, plain, context.now, context);
    }
    return found && this.fromParts(this.#partsOf(found, text, context), original, context);
  }

  fromParts(parts: DateParts | undefined, original: string, context?: ValueContext): string | undefined {
    if (parts === undefined) return undefined;
    if (parts.year !== undefined) return this.#withTime(this.#calendar.dayOf(parts, original), parts);
    if (context?.now === undefined) return undefined;
    const date = this.#withTime(this.#calendar.nearestDay(parts, this.#today(context.now)), parts);
    if (date !== undefined) context.guessed('year');
    return date;
  }

  #partsOf(found: FoundDate, text: string, context?: ValueContext): DateParts | undefined {
    const last = inOrder(found.written, this.#order, text);
    if (last === undefined || last.hour !== undefined) return last;
    const spanStart = startOfSpan(text, found, last, this.#calendar, this.#order);
    if (spanStart?.isGuess) context?.guessed('span');
    const { written, start, end } = spanStart ?? { ...found, written: last };
    const weekday =
      written.year === undefined
        ? /(\p{L}+)\.?,? (?:the )?$/u.exec(text.slice(Math.max(0, start - 20), start))?.[1]
        : undefined;
    return { ...written, weekday, ...this.#timeBeside(text, start, end) };
  }

  #timeBeside(text: string, start: number, end: number): DateParts | undefined {
    return timeAfter(text.slice(end), this.#periods) ?? timeBefore(text.slice(0, start), this.#periods);
  }

  #today(now: number): number {
    return Math.floor(this.#zone.wallClockAt(now) / DAY) * DAY;
  }

  #fromNow(relative: RelativeDate, text: string, now: number, context: ValueContext): string | undefined {
    const { distance, unit, start, end } = relative;
    if (relative.isAssumedPast) context.guessed('past');
    else if (unit === 'week' || unit === 'month' || unit === 'year') context.guessed('day');
    if (unit === 'hour' || unit === 'minute' || unit === 'second' || distance.ms !== 0) {
      return isoTimeOf(shiftInstant(now - (now % 1000), distance, this.#zone));
    }
    // `tonight` and `last night` also say which 8:30 is meant.
    const following = /night$/i.test(text.slice(start, end))
      ? text.slice(end).replace(/(?=\d)/, 'tonight ')
      : text.slice(end);
    const time = timeAfter(following, this.#periods) ?? timeBefore(text.slice(0, start), this.#periods);
    return this.#withTime(shiftWallClock(this.#today(now), distance), time ?? {});
  }

  #withTime(day: number | undefined, parts: DateParts): string | undefined {
    if (day === undefined || parts.hour === undefined) return isoDayOf(day);
    const hour = this.#hourOf(parts);
    const time = hour === undefined ? undefined : timeOf(hour, parts);
    return time === undefined ? undefined : isoTimeOf(this.#instantOf(day + time, parts.zone));
  }

  #hourOf({ hour, period }: DateParts): number | undefined {
    if (period === undefined) return Number(hour);
    const found = this.#periods.atStart(period);
    return found && hourIn(found.period, Number(hour));
  }
}
