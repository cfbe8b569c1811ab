import { type Item, tally } from '../../core/item.ts';
import type { SkipReason } from '../../core/reasons.ts';
import { hidePasswords } from '../../core/secrets.ts';
import type { Counters } from '../../core/summary.ts';
import type { Events, LogLevel } from '../../monitor/events.ts';
import type { Cursor } from '../../state/cursors.ts';
import type { Queued } from '../../state/frontier.ts';
import { LISTED_SKIPS } from '../../state/incidents.ts';
import type { RecordEntry } from '../../state/journal.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import type { Failed } from '../visits/visit.ts';

/**
 * A run's books. A transaction is always open, and all that one page changes is written into it without a pause,
 * so each commit holds whole pages: their items, their links, and that they are done.
 */
export class RunTransaction {
  readonly counters: Counters;
  /** The outputs may read the journal up to here. */
  committedSeq: number;
  /** The size of a recent journal entry, on average. */
  entryBytes = 0;
  /** The kinds of record that some output reads. */
  recorded: ReadonlySet<JournalEntry['kind']> = new Set();
  #isOpen = true;
  #committedChanges: number | undefined;
  readonly #durationBefore: number;
  readonly #openedAt = performance.now();

  constructor(
    readonly store: StateStore,
    readonly run: RunRecord,
    readonly events: Events,
  ) {
    this.counters = run.counters;
    this.committedSeq = run.releasedSeq;
    this.#durationBefore = run.durationMs;
    store.database.exec('BEGIN');
  }

  /** False once the books can't be written. */
  get isOpen(): boolean {
    return this.#isOpen;
  }

  get durationMs(): number {
    return this.#durationBefore + Math.round(performance.now() - this.#openedAt);
  }

  /** Text that is fit to show and to keep. */
  readonly conceal = (text: string): string => hidePasswords(this.store.codec.mask.conceal(text));

  addItem(item: Item, rules: readonly string[], url: string): void {
    this.#noteSize(this.store.journal.addItem(this.run, item, rules, url));
  }

  addRecord(entry: RecordEntry): void {
    if (this.#isOpen && this.recorded.has(entry.kind)) this.#noteSize(this.store.journal.addRecord(this.run, entry));
  }

  skip(reason: SkipReason, url: string, referrer: string | undefined): void {
    tally(this.counters.skipped, reason);
    if (reason === 'duplicate') return;
    const isListed = (this.counters.skipped[reason] ?? 0) <= LISTED_SKIPS;
    if (!isListed && !this.events.isHeard('skip')) return;
    const skip = { url: this.conceal(url), reason, referrer: referrer && this.conceal(referrer) };
    if (isListed) this.store.incidents.addSkip(this.run, skip);
    this.events.emit('skip', skip);
  }

  fail(queued: Queued, { reason, message }: Failed): void {
    const { url, referrer } = queued.request;
    const failure = {
      url: this.conceal(url),
      reason,
      message: this.conceal(message),
      referrer: referrer && this.conceal(referrer),
    };
    this.counters.failed++;
    tally(this.counters.failures, reason);
    this.store.incidents.addFailure(this.run, failure, queued);
    this.addRecord({ kind: 'log', level: 'error', message: `${failure.url}: ${failure.message}` });
    this.events.emit('failure', failure);
  }

  log(level: LogLevel, text: string): void {
    const message = this.conceal(text);
    this.events.emit('log', { level, message });
    if (level !== 'debug') this.addRecord({ kind: 'log', level, message });
  }

  saveCursor(output: string, cursor: Cursor): void {
    if (this.#isOpen) this.store.cursors.save(output, cursor);
  }

  /** Whether anything was written since the last commit. */
  get hasChanges(): boolean {
    return this.#changes() !== this.#committedChanges;
  }

  commit(): void {
    if (!this.#isOpen) return;
    this.run.heartbeatAt = Date.now();
    this.run.durationMs = this.durationMs;
    this.store.runs.save(this.run);
    this.store.database.exec('COMMIT; BEGIN');
    this.committedSeq = this.run.releasedSeq;
    this.#committedChanges = this.#changes();
  }

  /** Undoes all since the last commit, which may hold half a page. Nothing is written after this. */
  abandon(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    this.store.database.rollBack();
  }

  #changes(): number | undefined {
    return this.store.database.value('SELECT total_changes()');
  }

  #noteSize(bytes: number): void {
    this.entryBytes += (bytes - this.entryBytes) / 16;
  }
}
