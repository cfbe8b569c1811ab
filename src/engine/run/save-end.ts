// Stores how a run ended.
import { countLost } from '../../core/warnings.ts';
import type { ClosingMark } from '../../state/closing-mark.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import { endedRecord, type RunEnd } from './run-end.ts';
import { removeSavedCookies } from './saved-cookies.ts';

/** The run's last commit. A finished run also gives up what it kept only for a resume. */
export function commitEnd(transaction: RunTransaction, end: RunEnd, closingMark: ClosingMark): void {
  if (!transaction.isOpen) return;
  const { state, run } = transaction;
  Object.assign(run, endedRecord(run, end));
  state.samples.add({ ...run, durationMs: transaction.durationMs });
  if (run.status === 'finished') {
    closingMark.set();
    if (run.counters.failed === 0 && !run.keepsQueue) state.clearQueue();
  }
  transaction.commit();
  const mayGoOn = run.resumable || run.reason === 'guard' || run.keepsQueue || countLost(run.losses) > 0;
  if (!mayGoOn) removeSavedCookies(state);
}

/**
 * Ends the transaction, and gives the run's final record. If the end was committed, the database is compacted.
 * If not, the end is written onto the record of the last commit.
 */
export function closeTransaction(transaction: RunTransaction, end: RunEnd): RunRecord {
  const { state, isOpen: isCommitted } = transaction;
  let { run } = transaction;
  state.database.onError = undefined;
  try {
    transaction.abandon();
    if (isCommitted) state.compact();
    else {
      run = endedRecord(state.runs.find(run.id) ?? run, end);
      state.runs.save(run);
    }
  } catch {
    // The disk may be full. The state is sound without either write, so their failure is not the run's.
  }
  return run;
}
