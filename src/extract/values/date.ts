// Reads a text or a Unix time as an ISO date, for `type: date`.
import { type Json, toText } from '../../core/json.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileDateFormat } from './date-format.ts';
import { type DateParts, dayOf, timeOf } from './date-parts.ts';
import { type DayOrder, searchDate } from './date-search.ts';
import { withAsciiDigits } from './digits.ts';
import { monthFinder } from './month-names.ts';
import { instantFinder } from './time-zones.ts';

interface DateOptions {
  locale?: string;
  timezone?: string;
}

type ReadText = (text: string) => string | undefined;

/** How much of a text is searched for a date. */
const LONGEST_TEXT = 10_000;
const UNIX_UNITS = new Map(Object.entries({ unix: 1000, unix_ms: 1 }));

function isoOf(instant: number | undefined): string | undefined {
  const date = new Date(instant ?? Number.NaN);
  return date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999 ? date.toISOString() : undefined;
}

function unixTime(text: string, unit: number): string | undefined {
  return /^-?\d+(?:\.\d+)?$/.test(text) ? isoOf(Math.round(Number(text) * unit)) : undefined;
}

/** Without a format, only the digit counts of recent times are taken for Unix times. */
function likelyUnixTime(text: string): string | undefined {
  if (/^\d{9,10}(?:\.\d+)?$/.test(text)) return unixTime(text, 1000);
  return unixTime(/^(?:\/Date\()?(\d{12,13})(?:(?:[+-]\d{4})?\)\/)?$/.exec(text)?.[1] ?? '', 1);
}

function dayOrderOf(locale: string): DayOrder {
  const parts = new Intl.DateTimeFormat(locale, { calendar: 'gregory' }).formatToParts(0);
  const first = parts.find(({ type }) => type === 'year' || type === 'month' || type === 'day')?.type;
  if (first === 'year') return 'ymd';
  return first === 'month' ? 'mdy' : 'dmy';
}

function calendarOf({ locale, timezone }: DateOptions) {
  const findMonth = monthFinder(locale);
  const instantOf = instantFinder(timezone);
  const order = locale === undefined ? undefined : dayOrderOf(locale);
  const monthOf = (month = '') => (/^\d/.test(month) ? Number(month) : findMonth(month));

  function write(parts: DateParts | undefined): string | undefined {
    const day = parts && dayOf(parts, monthOf(parts.month) ?? 0);
    if (parts === undefined || day === undefined) return undefined;
    if (parts.hour === undefined) return isoOf(day)?.slice(0, 10);
    const time = timeOf(parts);
    return time === undefined ? undefined : isoOf(instantOf(day + time, parts.zone));
  }

  const search: ReadText = (text) =>
    write(searchDate(text, order, (month) => monthOf(month) !== undefined)) ?? likelyUnixTime(text);
  return { write, search };
}

const plain = (value: Json) => withAsciiDigits(toText(value).slice(0, LONGEST_TEXT)).replace(/\s+/g, ' ').trim();

/** Reads dates in whatever way they are written, as `2026-03-04` or `2026-03-04T09:30:00.000Z`. */
export function dateReader(options: DateOptions): (value: Json) => string | undefined {
  const { search } = calendarOf(options);
  return (value) => search(plain(value));
}

export function compileDate(
  options: DateOptions & { format?: string | string[] },
  spiderPath: SpiderPath,
): (value: Json) => string | undefined {
  if (options.format === undefined) return dateReader(options);
  const { write } = calendarOf(options);
  const readers = spiderPath
    .at('format')
    .each(options.format)
    .map(([format, at]): ReadText => {
      const unit = UNIX_UNITS.get(format);
      if (unit !== undefined) return (text) => unixTime(text, unit);
      const find = compileDateFormat(format, at);
      return (text) => write(find(text));
    });
  return (value) => {
    const text = plain(value);
    return readers.reduce<string | undefined>((date, read) => date ?? read(text), undefined);
  };
}
