// Converts the digits of any script to ASCII.
const DIGIT = /\p{Nd}/u;
const LOOK_ALIKES: Record<string, string> = {
  '．': '.',
  '，': ',',
  '：': ':',
  '／': '/',
  '－': '-',
  '−': '-',
  '＋': '+',
};

function asciiDigit(digit: string): string {
  // Unicode lays each script's digits out from 0 to 9; a few such runs follow one another.
  const code = digit.codePointAt(0) ?? 0;
  let zero = code;
  while (DIGIT.test(String.fromCodePoint(zero - 1))) zero--;
  return String((code - zero) % 10);
}

/** The text with the digits and number punctuation of every script in ASCII, and without invisible marks. */
export function withAsciiDigits(text: string): string {
  if (!/[^\t-~]/.test(text)) return text;
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/(?![0-9])\p{Nd}/gu, asciiDigit)
    .replace(/[．，：／－−＋]/g, (mark) => LOOK_ALIKES[mark] ?? mark)
    .replace(/\p{Zs}/gu, ' ');
}
