// Makes a request, and retries it when that may help.
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration } from '../../core/units.ts';
import { RETRIED_STATUSES } from '../../fetch/status.ts';
import type { LogLevel } from '../../monitor/events.ts';
import type { KeyedRequest } from '../../state/frontier.ts';
import { hostOf } from '../../urls/scope.ts';
import { type Failed, failed, type Visit, type Visitor, type WithPermit } from '../visits/visit.ts';
import type { Permit, Scheduler } from './scheduler.ts';

/** A host that asks for a longer pause has its URLs failed, so that the run can end. */
export const LONGEST_PAUSE_MS = 5 * 60_000;
const FIRST_BACKOFF_MS = 500;
const LONGEST_BACKOFF_MS = 30_000;

/** Answers that wait to be read are bounded, so that fetching never runs far ahead of extraction. */
const MOST_UNREAD_PAGES = 128;
const MOST_UNREAD_BYTES = 24 * 2 ** 20;

/** Hears of each request that is made, to count and log it. */
export interface RequestObserver {
  log(level: LogLevel, message: string): void;
  /** An attempt has ended, well or badly. */
  attempted?(keyed: KeyedRequest, visit: Visit): void;
  /** The attempt that just ended was a retry. */
  retried?(): void;
  /** A request that is no visit, such as a step of a login, is about to be made. */
  sideRequest?(): void;
}

export interface RequesterOptions {
  scheduler: Scheduler;
  visitor: Visitor;
  observer: RequestObserver;
  retries: number;
  /** Aborted when no further attempt may begin. */
  stopping: AbortSignal;
  isPaused(): boolean;
}

/** Sees one request through its attempts: permits, retries with backoff, and `Retry-After`. */
export class Requester {
  /** Visits that have begun and not ended. */
  visiting = 0;
  #unreadPages = 0;
  #unreadBytes = 0;
  readonly #refusals = new Map<string, { until: number; failure: Failed }>();

  constructor(private readonly options: RequesterOptions) {}

  get isBehind(): boolean {
    return this.#unreadPages >= MOST_UNREAD_PAGES || this.#unreadBytes >= MOST_UNREAD_BYTES;
  }

  /** Set while a host is in a pause that is too long to wait for. */
  refusalOf(host: string): Failed | undefined {
    const refusal = this.#refusals.size > 0 ? this.#refusals.get(host) : undefined;
    return refusal && refusal.until > Date.now() ? refusal.failure : undefined;
  }

  /** The last attempt at a request. If the run stops before that, the promise rejects or never settles. */
  async request(keyed: KeyedRequest, first?: Permit): Promise<Visit> {
    const { scheduler, observer, retries, stopping } = this.options;
    const host = hostOf(keyed.request.url);
    for (let attempt = 0, permits = 0; ; permits++) {
      const permit = (permits === 0 && first) || (await scheduler.acquire(host));
      const refusal = this.refusalOf(host);
      if (refusal) {
        permit.release(false);
        return { outcome: refusal, elapsedMs: 0, bytes: 0 };
      }
      const visit = await this.#attempt(keyed, host, permit);
      if (visit.requeued) continue;
      if (attempt > 0) observer.retried?.();
      if (!isWorthRetrying(visit)) return visit;
      const refusedNow = this.refusalOf(host);
      if (refusedNow) return { ...visit, outcome: refusedNow };
      if (attempt >= retries) return visit;
      const backoffMs = Math.min(FIRST_BACKOFF_MS * 2 ** attempt, LONGEST_BACKOFF_MS) * (0.75 + Math.random() / 2);
      await sleep(backoffMs, undefined, { signal: stopping });
      attempt++;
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

  async #attempt(keyed: KeyedRequest, host: string, permit: Permit): Promise<Visit> {
    const { visitor, scheduler, stopping, isPaused } = this.options;
    let unreadBytes: number | undefined;
    const received = (bytes: number, usedNetwork: boolean) => {
      unreadBytes = bytes;
      this.#unreadBytes += bytes;
      this.#unreadPages++;
      permit.release(usedNetwork);
    };
    const mayBegin = () =>
      !(stopping.aborted || isPaused() || permit.pace.isPaused(performance.now()) || this.refusalOf(host));
    this.visiting++;
    try {
      const visit = await visitor.visit(keyed.request, { sent: permit.sent, received, mayBegin, canRequeue: true });
      if (visit.requeued) {
        permit.release(visit.requeued === 'perhaps_sent');
        return visit;
      }
      if (!visit.offline) permit.pace.adapt(visit.elapsedMs, isWorthRetrying(visit));
      // Before the slot is freed, so that no request slips in ahead of the pause.
      if (visit.retryAfterMs !== undefined) this.#pause(host, permit, visit.retryAfterMs);
      permit.release(!visit.offline);
      this.options.observer.attempted?.(keyed, visit);
      return visit;
    } finally {
      this.visiting--;
      if (unreadBytes !== undefined) {
        this.#unreadBytes -= unreadBytes;
        this.#unreadPages--;
        scheduler.wake();
      }
    }
  }

  #pause(host: string, permit: Permit, ms: number): void {
    const asked = `${host} asked for a pause of ${formatDuration(ms)} (Retry-After)`;
    if (ms > LONGEST_PAUSE_MS) {
      const failure = failed('retry_after', `${asked}, and the longest is ${formatDuration(LONGEST_PAUSE_MS)}`);
      this.#refusals.set(host, { until: Date.now() + ms, failure });
    } else {
      permit.pace.pauseUntil(performance.now() + ms);
      this.options.observer.log(ms >= 5000 ? 'info' : 'debug', asked);
    }
  }
}

/** A status that the spider handles is still retried first, and goes to the rules if it stays. */
function isWorthRetrying({ outcome, status, offline }: Visit): boolean {
  return !offline && ((outcome.kind === 'failed' && outcome.retryable === true) || RETRIED_STATUSES.has(status ?? 0));
}
