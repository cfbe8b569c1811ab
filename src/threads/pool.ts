// Shares out the pages to be read between the main thread and the extraction threads.
import { availableParallelism } from 'node:os';
import { PageError } from '../core/errors.ts';
import type { ExtractionPlan, PageInput, PageResult } from '../extract/types.ts';
import type { SpiderContext } from '../spec/spider-path.ts';
import { processCpuMs } from './cpu-time.ts';
import { MainThread } from './main-thread.ts';
import { type ExtractTask, sizeOf, type TaskResult } from './task.ts';
import { ExtractionThread, type ThreadOptions, timedOut, timeLimitOf } from './thread.ts';

export interface Extractor {
  /** Fails only with a PageError. The page is left as it is: threads get a copy of its body. */
  extract(page: PageInput): Promise<PageResult>;
  /** Fails the pages that are not yet read. */
  close(): Promise<void>;
}

export interface PoolOptions extends ThreadOptions {
  mostThreads: number;
  /** How long a batch may hold up the main thread. */
  mainThreadMs: number;
}

/** A larger page is read only by the first thread: within a memory limit, and one such page at a time. */
const LARGE_PAGE_BYTES = 2 ** 20;
const BATCH_BYTES = 2 ** 19;
const BATCH_PAGES = 12;
/** Pages that average more than this take far longer to read than to fetch. */
const HEAVY_PAGE_BYTES = 2 ** 16;
/** Enough for a thread to have its next batch at hand while the main thread is busy. */
const FULL_BACKLOG = 3 * BATCH_PAGES;
const LEAST_CPU_SHARE = 0.8;
const CLOSED: TaskResult = { reason: 'stopped', message: 'the crawl stopped before the page was read' };

function takeBatch(queue: ExtractTask[]): ExtractTask[] {
  let count = 0;
  for (let bytes = 0; count < queue.length && count < BATCH_PAGES && bytes < BATCH_BYTES; count++) {
    bytes += sizeOf(queue[count] as ExtractTask);
  }
  return queue.splice(0, count);
}

function isHeavyQueue(queue: ExtractTask[]): boolean {
  const bytes = queue.reduce((sum, task) => sum + sizeOf(task), 0);
  return bytes > BATCH_BYTES && bytes > queue.length * HEAVY_PAGE_BYTES;
}

/** Reads pages on the main thread until a crawl is busy enough for extraction threads, or a page is unsafe there. */
class ThreadPool implements Extractor {
  readonly #main: MainThread;
  readonly #threads: ExtractionThread[] = [];
  readonly #small: ExtractTask[] = [];
  readonly #large: ExtractTask[] = [];
  #scheduled?: NodeJS.Immediate;
  /** Once interrupted, the main thread's plan may be in any state, and the spider has shown that it can be slow. */
  #mainWasInterrupted = false;
  #threadsCanStart = true;
  #closed = false;

  constructor(
    private readonly context: SpiderContext,
    plan: ExtractionPlan,
    private readonly options: PoolOptions,
  ) {
    this.#main = new MainThread(plan);
  }

