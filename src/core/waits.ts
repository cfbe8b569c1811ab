// What a run is waiting for: a host or a service that has stopped working, or has asked for a pause.
import { formatDuration } from './units.ts';

/** Times are milliseconds since 1970. */
export interface Wait {
  /** The host, the URL or the output. */
  for: string;
  /** Such as `HTTP 503 Service Unavailable`. */
  cause: string;
  /** When it is tried again. */
  until: number;
  givesUpAt?: number;
}

/** Rounded up to whole seconds, so that a countdown does not flicker. */
export const formatTimeLeft = (ms: number): string => formatDuration(Math.max(1, Math.ceil(ms / 1000)) * 1000);

/** "next try in 8s, giving up in 9m 12s". */
export function describeWaitTimes({ until, givesUpAt }: Wait, now: number): string {
  const next = until > now ? `next try in ${formatTimeLeft(until - now)}` : 'trying again';
  return givesUpAt !== undefined && givesUpAt > now ? `${next}, giving up in ${formatTimeLeft(givesUpAt - now)}` : next;
}

/** The times come before the cause, because a narrow terminal cuts the line short. */
export const describeWait = (wait: Wait, now: number): string =>
  `waiting for ${wait.for}: ${describeWaitTimes(wait, now)} (${wait.cause})`;
