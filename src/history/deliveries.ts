// Works out which of the newest run's items each output took.
import type { WarningCode } from '../core/warnings.ts';
import { STANDARD_OUTPUT } from '../outputs/file-plan.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';

/** What one output took of a run. */
export interface Delivery {
  /** The output's name in all runs. */
  output: string;
  /** It took no entry after this one. */
  throughSeq: number;
  tookAll: boolean;
  took(seq: number): boolean;
}

/** A file such as `changes-{{ run.date }}.csv` is one output, although its label differs from day to day. */
export function outputName(label: string, { id }: RunRecord, state: StateStore): string {
  const date = `${id.slice(0, 4)}-${id.slice(4, 6)}-${id.slice(6, 8)}`;
  return state.codec.mask.conceal(label).replaceAll(id, '{{ run.id }}').replaceAll(date, '{{ run.date }}');
}

/** Whether the run failed because its data is not to be trusted. */
export const hasBadData = ({ reason }: RunRecord): boolean =>
  reason === 'guard' || reason === 'expect' || reason === 'strict';

export const hasWarning = ({ warnings = [] }: RunRecord, code: WarningCode): boolean =>
  warnings.some((warning) => warning.code === code);

export function deliveriesOf(state: StateStore, run: RunRecord): Delivery[] {
  const lastItemSeq = state.journal.lastItemSeq(run);
  return [...state.cursors.all()].map(([label, { seq, heldFrom = Infinity, overwrites, finished }]) => {
    // A file that was never put in place has nothing, and whoever reads a failed command's output throws it away.
    const isVoid = overwrites ? !finished : label === STANDARD_OUTPUT && hasBadData(run);
    const throughSeq = isVoid ? run.firstSeq : Math.min(seq, heldFrom - 1, run.releasedSeq);
    const refused = new Set(state.refusals.of(label));
    return {
      output: outputName(label, run, state),
      throughSeq,
      tookAll: throughSeq >= lastItemSeq && refused.size === 0,
      took: (itemSeq) => itemSeq <= throughSeq && !refused.has(itemSeq),
    };
  });
}
