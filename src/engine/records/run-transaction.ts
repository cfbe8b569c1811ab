// The database transaction that a run writes into.
import type { Item } from '../../core/item.ts';
import type { Counters } from '../../core/summary.ts';
import type { Cursor } from '../../state/cursors.ts';
import type { RecordEntry } from '../../state/journal.ts';
import type { ItemMarks, JournalEntry } from '../../state/journal-entries.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';

/**
 * Keeps a database transaction open for a run, and commits it. All that one page changes is written without an
 * `await`, so each commit holds whole pages: their items, their links, and that they are done.
 */
export class RunTransaction {
  readonly counters: Counters;
  /** The outputs may read the journal up to here. */
  committedSeq: number;
  /** The size of a recent journal entry, on average. */
  entryBytes = 0;
  /** The kinds of record that some output reads. */
  recordedKinds: ReadonlySet<JournalEntry['kind']> = new Set();
  #isOpen = true;
  #committedChanges: number | undefined;
  readonly #durationBefore: number;
  readonly #openedAt = performance.now();

  constructor(
    readonly state: StateStore,
    readonly run: RunRecord,
  ) {
    this.counters = run.counters;
    this.committedSeq = run.releasedSeq;
    this.#durationBefore = run.durationMs;
    state.database.exec('BEGIN');
  }

  /** False once it has been abandoned: nothing more is written. */
  get isOpen(): boolean {
    return this.#isOpen;
  }

  get durationMs(): number {
    return this.#durationBefore + Math.round(performance.now() - this.#openedAt);
  }

  addItem(item: Item, rules: readonly string[], url: string, marks?: ItemMarks): void {
    this.#noteSize(this.state.journal.addItem(this.run, item, rules, url, marks));
  }

  addRecord(entry: RecordEntry): void {
    if (this.#isOpen && this.recordedKinds.has(entry.kind))
      this.#noteSize(this.state.journal.addRecord(this.run, entry));
  }

  saveCursor(output: string, cursor: Cursor): void {
    if (this.#isOpen) this.state.cursors.save(output, cursor);
  }

  /** Whether anything was written since the last commit. */
  get hasChanges(): boolean {
    return this.state.database.totalChanges !== this.#committedChanges;
  }

  commit(): void {
    if (!this.#isOpen) return;
    this.run.heartbeatAt = Date.now();
    this.run.durationMs = this.durationMs;
    this.state.runs.save(this.run);
    this.state.readPages.save(this.run);
    this.state.database.exec('COMMIT; BEGIN');
    this.committedSeq = this.run.releasedSeq;
    this.#committedChanges = this.state.database.totalChanges;
  }

  /** Undoes all since the last commit, which may hold half a page. Nothing is written after this. */
  abandon(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    this.state.database.rollBack();
  }

  #noteSize(bytes: number): void {
    this.entryBytes += (bytes - this.entryBytes) / 16;
  }
}
