// Finds amounts of money and their currencies in a text.
import { readNumber } from '../../values/number.ts';

/** Signs that stand for one currency. `$`, `¥` and `kr` stand for several, and so say nothing alone. */
const CURRENCY_OF_SIGN = new Map(
  Object.entries({
    '€': 'EUR',
    '£': 'GBP',
    '₹': 'INR',
    '₽': 'RUB',
    '₩': 'KRW',
    '₺': 'TRY',
    '₴': 'UAH',
    '₸': 'KZT',
    '₪': 'ILS',
    '₫': 'VND',
    '฿': 'THB',
    US$: 'USD',
    CA$: 'CAD',
    CDN$: 'CAD',
    AU$: 'AUD',
    A$: 'AUD',
    NZ$: 'NZD',
    HK$: 'HKD',
    NT$: 'TWD',
    S$: 'SGD',
    R$: 'BRL',
    zł: 'PLN',
    Kč: 'CZK',
    Ft: 'HUF',
    lei: 'RON',
    Lei: 'RON',
    лв: 'BGN',
    руб: 'RUB',
    грн: 'UAH',
    тг: 'KZT',
    TL: 'TRY',
    円: 'JPY',
    원: 'KRW',
    Rp: 'IDR',
    RM: 'MYR',
  }),
);
const CODES = new Set(Intl.supportedValuesOf('currency'));
const SIGNS = [...CURRENCY_OF_SIGN.keys()].map((sign) => sign.replace('$', ' ?\\$')).join('|');
const CURRENCY = String.raw`(?<![A-Za-z])(?:${SIGNS}|kr|Rs|元|[A-Z]{3})(?![A-Za-zа-я])|\p{Sc}`;
const CURRENCIES = new RegExp(CURRENCY, 'gu');
const DIGITS = String.raw`\d+(?:(?:[.,'’]| (?=\d{3}(?!\d)))\d+)*`;
/** As in `19€99`, `19 , 99` and `19 99`, but not `$19 12 reviews`. */
const CENTS_APART = String.raw`(?: ?[.,€] ?\d{2}(?![.,]?\d)| \d{2}(?![\d%.,]| [a-z]{4}))`;
const NUMBER = new RegExp(`${DIGITS}${CENTS_APART}?`, 'g');
const AFTER_SIGN = /^\.? ?$/;
const BEFORE_SIGN = /^(?: ?[.,] ?[-–])? ?$/;

export interface Amount {
  value: number;
  /** Whether a sign or code of a currency stands beside it, and the ISO code if that tells it. */
  hasCurrency: boolean;
  currency: string | undefined;
  /** The text before and after it, without that sign. */
  before: string;
  after: string;
}

/** An ISO 4217 code, from a code or a sign. */
export function currencyCode(written: string): string | undefined {
  const code = written.trim().toUpperCase();
  return CODES.has(code) ? code : CURRENCY_OF_SIGN.get(written.replaceAll(' ', ''));
}

function toPrice(text: string, decimalMark?: string): number | undefined {
  const value = readNumber(text, decimalMark, { guessed() {} });
  return typeof value === 'number' && value > 0 ? value : undefined;
}

/** A price that is meant for programs has a decimal point, though some shops write it as they show it. */
export const statedPrice = (text: string): number | undefined =>
  toPrice(text, /^\d+\.\d+$/.test(text.trim()) ? '.' : undefined);

export function amountsIn(text: string): Amount[] {
  if (!/\d/.test(text)) return [];
  const signs = [...text.matchAll(CURRENCIES)].filter(([sign]) => !/^[A-Z]{3}$/.test(sign) || CODES.has(sign));
  return [...text.matchAll(NUMBER)].flatMap(({ 0: digits, index: start }) => {
    const end = start + digits.length;
    const beside = signs.filter(({ 0: { length }, index }) => {
      if (index < start) return AFTER_SIGN.test(text.slice(index + length, start));
      // The sign in `Qty 1 $250` is the second number's.
      const opensNext = text[index - 1] === ' ' && index >= end && /\d/.test(text.charAt(index + length));
      return !opensNext && BEFORE_SIGN.test(text.slice(end, Math.max(end, index)));
    });
    const [sign] = beside;
    const [from, to] = sign ? [Math.min(start, sign.index), Math.max(end, sign.index + sign[0].length)] : [start, end];
    const value = toPrice(text.slice(from, to));
    if (value === undefined || /^ ?%/.test(text.slice(end))) return [];
    // In `$19 USD` the code tells what the sign does not.
    const currency = beside.map(([written]) => currencyCode(written)).find(Boolean);
    return { value, hasCurrency: sign !== undefined, currency, before: text.slice(0, from), after: text.slice(to) };
  });
}
