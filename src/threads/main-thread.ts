// Runs extraction on the main thread, and measures whether another thread would help.
import { availableParallelism } from 'node:os';
import { performance } from 'node:perf_hooks';
import { Interrupter } from '../documents/interrupter.ts';
import type { ExtractionPlan } from '../extract/types.ts';
import { processCpuMs } from './cpu-time.ts';
import { type ExtractTask, runTask } from './task.ts';

const SAMPLE_MS = 50;
const SAMPLE_PAGES = 16;
/** Below this share of the main thread's time, extraction is not worth a thread. */
const BUSY_SHARE = 0.2;
const SATURATED = 0.85;
/** With less than this of a core unused, reading here only takes time from the threads and V8's compiler. */
const SPARE_CORES = 0.6;

/** Reads pages on the thread that also fetches and saves them, and knows how busy that makes it. */
export class MainThread {
  readonly #interrupter = new Interrupter();
  #extraction = { since: performance.now(), spentMs: 0, pages: 0 };
  #loop = { since: performance.now(), usage: performance.eventLoopUtilization(), cpuMs: processCpuMs() };
  #hasSpareTime = true;
  readonly #cores = availableParallelism();

  constructor(private readonly plan: ExtractionPlan) {}

  /** Gives back the tasks that it could not finish in the time. */
  read(tasks: ExtractTask[], timeout: number): ExtractTask[] {
    const started = performance.now();
    const taskResults = this.#interrupter.map(tasks, ({ page }) => runTask(this.plan, page), timeout);
    this.#extraction.spentMs += performance.now() - started;
    this.#extraction.pages += tasks.length;
    for (const [index, taskResult] of taskResults.entries()) tasks[index]?.settle(taskResult);
    return tasks.slice(taskResults.length);
  }

  /** Whether reading has taken enough of its time, since this was last answered, to repay another thread. */
  wantsThread(): boolean {
    const { since, spentMs, pages } = this.#extraction;
    const now = performance.now();
    if (pages < SAMPLE_PAGES || now - since < SAMPLE_MS) return false;
    this.#extraction = { since: now, spentMs: 0, pages: 0 };
    return spentMs / (now - since) >= BUSY_SHARE;
  }

  /** Whether its event loop has lately been idle for some of the time, and the process has left a core for it. */
  hasSpareTime(): boolean {
    const before = this.#loop;
    const now = performance.now();
    if (now - before.since >= SAMPLE_MS) {
      this.#loop = { since: now, usage: performance.eventLoopUtilization(), cpuMs: processCpuMs() };
      const { utilization } = performance.eventLoopUtilization(this.#loop.usage, before.usage);
      const busyCores = (this.#loop.cpuMs - before.cpuMs) / (now - before.since);
      this.#hasSpareTime = utilization < SATURATED && this.#cores - busyCores > SPARE_CORES;
    }
    return this.#hasSpareTime;
  }
}
