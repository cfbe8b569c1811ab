// Hashes a page without what changes from one visit to the next, so that it is known at another address.
import { hash } from 'node:crypto';
import { unescape as percentDecode } from 'node:querystring';
import { quoteRegex } from '../core/quote-regex.ts';
import type { PageRequest } from '../core/request.ts';
import type { PageBody } from '../documents/body.ts';
import { mayNameSession, withoutSession, withoutTokens } from '../urls/sessions.ts';
import { growsFrom } from '../urls/traps.ts';

/** Comments, hidden inputs, nonces, forgery tokens and the time of day. */
const VOLATILE =
  /<!--[^>]{0,2000}>|<input\s[^<>]{0,200}type=["']?hidden[^<>]*>|<meta\s[^<>]{0,50}csrf[^<>]*>|\snonce="[^"]{0,200}"|\d\d:\d\d:\d\d(?:\.\d+)?/gi;
/** Unix times, the time that the page took, and request ids. */
const STAMPS =
  /\b(?:1\d{9}(?:\d{3})?(?:\.\d+)?|\d{1,5}(?:\.\d+)? ?(?:ms|seconds)|[\da-f]{8}-[\da-f-]{27}|[\da-f]{16,64})\b/gi;
const ADDRESS = /\s(href|action|src)=("[^"<>]*"|'[^'<>]*'|[^\s<>]+)/gi;
/** Many healthy URLs have an id that looks like a token, so only deep ones are worth the hashing. */
const LEAST_DEPTH = { growing: 2, withToken: 3 };

/** Whether a URL has the marks of one that a site makes up without end. */
function isSuspect({ url, referrer, depth }: PageRequest): boolean {
  if (referrer === undefined) return false;
  if (depth >= LEAST_DEPTH.growing && growsFrom(url, referrer)) return true;
  return (depth >= LEAST_DEPTH.withToken ? withoutTokens(url) : withoutSession(url, mayNameSession)) !== url;
}

/** Undefined for a page that is not worth comparing. */
export function digestOfSuspect(request: PageRequest, body: PageBody): string | undefined {
  if (body.kind !== 'html' || !isSuspect(request)) return undefined;
  const { pathname, search } = new URL(request.url);
  const hasToken = withoutTokens(request.url) !== withoutSession(request.url, mayNameSession);
  // "Nothing was found at /a/b" quotes the path. A link to a page below it is another matter.
  const spellings = [pathname + search, pathname].flatMap((path) => [
    path,
    percentDecode(path),
    encodeURIComponent(path),
  ]);
  const ownPath = new RegExp(`(?:${spellings.map(quoteRegex).join('|')})(?![\\w/%-])`, 'g');
  const plainAddress = (_: string, name: string, written: string) => {
    const address = written.replace(/^["']|["']$/g, '').replaceAll('&amp;', '&');
    return hasToken && name !== 'src' ? withoutTokens(address) : withoutSession(address, mayNameSession);
  };
  const markup = body.text.replace(ownPath, (found) => (found === '/' ? found : ''));
  const plain = markup.replace(VOLATILE, '').replace(ADDRESS, plainAddress);
  // Where the URL has an id, that may be all that tells two healthy pages apart.
  const hasNoId = withoutTokens(request.url) === request.url && !/\d{10}/.test(request.url);
  return hash('sha1', hasNoId ? plain.replace(STAMPS, '') : plain, 'base64url');
}
