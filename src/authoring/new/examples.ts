// Compares an example with the values of a page, which may write it in another way.

import { type Json, toText } from '../../core/json.ts';
import { type PageBody, parseHtml } from '../../documents/body.ts';
import { resolveUrl } from '../../documents/resolve.ts';
import { textOf } from '../../documents/text.ts';
import { dateReader } from '../../extract/values/date.ts';
import { decimalMarkOf, readNumber } from '../../extract/values/number.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { cheapestFirst } from '../infer/lists.ts';
import type { Page, SearchRoot } from '../infer/page.ts';
import { type Spot, spotsIn, USUAL_LENGTH } from '../infer/spots.ts';
import { regexesFor } from './regexes.ts';

export interface Example {
  name: string;
  /** The first is looked for. Further ones are other entries of a list, or the values of other rows. */
  values: [string, ...string[]];
}

/** The stages that make an example of what a spot holds. */
interface CleanUp {
  stages: Pick<FieldOptions, 'as' | 'regex' | 'type' | 'locale'>;
  cost: number;
}

export interface Hit {
  spot: Spot;
  cleanUps: CleanUp[];
  cost: number;
}

const NUMBER =
  /^[-−]?(?:\p{Sc}|[A-Z]{1,2}\$|(?:EUR|USD|GBP|CHF) )? ?-?(?:0|[1-9]\d{0,14}(?:[., ']\d{3})*)(?:[.,]\d+)? ?(?:\p{Sc}|EUR|USD|GBP|CHF|zł|kr|Kč)?$/u;
const URL_ATTRIBUTE = /^(?:href|src|poster|action|data-(?:src|href|url|original))$/;
const NO_NOTES = { guessed() {} };
const MOST_HITS = 400;

/** Without the differences that typing or copying a text brings. It keeps the length of tidy text. */
export const plain = (text: string): string =>
  text.normalize('NFC').replace(/\s+/g, ' ').trim().replace(/[‘’]/g, "'").replace(/[“”]/g, '"').replace(/[‐-―]/g, '-');

const numberIn = (text: string, locale?: string) => readNumber(text, locale && decimalMarkOf(locale), NO_NOTES);

export const isNumber = (text: string): boolean => NUMBER.test(text);

function languageOf(page: Page): string[] {
  const language = page.select('html')[0]?.attribs.lang?.trim() ?? '';
  const isKnown =
    /^[a-z]{2}(?:-[A-Za-z]{2})?$/.test(language) && Intl.NumberFormat.supportedLocalesOf(language).length > 0;
  // Plain `en` does not say whether the day or the month comes first.
  return isKnown && language !== 'en' ? [language] : [];
}

const surplus = (text: string, example: string) => Math.min(3, Math.max(0, text.length - example.length - 4) / 14);

/** One value of an example, ready to be compared with many spots. */
export class Wanted {
  readonly #text: string;
  readonly #lower: string;
  readonly #number: number | bigint | undefined;
  readonly #date: string | undefined;
  readonly #dateReaders: { locale?: string; read: (value: Json) => string | undefined }[] = [];
  readonly #language: string[];
  readonly #body: PageBody;
  readonly #url: string | undefined;

  constructor(written: string, page: Page) {
    this.#text = plain(written);
    this.#lower = this.#text.toLowerCase();
    this.#body = page.body;
    this.#language = languageOf(page);
    this.#number = isNumber(this.#text) ? numberIn(this.#text) : undefined;
    this.#url =
      /^\S*[/.?]\S*$/.test(this.#text) && this.#number === undefined
        ? resolveUrl(written.trim(), page.body)
        : undefined;
    const words = this.#text.match(/\p{L}{3,}/gu) ?? [];
    const mayBeDate =
      /^(?=.*\d{4}).{8,40}$/.test(this.#text) && words.length <= 3 && !/^\d+$|[/?=]\p{L}/u.test(this.#text);
    if (!mayBeDate) return;
    for (const locale of new Set([undefined, ...this.#language, 'en-GB', 'en-US']))
      this.#dateReaders.push({ locale, read: dateReader({ locale }) });
    const readers = this.#dateReaders.slice(0, 1 + this.#language.length);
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
    return text.toLowerCase() === this.#lower || text === this.#url || this.#isDate(text);
  }

  /** The spots that hold it, the likeliest first. */
  hitsIn(scope: SearchRoot): Hit[] {
    const hits: Hit[] = [];
    for (const spot of spotsIn(scope, Math.max(USUAL_LENGTH, 2 * this.#text.length))) {
      if (typeof spot.value === 'object') continue;
      const cleanUps = cheapestFirst(this.#cleanUps(spot));
      if (cleanUps[0]) hits.push({ spot, cleanUps, cost: cleanUps[0].cost });
    }
    return cheapestFirst(hits).slice(0, MOST_HITS);
  }

  #isDate(date: string | undefined): boolean {
    return this.#date !== undefined && date?.startsWith(this.#date) === true;
  }

  #cleanUps(spot: Spot): CleanUp[] {
    const { value, attr, json } = spot;
    const written = toText(value);
    if (written.length > USUAL_LENGTH + 4 * this.#text.length) return [];
    const text = plain(written);
    if (typeof value !== 'string') return this.is(value) ? [{ stages: {}, cost: 0 }] : this.#asDate(text);
    const typed = [...this.#asUrl(written, attr), ...this.#asNumber(text, spot), ...this.#asDate(text)];
    const lower = text.toLowerCase();
    if (lower === this.#lower)
      return [...typed, { stages: {}, cost: (typed.length > 0 ? 0.8 : 0) + (text === this.#text ? 0 : 1) }];
    if (json && /<\/|&#?\w+;/.test(text) && plain(htmlText(written)).toLowerCase() === this.#lower)
      return [{ stages: { as: 'text' }, cost: 0.2 }];
    return typed.length > 0 && this.#number !== undefined ? typed : [...typed, ...this.#asPart(written, text)];
  }

  #asUrl(written: string, attr: string | undefined): CleanUp[] {
    const mayBeUrl = URL_ATTRIBUTE.test(attr ?? '') || /^(?:https?:\/)?\/\S+$/.test(written);
    if (this.#url === undefined || !mayBeUrl || resolveUrl(written, this.#body) !== this.#url) return [];
    return [{ stages: { type: 'url' }, cost: 0 }];
  }

  #asNumber(text: string, { attr, json }: Spot): CleanUp[] {
    // The digits in a URL or a class are a number only by chance.
    if (
      this.#number === undefined ||
      text.length > 80 ||
      !/\d/.test(text) ||
      (attr && !json && /[/_]|\p{L}-/u.test(text))
    )
      return [];
    const cost = surplus(text, this.#text) + (/\d\D+\d/.test(text.replace(/(?<=\d)[.,' ](?=\d)/g, '')) ? 1 : 0);
    if (numberIn(text) === this.#number) return [{ stages: { type: 'number' }, cost }];
    const locale = /\d[.,]\d{3}/.test(text)
      ? ['en', 'de'].find((each) => numberIn(text, each) === this.#number)
      : undefined;
    if (locale) return [{ stages: { type: 'number', locale }, cost: cost + 0.5 }];
    const later = [...text.matchAll(/\d(?:[\d.,]*\d)?/g)].find(([digits]) => numberIn(digits) === this.#number);
    if (!later) return [];
    const regexes = regexesFor(text, later.index, later[0].length, String.raw`\d[\d.,]*`);
    return regexes.map(({ regex, cost: more }) => ({ stages: { regex, type: 'number' }, cost: cost + more }));
  }

  #asDate(text: string): CleanUp[] {
    if (this.#date === undefined || text.length > 120 || !/\d{2}/.test(text)) return [];
    return this.#dateReaders.flatMap(({ locale, read }, index): CleanUp[] => {
      const date = read(text);
      if (!this.#isDate(date)) return [];
      // With a locale, `03/04/2026` can be read too.
      const needsOrder = /^\D*\d\d?[/-]\d\d?[/-]\d/.test(text);
      const cost =
        (date === this.#date ? 0 : 0.9) +
        surplus(text.slice(14), this.#text) +
        (locale ? index * 0.05 : needsOrder ? 0.3 : 0);
      return [{ stages: { type: 'date', ...(locale && { locale }) }, cost }];
    });
  }

  #asPart(written: string, text: string): CleanUp[] {
    const tidy = written.normalize('NFC').replace(/\s+/g, ' ').trim();
    for (let at = text.indexOf(this.#text); at >= 0; at = text.indexOf(this.#text, at + 1)) {
      const end = at + this.#text.length;
      const splitsWord = (cut: number) =>
        /^[\p{sc=Latin}\p{sc=Cyrillic}\d]{2}$/u.test(text.slice(Math.max(0, cut - 1), cut + 1));
      if (splitsWord(at) || splitsWord(end)) continue;
      return regexesFor(tidy, at, this.#text.length).map(({ regex, cost }) => ({
        stages: { regex, ...(this.#number !== undefined && { type: 'number' as const }) },
        cost: cost + surplus(text, this.#text) / 2,
      }));
    }
    return [];
  }
}

const htmlText = (html: string) => textOf(parseHtml(html, USUAL_LENGTH + html.length));
