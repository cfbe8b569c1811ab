// Takes secrets, credentials and cookies out of a page before it is saved, and leaves every other byte as it is.

import { gzipSync } from 'node:zlib';
import { PageError } from '../../core/errors.ts';
import { stringifyJson } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { quoteRegex } from '../../core/quote-regex.ts';
import type { HttpResponse, ResponseHeaders } from '../../core/response.ts';
import { PageBody } from '../../documents/body.ts';
import { encodeQuery } from '../../documents/encoding.ts';
import { unpack } from '../../documents/unpack.ts';
import { bodyOptionsOf } from '../../extract/compile.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import type { LoadedPage } from '../page-loader.ts';
import { undeclaredCredentialsOf } from './credentials.ts';

/** As in logs: a shorter value occurs by chance all over a page. */
const SHORTEST_HIDDEN = 4;
export const HIDDEN = 'credential-hidden';
/** Those that reading a page can depend on. A header that a field names is kept as well. */
const KEPT_HEADERS = /^(content-(type|language|disposition)|etag|last-modified|link|location|refresh|x-robots-tag)$/;
const NEVER_KEPT = /cookie|authorization/;
const ENTITIES: Record<string, string> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos' };

/** What a secret is in a test, both in the saved page and in templates. It is the same in URLs, HTML and JSON. */
export const standInFor = (name: string): string => `secret-${name.replace(':', '-')}-hidden`;

/** What stands for a secret site must still be a URL. */
export const siteStandInFor = (name: string) => `https://${standInFor(name).toLowerCase()}.invalid`;

/** Puts the secrets back into a test's URL or params. */
export function withSecrets(text: string, secrets: Plan['context']['secrets'], encode: (secret: string) => string) {
  let filled = text;
  for (const [name, secret] of Object.entries(secrets)) {
    filled = filled
      .replaceAll(siteStandInFor(name), () => secret.trim().replace(/\/$/, ''))
      .replaceAll(standInFor(name), () => encode(secret));
  }
  return filled;
}

const hex = (code: number, digits = 1) =>
  code
    .toString(16)
    .padStart(digits, '0')
    .replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);

/** One character as itself, as bytes, percent-encoded once or twice, as an entity, or escaped in a script. */
function spellingsOf(character: string, encoding: string): string {
  if (/[a-z\d]/i.test(character)) return character;
  const code = character.codePointAt(0) ?? 0;
  const legacy = code < 0x80 ? [] : [Buffer.from(unescape(encodeQuery(character, encoding)), 'latin1')];
  const spellings = [
    `&#0*${code};`,
    `&#[xX]0*${hex(code)};`,
    ...(ENTITIES[character] ? [`&${ENTITIES[character]};`] : []),
    ...[Buffer.from(character), ...legacy].flatMap((bytes) => [
      [...bytes].map((byte) => `%(?:25)?${hex(byte, 2)}`).join(''),
      quoteRegex(bytes.toString('latin1')),
    ]),
    character
      .split('')
      .map((unit) => `\\\\u${hex(unit.charCodeAt(0), 4)}`)
      .join(''),
    `\\\\x${hex(code, 2)}`,
    quoteRegex(JSON.stringify(character).slice(1, -1)),
    quoteRegex(`\\${character}`),
    quoteRegex(character),
    ...(character === ' ' ? ['\\+'] : []),
  ];
  return `(?:${[...new Set(spellings)].join('|')})`;
}

interface Hidden {
  pattern: RegExp;
  standIn: string;
  isNumber: boolean;
}

/** Replaces the secrets and credentials in a page and its URL with stand-ins. */
export class Scrubber {
  readonly #hidden: Hidden[];
  readonly #encoding: string;
  readonly #unpackedBytes: number;
  readonly #namedHeaders: ReadonlySet<string>;

