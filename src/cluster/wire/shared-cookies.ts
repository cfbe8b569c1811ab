import type { CookieJar, StoredCookie } from '../../fetch/cookies.ts';
import { cookieToSend, type TravellingCookie } from './messages.ts';

/** The cookies that another process has yet to hear of: of each, only its latest value. */
export class CookieNews {
  readonly #changed = new Map<string, StoredCookie>();

  readonly add = (cookie: StoredCookie): void => {
    this.#changed.set([cookie.domain, cookie.hostOnly, cookie.path, cookie.name].join('\n'), cookie);
  };

  take(): TravellingCookie[] {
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
