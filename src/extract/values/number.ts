// Reads a number or a price from a text, in any locale's notation.
import type { Json } from '../../core/json.ts';
import { withRaisedDigitsRead } from '../../documents/number-text.ts';
import { add, multiply, type Numeric } from './decimal.ts';
import { withAsciiDigits } from './digits.ts';
import { eastAsianTerms } from './east-asian-numbers.ts';
import { type Scale, scaleAt, scaleWordsOf } from './scale-words.ts';
import type { ValueContext } from './value-context.ts';

/** How a locale writes numbers. */
interface Notation {
  decimalMark: string | undefined;
  scaleWords(): ReadonlyMap<string, number> | undefined;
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

const PRICE_END = /^(?:$| ?\/ ?\p{L}| (?:each|ea|per)\b)/u;

/** Cents that markup has set apart from the units: `12€50`, `$119. 95`, `19 99 €`. */
function detachedCents(before: string, after: string): string {
  const afterSymbol = /^ ?€ ?(\d{2})(?![\d%]|[.,]\d| ?€| \d{3})/.exec(after);
  if (afterSymbol && !CURRENCY_BEFORE.test(before) && (after[0] === '€' || after.length === afterSymbol[0].length))
    return afterSymbol[1] ?? '';
  const [, cents = '', rest = ''] = /^(?: ?[.,] | [.,]?)(\d{2})(?![\d%]|[.,]\d)(.*)$/s.exec(after) ?? [];
  const isPrice =
    CURRENCY_AFTER.test(rest) || (PRICE_END.test(rest) && (CURRENCY_BEFORE.test(before) || after.startsWith(' .')));
  return isPrice ? cents : '';
}

function splitDigits(text: string, decimalMark: string | undefined, context: ValueContext): Digits {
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
  if (decimalMark === undefined) context.guessed('thousands');
  const [more = '', decimals = ''] = /^[.,](\d+)/.exec(text.slice(length)) ?? [];
  return { whole: whole + fraction, fraction: decimals, length: length + more.length };
}

function magnitude(before: string, text: string, decimalMark: string | undefined, context: ValueContext): Numeric {
  // The dot of `Rs.99` ends a word, and that of `$.75` begins the number.
  if (/(?:^|[^\p{L}.])\.{1,2}$/u.test(before) && !/^\d+[.,]\d/.test(text))
    return Number.parseFloat(`.${/^\d+/.exec(text)}`);
  const scientific = SCIENTIFIC.exec(text);
  if (scientific) return Number(scientific[0].replace(',', '.'));
  const { whole, fraction, length } = splitDigits(text, decimalMark, context);
  const decimals = fraction || detachedCents(before, text.slice(length));
  const value = Number(`${whole}.${decimals}`);
  return value > Number.MAX_SAFE_INTEGER && !/[1-9]/.test(decimals) ? BigInt(whole) : value;
}

const WRITTEN_NUMBER = String.raw`\d+(?:[.,'’٫٬]\d+| \d{3}(?!\d))*`;
const NUMBER_OR_RANGE = new RegExp(
  String.raw`^(${WRITTEN_NUMBER})(?:(?: ?[-–~] ?| (?:to|and|bis|und|à|et|a|y|до) )\p{Sc}?(${WRITTEN_NUMBER}))?`,
  'u',
);

const SUM_CURRENCY = String.raw`(R\$|${CURRENCY}|\b(?:Rs|Rp|INR|PKR|TL|AUD|CAD|AED))`;
const SUM_BEFORE = new RegExp(`${SUM_CURRENCY}\\.? ?$`, 'u');
const SUM_AFTER = new RegExp(`^ ?(?:\\p{L}{1,3}\\.?(?!\\p{L}))? ?${SUM_CURRENCY}(?! ?\\d)`, 'u');

/** The word after a number, or after the range that it begins: `1.2-1.5 million`. */
function scaleOf(before: string, text: string, notation: Notation): Scale | undefined {
  const [written = '', digits = '', upTo] = NUMBER_OR_RANGE.exec(text) ?? [];
  // A footnote's mark may come first.
  const following = text.slice(written.length, written.length + 40).replace(/^ ?\[\w{1,3}\]/, '');
  if (!/^(?:[ -]?|\+ )\p{L}/u.test(following)) return undefined;
  const roughly = (number: string) => Number.parseFloat(number.replace(/\D(?=\d{3})/g, '').replace(',', '.'));
  // In `500-1.2k`, the word is the end's alone.
  if (upTo !== undefined && roughly(digits) > roughly(upTo)) return undefined;
  const currency = (SUM_BEFORE.exec(before) ?? SUM_AFTER.exec(following))?.[1];
  return scaleAt(following, { before, digits, currency, localWords: notation.scaleWords });
}

/** The start of `2 crore 50 lakh`, up to its second term. */
const FIRST_TERM = /^[\d.,]+ ?[\p{L}\p{M}]{2,}\.? (?=\d{1,3} ?[\p{L}\p{M}]{2})/u;

function scaledMagnitude(before: string, text: string, notation: Notation, context: ValueContext): Numeric | undefined {
  const terms = eastAsianTerms(before, text);
  if (terms === undefined) return undefined;
  if (terms.length > 0)
    return terms.reduce<Numeric | undefined>((sum, term) => add(sum ?? 0, multiply(...term) ?? 0), 0);
  const scale = scaleOf(before, text, notation);
  const value = magnitude(before, text, notation.decimalMark ?? scale?.decimalMark, context);
  if (value === Number.POSITIVE_INFINITY) return undefined;
  if (scale === undefined) return value;
  if (scale.factor === undefined) return undefined;
  if (scale.isGuess) context.guessed('scale');
  const scaled = multiply(value, scale.factor);
  const rest = text.slice(FIRST_TERM.exec(text)?.[0].length ?? text.length);
  const hasSmallerTerm = (scaleOf('', rest, notation)?.factor ?? Infinity) < scale.factor;
  if (!hasSmallerTerm || scaled === undefined) return scaled;
  return add(scaled, scaledMagnitude('', rest, notation, context) ?? 0);
}

function firstNumber(written: string, notation: Notation, context: ValueContext): Numeric | undefined {
  const text = withRaisedDigitsRead(withAsciiDigits(written));
  const start = text.search(/\d/);
  if (start < 0) return FREE.test(text.trim()) ? 0 : undefined;
  const before = text.slice(Math.max(0, start - 12), start);
  const rest = text.slice(start, start + LONGEST_NUMBER);
  if (rest.length === LONGEST_NUMBER && /^[\d.,]+$/.test(rest)) return undefined;
  // A power, or raised digits that may be cents or a footnote.
  if (/^[\d.,]+(?: ?[×x] ?10)?\^-?\d/.test(rest)) return undefined;
  const hasWord = /[^\0-@]/.test(rest);
  const value = hasWord
    ? scaledMagnitude(before, rest, notation, context)
    : magnitude(before, rest, notation.decimalMark, context);
  if (value === undefined || value === Number.POSITIVE_INFINITY) return undefined;
  return value !== 0 && MINUS.test(before) ? -value : value;
}

/** The first number in a text. `decimalMark` is that of the locale, if one is known. */
export function readNumber(
  written: string,
  decimalMark: string | undefined,
  context: ValueContext,
): Numeric | undefined {
  return firstNumber(written, { decimalMark, scaleWords: () => undefined }, context);
}

export function decimalMarkOf(locale: string): string | undefined {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(1.5);
  return parts.find(({ type }) => type === 'decimal')?.value;
}

/** Reads any value as a number, with the decimal mark and the words of a locale. */
export function numberReader(locale: string | undefined): (value: Json, context: ValueContext) => Numeric | undefined {
  let words: ReadonlyMap<string, number> | undefined;
  const notation: Notation = {
    decimalMark: locale === undefined ? undefined : decimalMarkOf(locale),
    scaleWords() {
      if (locale !== undefined) words ??= scaleWordsOf(locale);
      return words;
    },
  };
  return (value, context) => {
    if (typeof value === 'number' || typeof value === 'bigint') return value;
    if (typeof value !== 'string') return undefined;
    return context.isStructured && /^\s*[+-]?\d+\.\d+\s*$/.test(value)
      ? Number(value)
      : firstNumber(value, notation, context);
  };
}