  /** `plan` has the real secrets. */
  constructor(plan: Plan, page: Pick<LoadedPage, 'askedUrl' | 'response' | 'cookies'>) {
    const { secrets, spider } = plan.context;
    const options = bodyOptionsOf(new SpiderPath(plan.context));
    this.#encoding = new PageBody(page.response, options).encoding;
    this.#unpackedBytes = options.unpackedBytes ?? 0;
    const standIns = new Map(undeclaredCredentialsOf(plan, page).map((value) => [value, HIDDEN]));
    for (const [name, secret] of Object.entries(secrets)) {
      const value = secret.trim();
      if (/^https?:\/\//.test(value)) standIns.set(value.replace(/\/$/, ''), siteStandInFor(name));
      else standIns.set(value, standInFor(name));
      standIns.set(Buffer.from(value).toString('base64').replace(/=+$/, ''), value.length < 8 ? '' : HIDDEN);
    }
    this.#hidden = [...standIns]
      .filter(([value, standIn]) => value.length >= SHORTEST_HIDDEN && standIn !== '')
      .sort(([a], [b]) => b.length - a.length)
      .map(([value, standIn]) => ({
        pattern: new RegExp([...value].map((character) => spellingsOf(character, this.#encoding)).join(''), 'g'),
        standIn,
        isNumber: /^\d+$/.test(value),
      }));
    const named = stringifyJson(spider.rules).matchAll(/"header":"([^"]+)"/g);
    this.#namedHeaders = new Set(Array.from(named, ([, name = '']) => name.toLowerCase()));
  }

  /** The text may also hold one character for each byte. */
  readonly text = (text: string): string => {
    // A stand-in is set aside at once, so that a password such as `secret` is not found in it.
    let parts = [text];
    for (const { pattern, standIn, isNumber } of this.#hidden) {
      parts = parts.flatMap((part, index) => {
        if (index % 2 === 1) return [part];
        return part.split(pattern).flatMap((piece, at, pieces) => {
          if (at === 0) return [piece];
          const isJsonNumber = isNumber && /(":|[[,])\s*$/.test(pieces[at - 1]?.slice(-40) ?? '');
          return [isJsonNumber ? '0' : standIn, piece];
        });
      });
    }
    return parts.join('');
  };

  /** Any other text stays as it is. */
  readonly url = (url: string): string => this.text(url.replace(/^(https?:\/\/)[^/?#]*@/i, '$1'));

  response({ url, status, headers, body, rendered }: HttpResponse): HttpResponse {
    const kept: ResponseHeaders = {};
    for (const name of Object.keys(headers).sort()) {
      if (!KEPT_HEADERS.test(name) && (!this.#namedHeaders.has(name) || NEVER_KEPT.test(name))) continue;
      const values = toList(headers[name]).map(this.text);
      kept[name] = values.length === 1 ? values[0] : values;
    }
    return { url: this.url(url), status, headers: kept, body: this.#body(Buffer.from(body)), rendered };
  }

  /** A packed file that holds a secret is packed anew without it, as gzip. */
  #body(bytes: Buffer): Buffer {
    const file = unpack(bytes, this.#unpackedBytes);
    if (!file) return this.#plainBody(bytes);
    const cells = file.sheet?.flatMap((row) => row.cells).join('\n') ?? '';
    const cellBytes = Buffer.from(cells).toString('latin1');
    if (this.text(cellBytes) !== cellBytes)
      throw new PageError('hidden', 'the workbook holds a secret, so it is not recorded');
    const scrubbed = file.bytes && this.#plainBody(Buffer.from(file.bytes));
    return scrubbed && !file.bytes?.equals(scrubbed) ? gzipSync(scrubbed) : bytes;
  }

  #plainBody(bytes: Buffer): Buffer {
    if (!this.#encoding.startsWith('UTF-16')) return Buffer.from(this.text(bytes.toString('latin1')), 'latin1');
    const inOrder = (units: Buffer) => (this.#encoding === 'UTF-16BE' ? units.swap16() : units);
    const even = bytes.length - (bytes.length % 2);
    const text = this.text(inOrder(bytes.subarray(0, even)).toString('utf16le'));
    return Buffer.concat([inOrder(Buffer.from(text, 'utf16le')), bytes.subarray(even)]);
  }
}
