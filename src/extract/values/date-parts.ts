// Turns the written parts of a date into a day and a time.
/** The parts of a date as a text gives them. A month may be a number or a name. */
export type DateParts = Partial<
  Record<'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'fraction' | 'half' | 'zone', string>
>;

/** Regex source for a month's name, which may hold dots, as Thai ones do. */
export const MONTH_NAME = String.raw`\p{L}[\p{L}\p{M}]{0,19}(?:\.[\p{L}\p{M}]{1,3})?`;
export const ORDINAL = '(?:st|nd|rd|th|er|re|ste|de|e|\\.?[º°ª]|-?го|-?е)';
export const HALF_OF_DAY = String.raw`[AaPp]\.? ?[Mm](?!\p{L})\.?`;

function fullYear({ year = '', month = '' }: DateParts): number {
  const number = Number(year);
  // Two digits are read as POSIX reads them. Thai dates count from the Buddhist era.
  if (year.length === 2) return number + (number < 69 ? 2000 : 1900);
  return number > 2400 && /\p{Script=Thai}/u.test(month) ? number - 543 : number;
}

/** The start of the day, counted as in UTC; undefined if there is no such day. */
export function dayOf(parts: DateParts, month: number): number | undefined {
  const day = Number(parts.day ?? 1);
  const date = new Date(0);
  date.setUTCFullYear(fullYear(parts), month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

/** Milliseconds since midnight; undefined if there is no such time. */
export function timeOf({ hour, minute = '0', second = '0', fraction = '', half }: DateParts): number | undefined {
  let hours = Number(hour);
  if (half !== undefined) {
    const isAfternoon = /^p|午後|下午|晚上|오후/i.test(half);
    if (hours <= 12) hours = (hours % 12) + (isAfternoon ? 12 : 0);
    else if (!isAfternoon) return undefined;
  }
  if (Number(minute) > 59 || Number(second) > 60) return undefined;
  const seconds = hours * 3600 + Number(minute) * 60 + Math.min(Number(second), 59);
  return seconds > 86_400 ? undefined : seconds * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
}
