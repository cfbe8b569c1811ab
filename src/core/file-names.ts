// Turns scraped text and URLs into file names that are safe on every system.
import { unescape as percentDecode } from 'node:querystring';
import { shortHash } from './hash.ts';

/** Leaves room for hashes and an extension within the 255 bytes that file systems allow. */
const MOST_BYTES = 150;
const SAFE = /^[\p{L}\p{N}_](?:[\p{L}\p{M}\p{N}_ .,+=@()-]*[\p{L}\p{M}\p{N}_)])?$/u;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)/i;

export function slugOf(text: string): string {
  const words = text
    .slice(0, 1000)
    .normalize('NFC')
    .match(/[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*/gu);
  const { read } = new TextEncoder().encodeInto(words?.join('-') ?? '', new Uint8Array(MOST_BYTES));
  return words?.join('-').slice(0, read).replace(/-$/, '') || 'untitled';
}

/** The text itself if every system takes it as a name; else its words, and a hash that keeps it apart from others. */
export function safeName(text: string): string {
  const isSafe = Buffer.byteLength(text) <= MOST_BYTES && SAFE.test(text) && !WINDOWS_DEVICE.test(text);
  return isSafe ? text : `${slugOf(text)}-${shortHash(text)}`;
}

/** The words of a URL's path and query, and a hash of all of it. */
export function nameOfUrl(url: string): string {
  const parsed = URL.parse(url);
  if (!parsed) return safeName(url);
  const words = percentDecode(parsed.pathname.replace(/\.(html?|php|aspx?)$/i, '') + parsed.search);
  return `${words === '/' ? 'index' : slugOf(words)}-${shortHash(parsed.origin + parsed.pathname + parsed.search)}`;
}

/** Numbers the names that repeat in a run, also where a file system would ignore their case. */
export class UniqueNames {
  readonly #counts = new Map<string, number>();

  /** No safe name holds a `~`, so a numbered name is never another item's own. */
  take(name: string): string {
    const key = shortHash(name.normalize('NFC').toUpperCase());
    const count = (this.#counts.get(key) ?? 0) + 1;
    this.#counts.set(key, count);
    return count === 1 ? name : `${name}~${count}`;
  }
}
