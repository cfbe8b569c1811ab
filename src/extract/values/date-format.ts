import type { Place } from '../../language/place.ts';
import { type DateParts, HALF_OF_DAY, MONTH_NAME, ORDINAL } from './date-parts.ts';
import { ZONE } from './time-zones.ts';

const TWO = String.raw`\d{2}`;
const ONE_OR_TWO = String.raw`\d{1,2}`;

/** Longer tokens come before their beginnings. */
const TOKENS: Record<string, [part: keyof DateParts | 'weekday', source: string, after?: string]> = {
  YYYY: ['year', String.raw`\d{4}`],
  YY: ['year', TWO],
  MMMM: ['month', MONTH_NAME, String.raw`\.?`],
  MMM: ['month', MONTH_NAME, String.raw`\.?`],
  MM: ['month', TWO],
  M: ['month', ONE_OR_TWO],
  DD: ['day', TWO],
  Do: ['day', ONE_OR_TWO, `${ORDINAL}?`],
  D: ['day', ONE_OR_TWO, `${ORDINAL}?`],
  dddd: ['weekday', MONTH_NAME],
  ddd: ['weekday', MONTH_NAME, String.raw`\.?`],
  HH: ['hour', TWO],
  H: ['hour', ONE_OR_TWO],
  hh: ['hour', TWO],
  h: ['hour', ONE_OR_TWO],
  mm: ['minute', TWO],
  ss: ['second', TWO],
  SSS: ['fraction', String.raw`\d{1,9}`],
  A: ['half', HALF_OF_DAY],
  ZZ: ['zone', ZONE],
  Z: ['zone', ZONE],
};
const PIECES = new RegExp(String.raw`\[([^\]]*)\]|${Object.keys(TOKENS).join('|')}|\s+|.`, 'gsu');

const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/\s+/g, ' ');

function mistakeIn(format: string, parts: string[]): string | undefined {
  const bare = format.replace(/\[[^\]]*\]/g, '');
  if (/%[a-zA-Z]/.test(bare)) return 'write it with tokens such as `DD/MM/YYYY HH:mm`, not with `%` codes';
  if (/yy|(?<!d)dd(?!d)/.test(bare)) return 'the year and the day are written in capitals, as in `DD/MM/YYYY`';
  const twice = parts.find((part, index) => parts.indexOf(part) !== index);
  if (twice)
    return `it has the ${twice} twice; \`MM\` is the month, \`mm\` the minute, and plain words go in [brackets]`;
  if (!parts.includes('year')) return 'it needs a year (`YYYY` or `YY`)';
  return parts.includes('month') ? undefined : 'it needs a month (`M`, `MM`, `MMM` or `MMMM`; `mm` is the minute)';
}

/** Gives a function that finds a date of this format in a text. */
export function compileDateFormat(format: string, place: Place): (text: string) => DateParts | undefined {
  const parts: string[] = [];
  const source = format.trim().replace(PIECES, (piece, quoted: string | undefined) => {
    const token = TOKENS[piece];
    if (token === undefined) return literal(quoted ?? piece);
    const [part, pattern, after = ''] = token;
    parts.push(part);
    return `(?<${part}>${pattern})${after}`;
  });
  const mistake = mistakeIn(format, parts);
  if (mistake !== undefined) {
    place.error('value', `invalid date format: ${mistake}`);
    return () => undefined;
  }
  const pattern = new RegExp(String.raw`(?<!\d)${source}(?!\d)`, 'iu');
  return (text) => pattern.exec(text)?.groups;
}
