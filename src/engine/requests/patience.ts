// Works out how long a run waits for a host.
import { formatDuration } from '../../core/units.ts';

/** The longest `Crawl-delay`, and the longest `Retry-After` if outages are not waited for. */
export const LONGEST_PAUSE_MS = 5 * 60_000;
/** Waiting ends this long before `limits.time`, so that there is time to record what was lost. */
const TIME_LIMIT_MARGIN_MS = 500;

/** Turns `limits.outage` and `limits.time` into the longest wait that may begin now. */
export class Patience {
  constructor(
    private readonly limits: { outageMs: number; timeMs: number } = { outageMs: 0, timeMs: Infinity },
    /** How long until `limits.time` ends the run. */
    private readonly timeLeftMs: () => number = () => Infinity,
  ) {}

  get waitsForOutages(): boolean {
    return this.limits.outageMs > 0;
  }

  get longestWaitMs(): number {
    return Math.min(this.limits.outageMs, this.#usableTimeMs);
  }

  /** Why a pause of this length is not waited for, if it is not. */
  objectionToPause(ms: number): string | undefined {
    const { outageMs } = this.limits;
    if (outageMs > 0 && ms >= outageMs) return `and \`limits.outage\` is ${formatDuration(outageMs)}`;
    if (outageMs === 0 && ms > LONGEST_PAUSE_MS) return `and the longest is ${formatDuration(LONGEST_PAUSE_MS)}`;
    return ms > this.#usableTimeMs ? 'which ends after `limits.time`' : undefined;
  }

  /**
   * A run that spent most of its time waiting must not pass for one that was only cut short by its time limit.
   * So such a wait is given up just before the limit, and the host's URLs count as lost.
   */
  get #usableTimeMs(): number {
    const leftMs = this.timeLeftMs();
    return leftMs > this.limits.timeMs / 2 ? Math.max(0, leftMs - TIME_LIMIT_MARGIN_MS) : Infinity;
  }
}
