// Waits for one origin that is down.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Visit } from '../visits/visit.ts';
import type { Attempt } from './attempts.ts';
import { causeOf, looksLikeOutage } from './failure-kinds.ts';

const FIRST_INTERVAL_MS = 1000;
const LONGEST_INTERVAL_MS = 30_000;

interface Waiter {
  attempt(): Promise<Attempt>;
  resolve(answered?: Attempt): void;
}

export interface OutageOptions {
  /** In milliseconds since 1970. */
  givesUpAt: number;
  /** Asks for a URL that used to be good, if there is one that has failed. */
  probe?(): Promise<Visit>;
  /** Present if only the waiting URLs are known to fail. It lets a few others start, which may be answered. */
  askOthers?(): void;
  /** How long the origin has asked to be left alone. */
  pauseLeftMs(): number;
  onWait(cause: string, until: number): void;
  stopping: AbortSignal;
}

/** Holds the requests that met an outage, and lets one at a time try again, at growing intervals. */
export class Outage {
  tries = 0;
  /** It ended with an answer for a URL that had not failed, so it may have been no outage. */
  hasAnsweredOthers = false;
  readonly #waiters: Waiter[] = [];
  #endSleep = () => {};

  constructor(
    /** What the last try met. */
    public cause: string,
    private readonly options: OutageOptions,
  ) {}

  /** Resolves when the outage is over or given up. It gives an attempt if that was the one that got an answer. */
  join(attempt: () => Promise<Attempt>): Promise<Attempt | undefined> {
    return new Promise((resolve) => this.#waiters.push({ attempt, resolve }));
  }

  /** Whether the origin came back in time. It rejects if the run stops. */
  async tryUntilBack(): Promise<boolean> {
    const { givesUpAt, pauseLeftMs, onWait, askOthers, stopping } = this.options;
    for (let intervalMs = FIRST_INTERVAL_MS; ; intervalMs = Math.min(intervalMs * 2, LONGEST_INTERVAL_MS)) {
      const leftMs = givesUpAt - Date.now();
      if (leftMs <= pauseLeftMs()) return false;
      const waitMs = Math.max(Math.min(intervalMs, leftMs), pauseLeftMs());
      onWait(this.cause, Date.now() + waitMs);
      await new Promise<void>((resolve, reject) => {
        this.#endSleep = resolve;
        sleep(waitMs, undefined, { signal: stopping }).then(resolve, reject);
      });
      if (this.hasAnsweredOthers) return true;
      askOthers?.();
      const visit = await this.#try();
      if (this.hasAnsweredOthers || (visit && !looksLikeOutage(visit))) return true;
      if (visit) this.cause = causeOf(visit);
      if (waitMs >= leftMs) return false;
    }
  }

  /** The origin has answered a request that was not waiting here. */
  noteAnswer(): void {
    if (!this.options.askOthers) return;
    this.hasAnsweredOthers = true;
    this.#endSleep();
  }

  releaseAll(): void {
    for (const { resolve } of this.#waiters.splice(0)) resolve();
  }

  /** The probe and the waiting requests take turns, because any one URL may stay bad when the host is back. */
  async #try(): Promise<Visit | undefined> {
    const { probe } = this.options;
    const waiter = ++this.tries % 2 === 0 && probe ? undefined : this.#waiters.shift();
    if (!waiter) return probe?.();
    const attempt = await waiter.attempt();
    if (looksLikeOutage(attempt.visit)) this.#waiters.push(waiter);
    else waiter.resolve(attempt);
    return attempt.visit;
  }
}
