// Keeps the cookie jars of a run and its workers in step.
import type { CookieJar, StoredCookie } from '../../fetch/cookies.ts';
import { cookieToSend, type WireCookie } from './messages.ts';

/** Collects the latest value of each cookie that another process has yet to be sent. */
export class CookieChanges {
  readonly #changed = new Map<string, StoredCookie>();

  readonly add = (cookie: StoredCookie): void => {
    this.#changed.set([cookie.domain, cookie.hostOnly, cookie.path, cookie.name].join('\n'), cookie);
  };

  take(): WireCookie[] {
    if (this.#changed.size === 0) return [];
    const cookies = Array.from(this.#changed.values(), cookieToSend);
    this.#changed.clear();
    return cookies;
  }
}

/** Adds cookies without the jar's listener hearing of them. */
export function importQuietly(jar: CookieJar, cookies: StoredCookie[]): void {
  const { onChange } = jar;
  jar.onChange = undefined;
  jar.import(cookies);
  jar.onChange = onChange;
}
