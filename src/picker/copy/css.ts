// Rewrites the addresses in a site's CSS, so that the browser asks the picker for them.

/** Gives the picker's address for one of the site's, or undefined if it is not to be loaded. */
export type Relocate = (written: string, kind: 'style' | 'media') => string | undefined;

const ESCAPE = String.raw`\\(?:[\da-f]{1,6}\s?|[\s\S])`;
const quoted = (mark: string) => String.raw`${mark}[^${mark}\\\n]*(?:${ESCAPE}[^${mark}\\\n]*)*${mark}?`;
/** A comment, a string, a name with its opening bracket if it has one, or a mark that opens or ends something. */
const TOKEN = String.raw`/\*[\s\S]*?(?:\*/|$)|${quoted('"')}|${quoted("'")}|@?(?:[\w-]+|${ESCAPE})+\(?|[(){};]`;
const BARE_URL = /\s*(?!["'\s])([^)\\]*(?:\\[\s\S][^)\\]*)*)\)?/y;
const LAST_CODE_POINT = 0x10ffff;

/** Stands for an address that is not loaded. */
const NOTHING = 'data:,';

function unescaped(text: string): string {
  return text.replace(/\\(?:([\da-f]{1,6})\s?|([\s\S]))/gi, (_, hex: string | undefined, character: string) => {
    if (hex === undefined) return character === '\n' ? '' : character;
    return String.fromCodePoint(Math.min(Number.parseInt(hex, 16), LAST_CODE_POINT));
  });
}

/** The address of an `@import`, a `url()` or an `image-set()` goes through `relocate`. All else stays as it is. */
export function rewriteCss(css: string, relocate: Relocate): string {
  const tokens = new RegExp(TOKEN, 'gi');
  const functions: string[] = [];
  let atRule = '';
  let rewritten = '';
  let copiedTo = 0;

  function replace(from: number, to: number, written: string, after = ''): void {
    const address = unescaped(written).trim();
    const isImport = atRule === '@import';
    // An imported `data:` sheet would hold addresses of its own.
    const staysHere = atRule === '@namespace' || (!isImport && /^(?:data:|#)/i.test(address));
    if (staysHere) return;
    rewritten += `${css.slice(copiedTo, from)}"${relocate(address, isImport ? 'style' : 'media') ?? NOTHING}"${after}`;
    copiedTo = to;
  }

  for (let found = tokens.exec(css); found; found = tokens.exec(css)) {
    const [token] = found;
    if (token.startsWith('/*')) continue;
    if (token.startsWith('"') || token.startsWith("'")) {
      const within = functions.at(-1);
      const isAddress =
        within === undefined ? atRule === '@import' : /^(?:url|src|(?:-webkit-)?image-set)\($/.test(within);
      if (isAddress) replace(found.index, tokens.lastIndex, token.slice(1).replace(/["']$/, ''));
      continue;
    }
    const name = unescaped(token).toLowerCase();
    BARE_URL.lastIndex = tokens.lastIndex;
    const bare = name === 'url(' ? BARE_URL.exec(css) : null;
    if (bare) {
      replace(tokens.lastIndex, BARE_URL.lastIndex, bare[1] ?? '', ')');
      tokens.lastIndex = BARE_URL.lastIndex;
    } else if (token.endsWith('(')) functions.push(name);
    else if (token === ')') functions.pop();
    else if (token.startsWith('@')) atRule = name;
    else if (/^[{};]$/.test(token)) {
      atRule = '';
      functions.length = 0;
    }
  }
  return rewritten + css.slice(copiedTo);
}
