import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { codeOf, messageOf } from '../core/errors.ts';
import type { SpiderContext } from '../spec/spider-path.ts';
import { type Answers, packBatch, type WorkerSetup } from './messages.ts';
import { type ExtractTask, sizeOf, type TaskResult } from './task.ts';

export interface ThreadOptions {
  /** The built worker, unless a test gives another. */
  workerFile?: string;
  /** For a small page. Each megabyte adds a fifth. */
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

export const timeLimitOf = (job: ExtractTask, pageMs: number): number =>
  Math.ceil(pageMs * (1 + sizeOf(job) / (5 * 2 ** 20)));

export const overran = (limitMs: number): TaskResult => ({
  reason: 'extraction_timeout',
  message: `reading the page took over ${Math.round(limitMs / 1000)} s; a selector may be too costly for it`,
});

/** One worker thread, and the pages that it has been given. */
export class Thread {
  ready = false;
  readonly #worker: Worker;
  readonly #progress = new Uint32Array(new SharedArrayBuffer(4));
  readonly #watchdog: NodeJS.Timeout;
  /** In the order in which they were sent, which is the order of the answers. */
  readonly #jobs: ExtractTask[] = [];
  #answered = 0;
  #watched = { page: 0, checks: 0 };
  #causeOfEnd?: TaskResult;

  constructor(
    context: SpiderContext,
    private readonly options: ThreadOptions,
    events: ThreadEvents,
  ) {
    const file = options.workerFile ?? createRequire(import.meta.url).resolve('#dist/extract-worker.js');
    this.#worker = new Worker(file, {
      workerData: { context, progress: this.#progress } satisfies WorkerSetup,
      resourceLimits: { maxOldGenerationSizeMb: options.heapMb, maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
      // Some flags of a host program, such as --input-type, would keep the thread from starting.
      execArgv: [],
    });
    this.#watchdog = setInterval(() => this.#check(), options.pageMs / CHECKS_PER_LIMIT).unref();
    this.#worker.on('message', (answers: Answers) => {
      if (this.#causeOfEnd) return;
      this.ready = true;
      this.#answered += answers.length;
      for (const outcome of answers) this.#jobs.shift()?.settle(outcome);
      if (this.#jobs.length === 0) this.#worker.unref();
      events.freed();
    });
    this.#worker.on('messageerror', (error) => this.#end(this.#failure(error)));
    this.#worker.on('error', (error) => this.#end(this.#failure(error)));
    this.#worker.on('exit', () => {
      clearInterval(this.#watchdog);
      const [culprit] = this.ready ? this.#jobs.splice(this.#current(), 1) : [];
      culprit?.settle(this.#causeOfEnd ?? this.#failure('it exited'));
      events.ended(this.#jobs.splice(0));
    });
  }

  get backlog(): number {
    return this.#jobs.length;
  }

  /** Whether pages sent now would be read. */
  get works(): boolean {
    return this.ready && !this.#causeOfEnd;
  }

  send(jobs: ExtractTask[]): void {
    if (this.#jobs.length === 0) this.#worker.ref();
    this.#jobs.push(...jobs);
    const { batch, buffer } = packBatch(jobs.map((job) => job.page));
    this.#worker.postMessage(batch, [buffer]);
  }

  async stop(outcome: TaskResult): Promise<void> {
    this.#causeOfEnd ??= outcome;
    for (const job of this.#jobs.splice(0)) job.settle(outcome);
    await this.#worker.terminate();
  }

  /** The index of the page being read. */
  #current(): number {
    return Math.max(0, Atomics.load(this.#progress, 0) - this.#answered - 1);
  }

  /** Counts checks and not time, so that no page is blamed for a machine that slept. */
  #check(): void {
    const page = Atomics.load(this.#progress, 0);
    const job = this.#jobs[this.#current()];
    if (!job || page !== this.#watched.page) {
      this.#watched = { page, checks: 0 };
      return;
    }
    const { pageMs } = this.options;
    const limit = timeLimitOf(job, pageMs);
    if ((++this.#watched.checks * pageMs) / CHECKS_PER_LIMIT >= limit) this.#end(overran(limit));
  }

  #end(cause: TaskResult): void {
    this.#causeOfEnd ??= cause;
    void this.#worker.terminate();
  }

  #failure(error: unknown): TaskResult {
    return codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY'
      ? { reason: 'too_complex', message: `reading the page took over ${this.options.heapMb} MB of memory` }
      : { reason: 'extraction', message: `the thread that read the page died: ${messageOf(error)}` };
  }
}
