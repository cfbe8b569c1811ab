// Retries a call to a service while its failure is temporary.
import { setTimeout as sleep } from 'node:timers/promises';
import { CrawlError, codeOf, messageOf, PageError } from '../../core/errors.ts';
import { formatDuration } from '../../core/units.ts';

const PAUSES_MS = [250, 750, 2000, 5000];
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

/** Runs `attempt` again while it fails temporarily. Every failure becomes a CrawlError. */
export async function retrying<T>(
  attempt: () => Promise<T>,
  signal: AbortSignal,
  pauses: readonly number[] = PAUSES_MS,
): Promise<T> {
  for (let failures = 0; !signal.aborted; failures++) {
    try {
      return await untilAborted(attempt(), signal);
    } catch (error) {
      if (signal.aborted) break;
      const [message, pause] = [messageOf(error), pauses[failures]];
      if (!isTransient(error)) throw new CrawlError(message);
      if (pause === undefined) throw new CrawlError(failures ? `${message} (tried ${failures + 1} times)` : message);
      const asked = error instanceof TransientError ? error.waitMs : 0;
      if (asked > LONGEST_RETRY_AFTER_MS)
        throw new CrawlError(`${message}, and asks for a pause of ${formatDuration(asked)}`);
      await sleep(Math.max(pause, asked), undefined, { signal }).catch(() => {});
    }
  }
  throw new CrawlError('the run was stopped before the server had everything');
}
