// Makes a request, and retries it when that may help.
import { setTimeout as sleep } from 'node:timers/promises';
import type { KeyedRequest } from '../../state/frontier.ts';
import { hostOf } from '../../urls/scope.ts';
import type { Visit, WithPermit } from '../visits/visit.ts';
import { type Attempt, type AttemptOptions, Attempts } from './attempts.ts';
import { causeOf, hasMoreBehindIt, isWorthRetrying, looksLikeOutage, looksLikeThrottling } from './failure-kinds.ts';
import { HostPauses } from './host-pauses.ts';
import { type OutageParts, Outages } from './outages.ts';
import { Patience } from './patience.ts';
import type { Permit } from './scheduler.ts';

const FIRST_BACKOFF_MS = 500;
const LONGEST_BACKOFF_MS = 30_000;
/** How long a list's next page or a sitemap is tried for. */
const LIST_PATIENCE_MS = 60_000;
/** How many further tries a request gets, each at a slower rate, from a host that is limiting the rate. */
const MOST_SLOWER_TRIES = 4;
/** A 503 may mean anything. It is taken for a rate limit only once this many URLs have got one. */
const TURNED_AWAY_FOR_503 = 8;

export interface RequesterOptions
  extends AttemptOptions,
    Pick<OutageParts, 'answered' | 'hasMoreQueued' | 'obeysRobots' | 'onCrash'> {
  retries: number;
  /** Without it, a request gets its retries and no more. */
  patience?: Patience;
}

/** How far the retries of one request have got. */
interface Retries {
  keyed: KeyedRequest;
  last: Attempt;
  /** How many were made since the request began, or since the last outage. */
  used: number;
  /** Until when outages give it its retries back. A page that itself brings its server down must end too. */
  renewedUntil: number;
  /** Until when it is tried whatever `retries` says. */
  triedUntil: number;
}

/** Sees one request through its attempts: retries with backoff, a slower rate after a 429, and outages of its host. */
export class Requester {
  readonly attempts: Attempts;
  readonly pauses: HostPauses;
  readonly outages: Outages;
  readonly #patience: Patience;

  constructor(private readonly options: RequesterOptions) {
    const { patience = new Patience() } = options;
    this.#patience = patience;
    this.pauses = new HostPauses(options, patience);
    this.attempts = new Attempts(options, this.pauses);
    this.outages = new Outages({ ...options, attempts: this.attempts, pauses: this.pauses, patience });
  }

  /** The last attempt at a request. If the run stops before that, the promise rejects or never settles. */
  async request(keyed: KeyedRequest, permit?: Permit): Promise<Visit> {
    const first = await this.attempts.make(keyed, permit);
    if (!isWorthRetrying(first.visit)) return this.#noteEnd(keyed, first);
    if (looksLikeThrottling(first.visit)) this.outages.healthOf(keyed.request.url).turnedAway++;
    const now = Date.now();
    const renewedUntil = now + this.#patience.longestWaitMs;
    const triedUntil = now + this.#patienceMs(keyed, first.visit);
    try {
      return await this.#retry({ keyed, last: first, used: 0, renewedUntil, triedUntil });
    } finally {
      this.outages.forget(keyed);
      this.options.observer.waits?.delete(keyed.key);
    }
  }

  readonly withPermit: WithPermit = async (url, request) => {
    const permit = await this.options.scheduler.acquire(hostOf(url));
    this.options.observer.sideRequest?.();
    try {
      return await request(permit.sent);
    } finally {
      permit.release();
    }
  };

