// Reads the word that scales a number: `million`, `Mio.`, `K`.
import { withAsciiDigits } from './digits.ts';

export interface Scale {
  /** Undefined if the word may be a scale or something else, or has several sizes. */
  factor: number | undefined;
  /** That of the word's language, for `1.234 million`. */
  decimalMark: string | undefined;
  /** It is a letter that more often scales than not. */
  isGuess?: boolean;
}

const UNCLEAR: Scale = { factor: undefined, decimalMark: undefined };

function scalesOf(decimalMark: string | undefined, words: Record<number, string>): [string, Scale][] {
  return Object.entries(words).flatMap(([power, list]) =>
    list.split(/,\s*/).map((word): [string, Scale] => [word, { factor: Number(`1e${power}`), decimalMark }]),
  );
}

/** The words that need no locale. */
const SCALES = new Map<string, Scale>([
  ...scalesOf('.', {
    2: 'hundred',
    3: 'thousand, हज़ार, हजार, ألف, آلاف, هزار',
    5: 'lakh, lakhs, lac, lacs, लाख',
    6: 'million, mill, مليون, ملايين, میلیون, ล้าน',
    7: 'crore, crores, करोड़',
    9: 'billion, bn, bln, مليار, میلیارد',
    12: 'trillion, trn',
  }),
  ...scalesOf(',', {
    3: 'tausend, tsd, teur, tkr, mille, mila, duizend, tusen, tys, tis, тыс, тис, тысяч, тысяча, тысячи, ribu, rb, nghìn, ngàn',
    6: `millions, millionen, mio, mkr, mnkr, millón, millones, milhão, milhões, milione, milioni, miljoen, miljon, miljoner, millioner,
      miljoonaa, milj, milion, miliony, milionów, milionů, milioane, millió, milyon, млн, миллион, миллиона, миллионов,
      juta, jt, triệu`,
    9: `milliarde, milliarden, mrd, milliard, milliards, mds, mil millones, mil milhões, bilhão, bilhões, miliardo, miliardi,
      miljard, miljarder, milliarder, miliard, mld, milyar, miliar, млрд, миллиард, миллиарда, миллиардов, tỷ`,
    12: 'billionen, billón, billones, трлн, triliun',
  }),
  ...scalesOf(undefined, { 6: 'mln' }),
  // A thousand in Spanish, and a million in Czech or in English slang.
  ['mil', UNCLEAR],
  // A million million in Germany, and a thousand million in Switzerland.
  ['bio', UNCLEAR],
]);

/** They are also units, such as metres and minutes, so what stands around them decides. */
const LETTERS = new Map(
  Object.entries({ k: 1e3, m: 1e6, mm: 1e6, mn: 1e6, cr: 1e7, b: 1e9, md: 1e9, t: 1e12, tn: 1e12 }),
);

/** Letters and words that scale only the sums of one currency. */
const OF_CURRENCY: [currency: RegExp, factors: Record<string, number>, decimalMark: string][] = [
  [/₹|Rs|INR|PKR/, { l: 1e5, cr: 1e7 }, '.'],
  [/R\$/, { mi: 1e6, bi: 1e9, mil: 1e3 }, ','],
  [/₺|TL/, { bin: 1e3 }, ','],
  [/Rp/, { m: 1e9 }, ','],
];

/** Capitalised and without a dot, they are more often a name or a code. */
const ALSO_NAMES = new Set('mill lac mila mille rb jt mds tis'.split(' '));
/** After these, a number with a letter is a name or a size: `Apt 4B`. */
const LABEL = /\b(?:apt|apartment|flat|unit|suite|room|seat|row|gate|size|class|type|model|no)[.:]? ?#?$|#$/i;
/** Before these, the letter is a unit: `4K TV`, `18K gold`, `5M cable`. */
const MEASURED =
  /^(?:u?hd|ultra|tv|hdr|hdmi|oled|qled|monitor|display|resolution|gold|white|yellow|rose|solid|cups?|cable|cord|long|water|tape)$/i;
