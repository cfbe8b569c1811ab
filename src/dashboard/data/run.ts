// Describes one run for the dashboard.
import { columnsOf } from '../../core/item.ts';
import { mapStrings } from '../../core/json.ts';
import { hidePasswords } from '../../core/secrets.ts';
import { describeRun } from '../../monitor/run-list.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import type { RunView } from '../api.ts';

export function viewRun(state: StateStore, run: RunRecord): RunView {
  const previous = state.runs.lastGoodBefore(run);
  return {
    ...run.counters,
    ...describeRun(state, run),
    params: mapStrings(run.params, hidePasswords),
    columns: columnsOf(run.shapes),
    has_guard_report: run.guardReport !== undefined,
    has_held_items: run.releasedSeq < run.lastSeq,
    previous: previous ? { ...previous.counters, ...describeRun(state, previous) } : null,
    samples: state.samples.of(run),
  };
}
