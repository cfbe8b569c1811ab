// Gathers a worker's results, since waking the run costs it far more than reading one.
import { performance } from 'node:perf_hooks';

/** A result holds its slot while it waits, so it waits only for a part of the time that its visit took. */
const WHEN_IDLE = { shareOfVisit: 0.4, longestMs: 25 };
/** A worker that has pages to read loses nothing by the wait. */
const WHEN_BUSY = { shareOfVisit: 0.75, longestMs: 250 };
const BUSY_UTILIZATION = 0.6;
/** Results go once they outnumber the visits left by this much, so that new work comes before those are done. */
const RESULTS_PER_VISIT_LEFT = 2;
/** Or the last visits would go in ever smaller batches, and come back as ever smaller jobs. */
const SMALLEST_EARLY_BATCH = 12;

/** Holds a session's reports of starts and results for a moment, in their order, and sends them together. */
export class ResultBatch {
  /** The visits that have begun and not ended. */
  underWay = 0;
  /** Those of them whose answers are in, and wait to be read. */
  unread = 0;
  /** The results that are held. */
  size = 0;
  readonly #messages: string[] = [];
  #timer: NodeJS.Timeout | undefined;
  #dueAt = Infinity;
  #lastSend: Promise<unknown> | undefined;
  readonly #onSend: ((send: Promise<unknown> | undefined) => void)[] = [];
  #usage = performance.eventLoopUtilization();
  #isLoopBusy = false;

  constructor(private readonly send: (messages: string[]) => Promise<unknown>) {}

  /** Resolves once Redis has all the messages so far. */
  async sent(): Promise<void> {
    await (this.#messages.length > 0 ? new Promise((resolve) => this.#onSend.push(resolve)) : this.#lastSend);
  }

  sampleLoad(): void {
    const usage = performance.eventLoopUtilization();
    this.#isLoopBusy = performance.eventLoopUtilization(usage, this.#usage).utilization > BUSY_UTILIZATION;
    this.#usage = usage;
  }

  add(message: string, withinMs = Infinity): void {
    this.#messages.push(message);
    const dueAt = performance.now() + withinMs;
    if (withinMs < 1) this.flush();
    else if (dueAt < this.#dueAt) {
      clearTimeout(this.#timer);
      this.#dueAt = dueAt;
      this.#timer = setTimeout(() => this.flush(), withinMs);
    }
  }

  addResult(message: string, visitMs: number): void {
    const { shareOfVisit, longestMs } = this.#isLoopBusy || this.unread > 0 ? WHEN_BUSY : WHEN_IDLE;
    const isFull = ++this.size >= Math.max(this.underWay * RESULTS_PER_VISIT_LEFT, SMALLEST_EARLY_BATCH);
    this.add(message, isFull || this.underWay === 0 ? 0 : Math.min(visitMs * shareOfVisit, longestMs));
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#dueAt = Infinity;
    this.size = 0;
    if (this.#messages.length > 0) this.#lastSend = this.send(this.#messages.splice(0));
    for (const resolve of this.#onSend.splice(0)) resolve(this.#lastSend);
  }
}
