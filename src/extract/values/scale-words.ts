// Reads the word that scales a number: `million`, `Mio.`, `K`, `万`.
import { withAsciiDigits } from './digits.ts';

export interface Scale {
  /** Undefined if the word may be a scale or something else, or has several sizes. */
  factor: number | undefined;
  /** That of the word's language, for `1.234 million`. */
  decimalMark: string | undefined;
}

function scalesOf(decimalMark: string | undefined, words: Record<number, string>): [string, Scale][] {
  return Object.entries(words).flatMap(([power, list]) =>
    list.split(/,\s*/).map((word): [string, Scale] => [word, { factor: Number(`1e${power}`), decimalMark }]),
  );
}

/** The words that need no locale. */
const SCALES = new Map<string, Scale>([
  ...scalesOf('.', {
    3: 'thousand, हज़ार, हजार, ألف, آلاف, هزار',
    5: 'lakh, lakhs, lac, lacs, लाख',
    6: 'million, mill, مليون, ملايين, میلیون, ล้าน',
    7: 'crore, crores, करोड़',
    9: 'billion, bn, bln, مليار, میلیارد',
    12: 'trillion, trn',
  }),
  ...scalesOf(',', {
    3: 'tausend, tsd, mille, mila, duizend, tusen, tys, tis, тыс, тис, тысяч, тысяча, тысячи, ribu, rb, nghìn, ngàn',
    6: `millions, millionen, mio, millón, millones, milhão, milhões, milione, milioni, miljoen, miljon, miljoner, millioner,
      miljoonaa, milj, milion, miliony, milionów, milionů, milioane, millió, milyon, млн, миллион, миллиона, миллионов,
      juta, jt, triệu`,
    9: `milliarde, milliarden, mrd, milliard, milliards, mds, mil millones, mil milhões, bilhão, bilhões, miliardo, miliardi,
      miljard, miljarder, milliarder, miliard, mld, milyar, miliar, млрд, миллиард, миллиарда, миллиардов, tỷ`,
    12: 'billionen, billones, трлн, triliun',
  }),
  ...scalesOf(undefined, { 6: 'mln' }),
  // A thousand in Spanish, and a million in Czech or in English slang.
  ['mil', { factor: undefined, decimalMark: undefined }],
]);

/** They are also units, such as metres and minutes, so what stands around them decides. */
const LETTERS = new Map(
  Object.entries({ k: 1e3, m: 1e6, mm: 1e6, mn: 1e6, cr: 1e7, b: 1e9, md: 1e9, t: 1e12, tn: 1e12 }),
);

const WORDS = /^( ?)([\p{L}\p{M}]+)(?![\d²³])(?: ([\p{L}\p{M}]+))?/u;
const CURRENCY_CODE = /(?<=^(?:[kKM]|Mio|Mrd))(?:EUR|USD|CHF|SEK|NOK|DKK|kr)$/;

/** What a locale writes for its large numbers, in lower case and without dots. */
export function scaleWordsOf(locale: string): ReadonlyMap<string, number> {
  const words = new Map<string, number>();
  for (const compactDisplay of ['short', 'long'] as const) {
    const format = new Intl.NumberFormat(locale, { notation: 'compact', compactDisplay, numberingSystem: 'latn' });
    for (let power = 3; power <= 12; power++) {
      for (const amount of [1, 1.5, 2, 5].map((count) => count * 10 ** power)) {
        const [, shown = '', word] = /^([\d.,]+) ?(\p{L}.*)$/u.exec(withAsciiDigits(format.format(amount))) ?? [];
        // With a separator of thousands, `shown` would not be the count.
        if (word === undefined || /[.,]\d{3}/.test(shown)) continue;
        words.set(word.toLowerCase().replaceAll('.', ''), Math.round(amount / Number(shown.replace(',', '.'))));
      }
    }
  }
  return words;
}

/** The number that a word follows. */
export interface ScaledNumber {
  digits: string;
  isMoney: boolean;
  localWords(): ReadonlyMap<string, number> | undefined;
}

