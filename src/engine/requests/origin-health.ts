// Keeps the evidence on whether one origin works.
import type { CrawlRequest } from '../../core/request.ts';

/** After this many URLs in a row have failed, no new one is started until it is clear whose fault that is. */
const FIRST_MOST_SUSPECTS = 5;
const LAST_MOST_SUSPECTS = 80;

/** A URL that the origin has answered well. Asking for it again tells a bad page from a bad host. It is stored. */
export interface KnownGood {
  url: string;
  headers?: Record<string, string>;
  /** A start page is often served by a cache in front of the site, so its answer says less. */
  isStart?: true;
}

/** Undefined unless the request is safe to repeat. A cursor may be good for one request only. */
export function asKnownGood(request: CrawlRequest): KnownGood | undefined {
  const { url, method, headers, start } = request;
  const isRepeatable = method === undefined && !(request.kind === 'page' && request.paging);
  return isRepeatable ? { url, headers, isStart: start } : undefined;
}

/** What an origin has answered lately: a URL that was good, and those that have failed since. */
export class OriginHealth {
  /** Whether it has answered any request of this run, other than for its robots.txt. */
  hasAnswered = false;
  knownGood: KnownGood | undefined;
  /** The URLs that have failed since the last answer, while the reason was the same. */
  failedAlike = { reason: '', count: 0 };
  /** The URLs that were turned away with 429 or 503, and those of them that were served on a retry. */
  turnedAway = 0;
  servedLater = 0;
  /** The keys of the requests that failed with no later one answered, and when each started. */
  readonly #suspects = new Map<string, number>();
  #mostSuspects = FIRST_MOST_SUSPECTS;

  get suspectCount(): number {
    return this.#suspects.size;
  }

  get isSuspect(): boolean {
    return this.#suspects.size >= this.#mostSuspects;
  }

  /** An answer shows that the host worked when the request started, and so clears only those that started before it. */
  noteAnswer(startedAt: number): void {
    this.hasAnswered = true;
    this.#mostSuspects = FIRST_MOST_SUSPECTS;
    this.failedAlike.count = 0;
    for (const [key, failedStart] of this.#suspects) if (failedStart <= startedAt) this.#suspects.delete(key);
  }

  /** Takes a request that was answered well as the known good one, if it is safe to repeat and no worse a test. */
  noteGood(request: CrawlRequest): void {
    if (!request.start || !this.knownGood || this.knownGood.isStart)
      this.knownGood = asKnownGood(request) ?? this.knownGood;
  }

  addSuspect(key: string, startedAt: number, reason: string): void {
    this.#suspects.set(key, startedAt);
    this.failedAlike = { reason, count: reason === this.failedAlike.reason ? this.failedAlike.count + 1 : 1 };
  }

  removeSuspect(key: string): void {
    this.#suspects.delete(key);
  }

  /** The host works, so the pages are at fault. A long row of bad pages gets ever fewer checks. */
  blamePages(): void {
    if (this.isSuspect) this.#mostSuspects = Math.min(this.#mostSuspects * 2, LAST_MOST_SUSPECTS);
    this.#suspects.clear();
  }
}