  extract(page: PageInput): Promise<PageResult> {
    return new Promise((resolve, reject) => {
      const settle = (taskResult: TaskResult) =>
        'result' in taskResult
          ? resolve(taskResult.result)
          : reject(new PageError(taskResult.reason, taskResult.message));
      this.#enqueue([{ page, settle }]);
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const task of [...this.#small.splice(0), ...this.#large.splice(0)]) task.settle(CLOSED);
    await Promise.all(this.#threads.map((thread) => thread.stop(CLOSED)));
  }

  #enqueue(tasks: ExtractTask[]): void {
    for (const task of tasks) {
      if (this.#closed) task.settle(CLOSED);
      else (sizeOf(task) > LARGE_PAGE_BYTES ? this.#large : this.#small).push(task);
    }
    if (this.#small.length >= BATCH_PAGES) this.#feedThreads();
    this.#schedule();
  }

  /** Waiting for the end of this iteration of the event loop gathers its pages into batches. */
  #schedule(): void {
    if (this.#small.length + this.#large.length === 0) return;
    this.#scheduled ??= setImmediate(() => {
      this.#scheduled = undefined;
      if (this.#threadsCanStart || this.#threads.length > 0) this.#dispatch();
      else this.#readWithoutThreads();
    });
  }

  #dispatch(): void {
    this.#feedThreads();
    const isHeavy = isHeavyQueue(this.#small);
    if (isHeavy && this.#threads.length === 0 && this.options.mostThreads > 0) this.#startThread();
    if (this.#small.length > 0 && this.#mainMayRead(isHeavy)) {
      const unread = this.#main.read(takeBatch(this.#small), this.options.mainThreadMs);
      this.#mainWasInterrupted = unread.length > 0;
      this.#enqueue(unread);
    }
    const needsThread = this.#large.length > 0 || (this.#mainWasInterrupted && this.#small.length > 0);
    const wantsThread = this.#main.wantsThread() || (this.#mainWasInterrupted && this.#small.length > BATCH_PAGES);
    const hasRoom = this.#threads.length < this.options.mostThreads && this.#threads.every(({ ready }) => ready);
    if ((needsThread && this.#threads.length === 0) || (wantsThread && hasRoom)) this.#startThread();
  }

  #mainMayRead(isHeavy: boolean): boolean {
    if (this.#mainWasInterrupted) return false;
    if (this.#threads.some(({ isAvailable }) => isAvailable)) return this.#main.hasSpareTime();
    // Heavy pages wait for a thread that is starting. Read here, they would make V8 optimise the parser twice over.
    return !isHeavy || this.#threads.length === 0;
  }

  #feedThreads(): void {
    const working = this.#threads.filter(({ isAvailable }) => isAvailable);
    const [first] = this.#threads;
    if (first?.isAvailable && this.#large.length > 0 && first.backlog < FULL_BACKLOG)
      first.send(this.#large.splice(0, 1));
    while (this.#small.length > 0 && working.length > 0) {
      const idlest = working.reduce((best, thread) => (thread.backlog < best.backlog ? thread : best));
      if (idlest.backlog >= FULL_BACKLOG) return;
      idlest.send(takeBatch(this.#small));
    }
  }

  #startThread(): void {
    if (this.#closed || !this.#threadsCanStart) return;
    try {
      const thread: ExtractionThread = new ExtractionThread(this.context, this.options, {
        freed: () => this.#schedule(),
        ended: (unread) => {
          this.#threads.splice(this.#threads.indexOf(thread), 1);
          if (!thread.ready) this.#threadsCanStart = false;
          else if (this.#threads.length === 0) this.#startThread();
          this.#enqueue(unread);
        },
      });
      this.#threads.push(thread);
    } catch {
      this.#threadsCanStart = false;
      this.#schedule();
    }
  }

  /** Where the system grants no thread, each page gets its full time here. */
  #readWithoutThreads(): void {
    const task = this.#large.shift() ?? this.#small.shift();
    if (!task) return;
    const limit = timeLimitOf(task, this.options.pageMs);
    const started = processCpuMs();
    // Only the clock can interrupt it here, so a page that got little of the processor is read again with more time.
    for (let allowed = limit; this.#main.read([task], allowed).length > 0; allowed *= 2) {
      if (processCpuMs() - started < limit * LEAST_CPU_SHARE) continue;
      task.settle(timedOut(limit));
      break;
    }
    this.#schedule();
  }
}

export function createExtractor(
  context: SpiderContext,
  plan: ExtractionPlan,
  options: Partial<PoolOptions> = {},
): Extractor {
  return new ThreadPool(context, plan, {
    // One core is the main thread's, which can't fetch and save pages as fast as four threads read them.
    mostThreads: Math.min(availableParallelism() - 1, 4),
    mainThreadMs: 1000,
    pageMs: 10_000,
    heapMb: 512,
    ...options,
  });
}
