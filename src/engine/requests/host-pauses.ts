// Keeps the pauses that hosts ask for, and knows which hosts are no longer asked.
import { formatDuration, LONGEST_TIMER_MS } from '../../core/units.ts';
import { hostOf, originOf } from '../../urls/scope.ts';
import { type Failed, failed } from '../visits/visit.ts';
import type { AttemptOptions } from './attempts.ts';
import type { Patience } from './patience.ts';

/** A shorter pause is over before anyone has read of it. */
const SHOWN_PAUSE_MS = 1000;
const LOGGED_PAUSE_MS = 5000;

/** Pauses a host for its `Retry-After`. If that is too long, or the host is given up, its URLs fail without a request. */
export class HostPauses {
  /** By host name or by origin. */
  readonly #refusals = new Map<string, { until: number; failure: Failed }>();
  /** When each host's pause ends, in milliseconds since 1970. */
  readonly #ends = new Map<string, number>();

  constructor(
    private readonly options: Pick<AttemptOptions, 'scheduler' | 'observer'>,
    private readonly patience: Patience,
  ) {}

  /** The failure that a URL gets in the place of a request, if any. */
  refusalOf(url: string): Failed | undefined {
    if (this.#refusals.size === 0) return undefined;
    const now = Date.now();
    const refusals = [this.#refusals.get(hostOf(url)), this.#refusals.get(originOf(url))];
    return refusals.find((refusal) => refusal && refusal.until > now)?.failure;
  }

  refuse(hostOrOrigin: string, failure: Failed, ms: number): void {
    if (ms > 0) this.#refusals.set(hostOrOrigin, { until: Date.now() + ms, failure });
  }

  pause(host: string, ms: number): void {
    const { scheduler, observer } = this.options;
    const until = Date.now() + ms;
    if (until <= (this.#ends.get(host) ?? 0)) return;
    this.#ends.set(host, until);
    observer.paused?.(host, until);
    const asked = `${host} asked for a pause of ${formatDuration(ms)} (Retry-After)`;
    const objection = this.patience.objectionToPause(ms);
    if (objection) {
      this.refuse(host, failed('retry_after', `${asked}, ${objection}`), ms);
      return;
    }
    scheduler.paceOf(host).pauseUntil(performance.now() + ms);
    const isNews = !observer.waits?.has(host);
    observer.log(ms >= LOGGED_PAUSE_MS && isNews ? 'info' : 'debug', asked);
    if (ms >= SHOWN_PAUSE_MS) this.#show(host, until);
  }

  /** How long the host's pause still lasts. */
  leftMs(host: string): number {
    return Math.max(0, (this.#ends.get(host) ?? 0) - Date.now());
  }

  #show(host: string, until: number): void {
    const { waits } = this.options.observer;
    const wait = { for: host, cause: 'it asked for a pause with Retry-After', until };
    waits?.set(host, wait);
    const hide = () => waits?.get(host) === wait && waits.delete(host);
    setTimeout(hide, Math.min(until - Date.now(), LONGEST_TIMER_MS)).unref();
  }
}
