// Works out how long one host must wait before its next request.
import type { Rate } from '../../spider/settings.ts';
import { RateWindow } from './rate-window.ts';

const FIRST_GAP_MS = 500;
const LONGEST_GAP_MS = 60_000;

/** All that spaces out the requests to one host: its rate limit, `Crawl-delay`, `Retry-After` and its latency. */
export class HostPace {
  readonly #limit: RateWindow | undefined;
  #gap: RateWindow | undefined;
  #crawlDelayMs = 0;
  #adaptedMs: number | undefined;
  #pausedUntil = 0;
  #lastSentAt: number | undefined;

  constructor(
    rate: Rate | undefined,
    private readonly adaptive: boolean,
  ) {
    this.#limit = rate && new RateWindow(rate.requests, rate.perMs);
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
    if (!this.#gap) {
      this.#gap = new RateWindow(1, ms);
      this.#gap.reserve();
      this.#gap.settle(this.#lastSentAt);
    }
    this.#gap.perMs = Math.max(ms, this.#adaptedMs ?? 0);
  }

  /** Aims at one request under way at a time, and halves the rate at each sign of trouble. */
  adapt(latencyMs: number, isTroubled: boolean): void {
    if (!this.adaptive || !this.#gap) return;
    const before = this.#adaptedMs ?? latencyMs;
    const gap = isTroubled ? Math.max(before * 2, FIRST_GAP_MS) : Math.max(latencyMs, (before + latencyMs) / 2);
    this.#adaptedMs = Math.min(gap, LONGEST_GAP_MS);
    this.#gap.perMs = Math.max(this.#adaptedMs, this.#crawlDelayMs);
  }

  /** Whether forgetting it would let no request start too early. */
  isAtRest(now: number): boolean {
    return !this.isPaused(now) && this.windows.every((window) => window.isEmpty(now));
  }
}
