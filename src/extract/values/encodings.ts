// Encodes, decodes and simplifies text, for the transforms of those names.
import { isUtf8 } from 'node:buffer';

/** Takes the alphabet for URLs too, and needs no padding. Undefined for what is not Base64 of a UTF-8 text. */
export function fromBase64(written: string): string | undefined {
  const encoded = written.replace(/\s+/g, '').replace(/={1,2}$/, '');
  if (/[^\w+/-]/.test(encoded) || encoded.length % 4 === 1) return undefined;
  const bytes = Buffer.from(encoded, 'base64');
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

/** Leaves only RFC 3986's unreserved characters as they are. */
export function percentEncode(text: string): string {
  const encoded = encodeURIComponent(text.toWellFormed());
  return encoded.replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** Letters and marks that Unicode does not split into a plain letter and an accent. */
const PLAIN_FORMS = new Map(
  `ßss ẞSS æae ÆAE œoe ŒOE øo ØO łl ŁL đd ĐD ðd ÐD þth ÞTh ħh ĦH ıi əe ƏE ĳij ĲIJ ﬀff ﬁfi ﬂfl ‘' ’' ‚' “" ”" „" ‐- ‑- –- —- …...`
    .split(' ')
    .map((pair) => [pair.charAt(0), pair.slice(1)]),
);

/** Other scripts stay as they are: their marks make different letters. */
export function withoutAccents(text: string): string {
  return text
    .normalize('NFD')
    .replace(/(?<=[\p{sc=Latn}\p{sc=Grek}])\p{M}+/gu, '')
    .replace(/[^\0-~]/g, (character) => PLAIN_FORMS.get(character) ?? character)
    .replace(/\p{Zs}/gu, ' ')
    .normalize();
}

export function slugOf(text: string): string {
  const words = withoutAccents(text)
    .toLowerCase()
    .replace(/['\p{Cf}]/gu, '')
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join('-') ?? '';
}

/** A sign stays in front, and an empty text stays empty. */
export function withLeadingZeros(text: string, width: number): string {
  if (text === '') return text;
  return /^[+-]\d/.test(text) ? text.charAt(0) + text.slice(1).padStart(width - 1, '0') : text.padStart(width, '0');
}