function scaleOfLetters(written: string, isSpaced: boolean, number: ScaledNumber): Scale | undefined {
  const letters = written.toLowerCase();
  const local = number.localWords()?.get(letters);
  const factor = local ?? LETTERS.get(letters);
  if (factor === undefined) return undefined;
  const scale = { factor, decimalMark: undefined };
  // After a price, a lone `m` or `t` may be what it is the price of.
  if (number.isMoney) return isSpaced && /^[mt]$/.test(written) ? { ...scale, factor: undefined } : scale;
  if (!/^[kKMB]$/.test(written)) return local !== undefined && !/^(?:[mtle]|mm)$/.test(letters) ? scale : undefined;
  // Nobody shortens a number to `2700K`: that is a temperature.
  if (/^\d{4}/.test(number.digits)) return undefined;
  return isSpaced && local === undefined ? { ...scale, factor: undefined } : scale;
}

/** The scale at the start of the text that follows a number. */
export function scaleAt(following: string, number: ScaledNumber): Scale | undefined {
  const [, space, whole, next] = WORDS.exec(following) ?? [];
  // `T-shirt`, `B&B` and `Mill Lane` name things.
  if (whole === undefined || /^ (?:\p{L}[-&]\p{L}|(?:Mill|Lac|Mila|Mille) \p{Lu})/u.test(following)) return undefined;
  const written = whole.replace(CURRENCY_CODE, '');
  if (written.length <= 2 && /^[a-z]+$/i.test(written) && !SCALES.has(written.toLowerCase())) {
    // `$20 M` is a sum, but `$20 M size` may not be.
    if (space !== '' && next !== undefined && /^[MBT]$/.test(written) && number.isMoney)
      return { factor: undefined, decimalMark: undefined };
    return scaleOfLetters(written, space !== '', { ...number, isMoney: number.isMoney || written !== whole });
  }
  const word = written.toLowerCase();
  for (const key of next === undefined ? [word] : [`${word} ${next.toLowerCase()}`, word]) {
    const factor = number.localWords()?.get(key);
    const scale = factor === undefined ? SCALES.get(key) : { factor, decimalMark: undefined };
    if (scale) return scale;
  }
  return undefined;
}

const MYRIADS: Record<string, number> = { 万: 1e4, 萬: 1e4, 만: 1e4, 億: 1e8, 亿: 1e8, 억: 1e8, 兆: 1e12, 조: 1e12 };
const WITHIN_MYRIAD: Record<string, number> = { 百: 100, 백: 100, 千: 1000, 천: 1000 };
// `5千米` is five kilometres.
const EAST_ASIAN_TERM = /(\d+(?:,\d{3})*(?:\.\d+)?) ?((?:[百백千천](?![米克瓦卡]))?)([万萬만億亿억兆조]*) ?/y;

/** The terms of `1億2000万` or `3만 5천`, each as a count and its factor. Empty without such a word; undefined if unclear. */
export function eastAsianTerms(text: string): [count: number, factor: number][] | undefined {
  const terms: [number, number][] = [];
  let myriadStart = 0;
  for (let index = 0; terms.length < 8; index = EAST_ASIAN_TERM.lastIndex) {
    EAST_ASIAN_TERM.lastIndex = index;
    const [, count, small = '', large = ''] = EAST_ASIAN_TERM.exec(text) ?? [];
    if (count === undefined) break;
    const isBare = small === '' && large === '';
    if (isBare && (index === 0 || text[index - 1] === ' ')) break;
    // In speech, `1万5` is 15,000.
    if (isBare && count.length === 1) return undefined;
    terms.push([Number(count.replaceAll(',', '')), WITHIN_MYRIAD[small] ?? 1]);
    if (isBare) break;
    // The `万` of `3千5百万` scales both terms.
    for (const word of large) for (const term of terms.slice(myriadStart)) term[1] *= MYRIADS[word] ?? 1;
    if (large !== '') myriadStart = terms.length;
  }
  return terms;
}
