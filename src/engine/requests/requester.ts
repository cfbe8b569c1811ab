import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { tally } from '../../core/item.ts';
import type { CrawlRequest } from '../../core/request.ts';
import { formatDuration } from '../../core/units.ts';
import { RETRIED_STATUSES } from '../../fetch/status.ts';
import type { Keyed } from '../../state/frontier.ts';
import { hostOf } from '../../urls/scope.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import { type Failed, failed, type Visit, type Visitor, type WithPermit } from '../visits/visit.ts';
import type { Permit, Scheduler } from './scheduler.ts';

/** A host that asks for a longer pause has its URLs failed, so that the run can end. */
export const LONGEST_PAUSE_MS = 5 * 60_000;
const FIRST_BACKOFF_MS = 500;
const LONGEST_BACKOFF_MS = 30_000;

/** Answers that wait to be read are bounded, so that fetching never runs far ahead of extraction. */
const MOST_UNREAD_PAGES = 128;
const MOST_UNREAD_BYTES = 24 * 2 ** 20;

export interface RequesterOptions {
  scheduler: Scheduler;
  visitor: Visitor;
  transaction: RunTransaction;
  retries: number;
  /** Aborted when no further attempt may begin. */
  stopping: AbortSignal;
  isPaused(): boolean;
}

/** Sees one request through its attempts: turns, retries with backoff, and `Retry-After`. */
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
  async request(keyed: Keyed, first?: Permit): Promise<Visit> {
    const { scheduler, transaction, retries, stopping } = this.options;
    const host = hostOf(keyed.request.url);
    for (let attempt = 0, turns = 0; ; turns++) {
      const permit = (turns === 0 && first) || (await scheduler.acquire(host));
      const refusal = this.refusalOf(host);
      if (refusal) {
        permit.release(false);
        return { outcome: refusal, elapsedMs: 0, bytes: 0 };
      }
      const visit = await this.#attempt(keyed, host, permit);
      if (visit.requeued) continue;
      if (attempt > 0) transaction.counters.retries++;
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
    this.options.transaction.counters.requests++;
    try {
      return await request(permit.sent);
    } finally {
      permit.release();
    }
  };

  async #attempt(keyed: Keyed, host: string, permit: Permit): Promise<Visit> {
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
      if (this.options.transaction.isOpen) this.#count(keyed, visit);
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
      this.options.transaction.log(ms >= 5000 ? 'info' : 'debug', asked);
    }
  }

  #count({ key, request }: Keyed, { status, elapsedMs, bytes, outcome, response }: Visit): void {
    const { transaction } = this.options;
    const { counters, events } = transaction;
    counters.requests++;
    counters.bytes += bytes;
    counters.latency_ms += Math.round(elapsedMs);
    if (status !== undefined) tally(counters.statuses, String(status));
    if (transaction.recorded.size === 0 && !events.isHeard('request')) return;
    const error = outcome.kind === 'failed' ? transaction.conceal(outcome.message) : null;
    const attempt = { ...describe(request, transaction), status: status ?? null, elapsedMs, error };
    events.emit('request', attempt);
    const at = Date.now();
    transaction.addRecord({ kind: 'request', ...attempt, at, bytes, fingerprint: hash('sha1', key) });
    if (response) {
      const { 'set-cookie': _cookies, ...headers } = response.headers;
      transaction.addRecord({
        kind: 'response',
        ...describe(request, transaction),
        status: response.status,
        headers,
        body: response.body,
        at,
      });
    }
  }
}

const describe = ({ url, method = 'GET' }: CrawlRequest, transaction: RunTransaction) => ({
  url: transaction.conceal(url),
  method,
});

/** A status that the spider handles is still retried first, and goes to the rules if it stays. */
function isWorthRetrying({ outcome, status, offline }: Visit): boolean {
  return !offline && ((outcome.kind === 'failed' && outcome.retryable === true) || RETRIED_STATUSES.has(status ?? 0));
}
