// Tells the kinds of byte apart that HTML's tokenizer knows.

function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const byte of Buffer.from(characters)) set[byte] = 1;
  return set;
}

const SPACES = byteSet(' \t\n\f\r');
const NAME_ENDS = byteSet(' \t\n\f\r/>');

export const isSpace = (byte: number): boolean => SPACES[byte] === 1;

export const isLetter = (byte: number): boolean => (byte | 32) >= 0x61 && (byte | 32) <= 0x7a;

export const endsName = (byte: number): boolean => NAME_ENDS[byte] === 1;

export const lowerCase = (byte: number): number => (byte >= 0x41 && byte <= 0x5a ? byte | 32 : byte);
