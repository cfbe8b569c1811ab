// Starts and watches one extraction thread.

import { Worker } from 'node:worker_threads';
import { builtFile } from '../core/built-file.ts';
import { codeOf, messageOf } from '../core/errors.ts';
import type { SpiderContext } from '../spec/spider-path.ts';
import { threadCpuMs } from './cpu-time.ts';
import { type BatchResults, packBatch, type ThreadSetup } from './messages.ts';
import { type ExtractTask, sizeOf, type TaskResult } from './task.ts';

export interface ThreadOptions {
  /** The built entry.ts, unless a test gives another file. */
  entryFile?: string;
  /** The processor time for a small page. Each megabyte adds a fifth. */
  pageMs: number;
  heapMb: number;
}

export interface ThreadEvents {
  /** It has room for more pages. */
  freed(): void;
  /** It is gone. The page that ended it has failed, and these others are still to be read. */
  ended(unread: ExtractTask[]): void;
}

const CHECKS_PER_LIMIT = 20;
const YOUNG_HEAP_MB = 24;

export const timeLimitOf = (task: ExtractTask, pageMs: number): number =>
  Math.ceil(pageMs * (1 + sizeOf(task) / (5 * 2 ** 20)));

export const timedOut = (limitMs: number): TaskResult => ({
  reason: 'extraction_timeout',
  message: `reading the page took over ${Math.round(limitMs / 1000)} s; a selector may be too costly for it`,
});

/** Sends pages to one thread, and ends the thread if a page takes too long. */
export class ExtractionThread {
  ready = false;
  readonly #thread: Worker;
  readonly #progress = new Uint32Array(new SharedArrayBuffer(8));
  readonly #watchdog: NodeJS.Timeout;
  /** In the order in which they were sent, which is the order of their results. */
  readonly #tasks: ExtractTask[] = [];
  #answered = 0;
  #watched = { page: 0, cpuMs: 0, spentMs: 0 };
  #causeOfEnd?: TaskResult;

  constructor(
    context: SpiderContext,
    private readonly options: ThreadOptions,
    events: ThreadEvents,
  ) {
    const file = options.entryFile ?? builtFile('extract-thread.js');
    this.#thread = new Worker(file, {
      workerData: { context, progress: this.#progress } satisfies ThreadSetup,
      resourceLimits: { maxOldGenerationSizeMb: options.heapMb, maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
      // Some flags of a host program, such as --input-type, would keep the thread from starting.
      execArgv: [],
    });
    this.#watchdog = setInterval(() => this.#check(), options.pageMs / CHECKS_PER_LIMIT).unref();
    this.#thread.on('message', (results: BatchResults) => {
      if (this.#causeOfEnd) return;
      this.ready = true;
      this.#answered += results.length;
      for (const taskResult of results) this.#tasks.shift()?.settle(taskResult);
      if (this.#tasks.length === 0) this.#thread.unref();
      events.freed();
    });
    this.#thread.on('messageerror', (error) => this.#end(this.#failure(error)));
    this.#thread.on('error', (error) => this.#end(this.#failure(error)));
    this.#thread.on('exit', () => {
      clearInterval(this.#watchdog);
      const [failedTask] = this.ready ? this.#tasks.splice(this.#current(), 1) : [];
      failedTask?.settle(this.#causeOfEnd ?? this.#failure('it exited'));
      events.ended(this.#tasks.splice(0));
    });
  }

  get backlog(): number {
    return this.#tasks.length;
  }

  /** Whether pages sent now would be read. */
  get isAvailable(): boolean {
    return this.ready && !this.#causeOfEnd;
  }

  send(tasks: ExtractTask[]): void {
    if (this.#tasks.length === 0) this.#thread.ref();
    this.#tasks.push(...tasks);
    const { batch, buffer } = packBatch(tasks.map((task) => task.page));
    this.#thread.postMessage(batch, [buffer]);
  }

  async stop(taskResult: TaskResult): Promise<void> {
    this.#causeOfEnd ??= taskResult;
    for (const task of this.#tasks.splice(0)) task.settle(taskResult);
    await this.#thread.terminate();
  }

  /** The index of the page being read. */
  #current(): number {
    return Math.max(0, Atomics.load(this.#progress, 0) - this.#answered - 1);
  }

  /** Counts processor time, so that no page is blamed for a machine that is busy or slept. */
  #check(): void {
    const page = Atomics.load(this.#progress, 0);
    const task = this.#tasks[this.#current()];
    if (!task) return;
    const { pageMs } = this.options;
    const cpuMs = threadCpuMs(Atomics.load(this.#progress, 1));
    const stepMs = Math.min(cpuMs - this.#watched.cpuMs, pageMs / CHECKS_PER_LIMIT);
    const spentMs = page === this.#watched.page ? this.#watched.spentMs + stepMs : 0;
    this.#watched = { page, cpuMs, spentMs };
    const limit = timeLimitOf(task, pageMs);
    if (spentMs >= limit) this.#end(timedOut(limit));
  }

  #end(cause: TaskResult): void {
    this.#causeOfEnd ??= cause;
    void this.#thread.terminate();
  }

  #failure(error: unknown): TaskResult {
    return codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY'
      ? { reason: 'too_complex', message: `reading the page took over ${this.options.heapMb} MB of memory` }
      : { reason: 'extraction', message: `the thread that read the page died: ${messageOf(error)}` };
  }
}
