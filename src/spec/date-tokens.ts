// Translates date formats in the styles of Python and Java into our tokens.
const pairsOf = (text: string) => new Map(text.split(' ').map((pair) => pair.split('=') as [string, string]));

/** The codes of `strptime`, and the letters of Unicode's patterns where they differ, as our tokens. */
const PERCENT_CODES = pairsOf(
  'Y=YYYY y=YY B=MMMM b=MMM m=MM d=DD e=D A=dddd a=ddd H=HH I=hh M=mm S=ss f=SSS p=A z=ZZ Z=Z F=YYYY-MM-DD T=HH:mm:ss -m=M -d=D -H=H -I=h',
);
const UNICODE_LETTERS = pairsOf(
  'yyyy=YYYY yy=YY y=YYYY LLLL=MMMM LLL=MMM dd=DD d=D do=Do EEEE=dddd EEE=ddd E=ddd a=A XXX=Z X=Z xxx=Z z=Z zzz=Z',
);

/** People bring formats from Python and from Java as well. Each is known by how it writes the year or the day. */
export function inOwnTokens(format: string): string {
  if (/%-?[a-zA-Z]/.test(format)) {
    return format.replace(/%(-?[a-zA-Z])|[a-zA-Z]+/g, (piece, code: string | undefined) =>
      code === undefined ? `[${piece}]` : (PERCENT_CODES.get(code) ?? PERCENT_CODES.get(code.slice(1)) ?? piece),
    );
  }
  const bare = format.replace(/\[[^\]]*\]|'[^']*'/g, '');
  if (!/yy|\by\b|(?<![a-z])dd?(?![a-z])|[ms] ?a\b/.test(bare)) return format;
  return format.replace(/\[[^\]]*\]|'([^']*)'|do\b|([a-zA-Z])\2*/g, (piece, quoted: string | undefined) =>
    quoted === undefined ? (UNICODE_LETTERS.get(piece) ?? piece) : `[${quoted}]`,
  );
}