  #noteEnd(keyed: KeyedRequest, { visit, startedAt }: Attempt): Visit {
    const isAnswer = startedAt !== undefined && visit.status !== undefined && !visit.offline;
    if (isAnswer && keyed.request.kind !== 'robots') this.outages.noteAnswer(keyed, visit, startedAt);
    return visit;
  }

  async #retry(retries: Retries): Promise<Visit> {
    const { keyed } = retries;
    const { url } = keyed.request;
    const attempt = async () => {
      const made = await this.attempts.make(keyed);
      if (made.startedAt !== undefined) this.options.observer.retried?.();
      return made;
    };
    const outageToJoin = () => (this.#mayBlameHost(retries) ? this.outages.outageOf(url) : undefined);
    for (;;) {
      const { visit } = retries.last;
      await this.#noteFailure(retries);
      const refusal = this.pauses.refusalOf(url);
      if (refusal) return { ...visit, outcome: refusal };
      if (!outageToJoin()) {
        if (!this.#hasTryLeft(retries)) return visit;
        await this.#backOff(retries);
      }
      const outage = outageToJoin();
      retries.used = outage ? 0 : retries.used + 1;
      retries.last = (await outage?.join(attempt)) ?? (await attempt());
      if (isWorthRetrying(retries.last.visit)) continue;
      if (!outage && looksLikeThrottling(visit)) this.outages.healthOf(url).servedLater++;
      return this.#noteEnd(keyed, retries.last);
    }
  }

  #mayBlameHost({ keyed, last, renewedUntil }: Retries): boolean {
    return keyed.request.kind !== 'robots' && looksLikeOutage(last.visit) && Date.now() < renewedUntil;
  }

  async #noteFailure(retries: Retries): Promise<void> {
    const { keyed, used } = retries;
    const { visit, startedAt = 0 } = retries.last;
    // Only twice for each request, so that one URL which always gets a 429 does not bring its host to a halt.
    const isFirstOf429s = visit.status === 429 && used < 2;
    const isTooFast = isFirstOf429s || (used >= this.options.retries && this.#isThrottled(retries));
    if (isTooFast && !visit.retryAfterMs) this.options.scheduler.paceOf(hostOf(keyed.request.url)).slowDown(startedAt);
    if (!this.#mayBlameHost(retries)) return;
    if (used === 0) this.outages.suspect(keyed, visit, startedAt);
    else await this.outages.checkForOutage(keyed, visit, used >= this.options.retries);
  }

  /** Whether the host turned this request away for its rate, as shown by others that it served on a retry. */
  #isThrottled({ keyed, last: { visit } }: Retries): boolean {
    if (!this.#patience.waitsForOutages || !looksLikeThrottling(visit)) return false;
    const { servedLater, turnedAway } = this.outages.healthOf(keyed.request.url);
    return servedLater > 0 && (visit.status === 429 || turnedAway >= TURNED_AWAY_FOR_503);
  }

  #hasTryLeft(retries: Retries): boolean {
    const { keyed, used, triedUntil, last } = retries;
    const most = this.options.retries + (this.#isThrottled(retries) ? MOST_SLOWER_TRIES : 0);
    const isPageAtFault = last.visit.status === 500 && keyed.request.kind !== 'robots';
    return used < most || (Date.now() < triedUntil && !isPageAtFault);
  }

  /** How long a request on which others depend is tried. Without robots.txt, a host that had answered is down as a whole. */
  #patienceMs({ request }: KeyedRequest, { status }: Visit): number {
    const { hasAnswered } = this.outages.healthOf(request.url);
    const { longestWaitMs } = this.#patience;
    if (request.kind === 'robots') return hasAnswered ? longestWaitMs : 0;
    const hasServer = hasAnswered || status !== undefined;
    return hasServer && hasMoreBehindIt(request) ? Math.min(LIST_PATIENCE_MS, longestWaitMs) : 0;
  }

  async #backOff(retries: Retries): Promise<void> {
    const { keyed, used, triedUntil, last } = retries;
    const { observer, stopping } = this.options;
    const isPastRetries = used >= this.options.retries;
    const leftMs = triedUntil - Date.now();
    const isPatient = isPastRetries && leftMs > 0;
    // A slower try is spaced out by its host's pace.
    const doublings = isPastRetries && !isPatient ? 1 : used;
    const backoffMs = Math.min(FIRST_BACKOFF_MS * 2 ** doublings, LONGEST_BACKOFF_MS) * (0.75 + Math.random() / 2);
    const waitMs = isPatient ? Math.min(backoffMs, leftMs + 1) : backoffMs;
    if (isPatient) {
      const until = Date.now() + waitMs;
      observer.waits?.set(keyed.key, {
        for: keyed.request.url,
        cause: causeOf(last.visit),
        until,
        givesUpAt: triedUntil,
      });
    }
    await sleep(waitMs, undefined, { signal: stopping });
  }
}
