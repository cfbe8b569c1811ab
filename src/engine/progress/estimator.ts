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
  /** The pages and sitemaps in the queue. */
  queued: number;
  /** Those that were read, and their number for a page, count from when this process began. */
  files: { read: number; queued: number; perPage: number };
  /** Undefined if it is not known. */
  pagesLeft: { amount: number; isMost: boolean } | undefined;
  /** It is paused, or waits for a host that is away. */
  isHeld: boolean;
}

interface Mark {
  atMs: number;
  /** Pages and files. */
  requests: number;
  items: number;
}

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
    const now = { atMs, requests: pages + position.files.read, items };
    this.#mark(now, position.isHeld);
    const endings = [
      this.#afterPages(pagesLeft?.amount ?? Infinity, position, now),
      this.#afterPages(limits.pages - pages, position, now),
      { share: items / limits.items, leftMs: this.#timeFor(limits.items - items, 'items', now) },
      { share: atMs / limits.timeMs, leftMs: limits.timeMs - atMs },
    ];
    const share = Math.min(LARGEST_SHARE, Math.max(...endings.map((ending) => ending.share)));
    const isKnown = (pagesLeft !== undefined && !pagesLeft.isMost) || pages + queued >= limits.pages;
    // A limit that is far away is a safeguard, and says nothing of the run's size.
    if (pages + items === 0 || (!isKnown && share < 0.01)) return undefined;
    const leftMs = Math.max(0, Math.min(...endings.map((ending) => ending.leftMs)));
    const hasPace = this.#timeFor(1, 'requests', now) < Infinity;
    return {
      share: Math.floor(share * 1000) / 1000,
      ...(hasPace && leftMs < Infinity && { leftMs: Math.round(leftMs) }),
      ...(!isKnown && { isBound: true }),
    };
  }

  #mark(now: Mark, isHeld: boolean): void {
    const { atMs } = now;
    if (isHeld) this.#marks = [];
    else if (atMs - (this.#marks.at(-1)?.atMs ?? -Infinity) >= MARK_EVERY_MS) this.#marks.push(now);
    while (atMs - (this.#marks[0]?.atMs ?? atMs) > PACE_WINDOW_MS) this.#marks.shift();
  }

  /** Infinity if there is no pace to go by. */
  #timeFor(amount: number, unit: 'requests' | 'items', now: Mark): number {
    const [first = now] = this.#marks;
    const [gained, tookMs] = [now[unit] - first[unit], now.atMs - first.atMs];
    return gained > 0 && tookMs >= SHORTEST_WINDOW_MS ? (amount * tookMs) / gained : Infinity;
  }

  /** The end after so many more pages, with all their files. */
  #afterPages(pagesLeft: number, { pages, files }: Position, now: Mark): Ending {
    // The files from before a resume were not counted.
    const done = pages + Math.max(files.read, pages * files.perPage - files.queued);
    const left = pagesLeft * (1 + files.perPage) + files.queued;
    return { share: done > 0 ? done / (done + left) : 0, leftMs: this.#timeFor(left, 'requests', now) };
  }
}
