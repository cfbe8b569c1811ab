// Retries a call to a service while its failure is temporary.
import { setTimeout as sleep } from 'node:timers/promises';
import { CrawlError, codeOf, messageOf, PageError } from '../../core/errors.ts';
import { formatDuration } from '../../core/units.ts';

const PAUSES_MS = [250, 750, 2000, 5000];
/** In an outage the pauses grow to this. */
const LONGEST_PAUSE_MS = 30_000;
const LONGEST_RETRY_AFTER_MS = 120_000;
export const CONNECT_TIMEOUT_MS = 10_000;
/** How long a server may take over one request or statement. */
export const ANSWER_TIMEOUT_MS = 30_000;

/** A temporary failure, which is worth a retry. `waitMs` is the pause that the server asked for. */
export class TransientError extends Error {
  constructor(
    message: string,
    readonly waitMs = 0,
  ) {
    super(message);
  }
}

/** A temporary failure that the server itself has reported, which shows that the address is right. */
export class BusyError extends TransientError {}

/** A service has been tried for as long as it may be. */
export class UnreachableError extends CrawlError {}

/** How long a service that is away is waited for, and who is told. */
export interface OutageWatch {
  limitMs: number;
  /** Called before each pause once the first few tries have failed. Times are milliseconds since 1970. */
  waiting(wait: { cause: string; until: number; givesUpAt: number }): void;
  /** The service is back, or is no longer waited for. */
  ended(isBack: boolean): void;
}

export interface RetryContext {
  /** Aborted when the run must end at once: nothing more is waited for or tried. */
  signal: AbortSignal;
  /** Without it, a service gets only the first few tries. */
  outage?: OutageWatch | undefined;
}

/** What a driver reports when its connection breaks or DNS is slow. */
const NETWORK_CODE = /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMED?OUT|E(HOST|NET)UNREACH|ESERVFAIL)$/;

function isTransient(error: unknown): boolean {
  if (error instanceof PageError) return error.retryable;
  return error instanceof TransientError || NETWORK_CODE.test(codeOf(error) ?? '');
}

/** Settles as `work` does, or rejects as soon as the signal is aborted. */
function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Makes the calls to one service, each again while it fails temporarily. Every failure becomes a CrawlError. */
export class Retrier {
  /** Only a service that has been there is waited for through an outage, so that a wrong address fails soon. */
  hasAnswered = false;

  constructor(
    private readonly context: RetryContext,
    private readonly pauses: readonly number[] = PAUSES_MS,
  ) {}

  async run<T>(attempt: () => Promise<T>): Promise<T> {
    const { signal, outage } = this.context;
    const startedAt = performance.now();
    let pausedMs = 0;
    let isOutage = false;
    let isBack = false;
    try {
      for (let failures = 0; !signal.aborted; failures++) {
        try {
          const result = await untilAborted(attempt(), signal);
          this.hasAnswered = isBack = true;
          return result;
        } catch (error) {
          if (signal.aborted) break;
          const waitedMs = Math.max(pausedMs, performance.now() - startedAt);
          const pause = this.#pauseAfter(error, failures, waitedMs);
          // A silent server takes minutes over the first few tries.
          isOutage ||= failures >= this.pauses.length || waitedMs + pause > LONGEST_PAUSE_MS;
          const now = Date.now();
          if (isOutage)
            outage?.waiting({
              cause: messageOf(error),
              until: now + pause,
              givesUpAt: now + outage.limitMs - waitedMs,
            });
          pausedMs += pause;
          await sleep(pause, undefined, { signal }).catch(() => {});
        }
      }
      throw new CrawlError('the run was stopped before the server had everything');
    } finally {
      if (isOutage) outage?.ended(isBack);
    }
  }

  /** Throws if there is to be no further try. */
  #pauseAfter(error: unknown, failures: number, waitedMs: number): number {
    const message = messageOf(error);
    // The name of a container stops resolving while it restarts.
    const hasLostName = this.hasAnswered && error instanceof PageError && error.reason === 'dns';
    if (!isTransient(error) && !hasLostName) throw new CrawlError(message);
    this.hasAnswered ||= error instanceof BusyError;
    const limitMs = this.hasAnswered ? (this.context.outage?.limitMs ?? 0) : 0;
    const leftMs = limitMs - waitedMs;
    const pause = this.pauses[failures] ?? Math.min(waitedMs / 2, LONGEST_PAUSE_MS, leftMs);
    if (failures >= this.pauses.length && leftMs <= 0) {
      const tries = limitMs > 0 ? `for ${formatDuration(waitedMs)}; see \`limits.outage\`` : `${failures + 1} times`;
      throw new UnreachableError(failures > 0 ? `${message} (tried ${tries})` : message);
    }
    const asked = error instanceof TransientError ? error.waitMs : 0;
    if (asked > Math.max(LONGEST_RETRY_AFTER_MS, leftMs))
      throw new CrawlError(`${message}, and asks for a pause of ${formatDuration(asked)}`);
    return Math.ceil(Math.max(pause, asked));
  }
}

/** One call with the first few tries, and no wait for an outage. */
export const retrying = <T>(attempt: () => Promise<T>, signal: AbortSignal, pauses?: readonly number[]): Promise<T> =>
  new Retrier({ signal }, pauses).run(attempt);
