// Builds each request's headers, and keeps credentials from untrusted origins.
import { PageError } from '../core/errors.ts';
import type { HttpRequest } from '../core/request.ts';
import { SecretMask } from '../core/secrets.ts';
import { basicAuthorization, credentialsOf } from '../net/credentials.ts';
import { ACCEPTED_ENCODINGS } from '../net/transport/encodings.ts';
import { toHeaderValue } from '../net/transport/wire.ts';
import type { FetchPlan } from './compile.ts';

const ACCEPT = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8';
const ACCEPT_JSON = 'application/json, */*;q=0.8';
const FOR_TRUSTED_ONLY = ['authorization', 'proxy-authorization', 'cookie', 'host'];

/** What is the same for all requests to one origin. */
export interface Recipient {
  origin: string;
  isTrusted: boolean;
  headers: Record<string, string>;
}

/** Decides which headers a request carries, and so where credentials go. */
export class RequestHeaders {
  readonly #mask: SecretMask;
  readonly #secrets: string[];
  readonly #forAll: Record<string, string>;
  readonly #forTrusted: Record<string, string> = {};
  /** The hosts of trusted http origins, which are also trusted over https. */
  readonly #upgradable = new Set<string>();

  constructor(
    private readonly plan: FetchPlan,
    private readonly trustedOrigins: ReadonlySet<string>,
    secrets: Record<string, string>,
  ) {
    this.#mask = new SecretMask(secrets);
    this.#secrets = Object.values(secrets).flatMap((secret) => secret.trim() || []);
    this.#forAll = {
      'user-agent': toHeaderValue(plan.userAgent),
      accept: ACCEPT,
      'accept-encoding': ACCEPTED_ENCODINGS,
    };
    for (const [name, value] of Object.entries(plan.headers)) {
      const isPrivate =
        plan.secretHeaders.includes(name) || FOR_TRUSTED_ONLY.includes(name) || this.#holdsSecret(value);
      (isPrivate ? this.#forTrusted : this.#forAll)[name] = toHeaderValue(value);
    }
    for (const origin of trustedOrigins) if (origin.startsWith('http:')) this.#upgradable.add(new URL(origin).hostname);
  }

  recipient(url: URL): Recipient {
    const { origin, host, hostname, protocol } = url;
    const isTrusted = this.trustedOrigins.has(origin) || (protocol === 'https:' && this.#upgradable.has(hostname));
    const headers: Record<string, string> = { host, ...this.#forAll, ...(isTrusted && this.#forTrusted) };
    const credentials = credentialsOf(url);
    if (credentials) headers.authorization = basicAuthorization(credentials);
    return { origin, isTrusted, headers };
  }

  /** An origin as a rendered page of another site reaches it: without our credentials. */
  crossSiteRecipient({ origin, host }: URL): Recipient {
    return { origin, isTrusted: false, headers: { host, ...this.#forAll } };
  }

  /** The names of the spider's and the request's headers that `build` leaves out for this recipient. */
  withheldFrom(to: Recipient, { headers: own = {} }: HttpRequest): string[] {
    if (to.isTrusted) return [];
    const ofSpider = Object.keys(this.#forTrusted).filter((name) => !Object.hasOwn(own, name));
    return [...ofSpider, ...Object.keys(own).filter((name) => !this.#goesAnywhere(name, own[name] ?? ''))];
  }

  build(request: HttpRequest, to: Recipient, referrer?: string, cookies?: string): Record<string, string> {
    // Adding keys to a spread copy is slow in Node 20.
    const headers: Record<string, string> = Object.assign({}, to.headers);
    const referer = referrer !== undefined && headers.referer === undefined && this.#referer(referrer, to.origin);
    if (referer) headers.referer = referer;
    if (request.headers) this.#addOwn(headers, request, to);
    if (cookies) headers.cookie = headers.cookie ? mergeCookies(headers.cookie, cookies) : cookies;
    return headers;
  }

  #addOwn(headers: Record<string, string>, { headers: own = {}, body }: HttpRequest, to: Recipient): void {
    // `redirectOf` marks a body that a redirect took to another origin.
    if (!to.isTrusted && own.origin === 'null' && body !== undefined && this.#holdsSecret(body))
      throw new PageError('secret_in_redirect', `a redirect would send a body that holds a secret to ${to.origin}`);
    if (own['content-type'] === 'application/json' && !this.plan.headers.accept) headers.accept = ACCEPT_JSON;
    for (const [name, value] of Object.entries(own)) {
      if (to.isTrusted || this.#goesAnywhere(name, value)) headers[name] = toHeaderValue(value);
    }
  }

  /** A request's own `Authorization` was written for its URL, by a follow entry or by a page's script. */
  #goesAnywhere(name: string, value: string): boolean {
    return (name === 'authorization' || !FOR_TRUSTED_ONLY.includes(name)) && !this.#holdsSecret(value);
  }

  /** The policy of browsers: strict-origin-when-cross-origin. */
  #referer(referrer: string, origin: string): string | undefined {
    if (referrer.startsWith(origin) && referrer[origin.length] === '/' && !referrer.includes('#'))
      return toHeaderValue(referrer);
    const from = URL.parse(referrer);
    if (!from || !/^https?:$/.test(from.protocol)) return undefined;
    if (from.origin === origin) return origin + from.pathname + from.search;
    const isDowngrade = from.protocol === 'https:' && origin.startsWith('http:');
    const isSecret = this.#secrets.some((secret) => secret.length > 3 && from.origin.includes(secret.toLowerCase()));
    return isDowngrade || isSecret ? undefined : `${from.origin}/`;
  }

  /** A secret too short for the mask counts where it stands as a word. */
  #holdsSecret(text: string): boolean {
    if (this.#secrets.length === 0) return false;
    if (this.#mask.conceal(text) !== text) return true;
    const words = text.split(/[\s"&,:;=]/);
    return this.#secrets.some((secret) => (secret.length > 3 ? text.includes(secret) : words.includes(secret)));
  }
}

/** A cookie that the site has set since replaces the one of the same name that the spider wrote. */
function mergeCookies(written: string, stored: string): string {
  const nameOf = (pair: string) => pair.split('=', 1)[0];
  const replaced = new Set(stored.split('; ').map(nameOf));
  return [...written.split(/; */).filter((pair) => pair && !replaced.has(nameOf(pair))), stored].join('; ');
}
