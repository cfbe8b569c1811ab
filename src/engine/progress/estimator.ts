// Estimates the share of a run that is done, and the time that it has left.
import type { Estimate } from '../../core/summary.ts';

/** The pace is that of the last minute, and is not trusted before a few seconds have passed. */
const PACE_WINDOW_MS = 60_000;
const SHORTEST_WINDOW_MS = 5000;
const MARK_EVERY_MS = 1000;
/** A run that is still going is never shown as done. */
const LARGEST_SHARE = 0.99;

/** Where a run stands. */
export interface Position {
  /** The time that counts towards `limits.time`. */
  atMs: number;
  /** The pages that were asked for, whatever the answer. */
  pages: number;
  items: number;
  queued: number;
  /** Undefined if it is not known. */
  pagesLeft: { amount: number; isMost: boolean } | undefined;
  /** It is paused, or waits for a host that is away. */
  isHeld: boolean;
}

type Mark = Pick<Position, 'atMs' | 'pages' | 'items'>;

/** One way in which the run may end. */
interface Ending {
  share: number;
  leftMs: number;
}

/** Takes whichever comes first: the end of the queue, or a limit. */
export class Estimator {
  #marks: Mark[] = [];

  constructor(private readonly limits: { pages: number; items: number; timeMs: number }) {}

  /** Undefined while nothing is known of the run's size. */
  estimate(position: Position): Estimate | undefined {
    const { atMs, pages, items, queued, pagesLeft } = position;
    const { limits } = this;
    this.#mark(position);
    const endings = [
      this.#ending(position, 'pages', pages + (pagesLeft?.amount ?? Infinity)),
      this.#ending(position, 'pages', limits.pages),
      this.#ending(position, 'items', limits.items),
      { share: atMs / limits.timeMs, leftMs: limits.timeMs - atMs },
    ];
    const share = Math.min(LARGEST_SHARE, Math.max(...endings.map((ending) => ending.share)));
    const isKnown = (pagesLeft !== undefined && !pagesLeft.isMost) || pages + queued >= limits.pages;
    // A limit that is far away is a safeguard, and says nothing of the run's size.
    if (pages + items === 0 || (!isKnown && share < 0.01)) return undefined;
    const leftMs = Math.max(0, Math.min(...endings.map((ending) => ending.leftMs)));
    const hasPace = this.#ending(position, 'pages', pages + 1).leftMs < Infinity;
    return {
      share: Math.floor(share * 1000) / 1000,
      ...(hasPace && leftMs < Infinity && { leftMs: Math.round(leftMs) }),
      ...(!isKnown && { isBound: true }),
    };
  }

  #mark({ atMs, pages, items, isHeld }: Position): void {
    if (isHeld) this.#marks = [];
    else if (atMs - (this.#marks.at(-1)?.atMs ?? -Infinity) >= MARK_EVERY_MS) this.#marks.push({ atMs, pages, items });
    while (atMs - (this.#marks[0]?.atMs ?? atMs) > PACE_WINDOW_MS) this.#marks.shift();
  }

  #ending(now: Mark, unit: 'pages' | 'items', total: number): Ending {
    const [first = now] = this.#marks;
    const [gained, tookMs] = [now[unit] - first[unit], now.atMs - first.atMs];
    const hasPace = gained > 0 && tookMs >= SHORTEST_WINDOW_MS;
    return {
      share: total > 0 ? now[unit] / total : 0,
      leftMs: hasPace ? ((total - now[unit]) * tookMs) / gained : Infinity,
    };
  }
}
