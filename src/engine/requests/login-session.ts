// Logs in, and logs in again when the login expires during a crawl.
import { CrawlError } from '../../core/errors.ts';
import type { KeyedRequest } from '../../state/frontier.ts';
import { failed, type Visit, type Visitor } from '../visits/visit.ts';
import type { RequestObserver } from './attempts.ts';
import type { Requester } from './requester.ts';
import type { Permit } from './scheduler.ts';

/** After this many new logins in a row that opened no page, the old login is checked before another is made. */
const MOST_USELESS_LOGINS = 2;
const STILL_OUT = 'the site still asks for a login after a new one; if this URL logs out, give it a deny rule';

/** The site refused the login, which ends the run. */
export class LoginError extends CrawlError {}

/**
 * Keeps a crawl logged in. Requests that find the login gone are repeated one at a time, with no other page under
 * way. So they share one new login, and one that itself logs out takes no other page with it.
 */
export class LoginSession {
  #renewals = 0;
  #uselessLogins = 0;
  readonly #firstTries = new Set<Promise<Visit>>();
  #waiting = 0;
  #repeats: Promise<unknown> = Promise.resolve();
  readonly #onRecovered: (() => void)[] = [];

  constructor(
    private readonly visitor: Visitor,
    private readonly requester: Requester,
    private readonly observer: RequestObserver,
  ) {}

  async logIn(): Promise<void> {
    try {
      await this.visitor.logIn?.(this.requester.withPermit);
    } catch (error) {
      throw error instanceof CrawlError ? new LoginError(error.message) : error;
    }
  }

  /** Whether new requests must wait. If so, `wake` is called when they may start. */
  holds(wake: () => void): boolean {
    if (this.#waiting > 0) this.#onRecovered.push(wake);
    return this.#waiting > 0;
  }

  /** Makes a request, and makes it again after a new login if the old one has expired. */
  async request(keyed: KeyedRequest, permit: Permit): Promise<Visit> {
    const renewalsBefore = this.#renewals;
    const firstTry = this.requester.request(keyed, permit);
    // A file may take an hour, and is not waited for.
    if (keyed.request.kind !== 'file') this.#firstTries.add(firstTry);
    const first = await firstTry.finally(() => this.#firstTries.delete(firstTry));
    if (!first.loggedOut) return first;
    this.#waiting++;
    // A failed login stays in the chain of repeats, so that it is not tried again for each page.
    const repeated = this.#repeats.then(() => this.#repeat(keyed, first, renewalsBefore));
    this.#repeats = repeated;
    const last = await repeated;
    if (--this.#waiting === 0) for (const wake of this.#onRecovered.splice(0)) wake();
    return last.loggedOut === 'surely' ? { ...last, outcome: failed('logged_out', STILL_OUT) } : last;
  }

  async #repeat(keyed: KeyedRequest, first: Visit, renewalsBefore: number): Promise<Visit> {
    await Promise.allSettled(this.#firstTries);
    let visit = this.#renewals === renewalsBefore ? first : await this.requester.request(keyed);
    if (!visit.loggedOut) return visit;
    const mustCheckFirst = this.#uselessLogins >= MOST_USELESS_LOGINS;
    if (mustCheckFirst && (await this.visitor.isLoggedIn?.(this.requester.withPermit))) return visit;
    this.observer.log('info', `${keyed.request.url} shows that the login has expired; logging in again`);
    await this.logIn();
    this.#renewals++;
    visit = await this.requester.request(keyed);
    this.#uselessLogins = visit.loggedOut ? this.#uselessLogins + 1 : 0;
    return visit;
  }
}
