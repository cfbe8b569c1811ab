// Compares an example with the values of a page, which may write it in another way.

import type { Element } from 'domhandler';
import { type Json, toText } from '../../core/json.ts';
import { type PageBody, parseHtml } from '../../documents/body.ts';
import { memoized } from '../../documents/memoized.ts';
import { isElement } from '../../documents/nodes.ts';
import { numberTextOf } from '../../documents/number-text.ts';
import { resolveUrl } from '../../documents/resolve.ts';
import { largestImage } from '../../documents/srcset.ts';
import { textOf } from '../../documents/text.ts';
import { dateReader } from '../../extract/values/date.ts';
import { readNumber } from '../../extract/values/number.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { cheapestFirst } from '../infer/lists.ts';
import { locationsIn, USUAL_LENGTH, type ValueLocation } from '../infer/locations.ts';
import { wordsOf } from '../infer/names.ts';
import type { ParsedPage, SearchRoot } from '../infer/page.ts';
import { regexesFor } from './regexes.ts';

/** Text around a value matters less where a regex picks the value out. */
const REGEX_EXTRA_TEXT_WEIGHT = 0.5;

// A unit around a value is free. More text costs 1 for so many characters, up to a limit.
const MOST_EXTRA_TEXT_COST = 3;
const FREE_EXTRA_CHARACTERS = 4;
const CHARACTERS_PER_COST = 14;

/** A page may add a weekday or a time to a date, at no cost. */
const FREE_DATE_CHARACTERS = 14;
/** A weekday, a month and a time zone. */
const MOST_WORDS_IN_DATE = 3;

// How much longer than the example a text may be: as a whole value, and as one that holds the example.
const WHOLE_LENGTH_FACTOR = 2;
const PART_LENGTH_FACTOR = 4;

// A longer text is prose, in which a number or a date is the first only by chance.
const LONGEST_NUMBER_TEXT = 80;
const LONGEST_DATE_TEXT = 120;

// Costs of conversions. A typed value is preferred to text, and an exact match to one that needs more keys or luck.
const UNTYPED_COST = 0.8;
const OTHER_SPELLING_COST = 1;
const HTML_IN_JSON_COST = 0.2;
const SEVERAL_NUMBERS_COST = 1;
const NUMBER_LOCALE_COST = 0.5;
const ADDED_TIME_COST = 0.9;
const LATER_LOCALE_COST = 0.05;
const AMBIGUOUS_DATE_COST = 0.3;

/** An element's text, or one of its attributes. */
export interface ExamplePlace {
  element: Element;
  attr?: string;
}

export interface Example {
  name: string;
  /** The first is looked for. Further ones are other entries of a list, or the values of other rows. */
  values: [string, ...string[]];
  /** Where each value is, if that is known. It is then read from no other place. */
  at?: ExamplePlace[];
  /** Whether the field is a list, if its name and its values are not to decide. */
  all?: boolean;
  /** Its digits are no number, though its name does not say so. */
  isCode?: boolean;
}

/** The field options that turn the value at a location into the example. */
interface Conversion {
  stages: Pick<FieldOptions, 'as' | 'regex' | 'type' | 'locale'>;
  cost: number;
}

/** A location that holds an example, and the conversions that give it. */
export interface ExampleMatch {
  location: ValueLocation;
  conversions: Conversion[];
  cost: number;
}

