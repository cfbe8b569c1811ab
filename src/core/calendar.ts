// Calendar arithmetic: time zones, and distances such as `-90d`.
// A "wall clock" is the time that a zone's clocks show, in milliseconds counted as in UTC.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export interface TimeZone {
  wallClockAt(instant: number): number;
  instantAt(wallClock: number): number;
}

export const UTC: TimeZone = { wallClockAt: (instant) => instant, instantAt: (wallClock) => wallClock };

/** The zone with this IANA name, or UTC for none. Throws a RangeError for an unknown name. */
export function timeZoneOf(timeZone: string | undefined): TimeZone {
  if (timeZone === undefined) return UTC;
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  const offsetAt = (instant: number) => {
    if (Number.isNaN(new Date(instant).getTime())) return Number.NaN;
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(instant)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * 1000);
  };
  return {
    wallClockAt: (instant) => instant + offsetAt(instant),
    // As in Temporal: a time that occurs twice is the earlier one, and a skipped time moves forward.
    instantAt(wallClock) {
      const [before, after] = [offsetAt(wallClock - DAY), offsetAt(wallClock + DAY)];
      if (before === after || offsetAt(wallClock - before) === before) return wallClock - before;
      return wallClock - (offsetAt(wallClock - after) === after ? after : before);
    },
  };
}

export function isTimeZone(name: string): boolean {
  try {
    return Boolean(timeZoneOf(name));
  } catch {
    return false;
  }
}

/** Months and days vary in length, so they are kept apart from the time. */
export interface Distance {
  months: number;
  days: number;
  ms: number;
}

export const DISTANCE_UNITS = {
  year: { months: 12, days: 0, ms: 0 },
  month: { months: 1, days: 0, ms: 0 },
  week: { months: 0, days: 7, ms: 0 },
  day: { months: 0, days: 1, ms: 0 },
  hour: { months: 0, days: 0, ms: HOUR },
  minute: { months: 0, days: 0, ms: MINUTE },
  second: { months: 0, days: 0, ms: 1000 },
} satisfies Record<string, Distance>;

export type DistanceUnit = keyof typeof DISTANCE_UNITS;

export const NO_DISTANCE: Distance = { months: 0, days: 0, ms: 0 };

/** `count` of a unit, added to `start`. Undefined for a part of a month, which has no fixed length. */
export function distanceOf(count: number, unit: DistanceUnit, start = NO_DISTANCE): Distance | undefined {
  const { months, days, ms } = DISTANCE_UNITS[unit];
  if (!Number.isInteger(count * months)) return undefined;
  const wholeDays = Math.trunc(count * days);
  return {
    months: start.months + count * months,
    days: start.days + wholeDays,
    ms: start.ms + Math.round(count * ms + (count * days - wholeDays) * DAY),
  };
}

const UNIT_LETTERS = new Map<string, DistanceUnit>(
  Object.entries({ y: 'year', mo: 'month', w: 'week', d: 'day', h: 'hour', m: 'minute', s: 'second' } as const),
);

/** Reads `3h`, `-90d`, `+1mo` or `1h30m`. */
export function parseDistance(text: string): Distance | undefined {
  if (!/^[+-]?(?:\d{1,9}(?:\.\d+)? ?[a-z]+ ?)+$/.test(text)) return undefined;
  const sign = text.startsWith('-') ? -1 : 1;
  let distance: Distance | undefined = NO_DISTANCE;
  for (const [, count, letters = ''] of text.matchAll(/([\d.]+) ?([a-z]+)/g)) {
    const unit = UNIT_LETTERS.get(letters);
    distance = distance && unit && distanceOf(sign * Number(count), unit, distance);
  }
  return distance;
}

/** A month after 31 January is the last day of February. */
export function shiftWallClock(wallClock: number, { months, days, ms }: Distance): number {
  const date = new Date(wallClock);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months);
  if (date.getUTCDate() !== day) date.setUTCDate(0);
  return date.getTime() + days * DAY + ms;
}

/** Months and days keep the time on the zone's clocks. Hours and less are time that passes. */
export function shiftInstant(instant: number, distance: Distance, zone: TimeZone): number {
  if (distance.months === 0 && distance.days === 0) return instant + distance.ms;
  return zone.instantAt(shiftWallClock(zone.wallClockAt(instant), { ...distance, ms: 0 })) + distance.ms;
}

/** `2026-03-04T09:30:00.000Z`; undefined outside the years 1 to 9999. */
export function isoTimeOf(instant: number | undefined): string | undefined {
  const date = new Date(instant ?? Number.NaN);
  return date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999 ? date.toISOString() : undefined;
}

export const isoDayOf = (wallClock: number | undefined): string | undefined => isoTimeOf(wallClock)?.slice(0, 10);

/** Shifts a day or a time in ISO form. A day stays a day, unless it is moved by hours or less. */
export function shiftDate(iso: string, distance: Distance, zone: TimeZone = UTC): string | undefined {
  const time = Date.parse(iso);
  if (iso.length > 10) return isoTimeOf(shiftInstant(time, distance, zone));
  const wallClock = shiftWallClock(time, distance);
  return distance.ms === 0 ? isoDayOf(wallClock) : isoTimeOf(zone.instantAt(wallClock));
}

/** The day or time that `today`, or a signed distance such as `-90d`, stands for. Undefined for any other text. */
export function dateFromToday(text: string, today: string, zone: TimeZone = UTC): string | undefined {
  if (text === 'today') return today;
  const distance = /^[+-]/.test(text) ? parseDistance(text) : undefined;
  return distance && shiftDate(today, distance, zone);
}
