// Works out how long one host must wait before its next request.
import type { Rate } from '../../spider/settings.ts';
import { RateWindow } from './rate-window.ts';

const FIRST_GAP_MS = 500;
const LONGEST_GAP_MS = 60_000;

/** The gap for a host that says that requests come too fast. It doubles with each complaint, and shrinks with each answer. */
const FIRST_SLOW_GAP_MS = 100;
const LONGEST_SLOW_GAP_MS = 2000;
/** A host that answers nothing at all is waiting for some time to pass, which says little of the rate that it takes. */
const LONGEST_UNANSWERED_GAP_MS = 400;
const SLOW_GAP_SHRINKS_TO = 0.95;
const SHORTEST_SLOW_GAP_MS = 5;

/** All that spaces out the requests to one host: its rate limit, `Crawl-delay`, `Retry-After`, 429s and its latency. */
export class HostPace {
  readonly #limit: RateWindow | undefined;
  #gap: RateWindow | undefined;
  #crawlDelayMs = 0;
  #adaptedMs: number | undefined;
  #slowGapMs = 0;
  #slowedAt = -Infinity;
  #hasAnsweredSinceSlowed = true;
  /** The mean gap at the rate limit. */
  readonly #usualGapMs: number;
  #pausedUntil = 0;
  #lastSentAt: number | undefined;

  constructor(
    rate: Rate | undefined,
    private readonly adaptive: boolean,
  ) {
    this.#limit = rate && new RateWindow(rate.requests, rate.perMs);
    this.#usualGapMs = rate ? rate.perMs / rate.requests : 0;
    if (adaptive) this.#gap = new RateWindow(1, FIRST_GAP_MS);
  }

  /** The windows that a request must reserve now, and settle later. */
  get windows(): RateWindow[] {
    return [this.#limit, this.#gap].filter((window) => window !== undefined);
  }

  waitMs(now: number): number {
    return Math.max(this.#pausedUntil - now, this.#gap?.waitMs(now) ?? 0, this.limitWaitMs(now));
  }

  limitWaitMs(now: number): number {
    return this.#limit?.waitMs(now) ?? 0;
  }

  noteSent(at: number): void {
    this.#lastSentAt = at;
  }

  pauseUntil(time: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, time);
  }

  isPaused(now: number): boolean {
    return this.#pausedUntil > now;
  }

  /** Origins that share the host name share the longest of their delays. */
  keepCrawlDelay(ms: number): void {
    if (ms <= this.#crawlDelayMs) return;
    this.#crawlDelayMs = ms;
    this.#setGap();
  }

  /** A request that started then was told that requests come too fast. Those that were under way with it say nothing new. */
  slowDown(startedAt: number): void {
    if (startedAt < this.#slowedAt) return;
    this.#slowedAt = performance.now();
    const gap = Math.max(this.#slowGapMs * 2, this.#firstSlowGapMs);
    const longest = this.#hasAnsweredSinceSlowed ? LONGEST_SLOW_GAP_MS : LONGEST_UNANSWERED_GAP_MS;
    this.#slowGapMs = Math.min(gap, Math.max(longest, this.#usualGapMs * 4, this.#slowGapMs));
    this.#hasAnsweredSinceSlowed = false;
    this.#setGap();
  }

  /** The 429s were an outage, which is over. The host stays only as slow as after a first one. */
  forgetComplaints(): void {
    if (this.#slowGapMs <= this.#firstSlowGapMs) return;
    this.#slowGapMs = this.#firstSlowGapMs;
    this.#setGap();
  }

  /** Takes an attempt into account. An adaptive rate aims at one request under way, and halves at each sign of trouble. */
  adapt(latencyMs: number, isTroubled: boolean): void {
    if (!this.adaptive && this.#slowGapMs === 0) return;
    if (!isTroubled) {
      this.#slowGapMs *= SLOW_GAP_SHRINKS_TO;
      this.#hasAnsweredSinceSlowed = true;
    }
    if (this.#slowGapMs < Math.max(SHORTEST_SLOW_GAP_MS, this.#usualGapMs / 2)) this.#slowGapMs = 0;
    if (this.adaptive) {
      const before = this.#adaptedMs ?? latencyMs;
      const gap = isTroubled ? Math.max(before * 2, FIRST_GAP_MS) : Math.max(latencyMs, (before + latencyMs) / 2);
      this.#adaptedMs = Math.min(gap, LONGEST_GAP_MS);
    }
    this.#setGap();
  }

  /** Whether forgetting it would let no request start too early. */
  isAtRest(now: number): boolean {
    return !this.isPaused(now) && this.windows.every((window) => window.isEmpty(now));
  }

  get #firstSlowGapMs(): number {
    return Math.max(this.#usualGapMs * 2, FIRST_SLOW_GAP_MS);
  }

  #setGap(): void {
    const ms = Math.max(this.#crawlDelayMs, this.#adaptedMs ?? 0, this.#slowGapMs);
    if (this.#gap) this.#gap.perMs = ms;
    else {
      this.#gap = new RateWindow(1, ms);
      this.#gap.reserve();
      this.#gap.settle(this.#lastSentAt);
    }
    if (ms === 0 && !this.adaptive) this.#gap = undefined;
  }
}
