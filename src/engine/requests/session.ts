import { CrawlError } from '../../language/errors.ts';
import type { Keyed } from '../../state/frontier.ts';
import type { Ledger } from '../records/ledger.ts';
import { failed, type Visit, type Visitor } from '../visits/visit.ts';
import type { Requester } from './requester.ts';
import type { Permit } from './scheduler.ts';

/** After this many new logins in a row that opened no page, the pages are closed for another reason. */
const MOST_FUTILE_LOGINS = 2;

export class LoginError extends CrawlError {}

/** Keeps a crawl logged in: however many pages notice that a login has expired, there is one new login. */
export class Session {
  #logins = 0;
  #futile = 0;
  #judged = 0;
  #underWay: Promise<void> | undefined;

  constructor(
    private readonly visitor: Visitor,
    private readonly requester: Requester,
    private readonly ledger: Ledger,
  ) {}

  logIn(): Promise<void> {
    this.#underWay ??= Promise.resolve(this.visitor.logIn?.(this.requester.inTurn)).then(
      () => {
        this.#logins++;
        this.#underWay = undefined;
      },
      (error) => {
        throw error instanceof CrawlError ? new LoginError(error.message) : error;
      },
    );
    return this.#underWay;
  }

  /** Makes a request, and makes it again after a new login if the old one has expired. */
  async request(keyed: Keyed, permit: Permit): Promise<Visit> {
    const loginsBefore = this.#logins;
    const first = await this.requester.request(keyed, permit);
    if (!first.loggedOut) return first;
    if (this.#logins === loginsBefore) {
      if (this.#futile >= MOST_FUTILE_LOGINS && isRefusal(first)) return first;
      if (!this.#underWay)
        this.ledger.log('info', `${keyed.request.url} shows that the login has expired; logging in again`);
      await this.logIn();
    }
    const second = await this.requester.request(keyed);
    if (!second.loggedOut) this.#futile = 0;
    else if (this.#judged < this.#logins) this.#futile++;
    this.#judged = this.#logins;
    if (!second.loggedOut || isRefusal(second)) return second;
    return { ...second, outcome: failed('logged_out', 'the site still asks for a login after a new one') };
  }
}

/** A 401 or 403 may just be a page that this user may not see. */
const isRefusal = ({ status }: Visit) => status === 401 || status === 403;
