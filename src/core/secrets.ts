// Keeps secrets and passwords out of logs and saved state.
import { isUtf8 } from 'node:buffer';
import { quoteRegex } from './quote-regex.ts';

/** Shorter values occur by chance all over ordinary text, so hiding them would hide nothing. */
const SHORTEST_HIDDEN = 4;
/** A look-up's value that is shorter is no token, but something like a year or a shop's number. */
const SHORTEST_TOKEN = 12;
const MARK = '⟦secret:';

/** How a value is spelled on its way through URLs, forms, JSON and headers. Their order is in the state format. */
function spellings(value: string): string[] {
  const inUrl = encodeURIComponent(value.toWellFormed());
  return [
    value,
    inUrl,
    inUrl.replaceAll("'", '%27'),
    inUrl.replace(/%[0-9A-F]{2}/g, (percentEscape) => percentEscape.toLowerCase()),
    encodeURIComponent(inUrl),
    new URLSearchParams({ '': value }).toString().slice(1),
    JSON.stringify(value).slice(1, -1),
    URL.parse(value)?.href ?? value,
    value.trim() || value,
    // As a browser spells it when a page has it raw in the query or the path of a link.
    Object.assign(new URL('http://host/'), { search: `?${value}` }).search.slice(1) || value,
    value.toWellFormed().replace(/[^!-~]|["<>`{}]/gu, encodeURIComponent),
  ];
}

/**
 * Keeps the values of secrets out of logs and saved state. `conceal` swaps each for a marker such as
 * `⟦secret:token⟧`, and `reveal` undoes exactly that: a marker that a page wrote stays what it was.
 */
export class SecretMask {
  isEmpty = true;
  readonly #markers = new Map<string, string>([[MARK, `${MARK}⟧`]]);
  readonly #values = new Map<string, string>([[`${MARK}⟧`, MARK]]);
  readonly #leftInItems = new Set<string>();
  #pattern!: RegExp;

  constructor(secrets: Readonly<Record<string, string>> = {}) {
    this.add(secrets);
  }

  /** For values that are learnt later, as those of look-ups are. */
  add(secrets: Readonly<Record<string, string>>): void {
    for (const [name, value] of Object.entries(secrets)) {
      if (value.length < SHORTEST_HIDDEN) continue;
      const isPlain = name.startsWith(lookupSecret('')) && value.length < SHORTEST_TOKEN;
      spellings(value).forEach((spelling, index) => {
        const marker = `${MARK}${name}${index > 0 ? `:${index}` : ''}⟧`;
        this.#values.set(marker, spelling);
        if (this.#markers.has(spelling)) return;
        this.#markers.set(spelling, marker);
        if (isPlain) this.#leftInItems.add(spelling);
      });
    }
    this.isEmpty = this.#markers.size === 1;
    const longestFirst = [...this.#markers.keys()].sort((a, b) => b.length - a.length);
    this.#pattern = new RegExp(longestFirst.map(quoteRegex).join('|'), 'g');
  }

  readonly conceal = (text: string): string =>
    this.isEmpty ? text : text.replace(this.#pattern, (found) => this.#markers.get(found) ?? found);

  /** Leaves a look-up's short value, which is often part of the data. An export could not put it back. */
  readonly concealInItem = (text: string): string =>
    this.#leftInItems.size === 0
      ? this.conceal(text)
      : text.replace(this.#pattern, (found) => (this.#leftInItems.has(found) ? found : this.conceal(found)));

  /** For a body that is kept but never sent again. One that is not UTF-8 is searched byte by byte. */
  concealBytes(bytes: Uint8Array): Buffer {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    if (this.isEmpty) return buffer;
    const encoding = isUtf8(buffer) ? 'utf8' : 'latin1';
    return Buffer.from(this.conceal(buffer.toString(encoding)), encoding);
  }

  readonly reveal = (text: string): string =>
    this.isEmpty ? text : text.replace(/⟦secret:[\w:]*⟧/g, (marker) => this.#values.get(marker) ?? marker);
}

/** A look-up's one value is kept among the secrets, under a name that no declared secret can have. */
export const lookupSecret = (name: string): string => `lookups:${name}`;

export const lookupValuesIn = (secrets: Readonly<Record<string, string>>): Record<string, string> =>
  Object.fromEntries(Object.entries(secrets).filter(([name]) => name.startsWith(lookupSecret(''))));

export const secretVariable = (name: string): string => `CRAWL_SECRET_${name.toUpperCase()}`;

/** Hides the password in any URL within a text, whether or not it came from a secret. */
export const hidePasswords = (text: string): string =>
  text.replace(/(:\/\/[^\s/:[]{0,256}):(?!\d*[/?#])\S{0,1024}?@(?![^\s/@]*@)/g, '$1:***@');
