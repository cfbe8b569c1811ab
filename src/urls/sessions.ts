// Recognises session ids and other tokens in URLs.

/** Names that web frameworks give to a session id, and that name nothing else. */
export const SESSION_NAMES: readonly string[] = [
  'jsessionid',
  'phpsessid',
  'aspsessionid',
  'cfid',
  'cftoken',
  'oscsid',
  'zenid',
];

/** `name` is in lower case. ColdFusion's `CFID` comes with its `CFTOKEN`, and alone it may be any id. */
export const isKnownSession = (name: string, url: string): boolean =>
  SESSION_NAMES.includes(name) && (name !== 'cfid' || /cftoken=/i.test(url));

/** Names that often hold a session id, but may also say which story or talk a page shows. */
export const mayNameSession = (name: string): boolean => /sess|sid$|^(?:s|token|cftoken|cfid|zenid)$/i.test(name);

/** ASP.NET without cookies puts its session into the path, as `/(S(lit3py55t21z5v55vlm25s55))/`. */
const SESSION_SEGMENT = /\/\((?:[A-Z]\([\w-]{16,}\))+\)(?=\/)/;
const PARAM = /([;?&])([\w.-]{1,40})=([^;?&/#]*)/g;
/** Letters and digits mixed, or a number as long as a timestamp. */
const TOKEN = /(?<![a-z\d])(?:(?=[a-z]{0,63}\d)(?=\d{0,63}[a-z])[a-z\d]{8,64}|\d{10,64})(?![a-z\d])/gi;

/** The URL without the parameters that `isSession` picks by their lower-case names, in its path or its query. */
export function withoutSession(url: string, isSession: (name: string) => boolean): string {
  if (!url.includes('=') && !url.includes('(')) return url;
  const marked = url.replace(PARAM, (pair, lead: string, name: string) => {
    if (!isSession(name.toLowerCase())) return pair;
    return lead === '?' ? '?' : '';
  });
  const bare = marked.length < url.length ? marked.replace('?&', '?').replace(/\?$/, '') : url;
  return bare.replace(SESSION_SEGMENT, '');
}

/** The lower-case names of a URL's parameters that may hold a session id. */
export const sessionNamesIn = (url: string): string[] =>
  Array.from(url.matchAll(PARAM), ([, , name = '']) => name.toLowerCase()).filter(mayNameSession);

/** The values of a URL's parameters that `isSession` picks, as one text. */
export function sessionOf(url: string, isSession: (name: string) => boolean): string {
  const pairs = [...url.matchAll(PARAM)].filter(([, , name = '']) => isSession(name.toLowerCase()));
  return pairs.map(([, , , value]) => value).join() + (SESSION_SEGMENT.exec(url)?.[0] ?? '');
}

/** The URL without all that may be made up anew for each visit. */
export function withoutTokens(url: string): string {
  const bare = withoutSession(url, mayNameSession);
  const pathStart = bare.includes('://') ? bare.indexOf('/', bare.indexOf('://') + 3) : 0;
  return bare.slice(0, pathStart) + bare.slice(pathStart).replace(TOKEN, '');
}
