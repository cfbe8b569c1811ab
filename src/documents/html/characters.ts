// Tells the kinds of byte apart that HTML's tokenizer knows.

export const isSpace = (byte: number): boolean =>
  byte <= 32 && (byte === 32 || byte === 10 || byte === 9 || byte === 13 || byte === 12);

export const isLetter = (byte: number): boolean => (byte | 32) >= 0x61 && (byte | 32) <= 0x7a;

/** White space, `/` or `>`. */
export const endsName = (byte: number): boolean => byte <= 0x3e && (byte === 0x3e || byte === 0x2f || isSpace(byte));

export const lowerCase = (byte: number): number => (byte >= 0x41 && byte <= 0x5a ? byte | 32 : byte);
