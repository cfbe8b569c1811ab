// Reads a text or a Unix time as an ISO date, for `type: date`.
import { isoDayOf, isoTimeOf } from '../../core/calendar.ts';
import { type Json, toText } from '../../core/json.ts';
import { UNIX_UNITS } from '../../spec/date-writer.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileDateFormat } from './dates/format.ts';
import { type DateOptions, DateReader, type DateText } from './dates/reader.ts';
import { withAsciiDigits } from './digits.ts';
import type { ValueContext } from './value-context.ts';

type ReadDate<Input> = (input: Input, context?: ValueContext) => string | undefined;

/** How much of a text is searched for a date. */
const LONGEST_TEXT = 10_000;

function unixTime(text: string, unit: number): string | undefined {
  return /^-?\d+(?:\.\d+)?$/.test(text) ? isoTimeOf(Math.round(Number(text) * unit)) : undefined;
}

/** Without a format, only the digit counts of recent times are taken for Unix times. */
function likelyUnixTime(text: string): string | undefined {
  if (/^\d{9,10}(?:\.\d+)?$/.test(text)) return unixTime(text, 1000);
  return unixTime(/^(?:\/Date\()?(\d{12,13})(?:(?:[+-]\d{4})?\)\/)?$/.exec(text)?.[1] ?? '', 1);
}

const STANDARD_DATE = /^((?:19|20)\d\d-\d\d-\d\d)(T\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-](?:0\d|1[0-4]):\d\d))?$/;

/** Most dates come from APIs and attributes in RFC 3339's form, and need no search. */
function standardDate(value: Json): string | undefined {
  const [text = '', day = '', time] = (typeof value === 'string' && STANDARD_DATE.exec(value)) || [];
  // `Date` takes 30 February for a day in March.
  if (isoDayOf(Date.parse(day)) !== day) return undefined;
  return time === undefined ? day : isoTimeOf(Date.parse(text));
}

function dateTextOf(value: Json): DateText {
  const original = toText(value).slice(0, LONGEST_TEXT);
  return { original, plain: withAsciiDigits(original).replace(/\s+/g, ' ').trim() };
}

/** Reads dates in whatever way they are written, as `2026-03-04` or `2026-03-04T09:30:00.000Z`. */
export function dateReader(options: DateOptions): ReadDate<Json> {
  const reader = new DateReader(options);
  return (value, context) => {
    const standard = standardDate(value);
    if (standard !== undefined) return standard;
    const text = dateTextOf(value);
    return reader.search(text, context) ?? likelyUnixTime(text.plain);
  };
}

export function compileDate(
  options: DateOptions & { format?: string | string[] | undefined },
  spiderPath: SpiderPath,
): ReadDate<Json> {
  if (options.format === undefined) return dateReader(options);
  const reader = new DateReader(options);
  const readers = spiderPath
    .at('format')
    .each(options.format)
    .map(([format, at]): ReadDate<DateText> => {
      const unit = UNIX_UNITS.get(format);
      if (unit !== undefined) return ({ plain }) => unixTime(plain, unit);
      const find = compileDateFormat(format, at);
      return ({ original, plain }, context) => reader.fromParts(find(plain), original, context);
    });
  return (value, context) => {
    const text = dateTextOf(value);
    return readers.reduce<string | undefined>((date, read) => date ?? read(text, context), undefined);
  };
}
