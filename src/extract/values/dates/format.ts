// Compiles a date `format` into a function that finds such dates in a text.
import { inOwnTokens } from '../../../spec/date-tokens.ts';
import type { SpiderPath } from '../../../spec/spider-path.ts';
import { type DateParts, MONTH_NAME, ORDINAL } from './parts.ts';
import { ZONE } from './time-zones.ts';

const TWO = String.raw`\d{2}`;
const ONE_OR_TWO = String.raw`\d{1,2}`;

/** As `strptime` does, a number may lack its leading zero, unless another runs on from it. */
const PADDED = String.raw`\d{2}|(?<!\d)\d(?!\d)`;

const PERIOD = String.raw`[AaPp]\.? ?[Mm](?!\p{L})\.?|\p{L}[\p{L}\p{M}.]{0,11}`;

/** Longer tokens come before their beginnings. */
const TOKENS: Record<string, [part: keyof DateParts | 'weekday', source: string, after?: string]> = {
  YYYY: ['year', String.raw`\d{4}`],
  YY: ['year', TWO],
  MMMM: ['month', MONTH_NAME, String.raw`\.?`],
  MMM: ['month', MONTH_NAME, String.raw`\.?`],
  MM: ['month', PADDED],
  M: ['month', ONE_OR_TWO],
  DD: ['day', PADDED],
  Do: ['day', ONE_OR_TWO, `${ORDINAL}?`],
  D: ['day', ONE_OR_TWO, `${ORDINAL}?`],
  dddd: ['weekday', MONTH_NAME],
  ddd: ['weekday', MONTH_NAME, String.raw`\.?`],
  HH: ['hour', PADDED],
  H: ['hour', ONE_OR_TWO],
  hh: ['hour', PADDED],
  h: ['hour', ONE_OR_TWO],
  mm: ['minute', TWO],
  ss: ['second', TWO],
  SSS: ['fraction', String.raw`\d{1,9}`],
  A: ['period', PERIOD],
  ZZ: ['zone', ZONE],
  Z: ['zone', ZONE],
};
const PIECES = new RegExp(String.raw`\[([^\]]*)\]|${Object.keys(TOKENS).join('|')}|\s+|.`, 'gsu');

const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/\s+/g, ' ');

function problemIn(format: string, parts: string[]): string | undefined {
  const code = /%-?[a-zA-Z]/.exec(format)?.[0];
  if (code) return `\`${code}\` is not supported; write it with tokens such as \`DD/MM/YYYY HH:mm\``;
  const twice = parts.find((part, index) => parts.indexOf(part) !== index);
  if (twice)
    return `it has the ${twice} twice; \`MM\` is the month, \`mm\` the minute, and plain words go in [brackets]`;
  if (!parts.includes('year') && !parts.includes('day'))
    return 'it needs a year (`YYYY` or `YY`) or a day (`DD` or `D`)';
  return parts.includes('month') ? undefined : 'it needs a month (`M`, `MM`, `MMM` or `MMMM`; `mm` is the minute)';
}

/** Gives a function that finds a date of this format in a text. */
export function compileDateFormat(written: string, spiderPath: SpiderPath): (text: string) => DateParts | undefined {
  const format = inOwnTokens(written);
  const parts: string[] = [];
  const source = format.trim().replace(PIECES, (piece, quoted: string | undefined) => {
    const token = TOKENS[piece];
    if (token === undefined) return literal(quoted ?? piece);
    const [part, pattern, after = ''] = token;
    parts.push(part);
    return `(?<${part}>${pattern})${after}`;
  });
  const problem = problemIn(format, parts);
  if (problem !== undefined) {
    spiderPath.error('value', `invalid date format: ${problem}`);
    return () => undefined;
  }
  // A format without a year must not take the start of a date that has one.
  const end = parts.includes('year') ? String.raw`(?!\d)` : String.raw`(?!\d|[-/.]\d|,? \d{4})`;
  const pattern = new RegExp(String.raw`(?<!\d)${source}${end}`, 'iu');
  return (text) => pattern.exec(text)?.groups;
}
