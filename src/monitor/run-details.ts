// Gathers the details of one stored run, for `crawl status RUN`.
import fs from 'node:fs';
import type { Counters, Failure, Skip } from '../core/summary.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { runLogFile } from './log/file.ts';
import { describeRun, type RunListing } from './run-list.ts';

/** All that `crawl status RUN` tells. */
export interface RunDetails extends RunListing, Counters {
  params: RunRecord['params'];
  log: string | null;
  guard_report: string | null;
  failed_urls: Failure[];
  skipped_urls: Skip[];
}

export function detailsOf(state: StateStore, run: RunRecord): RunDetails {
  const log = runLogFile(state.folder, run.id);
  return {
    ...describeRun(state, run),
    ...run.counters,
    params: run.params,
    log: fs.existsSync(log) ? log : null,
    guard_report: run.guardReport ?? null,
    failed_urls: state.incidents.failures(run),
    skipped_urls: state.incidents.skips(run),
  };
}