const COUNTED =
  /^(?:views?|likes|followers|subscribers|reviews|ratings|votes|comments|shares|downloads|installs|users|members|people|visitors|plays|streams|posts|stars|sold|reads|parameters|aufrufe|abonnenten|vues|abonnés|vistas|seguidores|visualizações)$/i;

const WORDS = /^([ -]?|\+ )([\p{L}\p{M}]+)(?![\p{L}\p{M}])(?: ([\p{L}\p{M}]+))?/u;
/** `T-shirt`, `B&B`, `k.k.` and `b/w`, but not `50k/yr`. */
const NO_SCALE = /^(?: \p{L}(?:[-&]\p{L}|\/\p{L}(?!\p{L}))| ?\p{L}\.\p{L}(?!\p{L}))/u;
const CURRENCY_CODE = /(?<=^(?:[kKM]|Mio|Mrd))(?:EUR|USD|CHF|SEK|NOK|DKK|kr)$/;

/** What a locale writes for its large numbers, in lower case and without dots. */
export function scaleWordsOf(locale: string): ReadonlyMap<string, number> {
  const words = new Map<string, number>();
  for (const compactDisplay of ['short', 'long'] as const) {
    const format = new Intl.NumberFormat(locale, { notation: 'compact', compactDisplay, numberingSystem: 'latn' });
    for (let power = 3; power <= 12; power++) {
      for (const amount of [1, 1.5, 2, 5].map((count) => count * 10 ** power)) {
        const [, shown = '', space, word] =
          /^([\d.,]+)( ?)(\p{L}.*)$/u.exec(withAsciiDigits(format.format(amount))) ?? [];
        // With a separator of thousands, `shown` would not be the count.
        if (word === undefined || /[.,]\d{3}/.test(shown)) continue;
        const key = word.toLowerCase().replaceAll('.', '');
        const factor = Math.round(amount / Number(shown.replace(',', '.')));
        // The `K` of `1K` adds nothing to what is known without a locale.
        if (space !== '' || LETTERS.get(key) !== factor) words.set(key, factor);
      }
    }
  }
  return words;
}

/** The number that a word follows. */
export interface ScaledNumber {
  before: string;
  digits: string;
  /** As written beside it, if it is a sum of money. */
  currency: string | undefined;
  localWords(): ReadonlyMap<string, number> | undefined;
}

/** A word after a number. */
interface Word {
  written: string;
  isSpaced: boolean;
  next: string | undefined;
}

function scaleOfSum({ written, isSpaced, next }: Word, factor: number, number: ScaledNumber): Scale | undefined {
  const isCode = isSpaced && /^(?:MN|MD|TN|CR)$/.test(written);
  if (isCode) return number.digits.replace(/\D/g, '').length > 3 ? undefined : UNCLEAR;
  // A lone `m` or `t` may be what it is the price of, and `$20 M size` may be no sum.
  const mayNameThing =
    /^[mt]$/.test(written) || (/^[MBT]$/.test(written) && next !== undefined && next !== number.currency);
  if ((isSpaced && mayNameThing) || /^cr$/i.test(written)) return UNCLEAR;
  // German accounts are in `T€`, for thousands.
  if (written === 'T' && number.currency === '€')
    return number.before.includes('€') ? UNCLEAR : { ...UNCLEAR, factor: 1e3 };
  return { factor, decimalMark: /^[$£]$/.test(number.currency ?? '') ? '.' : undefined };
}

/** `K`, `M` or `B` after a number that is no price. */
function scaleOfCount({ written, isSpaced, next }: Word, factor: number, digits: string): Scale | undefined {
  const scale = { factor, decimalMark: '.' };
  if (next !== undefined && COUNTED.test(next)) return scale;
  if (isSpaced) return UNCLEAR;
  // `221B Baker Street`.
  if (written === 'B' && /^\p{Lu}/u.test(next ?? '') && /^\d+$/.test(digits)) return undefined;
  if (/[.,]/.test(digits)) return { ...scale, isGuess: next !== undefined };
  // `2B` is also a pencil, and `3M` a maker.
  if (written === 'B' || (written === 'M' && next !== undefined)) return UNCLEAR;
  return { ...scale, isGuess: next !== undefined };
}

