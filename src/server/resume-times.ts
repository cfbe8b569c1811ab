// Decides when the server resumes a run that failed as incomplete.
import type { PendingResume } from './pending-runs.ts';

/** The pause before each resume. After the last, the run is left until the next one is due. */
const PAUSES_MS = [10_000, 60_000, 300_000, 1_800_000, 7_200_000];

/**
 * The next resume of the run with this number, or undefined if it has had them all. It comes at most halfway to the
 * next run, so that there is time for it.
 */
export function nextResume(
  run: number,
  last: PendingResume | undefined,
  nextRunAt = Infinity,
): PendingResume | undefined {
  const done = last?.run === run ? last.done + 1 : 0;
  const pauseMs = PAUSES_MS[done];
  if (pauseMs === undefined) return undefined;
  const now = Date.now();
  return { run, done, at: now + Math.min(pauseMs, (nextRunAt - now) / 2) };
}
