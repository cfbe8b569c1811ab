// Has whole runs read in other processes, so that the server goes on answering and keeping its schedules.
import { buffer } from 'node:stream/consumers';
import v8 from 'node:v8';
import pLimit from 'p-limit';
import { CrawlError } from '../core/errors.ts';
import type { ChangeIndex, ChangeRules } from '../dashboard/data/changes.ts';
import type { SortIndex } from '../dashboard/data/lists.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { startTask, type Task } from './child.ts';
import type { ReaderJob, ReaderTask } from './reader-main.ts';

const MOST_AT_ONCE = 2;
/** An index takes 16 bytes an item. */
const MOST_KEPT = 8;

export function startReader({ folder }: StateStore, run: RunRecord, task: ReaderTask, signal: AbortSignal): Task {
  const job: ReaderJob = { stateDir: folder.stateDir, spider: folder.spider, run: run.id, task };
  return startTask('serve-reader', [JSON.stringify(job)], { signal, env: process.env });
}

/** Makes the sorted orders and the changes of runs, and keeps the latest few for the pages that follow. */
export class RunIndexes {
  readonly #kept = new Map<string, { version: string; index: Promise<unknown> }>();
  readonly #limit = pLimit(MOST_AT_ONCE);

  constructor(private readonly closing: AbortSignal) {}

  sorted(state: StateStore, run: RunRecord, field: string, isFirstPage: boolean): Promise<SortIndex> {
    return this.#get(state, run, { kind: 'sort', field }, isFirstPage);
  }

  changes(state: StateStore, run: RunRecord, rules: ChangeRules, isFirstPage: boolean): Promise<ChangeIndex> {
    return this.#get(state, run, { kind: 'changes', rules }, isFirstPage);
  }

  /** Later pages use the index of the first, so that a run which grows meanwhile repeats no item. */
  #get<T>(state: StateStore, run: RunRecord, task: ReaderTask, isFirstPage: boolean): Promise<T> {
    const name = JSON.stringify([state.folder.spider, run.id, task]);
    const earlierRuns = task.kind === 'changes' ? state.runs.sameParamsBefore(run).map(({ id }) => id) : [];
    const version = [run.status, run.lastSeq, ...earlierRuns].join();
    let kept = this.#kept.get(name);
    if (!kept || (isFirstPage && kept.version !== version)) {
      kept = { version, index: this.#limit(() => this.#make(state, run, task)) };
      kept.index.catch(() => this.#kept.delete(name));
    }
    this.#kept.delete(name);
    this.#kept.set(name, kept);
    for (const oldest of [...this.#kept.keys()].slice(0, -MOST_KEPT)) this.#kept.delete(oldest);
    return kept.index as Promise<T>;
  }

  async #make(state: StateStore, run: RunRecord, task: ReaderTask): Promise<unknown> {
    const { stdout, ended } = startReader(state, run, task, this.closing);
    const [bytes, { code, message }] = await Promise.all([buffer(stdout), ended]);
    if (code !== 0) throw new CrawlError(`The run could not be read. ${message}`);
    return v8.deserialize(bytes);
  }
}
