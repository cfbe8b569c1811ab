import { performance } from 'node:perf_hooks';
import { Interrupter } from '../documents/interrupter.ts';
import type { ExtractionPlan } from '../extract/types.ts';
import { type ExtractTask, outcomeOf } from './task.ts';

const SAMPLE_MS = 50;
const SAMPLE_PAGES = 16;
/** Below this share of the main thread's time, extraction is not worth a thread. */
const BUSY_SHARE = 0.2;
const SATURATED = 0.85;

/** Reads pages on the thread that also fetches and saves them, and knows how busy that makes it. */
export class MainThread {
  readonly #interrupter = new Interrupter();
  #reading = { since: performance.now(), spentMs: 0, pages: 0 };
  #loop = { since: performance.now(), usage: performance.eventLoopUtilization(), hasTime: true };

  constructor(private readonly plan: ExtractionPlan) {}

  /** Gives back the jobs that it could not finish in the time. */
  read(jobs: ExtractTask[], timeout: number): ExtractTask[] {
    const started = performance.now();
    const outcomes = this.#interrupter.map(jobs, ({ page }) => outcomeOf(this.plan, page), timeout);
    this.#reading.spentMs += performance.now() - started;
    this.#reading.pages += jobs.length;
    for (const [index, outcome] of outcomes.entries()) jobs[index]?.settle(outcome);
    return jobs.slice(outcomes.length);
  }

  /** Whether reading has taken enough of its time, since this was last answered, to repay another thread. */
  needsHelp(): boolean {
    const { since, spentMs, pages } = this.#reading;
    const now = performance.now();
    if (pages < SAMPLE_PAGES || now - since < SAMPLE_MS) return false;
    this.#reading = { since: now, spentMs: 0, pages: 0 };
    return spentMs / (now - since) >= BUSY_SHARE;
  }

  /** Whether its event loop has lately been idle for some of the time. */
  hasTime(): boolean {
    const now = performance.now();
    if (now - this.#loop.since >= SAMPLE_MS) {
      const usage = performance.eventLoopUtilization();
      const { utilization } = performance.eventLoopUtilization(usage, this.#loop.usage);
      this.#loop = { since: now, usage, hasTime: utilization < SATURATED };
    }
    return this.#loop.hasTime;
  }
}
