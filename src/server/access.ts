// Decides which HTTP requests the server answers, by their host, origin and token.
import { hash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';

/** An error that is answered with this HTTP status. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const noRoute = (): HttpError => new HttpError(404, 'There is no such route.');

/** Whether a host is this machine, in a usual spelling. It waives the token, so it is stricter than `isLoopbackHost`. */
export const isPlainLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);

/** Scripts send the token as a bearer. Browsers ask for a user and a password, and the token is the password. */
function tokenIn(authorization = ''): string {
  const [, scheme = '', value = ''] = /^(\w+) +(.*)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() === 'bearer') return value;
  const pair = scheme.toLowerCase() === 'basic' ? Buffer.from(value, 'base64').toString() : '';
  return pair.slice(pair.indexOf(':') + 1);
}

const digest = (text: string) => hash('sha256', text, 'buffer');

/** Takes the same time wherever the two differ. */
export const isSameSecret = (given: string, secret: string): boolean => timingSafeEqual(digest(given), digest(secret));

/** Throws an HttpError unless the request comes from the user, and not from a page of another site in their browser. */
export function checkAccess(headers: IncomingHttpHeaders, token: string | undefined): void {
  const { host = '', origin, authorization } = headers;
  // A site can point its own name at this machine. With a token that gains it nothing, so a proxy's name may pass.
  if (token === undefined && !isPlainLoopback(host.replace(/:\d+$/, '')))
    throw new HttpError(403, 'Without a token, this server answers only to localhost and loopback addresses.');
  const isForeign =
    origin === undefined
      ? headers['sec-fetch-site']?.endsWith('-site') && headers['sec-fetch-dest'] !== 'document'
      : URL.parse(origin)?.host !== host.toLowerCase();
  if (isForeign) throw new HttpError(403, 'Requests from other origins are refused.');
  if (token !== undefined && !isSameSecret(tokenIn(authorization), token))
    throw new HttpError(401, 'Send the token as `Authorization: Bearer TOKEN`, or as the password with any user name.');
}
