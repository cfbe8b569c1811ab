// Says how far a run has come, in a few words.
import type { Estimate } from './summary.ts';
import { formatDuration } from './units.ts';

const MINUTE_MS = 60_000;

/** To five seconds under a minute, and to ten minutes over an hour: more digits would only flicker. */
function roughly(ms: number): string {
  const step = ms < MINUTE_MS ? 5000 : ms < 60 * MINUTE_MS ? MINUTE_MS : 10 * MINUTE_MS;
  return formatDuration(Math.max(1, Math.round(ms / step)) * step);
}

/** Such as "42%, about 3m left", or "at least 42%, up to 3m left". */
export function describeEstimate({ share, leftMs, isBound }: Estimate): string {
  const done = `${isBound ? 'at least ' : ''}${Math.floor(share * 100 + 1e-9)}%`;
  return leftMs === undefined ? done : `${done}, ${isBound ? 'up to' : 'about'} ${roughly(leftMs)} left`;
}
