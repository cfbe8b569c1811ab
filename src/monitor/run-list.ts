// Lists stored runs, for `crawl status` and the dashboard.
import { CrawlError, messageOf } from '../core/errors.ts';
import type { EndReason, Live, RunStatus } from '../core/summary.ts';
import { countLost, type RunWarning } from '../core/warnings.ts';
import type { SpiderFolder } from '../state/folder.ts';
import type { RunRecord } from '../state/runs.ts';
import { StateStore } from '../state/state-store.ts';

/** One run, as `crawl status --json` lists it. */
export interface RunListing {
  spider: string;
  run: string;
  status: RunStatus | 'running' | 'dead';
  reason: EndReason | null;
  error: string | null;
  complete: boolean;
  lost: number;
  /** Empty until it has ended. */
  warnings: RunWarning[];
  resumable: boolean;
  started_at: string;
  /** Null while it runs. For a dead run, its last heartbeat. */
  ended_at: string | null;
  /** Time spent running, over all resumes. */
  duration_ms: number;
  pages: number;
  items: number;
  failed: number;
  queued: number;
  /** Both are null unless it is running. */
  pid: number | null;
  live: Live | null;
}

export interface RunList {
  /** Newest first. */
  runs: RunListing[];
  /** The spiders whose state could not be read. */
  damaged: { spider: string; message: string }[];
}

const isoTime = (ms: number) => new Date(ms).toISOString();

export function describeRun(state: StateStore, given: RunRecord): RunListing {
  const status = state.statusOf(given);
  const hasJustEnded = status !== 'dead' && status !== given.status;
  const run = (hasJustEnded && state.runs.find(given.id)) || given;
  const isRunning = status === 'running';
  const { pages, items, failed, queued } = run.counters;
  return {
    spider: state.folder.spider,
    run: run.id,
    status,
    reason: run.reason ?? null,
    error: run.error ?? null,
    complete: status === 'finished' && run.complete === true,
    lost: countLost(run.losses),
    warnings: (run.status !== 'running' && run.warnings) || [],
    resumable: run.resumable && !isRunning,
    started_at: isoTime(run.startedAt),
    ended_at: isRunning ? null : isoTime(run.endedAt ?? run.heartbeatAt),
    duration_ms: run.durationMs,
    pages,
    items,
    failed,
    queued,
    pid: isRunning ? run.pid : null,
    live: (isRunning && run.live) || null,
  };
}

/** Opens a spider's state for one look at it. Whatever is wrong with the state is a CrawlError. */
export function readStore<T>(folder: SpiderFolder, read: (state: StateStore) => T): T {
  const state = new StateStore(folder);
  try {
    return read(state);
  } catch (error) {
    if (error instanceof CrawlError) throw error;
    throw new CrawlError(`${folder.database}: it is damaged (${messageOf(error)})`);
  } finally {
    state.close();
  }
}

/** The runs of these spiders. A state that can't be read hides no other. */
export function listRuns(folders: readonly SpiderFolder[]): RunList {
  const damaged: RunList['damaged'] = [];
  const runs = folders.flatMap((folder) => {
    try {
      return readStore(folder, (state) => state.runs.all().map((run) => describeRun(state, run)));
    } catch (error) {
      damaged.push({ spider: folder.spider, message: messageOf(error) });
      return [];
    }
  });
  return { runs: runs.sort((a, b) => Date.parse(b.started_at) - Date.parse(a.started_at)), damaged };
}
