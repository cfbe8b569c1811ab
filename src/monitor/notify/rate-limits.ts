// Waits out the pauses that a server asks for before it takes a notice.
import { setTimeout as sleep } from 'node:timers/promises';
import { CrawlError } from '../../core/errors.ts';
import { formatDuration } from '../../core/units.ts';
import { TransientError } from '../../net/services/retry.ts';
import type { MonitorContext } from '../types.ts';

/** For all the exchanges of one notice. Slack counts its limits by the minute. */
const LONGEST_WAIT_MS = 300_000;

/** Gives a function that makes an exchange, and makes it again after each `Retry-After`. These cost none of its tries. */
export function waitingOutPauses(label: string, context: MonitorContext) {
  let waitedMs = 0;
  return async <T>(exchange: () => Promise<T>): Promise<T> => {
    for (;;) {
      try {
        return await exchange();
      } catch (error) {
        if (!(error instanceof TransientError) || error.waitMs === 0) throw error;
        const pause = formatDuration(error.waitMs);
        waitedMs += error.waitMs;
        if (waitedMs > LONGEST_WAIT_MS) throw new CrawlError(`${error.message}, and asks for a pause of ${pause}`);
        const message = context.conceal(`${label} waits ${pause}, as the server asks.`);
        context.events.emit('log', { level: 'info', message });
        context.allowPause(error.waitMs);
        await sleep(error.waitMs, undefined, { signal: context.signal });
      }
    }
  };
}
