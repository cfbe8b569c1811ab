// Copies cookies between a browser tab and the crawl's cookie jar.
import type { BrowserContext, Cookie } from 'playwright-core';
import { headerBytes, headerText } from '../../core/response.ts';
import type { CookieJar, StoredCookie } from '../cookies.ts';

const keyOf = ({ domain, hostOnly, path, name }: StoredCookie) => JSON.stringify([domain, hostOnly, path, name]);
const LONG_AGO_MS = 1000;

function fromBrowser({ name, value, domain, path, secure, expires }: Cookie): StoredCookie {
  const scope = { domain: domain.replace(/^\./, ''), hostOnly: !domain.startsWith('.') };
  const life = expires > 0 && { expires: Math.round(expires * 1000) };
  return { name: headerBytes(name), value: headerBytes(value), ...scope, path, secure, httpOnly: false, ...life };
}

const toBrowser = ({ name, value, domain, hostOnly, path, secure, expires }: StoredCookie) => ({
  name: headerText(name),
  value: headerText(value),
  domain: hostOnly ? domain : `.${domain}`,
  path,
  secure,
  expires: expires === undefined ? -1 : expires / 1000,
});

/**
 * Keeps `document.cookie` in sync with the crawl's jar. The jar supplies every request, so a tab gets only the
 * cookies that its page's scripts may read.
 */
export class TabCookies {
  /** What the tab had when it was last looked at. */
  #known = new Map<string, StoredCookie>();
  #queue: Promise<void> = Promise.resolve();

  constructor(
    private readonly browserContext: BrowserContext,
    private readonly jar: CookieJar,
    private readonly hostname: string,
  ) {}

  /** Takes what scripts have set or removed into the jar. */
  collect(): Promise<void> {
    return this.#serially(async () => {
      const before = this.#known;
      const cookies = (await this.browserContext.cookies()).map(fromBrowser).filter(this.#isOwn);
      this.#known = new Map(cookies.map((cookie) => [keyOf(cookie), cookie]));
      const changed = differences(before, this.#known);
      if (changed.length === 0) return;
      const httpOnlyKeys = new Set(this.jar.export().flatMap((cookie) => (cookie.httpOnly ? keyOf(cookie) : [])));
      this.jar.import(changed.filter((cookie) => !httpOnlyKeys.has(keyOf(cookie))));
    });
  }

  /** Gives the tab what the jar has gained or lost. */
  supply(): Promise<void> {
    return this.#serially(async () => {
      const readable = this.jar.export().filter((cookie) => !cookie.httpOnly && this.#isOwn(cookie));
      const wanted = new Map(readable.map((cookie) => [keyOf(cookie), cookie]));
      const give = async (cookie: StoredCookie) => {
        await this.browserContext.addCookies([toBrowser(cookie)]);
        if (wanted.has(keyOf(cookie))) this.#known.set(keyOf(cookie), cookie);
        else this.#known.delete(keyOf(cookie));
      };
      // One that Chromium refuses stays in the jar alone.
      await Promise.allSettled(differences(this.#known, wanted).map(give));
    });
  }

  readonly #isOwn = ({ domain }: StoredCookie) => this.hostname === domain || this.hostname.endsWith(`.${domain}`);

  #serially(work: () => Promise<void>): Promise<void> {
    this.#queue = this.#queue.then(work);
    return this.#queue;
  }
}

/** The cookies that turn one set into the other. An expired one removes. */
function differences(from: Map<string, StoredCookie>, to: Map<string, StoredCookie>): StoredCookie[] {
  return [
    ...[...to].flatMap(([key, cookie]) => (from.get(key)?.value === cookie.value ? [] : cookie)),
    ...[...from].flatMap(([key, cookie]) => (to.has(key) ? [] : { ...cookie, expires: LONG_AGO_MS })),
  ];
}
