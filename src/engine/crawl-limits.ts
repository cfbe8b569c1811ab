// The limits on pages, items and errors that end a crawl.
import type { EndReason } from '../core/summary.ts';
import type { Plan } from '../spider/compile.ts';
import type { RunRecord } from '../state/runs.ts';

/** Tracks a run against `limits.pages`, `limits.items` and `limits.errors`. */
export class CrawlLimits {
  #pagesUnderWay = 0;
  /** `limits.errors` counts from here, so that a resumed run can go on. */
  #failedBefore: number;
  /** The keys of requests that had failed before, and do not count if they fail again. */
  readonly #excused = new Set<string>();

  constructor(
    private readonly limits: Plan['settings']['limits'],
    private readonly run: RunRecord,
  ) {
    this.#failedBefore = run.counters.failed;
  }

  get pagesUnderWay(): number {
    return this.#pagesUnderWay;
  }

  /** How many more pages may start. */
  get pagesLeft(): number {
    return this.limits.pages - this.pagesSpent - this.#pagesUnderWay;
  }

  /** Every page that `limits.pages` allows has ended. */
  get arePagesSpent(): boolean {
    return this.#pagesUnderWay === 0 && this.pagesSpent >= this.limits.pages;
  }

  /** The limit that ends the crawl at once, if one is reached. The page limit does not: files may still come. */
  get reached(): EndReason | undefined {
    const { items, failed } = this.run.counters;
    if (items >= this.limits.items) return 'item_limit';
    return failed - this.#failedBefore >= this.limits.errors ? 'error_limit' : undefined;
  }

  /** `pages` is 1 for a page, and 0 for a file or a sitemap. */
  requestStarted(pages: number): void {
    this.#pagesUnderWay += pages;
  }

  /** A redirect uses up no page: its last hop does. */
  requestEnded(pages: number, isRedirect: boolean): void {
    this.#pagesUnderWay -= pages;
    if (!isRedirect) this.run.pagesSpent = this.pagesSpent + pages;
  }

  /** A resume asks again for this request. If it is bad for good, it must not end the run each time. */
  excuse(key: string): void {
    if (Number.isFinite(this.limits.errors)) this.#excused.add(key);
  }

  requestFailed(key: string): void {
    if (this.#excused.delete(key)) this.#failedBefore++;
  }

  /** Failed pages were queued again, so they count towards no limit. */
  forgetFailures(): void {
    const { pages, failed } = this.run.counters;
    this.#failedBefore = failed;
    this.run.pagesSpent = Math.min(this.pagesSpent, pages + failed);
  }

  get pagesSpent(): number {
    return this.run.pagesSpent ?? this.run.counters.pages;
  }
}
