// Detects a page's character encoding as browsers do, and decodes it.
// https://html.spec.whatwg.org/multipage/parsing.html#determining-the-character-encoding
import { isUtf8 } from 'node:buffer';
import { utf16Order } from '../core/user-file.ts';
import type { BodyKind } from './content-type.ts';
import { guessEncoding } from './guess-encoding.ts';
import { lazyPackage } from './lazy.ts';

const encodings = lazyPackage<typeof import('@exodus/bytes/encoding.js')>('@exodus/bytes/encoding.js');
const whatwg = lazyPackage<typeof import('@exodus/bytes/whatwg.js')>('@exodus/bytes/whatwg.js');

export const UTF_8 = 'UTF-8';
const WINDOWS_1252 = 'windows-1252';
const USUAL_HEAD_BYTES = 1024;
/** A late declaration is seldom very late, and searching a whole page costs a third as much as parsing it. */
const PRESCAN_LENGTHS = [USUAL_HEAD_BYTES, 16 * 1024, 128 * 1024, Number.POSITIVE_INFINITY];

/** The WHATWG name for a label, such as `windows-1252` for `latin1`. */
export function encodingName(label: string): string | undefined {
  return label.toLowerCase() === 'utf-8' ? UTF_8 : (encodings().labelToName(label) ?? undefined);
}

function markedEncoding(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return UTF_8;
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'UTF-16LE';
  return bytes[0] === 0xfe && bytes[1] === 0xff ? 'UTF-16BE' : undefined;
}

/** A declaration that could be read as ASCII is not in UTF-16, whatever it says. */
function declared(label: string | undefined): string | undefined {
  const name = label === undefined ? undefined : encodingName(label);
  if (name?.startsWith('UTF-16')) return UTF_8;
  return name === 'x-user-defined' ? WINDOWS_1252 : name;
}

function encodingOfMeta(attributes: Map<string, string>): string | undefined {
  if (attributes.has('charset')) return declared(attributes.get('charset'));
  if (attributes.get('http-equiv')?.toLowerCase() !== 'content-type') return undefined;
  const found = /charset\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s;"'][^\s;]*))?/i.exec(attributes.get('content') ?? '');
  return declared(found?.[1] ?? found?.[2] ?? found?.[3]);
}

/** The standard's prescan. Past the usual head it skips scripts, as the parser that takes over there would. */
function metaEncoding(source: string): string | undefined {
  const markup = /<(?:!(?=--)[\s\S]*?(?:-->|$)|(meta)(?=[\s/])|(\/?[a-z][^\s>]*)|[!/?][^>]*)/gi;
  const attribute = /[\s/]*(?:([^\s/>][^\s/>=]*)(?:\s*=\s*(?:"([^"]*)"?|'([^']*)'?|([^\s>]*)))?)?/y;
  for (let tag = markup.exec(source); tag; tag = markup.exec(source)) {
    if (!tag[1] && !tag[2]) continue;
    const attributes = new Map<string, string>();
    attribute.lastIndex = markup.lastIndex;
    for (let found = attribute.exec(source); found?.[1]; found = attribute.exec(source)) {
      const name = found[1].toLowerCase();
      if (tag[1] && !attributes.has(name)) attributes.set(name, found[2] ?? found[3] ?? found[4] ?? '');
    }
    if (attribute.lastIndex >= source.length) return undefined;
    markup.lastIndex = attribute.lastIndex;
    const encoding = tag[1] && encodingOfMeta(attributes);
    if (encoding) return encoding;
    if (tag[2]?.toLowerCase() === 'script' && markup.lastIndex > USUAL_HEAD_BYTES) {
      const end = /<\/script|$/gi;
      end.lastIndex = markup.lastIndex;
      markup.lastIndex = end.exec(source)?.index ?? source.length;
    }
  }
  return undefined;
}

function encodingInMarkup(bytes: Buffer, kind: BodyKind): string | undefined {
  const head = bytes.toString('latin1', 0, USUAL_HEAD_BYTES);
  if (head.startsWith('<\0?\0')) return 'UTF-16LE';
  if (head.startsWith('\0<\0?')) return 'UTF-16BE';
  if (kind === 'html') {
    for (const length of PRESCAN_LENGTHS) {
      const start = bytes.toString('latin1', 0, Math.min(length, bytes.length));
      const sign = length === USUAL_HEAD_BYTES ? /charset/i : /<meta[^<]*charset/i;
      const name = sign.test(start) && metaEncoding(start);
      if (name) return name;
      if (length >= bytes.length) break;
    }
  }
  return declared(/^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)/.exec(head)?.[1]);
}

/** `labels` are what is said of the body from outside, the strongest first. Only a guess can be unsure. */
export function encodingOf(
  bytes: Buffer,
  kind: BodyKind,
  labels: (string | undefined)[],
): { name: string; isSure: boolean } {
  let name = markedEncoding(bytes);
  for (const label of labels) if (label !== undefined) name ??= encodingName(label);
  if (kind === 'html' || kind === 'xml') name ??= encodingInMarkup(bytes, kind);
  else if (kind === 'text' && bytes.includes(0)) name ??= encodingName(utf16Order(bytes) ?? '');
  if (name !== undefined || isUtf8(bytes)) return { name: name ?? UTF_8, isSure: true };
  if (kind === 'binary') return { name: WINDOWS_1252, isSure: true };
  const { label, isSure } = guessEncoding(bytes);
  return { name: encodingName(label) ?? WINDOWS_1252, isSure };
}

export const withoutUtf8Mark = (bytes: Buffer): Buffer => (markedEncoding(bytes) === UTF_8 ? bytes.subarray(3) : bytes);

export function decode(bytes: Buffer, encoding: string): string {
  return encoding === UTF_8 ? withoutUtf8Mark(bytes).toString() : encodings().legacyHookDecode(bytes, encoding);
}

/** A link's query as a browser sends it from a page in this encoding. */
export function encodeQuery(query: string, encoding: string): string {
  if (/^(?:UTF-|replacement)/.test(encoding)) return query;
  encodings(); // Loading it gives the function below its multi-byte tables.
  return whatwg().percentEncodeAfterEncoding(encoding, query, ` "#'<>`);
}
