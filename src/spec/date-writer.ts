// Compiles a `write` format into a function that spells a date that way.
import { MINUTE, type TimeZone, UTC } from '../core/calendar.ts';
import { inOwnTokens } from './date-tokens.ts';
import type { SpiderPath } from './spider-path.ts';

/** A date as a zone's clocks show it. */
interface LocalTime {
  /** Its UTC fields hold the local ones. */
  clock: Date;
  offsetMinutes: number;
}

type WritePart = (time: LocalTime) => string;

interface Spelling {
  locale: string;
  /** Beside a day, many languages put the month in the genitive. */
  hasDay: boolean;
}

const padded = (number: number, width: number) => String(number).padStart(width, '0');

function digits(width: number, read: (clock: Date) => number): () => WritePart {
  return () => (time) => padded(read(time.clock), width);
}

function name(part: 'month' | 'weekday', length: 'long' | 'short'): (spelling: Spelling) => WritePart {
  return ({ locale, hasDay }) => {
    const options = { [part]: length, calendar: 'gregory', timeZone: 'UTC' };
    const alone = new Intl.DateTimeFormat(locale, options);
    const besideDay = new Intl.DateTimeFormat(locale, { ...options, day: 'numeric' });
    return ({ clock }) => {
      const declined = hasDay ? besideDay.formatToParts(clock).find(({ type }) => type === part)?.value : undefined;
      return declined === undefined || /\d/.test(declined) ? alone.format(clock) : declined;
    };
  };
}

function offset(separator: string): () => WritePart {
  return () =>
    ({ offsetMinutes }) => {
      const size = Math.abs(offsetMinutes);
      return `${offsetMinutes < 0 ? '-' : '+'}${padded(Math.floor(size / 60), 2)}${separator}${padded(size % 60, 2)}`;
    };
}

function ordinalDay({ clock }: LocalTime): string {
  const day = clock.getUTCDate();
  const suffix = day > 10 && day < 14 ? undefined : ['th', 'st', 'nd', 'rd'][day % 10];
  return `${day}${suffix ?? 'th'}`;
}

const onTwelveHourClock = (clock: Date) => clock.getUTCHours() % 12 || 12;

/** Longer tokens come before their beginnings. */
const TOKENS: Record<string, (spelling: Spelling) => WritePart> = {
  YYYY: digits(4, (clock) => clock.getUTCFullYear()),
  YY: digits(2, (clock) => clock.getUTCFullYear() % 100),
  MMMM: name('month', 'long'),
  MMM: name('month', 'short'),
  MM: digits(2, (clock) => clock.getUTCMonth() + 1),
  M: digits(1, (clock) => clock.getUTCMonth() + 1),
  DD: digits(2, (clock) => clock.getUTCDate()),
  Do: () => ordinalDay,
  D: digits(1, (clock) => clock.getUTCDate()),
  dddd: name('weekday', 'long'),
  ddd: name('weekday', 'short'),
  HH: digits(2, (clock) => clock.getUTCHours()),
  H: digits(1, (clock) => clock.getUTCHours()),
  hh: digits(2, onTwelveHourClock),
  h: digits(1, onTwelveHourClock),
  mm: digits(2, (clock) => clock.getUTCMinutes()),
  ss: digits(2, (clock) => clock.getUTCSeconds()),
  SSS: digits(3, (clock) => clock.getUTCMilliseconds()),
  A: () => (time) => (time.clock.getUTCHours() < 12 ? 'AM' : 'PM'),
  ZZ: offset(''),
  Z: offset(':'),
};
const PIECES = new RegExp(String.raw`\[([^\]]*)\]|${Object.keys(TOKENS).join('|')}|.`, 'gsu');

export const UNIX_UNITS: ReadonlyMap<string, number> = new Map(Object.entries({ unix: 1000, unix_ms: 1 }));

function problemIn(format: string, pieces: string[]): string | undefined {
  const code = /%-?[a-zA-Z]/.exec(format)?.[0];
  if (code) return `\`${code}\` is not supported; write it with tokens such as \`DD/MM/YYYY HH:mm\``;
  // `T` is the only letter that is commonly written between tokens.
  const letter = pieces.find((piece) => /^[a-zA-SU-Z]$/.test(piece) && !Object.hasOwn(TOKENS, piece));
  if (letter) return `\`${letter}\` is no token; plain words go in [brackets]`;
  const tooLong = /(?<!\[[^\]]*)(?:Y{5,}|(?<!Y)YYY(?!Y)|M{5,}|D{3,}|H{3,}|h{3,})/.exec(format)?.[0];
  if (tooLong) return `\`${tooLong}\` is no token`;
  if (!pieces.some((piece) => Object.hasOwn(TOKENS, piece))) return 'it has no token, such as `YYYY`, `MM` or `DD`';
  const hasHour = pieces.some((piece) => /^h+$/i.test(piece));
  const hasYear = pieces.some((piece) => piece.startsWith('YY'));
  return pieces.includes('mm') && hasYear && !hasHour ? '`mm` is the minute; the month is `MM`' : undefined;
}

/** Gives a function that spells `2026-03-04` or `2026-03-04T09:30:00.000Z`. A day starts at midnight in the zone. */
export function compileDateWriter(
  written: string,
  { locale = 'en', zone = UTC }: { locale?: string | undefined; zone?: TimeZone },
  spiderPath: SpiderPath,
): (iso: string) => string {
  const instantOf = (iso: string) => (iso.length > 10 ? Date.parse(iso) : zone.instantAt(Date.parse(iso)));
  const unit = UNIX_UNITS.get(written);
  if (unit !== undefined) return (iso) => String(Math.floor(instantOf(iso) / unit));

  const format = inOwnTokens(written);
  const matches = [...format.matchAll(PIECES)];
  const pieces = matches.map(([piece]) => piece);
  const problem = problemIn(format, pieces);
  if (problem !== undefined) spiderPath.error('value', `invalid date format: ${problem}`);
  const spelling = { locale, hasDay: pieces.some((piece) => piece.startsWith('D')) };
  const parts = matches.map(([piece, quoted]): WritePart => TOKENS[piece]?.(spelling) ?? (() => quoted ?? piece));
  return (iso) => {
    const instant = instantOf(iso);
    const wallClock = zone.wallClockAt(instant);
    const time = { clock: new Date(wallClock), offsetMinutes: Math.round((wallClock - instant) / MINUTE) };
    return parts.map((write) => write(time)).join('');
  };
}