function scaleOfLetters(word: Word, number: ScaledNumber): Scale | undefined {
  const { written, next = '' } = word;
  const letters = written.toLowerCase();
  const local = number.localWords()?.get(letters);
  const factor = local ?? LETTERS.get(letters);
  if (factor === undefined || (written.length === 1 && MEASURED.test(next))) return undefined;
  if (number.currency !== undefined) return scaleOfSum(word, factor, number);
  const localScale = local === undefined ? undefined : { factor, decimalMark: undefined };
  if (written === 'Cr') return localScale ?? UNCLEAR;
  if (!/^[kKMB]$/.test(written)) return /^(?:[mtle]|mm)$/.test(letters) ? undefined : localScale;
  // Nobody shortens a number to `2700K` or `0.5M`.
  if (/^(?:\d{4}|0)/.test(number.digits) || LABEL.test(number.before)) return undefined;
  return localScale ?? scaleOfCount(word, factor, number.digits);
}

function scaleOfWords({ written, next }: Word, number: ScaledNumber): Scale | undefined {
  const find = (key: string) => {
    const factor = number.localWords()?.get(key);
    return factor === undefined ? SCALES.get(key) : { factor, decimalMark: undefined };
  };
  const scale = find(written.toLowerCase());
  if (next === undefined) return scale;
  const ofBoth = find(`${written} ${next}`.toLowerCase());
  if (ofBoth || scale?.factor === undefined) return ofBoth ?? scale;
  // `2 hundred thousand` and `1.5 lakh crore`.
  const larger = SCALES.get(next.toLowerCase())?.factor ?? 0;
  return larger > scale.factor ? { ...scale, factor: scale.factor * larger } : scale;
}

/** The scale at the start of the text that follows a number. */
export function scaleAt(following: string, number: ScaledNumber): Scale | undefined {
  const [, gap = '', whole, next] = WORDS.exec(following) ?? [];
  if (whole === undefined || NO_SCALE.test(following)) return undefined;
  const written = whole.replace(CURRENCY_CODE, '');
  const key = written.toLowerCase();
  const currency = written === whole ? number.currency : whole.slice(written.length);
  const word = { written, isSpaced: gap !== '', next };
  const after = following.slice(gap.length + whole.length);
  // The digit of `80 m2` belongs to a unit, and that of `$1.2M³` to a footnote.
  if (written.length <= 2 && /^[\d²³]/.test(after) && (currency === undefined || !/^[KMB]/.test(following)))
    return /^(?:k|tr|tỷ)$/.test(written) ? UNCLEAR : undefined;
  // In speech, `2 tỷ 5` is two and a half billion.
  if (/^(?:tỷ|triệu)$/.test(key) && /^ \d{1,3}$/.test(after)) return UNCLEAR;
  for (const [pattern, factors, decimalMark] of OF_CURRENCY) {
    if (!Object.hasOwn(factors, key) || !pattern.test(currency ?? '')) continue;
    const mayBeUnit = key.length === 1 && word.isSpaced && (written === key || next !== undefined);
    return mayBeUnit ? UNCLEAR : { factor: factors[key], decimalMark };
  }
  if (/^[a-z]{1,2}$/.test(key) && !SCALES.has(key)) {
    return gap === '-' ? undefined : scaleOfLetters(word, { ...number, currency });
  }
  const isShortened = after.startsWith('.');
  if (key === 'bio' && !isShortened) return undefined;
  const mayBeName = ALSO_NAMES.has(key) && written !== key && word.isSpaced && !isShortened && currency === undefined;
  if (mayBeName) return next === undefined ? UNCLEAR : undefined;
  return /^ Thousand (?:Oaks|Island)/.test(following) ? undefined : scaleOfWords(word, number);
}
