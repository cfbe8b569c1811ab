// Decodes a user's text file in whichever encoding it was saved.
import { isUtf8 } from 'node:buffer';

/** UTF-16 by its byte-order mark, or by the zero bytes that it puts beside ASCII letters. */
export function utf16Order(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 512);
  const zerosAt = (parity: number) => head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.abs(even - odd) <= head.length / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

export type UserFileEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

export function userFileEncoding(bytes: Uint8Array): UserFileEncoding {
  const hasUtf8Mark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return utf16Order(bytes) ?? (hasUtf8Mark || isUtf8(bytes) ? 'utf-8' : 'windows-1252');
}

/** The text of a file as editors and spreadsheets save it, without byte-order marks. Line ends stay. */
export async function decodeUserFile(bytes: Uint8Array): Promise<string> {
  const encoding = userFileEncoding(bytes);
  // Node's own decoder reads windows-1252 as Latin-1.
  const Decoder =
    encoding === 'windows-1252' ? (await import('@exodus/bytes/encoding-lite.js')).TextDecoder : TextDecoder;
  return new Decoder(encoding).decode(bytes).replace(/^\ufeff+/, '');
}
