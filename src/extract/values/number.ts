// Reads a number or a price from a text, in any locale's notation.
import { withAsciiDigits } from './digits.ts';

export interface GuessReporter {
  /** Says that a separator was taken to group thousands, though it could be a decimal mark. */
  guessed(): void;
}

interface Digits {
  whole: string;
  fraction: string;
  length: number;
}

/** How much text from the first digit on is looked at. */
const LONGEST_NUMBER = 1000;
const FREE = /^\W{0,3}(?:free|gratis|grátis|gratuite?|gratuito|kostenlos|zdarma|бесплатно|無料|免费|무료)\W{0,3}$/i;
const CURRENCY = String.raw`(?:\p{Sc}|zł|Kč|kr|руб|грн|lei|Ft|EUR|USD|GBP|CHF|PLN)`;
const CURRENCY_BEFORE = new RegExp(`${CURRENCY}\\.? ?$`, 'u');
const CURRENCY_AFTER = new RegExp(`^ ?${CURRENCY}(?! ?\\d)`, 'u');
// A hyphen is a sign only if it touches the number or its currency, and joins no word to it.
const MINUS = new RegExp(`(?:(?:^|[^\\p{L}\\p{N}\\p{Pd}])[-–](?:[A-Z]{0,2}${CURRENCY} ?)?|^${CURRENCY}-)\\.?$`, 'u');

const SPACE_GROUPS = /^[1-9]\d{0,2}([ '’ʼ`´٬])(?:\d{2}٬)*\d{3}(?!\d)(?:\1\d{3}(?!\d))*/;
const MARK_GROUPS = /^[1-9]\d{0,2}([.,])(?:(?:\d{2}\1)+\d{3}(?!\d)|\d{3}(?:\1\d{3}(?!\d))+|\d{3}(?=[.,]\d))/;
const SCIENTIFIC = /^\d+(?:[.,]\d+)?e[+-]?\d{1,3}(?![\p{L}\d])/iu;

/** Cents that markup has set apart from the units: `12€50`, `$119. 95`, `19 99 €`. */
function detachedCents(before: string, after: string): string {
  const afterSymbol = /^ ?€ ?(\d{2})(?![\d%]|[.,]\d| ?€| \d{3})/.exec(after);
  if (afterSymbol && !CURRENCY_BEFORE.test(before) && (after[0] === '€' || after.length === afterSymbol[0].length))
    return afterSymbol[1] ?? '';
  const [, cents = '', rest = ''] = /^(?: ?[.,] | [.,]?)(\d{2})(?![\d%]|[.,]\d)(.*)$/s.exec(after) ?? [];
  const isPrice =
    CURRENCY_AFTER.test(rest) || (rest === '' && (CURRENCY_BEFORE.test(before) || after.startsWith(' .')));
  return isPrice ? cents : '';
}

function splitDigits(text: string, decimalMark: string | undefined, reporter: GuessReporter): Digits {
  const grouped = (SPACE_GROUPS.exec(text) ?? MARK_GROUPS.exec(text))?.[0];
  const head = grouped ?? /^\d+/.exec(text)?.[0] ?? '';
  const whole = head.replace(/\D/g, '');
  const [tail = '', mark, fraction = ''] = /^([.,٫])(\d+)/.exec(text.slice(head.length)) ?? [];
  const length = head.length + tail.length;
  if (grouped !== undefined) return { whole, fraction, length };
  // `1,2,3` is a list.
  if (mark === ',' && /^,\d/.test(text.slice(length))) return { whole, fraction: '', length: head.length };
  if (fraction.length !== 3 || whole === '0' || mark === decimalMark || mark === '٫')
    return { whole, fraction, length };
  if (decimalMark === undefined) reporter.guessed();
  const [more = '', decimals = ''] = /^[.,](\d+)/.exec(text.slice(length)) ?? [];
  return { whole: whole + fraction, fraction: decimals, length: length + more.length };
}

function magnitude(
  before: string,
  text: string,
  decimalMark: string | undefined,
  reporter: GuessReporter,
): number | bigint {
  // The dot of `Rs.99` ends a word, and that of `$.75` begins the number.
  if (/(?:^|[^\p{L}.])\.{1,2}$/u.test(before) && !/^\d+[.,]\d/.test(text)) return Number.parseFloat(`.${text}`);
  const scientific = SCIENTIFIC.exec(text);
  if (scientific) return Number(scientific[0].replace(',', '.'));
  const { whole, fraction, length } = splitDigits(text, decimalMark, reporter);
  const decimals = fraction || detachedCents(before, text.slice(length));
  const value = Number(`${whole}.${decimals}`);
  return value > Number.MAX_SAFE_INTEGER && !/[1-9]/.test(decimals) ? BigInt(whole) : value;
}

/** The first number in a text. `decimalMark` is that of the locale, if one was given. */
export function readNumber(
  written: string,
  decimalMark: string | undefined,
  reporter: GuessReporter,
): number | bigint | undefined {
  const text = withAsciiDigits(written);
  const start = text.search(/\d/);
  if (start < 0) return FREE.test(text.trim()) ? 0 : undefined;
  const before = text.slice(Math.max(0, start - 12), start);
  const rest = text.slice(start, start + LONGEST_NUMBER);
  if (rest.length === LONGEST_NUMBER && /^[\d.,]+$/.test(rest)) return undefined;
  const value = magnitude(before, rest, decimalMark, reporter);
  if (value === Number.POSITIVE_INFINITY) return undefined;
  return value !== 0 && MINUS.test(before) ? -value : value;
}

export function decimalMarkOf(locale: string): string | undefined {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(1.5);
  return parts.find(({ type }) => type === 'decimal')?.value;
}
