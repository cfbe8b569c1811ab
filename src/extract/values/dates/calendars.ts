// Turns a written year, month and day into a day, in the calendar that the text or the locale uses.
import { DAY } from '../../../core/calendar.ts';
import { folded } from './languages.ts';
import { monthFinder, monthKeyOf } from './month-names.ts';
import type { DateParts } from './parts.ts';

/** The year before the first of each Japanese era, and of Taiwan's. */
export const ERAS: Record<string, number> = { 令和: 2018, 平成: 1988, 昭和: 1925, 民國: 1911, 民国: 1911 };
const BUDDHIST_ERA = 543;
const PERSIAN_ERA = 621;

/** The start of the day, counted as in UTC; undefined if there is no such day. */
function gregorianDay(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

let persianNumbers: Intl.DateTimeFormat | undefined;
let persianMonths: Map<string, number> | undefined;

/** The year begins between 19 and 22 March. `Intl` says on which of them. */
function persianDay(year: number, month: number, day: number): number | undefined {
  persianNumbers ??= new Intl.DateTimeFormat('en-US', {
    calendar: 'persian',
    timeZone: 'UTC',
    month: 'numeric',
    day: 'numeric',
  });
  const daysIntoYear = (month - 1) * 30 + Math.min(month - 1, 6) + day - 1;
  return [19, 20, 21, 22]
    .map((newYear) => Date.UTC(year + PERSIAN_ERA, 2, newYear + daysIntoYear))
    .find((candidate) => persianNumbers?.format(candidate) === `${month}/${day}`);
}

function persianMonth(name: string): number | undefined {
  if (!/\p{sc=Arab}/u.test(name)) return undefined;
  persianMonths ??= new Map(
    ['fa', 'fa-AF'].flatMap((locale) => {
      const format = new Intl.DateTimeFormat(locale, { calendar: 'persian', timeZone: 'UTC', month: 'long' });
      return Array.from(
        { length: 12 },
        (_, index) => [monthKeyOf(format.format(Date.UTC(2001, 3 + index, 5))), index + 1] as const,
      );
    }),
  );
  return persianMonths.get(monthKeyOf(name));
}

/** The calendar of one locale, or of none. */
export class Calendar {
  readonly #findMonth: (name: string) => number | undefined;
  readonly #language: string | undefined;
  #weekdays: Map<string, number> | undefined;

  constructor(private readonly locale: string | undefined) {
    this.#findMonth = monthFinder(locale);
    this.#language = locale?.split('-')[0]?.toLowerCase();
  }

  monthOf(written = ''): number | undefined {
    return /^\d/.test(written) ? Number(written) : (persianMonth(written) ?? this.#findMonth(written));
  }

  /** The day of a date with a year. `text` is where it stands, in its own digits. */
  dayOf(
    { era, year: writtenYear = '', month: writtenMonth = '', day: writtenDay = '1' }: DateParts,
    text: string,
  ): number | undefined {
    const [month, day] = [this.monthOf(writtenMonth) ?? 0, Number(writtenDay)];
    const year = writtenYear === '元' ? 1 : Number(writtenYear);
    const isShort = writtenYear.length === 2;
    if (era !== undefined) return gregorianDay((ERAS[era] ?? 0) + year, month, day);
    if (persianMonth(writtenMonth) !== undefined) return isShort ? undefined : persianDay(year, month, day);

    const isThai = this.#language === 'th' || this.#language === 'lo' || /[\p{sc=Thai}\p{sc=Lao}]/u.test(text);
    // Thai pages shorten both years: 69 is 2569 of the Buddhist era, and 26 is 2026.
    if (isThai && isShort && year > 42) return gregorianDay(2500 + year - BUDDHIST_ERA, month, day);
    if (year > 2400 && year < 2700) return isThai ? gregorianDay(year - BUDDHIST_ERA, month, day) : undefined;

    // Nepal's own calendar is 57 years ahead, and `Intl` lacks it.
    if (year > 2056 && (this.#language === 'ne' || /[०-९]/.test(text))) return undefined;

    const isPersian = this.#language === 'fa' || this.#language === 'ps' || /[۰-۹]/.test(text);
    const isNumeric = /^\d/.test(writtenMonth);
    if (isNumeric && isPersian && isShort) return undefined;
    if (isNumeric && year > 1300 && year < 1500) {
      if (isPersian && this.#language !== 'ur' && !/ه‍?ـ|قمری/.test(text)) return persianDay(year, month, day);
      // It may be Persian or Islamic, and an Islamic month begins on different days in different countries.
      if (this.#language === 'ar' || /[/\p{sc=Arab}]/u.test(text)) return undefined;
    }
    // Two digits are read as POSIX reads them.
    return gregorianDay(isShort ? year + (year < 69 ? 2000 : 1900) : year, month, day);
  }

  /** The day nearest to `today` that a date without a year can be. A weekday that is written with it must fit. */
  nearestDay({ month: writtenMonth = '', day, weekday }: DateParts, today: number): number | undefined {
    const month = this.monthOf(writtenMonth) ?? 0;
    const isPersian = persianMonth(writtenMonth) !== undefined || (this.#language === 'fa' && /^\d/.test(writtenMonth));
    const thisYear = new Date(today).getUTCFullYear();
    const wanted = weekday === undefined ? undefined : this.weekdayOf(weekday);
    return [0, -1, 1, -2, 2]
      .map((offset) => thisYear + offset)
      .flatMap(
        (year) =>
          (isPersian ? persianDay(year - PERSIAN_ERA, month, Number(day)) : gregorianDay(year, month, Number(day))) ??
          [],
      )
      .filter(
        (found) =>
          wanted === undefined || (new Date(found).getUTCDay() === wanted && Math.abs(found - today) < 550 * DAY),
      )
      .sort((one, other) => Math.abs(one - today) - Math.abs(other - today))[0];
  }

  /** From 0 for Sunday, by its name in the locale or in English. */
  weekdayOf(name: string): number | undefined {
    this.#weekdays ??= new Map(
      ['en', this.locale ?? 'en'].flatMap((locale) =>
        (['long', 'short'] as const).flatMap((weekday) => {
          const format = new Intl.DateTimeFormat(locale, { weekday, timeZone: 'UTC' });
          return Array.from(
            { length: 7 },
            (_, day) => [folded(format.format((3 + day) * DAY)).replace('.', ''), day] as const,
          );
        }),
      ),
    );
    return this.#weekdays.get(folded(name));
  }
}