const NUMBER =
  /^[-−]?(?:\p{Sc}|[A-Z]{1,2}\$|(?:EUR|USD|GBP|CHF) )? ?-?(?:0|[1-9]\d{0,14}(?:[., ']\d{3})*)(?:[.,]\d+)? ?(?:\p{Sc}|EUR|USD|GBP|CHF|zł|kr|Kč)?$/u;
const URL_ATTRIBUTE = /^(?:href|src|poster|action|(?:data-)?srcset|data-(?:src|lazy-src|href|url|original))$/;
const CODE_NAME =
  /^(?:sku|isbn|ean|upc|gtin|mpn|barcode|zip|postcode|code|phone|tel|version|section|chapter|ref|reference|model)$/;
const IGNORE_GUESSES = { guessed() {} };
const CODE_SHAPE = String.raw`[\w-]+`;
/** One character, such as `½`, may stand for several of the example's. */
const LEAST_LENGTH_SHARE = 0.3;
const MOST_MATCHES = 400;

/** Without the differences that typing or copying a text brings. It keeps the length of tidy text. */
export const plain = (text: string): string =>
  text.normalize('NFC').replace(/\s+/g, ' ').trim().replace(/[‘’]/g, "'").replace(/[“”]/g, '"').replace(/[‐-―]/g, '-');

/** Also without case, spaces and invisible characters, which a copy from a browser changes, and with `½` as `1/2`. */
export const squeezed = (text: string): string =>
  (/[^ -~]/.test(text)
    ? plain(text.normalize('NFKC'))
        .replace(/\p{Cf}/gu, '')
        .replaceAll('⁄', '/')
    : text
  )
    .replaceAll(' ', '')
    .toLowerCase();

/** Each example is compared with every location of a page. */
const squeezedAt = memoized(({ value }: ValueLocation) => squeezed(toText(value)));

/** A locale for each decimal mark. */
const DECIMAL_MARKS = { en: '.', de: ',' };

const numberIn = (text: string, decimalMark?: string) => readNumber(text, decimalMark, IGNORE_GUESSES);

export const isNumber = (text: string): boolean => NUMBER.test(text);

const languageOf = memoized((page: ParsedPage): string[] => {
  const language = page.select('html')[0]?.attribs.lang?.trim() ?? '';
  const isKnown =
    /^[a-z]{2}(?:-[A-Za-z]{2})?$/.test(language) && Intl.NumberFormat.supportedLocalesOf(language).length > 0;
  // Plain `en` does not say whether the day or the month comes first.
  return isKnown && language !== 'en' ? [language] : [];
});

const extraTextCost = (text: string, example: string) =>
  Math.min(
    MOST_EXTRA_TEXT_COST,
    Math.max(0, text.length - example.length - FREE_EXTRA_CHARACTERS) / CHARACTERS_PER_COST,
  );

/** Finds one value of an example on a page, whether as text, a number, a date or a URL. */
export class ExampleMatcher {
  readonly #text: string;
  readonly #squeezed: string;
  readonly #isCode: boolean;
  readonly #place: ExamplePlace | undefined;
  /** Digits that any spelling of the number or the date has. */
  readonly #digits: string;
  readonly #number: number | bigint | undefined;
  readonly #date: string | undefined;
  readonly #dateReaders: { locale?: string; read: (value: Json) => string | undefined }[] = [];
  readonly #body: PageBody;
  readonly #url: string | undefined;

  readonly #matches = new Map<SearchRoot, ExampleMatch[]>();

  constructor(
    written: string,
    page: ParsedPage,
    { place, isCode = false }: { place?: ExamplePlace; isCode?: boolean } = {},
  ) {
    this.#text = plain(written);
    this.#squeezed = squeezed(this.#text);
    this.#isCode = isCode;
    this.#place = place;
    this.#body = page.body;
    this.#number = isNumber(this.#text) && !isCode ? numberIn(this.#text) : undefined;
    this.#digits = /[1-9]/.exec(String(this.#number ?? ''))?.[0] ?? '';
    this.#url =
      /^\S*[/.?]\S*$/.test(this.#text) && this.#number === undefined
        ? resolveUrl(written.trim(), page.body)
        : undefined;
    const words = this.#text.match(/\p{L}{3,}/gu) ?? [];
    const mayBeDate =
      !isCode &&
      /^(?=.*\d{4}).{8,40}$/.test(this.#text) &&
      words.length <= MOST_WORDS_IN_DATE &&
      !/^\d+$|[/?=]\p{L}/u.test(this.#text);
    if (!mayBeDate) return;
    const language = languageOf(page);
    for (const locale of new Set([undefined, ...language, 'en-GB', 'en-US']))
      this.#dateReaders.push({ locale, read: dateReader({ locale }) });
    const readers = this.#dateReaders.slice(0, 1 + language.length);
    const dateOf = (text: string) => readers.map(({ read }) => read(text)).find(Boolean);
    // A text that is still the same date without its first and its last word is more than a date.
    const isMore =
      words.length > 1 &&
      /^\p{L}{3,} /u.test(this.#text) &&
      !/^\p{L}+(?:day|,)/u.test(this.#text) &&
      dateOf(this.#text.replace(/^\S+ /, '')) !== undefined;
    this.#date = isMore ? undefined : dateOf(this.#text);
  }

  /** Whether a field's value is this example. */
  is(value: Json | undefined): boolean {
    if (Array.isArray(value)) return value.some((entry) => this.is(entry));
    if (typeof value === 'number' || typeof value === 'bigint')
      return value === this.#number || String(value) === this.#text;
    const text = plain(toText(value));
    return squeezed(text) === this.#squeezed || text === this.#url || this.#isDate(text);
  }

  /** The locations that hold it, the likeliest first. */
  matchesIn(root: SearchRoot): ExampleMatch[] {
    const matches = this.#matches.get(root) ?? this.#search(root);
    this.#matches.set(root, matches);
    return matches;
  }

  #search(root: SearchRoot): ExampleMatch[] {
    const place = this.#place;
    const matches: ExampleMatch[] = [];
    for (const location of locationsIn(root, Math.max(USUAL_LENGTH, WHOLE_LENGTH_FACTOR * this.#text.length))) {
      if (typeof location.value === 'object') continue;
      if (place && (location.element !== place.element || location.attr !== place.attr)) continue;
      const conversions = cheapestFirst(this.#conversions(location));
      if (conversions[0]) matches.push({ location, conversions, cost: conversions[0].cost });
    }
    return cheapestFirst(matches).slice(0, MOST_MATCHES);
  }

  #isDate(date: string | undefined): boolean {
    return this.#date !== undefined && date?.startsWith(this.#date) === true;
  }

  #conversions(location: ValueLocation): Conversion[] {
    const { value, attr, json } = location;
    const written = toText(value);
    // Most of a page's values are too short to hold a text.
    const isText = this.#number === undefined && this.#date === undefined && this.#url === undefined;
    if (isText && written.length < this.#squeezed.length * LEAST_LENGTH_SHARE) return [];
    if (attr?.endsWith('srcset') && !json) return this.#asUrl(largestImage(written) ?? '', attr);
    if (written.length > USUAL_LENGTH + PART_LENGTH_FACTOR * this.#text.length) return [];
    if (typeof value !== 'string')
      return this.is(value) ? [{ stages: this.#isCode ? { type: 'string' } : {}, cost: 0 }] : this.#asDate(written);
    const [key, mayBeHtml] = [squeezedAt(location), json !== undefined && /<\/|&#?\w+;/.test(written)];
    const mayBeTyped = this.#date !== undefined || (this.#number !== undefined && key.includes(this.#digits));
    if (!mayBeTyped && !mayBeHtml && !key.includes(this.#squeezed)) return this.#asUrl(written, attr);
    const text = plain(written);
    const typed = [...this.#asUrl(written, attr), ...this.#asNumber(text, location), ...this.#asDate(text)];
    if (key === this.#squeezed)
      return [
        ...typed,
        { stages: {}, cost: (typed.length > 0 ? UNTYPED_COST : 0) + (text === this.#text ? 0 : OTHER_SPELLING_COST) },
      ];
    if (mayBeHtml && squeezed(htmlText(written)) === this.#squeezed)
      return [{ stages: { as: 'text' }, cost: HTML_IN_JSON_COST }];
    return typed.length > 0 && this.#number !== undefined ? typed : [...typed, ...this.#asPart(written, text)];
  }

  #asUrl(written: string, attr: string | undefined): Conversion[] {
    if (this.#url === undefined) return [];
    const mayBeUrl = URL_ATTRIBUTE.test(attr ?? '') || /^(?:https?:\/)?\/\S+$/.test(written);
    if (!mayBeUrl || resolveUrl(written, this.#body) !== this.#url) return [];
    return [{ stages: { type: 'url' }, cost: 0 }];
  }

  #asNumber(shown: string, { element, attr, json, own }: ValueLocation): Conversion[] {
    // The digits in a URL or a class are a number only by chance.
    if (
      this.#number === undefined ||
      shown.length > LONGEST_NUMBER_TEXT ||
      !/\d/.test(shown) ||
      (attr && !json && /[/_]|\p{L}-/u.test(shown))
    )
      return [];
    // A number field reads `19<sup>99</sup>` as 19.99.
    const hasMarkup = element && !attr && !json && !own && element.children.some(isElement);
    const text = hasMarkup ? plain(numberTextOf(element)) : shown;
    const cost =
      extraTextCost(text, this.#text) +
      (/\d\D+\d/.test(text.replace(/(?<=\d)[.,' ](?=\d)/g, '')) ? SEVERAL_NUMBERS_COST : 0);
    if (numberIn(text) === this.#number) return [{ stages: { type: 'number' }, cost }];
    const locale = /\d[.,]\d{3}/.test(text)
      ? Object.entries(DECIMAL_MARKS).find(([, mark]) => numberIn(text, mark) === this.#number)?.[0]
      : undefined;
    if (locale) return [{ stages: { type: 'number', locale }, cost: cost + NUMBER_LOCALE_COST }];
    const later = [...text.matchAll(/\d(?:[\d.,]*\d)?/g)].find(([digits]) => numberIn(digits) === this.#number);
    if (!later) return [];
    const regexes = regexesFor(text, later.index, later[0].length, String.raw`\d[\d.,]*`);
    return regexes.map(({ regex, cost: more }) => ({ stages: { regex, type: 'number' }, cost: cost + more }));
  }

  #asDate(text: string): Conversion[] {
    if (this.#date === undefined || text.length > LONGEST_DATE_TEXT || !/\d{2}/.test(text)) return [];
    // Reading dates is slow. Any spelling has the year's last digits, or else is a timestamp.
    if (!text.includes(this.#date.slice(2, 4)) && !/^\d{9}/.test(text) && /\d{4}|\d[./-]\d+[./-]\d/.test(text))
      return [];
    return this.#dateReaders.flatMap(({ locale, read }, index): Conversion[] => {
      const date = read(text);
      if (!this.#isDate(date)) return [];
      // With a locale, `03/04/2026` can be read too.
      const needsOrder = /^\D*\d\d?[/-]\d\d?[/-]\d/.test(text);
      const cost =
        (date === this.#date ? 0 : ADDED_TIME_COST) +
        extraTextCost(text.slice(FREE_DATE_CHARACTERS), this.#text) +
        (locale ? index * LATER_LOCALE_COST : needsOrder ? AMBIGUOUS_DATE_COST : 0);
      return [{ stages: { type: 'date', ...(locale && { locale }) }, cost }];
    });
  }

  #asPart(written: string, text: string): Conversion[] {
    const tidy = written.normalize('NFC').replace(/\s+/g, ' ').trim();
    for (let at = text.indexOf(this.#text); at >= 0; at = text.indexOf(this.#text, at + 1)) {
      const end = at + this.#text.length;
      const splitsWord = (cut: number) =>
        /^[\p{sc=Latin}\p{sc=Cyrillic}\d]{2}$/u.test(text.slice(Math.max(0, cut - 1), cut + 1));
      if (splitsWord(at) || splitsWord(end)) continue;
      return regexesFor(
        tidy,
        at,
        this.#text.length,
        this.#isCode && /^\w+$/.test(this.#text) ? CODE_SHAPE : undefined,
      ).map(({ regex, cost }) => ({
        stages: { regex, ...(this.#number !== undefined && { type: 'number' as const }) },
        cost: cost + extraTextCost(text, this.#text) * REGEX_EXTRA_TEXT_WEIGHT,
      }));
    }
    return [];
  }
}

const matchersByPage = memoized((_page: ParsedPage) => new WeakMap<Example, ExampleMatcher[]>());

/** One matcher for each of an example's values. They remember what they have found. */
export function matchersOf(example: Example, page: ParsedPage): [ExampleMatcher, ...ExampleMatcher[]] {
  const known = matchersByPage(page);
  const isCode = example.isCode ?? CODE_NAME.test(wordsOf(example.name).at(-1) ?? '');
  const matchers =
    known.get(example) ??
    example.values.map((value, index) => new ExampleMatcher(value, page, { place: example.at?.[index], isCode }));
  known.set(example, matchers);
  return matchers as [ExampleMatcher];
}

/** The locations of an example's first value. */
export const matchesOf = (example: Example, root: SearchRoot): ExampleMatch[] =>
  matchersOf(example, root.page)[0].matchesIn(root);

const htmlText = (html: string) => textOf(parseHtml(html, USUAL_LENGTH + html.length));
