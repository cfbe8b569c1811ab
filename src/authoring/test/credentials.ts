// Finds the values that opened a page without being declared as secrets, since the page may repeat them.
import { unescape as decode } from 'node:querystring';
import { toList } from '../../core/lists.ts';
import type { Plan } from '../../spider/compile.ts';
import type { LoadedPage } from '../page-loader.ts';

const CREDENTIAL_PARAM =
  /[?&;](?:api[_-]?key|(?:access|auth|api|private)[_-]?token|pass(?:word|wd)|(?:client[_-]?)?secret|jsessionid|phpsessid|session[_-]?id|x-amz-(?:signature|credential|security-token))=([^&;?]+)/gi;
const CREDENTIAL_NAME = /auth(?!or)|authorization|sess|sid$|token|key(?!word)|secret|passw|csrf|xsrf|logged|jwt/i;
/** Other cookies hold words such as `en-GB` or `grid`, which a page has for reasons of its own. */
const OPAQUE = /^(?=.*\d)(?=.*[a-z])(?![a-z]+(?:-[a-z\d]+)+$)\S{16,}$/i;
const WORD = /^[a-z]{0,9}$/i;
const SHORTEST_TOKEN = 6;

function inUrl(url: string): string[] {
  const { username = '', password = '' } = URL.parse(url) ?? {};
  const basic = Buffer.from(decode(`${username}:${password}`)).toString('base64');
  const inQuery = Array.from(url.matchAll(CREDENTIAL_PARAM), ([, value = '']) => value);
  return [...(username || password ? [password || username, basic] : []), ...inQuery].map((value) => decode(value));
}

function inCookie(pair: string): string[] {
  const [, name = '', value = ''] = /^\s*([^=;]*)="?([^;"]*)/.exec(pair) ?? [];
  const isToken =
    OPAQUE.test(value) || (CREDENTIAL_NAME.test(name) && value.length >= SHORTEST_TOKEN && !WORD.test(value));
  return isToken ? [decode(value)] : [];
}

function inHeader([name, value]: [string, string]): string[] {
  if (name === 'cookie') return value.split(';').flatMap(inCookie);
  const token = value.replace(/^\w+ +/, '');
  if (!CREDENTIAL_NAME.test(name) || token.length < SHORTEST_TOKEN) return [];
  if (!/^basic /i.test(value)) return [token];
  return [
    token,
    Buffer.from(token, 'base64')
      .toString()
      .replace(/^[^:]*:/, ''),
  ];
}

export function undeclaredCredentialsOf(
  { fetch, context }: Plan,
  { askedUrl, response, cookies = [] }: Pick<LoadedPage, 'askedUrl' | 'response' | 'cookies'>,
): string[] {
  const params = Object.values(context.params).map(String);
  const form = Object.entries(context.spider.login?.fields ?? {});
  return [
    ...[askedUrl, response.url, ...params].flatMap(inUrl),
    ...[...cookies, ...toList(response.headers['set-cookie'])].flatMap(inCookie),
    ...Object.entries(fetch.headers).flatMap(inHeader),
    ...form.flatMap(([name, value]) => (/pass|pwd/i.test(name) ? [String(value)] : [])),
  ];
}
