// Stores the cookies that sites set, and picks those that each request carries.
import { createRequire } from 'node:module';
import { isIP } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import { isLoopbackHost, withoutBrackets } from '../net/address.ts';
import { toHeaderValue } from '../net/transport/wire.ts';

/** Plain JSON. Names and values hold one character for each byte, as headers do. */
export interface StoredCookie {
  name: string;
  value: string;
  /** With no leading dot. */
  domain: string;
  /** It is not sent to subdomains. */
  hostOnly: boolean;
  path: string;
  secure: boolean;
  httpOnly: boolean;
  /** In milliseconds since 1970. Absent for a session cookie. */
  expires?: number;
}

// The first two are the limits of browsers. Past the last, the domains that were used least recently are forgotten.
const MOST_COOKIE_BYTES = 4096;
const MOST_FOR_A_DOMAIN = 180;
const MOST_BYTES = 16 * 2 ** 20;
const OVERHEAD_BYTES = 256;
const LONGEST_LIFE_MS = 400 * 86_400_000;

const require = createRequire(import.meta.url);
const sizeOf = (cookies: StoredCookie[]) =>
  cookies.reduce((sum, { name, value, path }) => sum + name.length + value.length + path.length + OVERHEAD_BYTES, 0);
const isLive = ({ expires }: StoredCookie, now: number) => expires === undefined || expires > now;
/** One cookie that no header can hold would fail every request to its site. */
const sendable = (text: string) => (/[^\x20-\x7e\x80-\xff]/.test(text) ? toHeaderValue(text) : text);

// RFC 6265, 5.1.4.
const pathMatches = (path: string, prefix: string) =>
  path.startsWith(prefix) && (path.length === prefix.length || prefix.endsWith('/') || path[prefix.length] === '/');

/** Holds the cookies of one crawl, by RFC 6265. tough-cookie's own jar is not used, as it has no size limit. */
export class CookieJar {
  /** Called for each cookie that is added, changed or, as an expired one, removed. */
  onChange: ((cookie: StoredCookie) => void) | undefined;
  /** Goes up with each such change. */
  changes = 0;
  /** Least recently used first. Each list is in order of creation. */
  readonly #domains = new Map<string, StoredCookie[]>();
  #bytes = 0;
  #library: typeof import('tough-cookie') | undefined;

  export(): StoredCookie[] {
    const now = Date.now();
    return [...this.#domains.values()].flat().flatMap((cookie) => (isLive(cookie, now) ? { ...cookie } : []));
  }

  /** Adds cookies, in place of those with the same domain, path and name. An expired one only removes. */
  import(cookies: readonly StoredCookie[]): void {
    for (const cookie of cookies) this.#put({ ...cookie });
  }

  /** The `Cookie` header for a URL. */
  header(url: string): string | undefined {
    if (this.#domains.size === 0) return undefined;
    const { hostname, pathname, protocol } = new URL(url);
    const now = Date.now();
    const matching: StoredCookie[] = [];
    for (let domain = hostname; domain; domain = domain.slice(domain.indexOf('.') + 1 || domain.length)) {
      const cookies = this.#domains.get(domain);
      if (!cookies) continue;
      this.#domains.delete(domain);
      this.#domains.set(domain, cookies);
      for (const cookie of cookies) {
        if ((cookie.hostOnly && domain !== hostname) || !pathMatches(pathname, cookie.path)) continue;
        if (isLive(cookie, now) && (!cookie.secure || protocol === 'https:' || isLoopbackHost(hostname)))
          matching.push(cookie);
      }
    }
    matching.sort((a, b) => b.path.length - a.path.length);
    return matching.map(({ name, value }) => (name ? `${name}=${value}` : value)).join('; ') || undefined;
  }

  /** Takes one `Set-Cookie` header of a response from this URL. One that browsers refuse is ignored. */
  store(url: string, setCookie: string): void {
    if (setCookie.length > 2 * MOST_COOKIE_BYTES) return;
    this.#library ??= require('tough-cookie') as typeof import('tough-cookie');
    const parsed = this.#library.Cookie.parse(setCookie, { loose: true });
    if (!parsed) return;
    const { key: name, secure, httpOnly } = parsed;
    // The library trims as Unicode does, which would take the byte 0xA0 off a UTF-8 value.
    const value = parsed.value + (/\xa0+$/.exec(setCookie.split(';', 1)[0]?.slice(-8) ?? '')?.[0] ?? '');
    const { hostname, pathname } = new URL(url);
    const scope = this.#scopeOf(parsed.domain, hostname);
    const path = parsed.path ?? this.#library.defaultPath(pathname);
    const size = name.length + value.length;
    if (!scope || size === 0 || size > MOST_COOKIE_BYTES) return;
    if (/^__(secure|host)-/i.test(name) && !secure) return;
    if (/^__host-/i.test(name) && (parsed.domain || path !== '/')) return;
    const now = Date.now();
    const ends = parsed.expiryTime(new Date(now)) ?? Number.POSITIVE_INFINITY;
    const life = ends < Number.POSITIVE_INFINITY && { expires: Math.min(ends, now + LONGEST_LIFE_MS) };
    this.#put({ name, value, ...scope, path, secure, httpOnly, ...life });
  }

  #scopeOf(attribute: string | null, hostname: string): Pick<StoredCookie, 'domain' | 'hostOnly'> | undefined {
    if (!attribute) return { domain: hostname, hostOnly: true };
    const domain = URL.parse(`http://${attribute}`)?.hostname;
    if (!domain || (domain !== hostname && !hostname.endsWith(`.${domain}`))) return undefined;
    const options = { allowSpecialUseDomain: true, ignoreError: true };
    const isShared = isIP(withoutBrackets(hostname)) || !this.#library?.getPublicSuffix(domain, options);
    if (!isShared) return { domain, hostOnly: false };
    return domain === hostname ? { domain, hostOnly: true } : undefined;
  }

  #put(cookie: StoredCookie): void {
    [cookie.name, cookie.value] = [sendable(cookie.name), sendable(cookie.value)];
    const { domain, name, path, hostOnly } = cookie;
    const cookies = this.#remove(domain);
    const index = cookies.findIndex((old) => old.name === name && old.path === path && old.hostOnly === hostOnly);
    if (!isDeepStrictEqual(cookies[index], cookie)) {
      this.changes++;
      this.onChange?.({ ...cookie });
    }
    cookies[index < 0 ? cookies.length : index] = cookie;
    const now = Date.now();
    const kept = cookies.filter((one) => isLive(one, now)).slice(-MOST_FOR_A_DOMAIN);
    if (kept.length > 0) this.#domains.set(domain, kept);
    this.#bytes += sizeOf(kept);
    for (const oldest of this.#domains.keys()) {
      if (this.#bytes <= MOST_BYTES) break;
      this.#remove(oldest);
    }
  }

  #remove(domain: string): StoredCookie[] {
    const cookies = this.#domains.get(domain) ?? [];
    this.#domains.delete(domain);
    this.#bytes -= sizeOf(cookies);
    return cookies;
  }
}
