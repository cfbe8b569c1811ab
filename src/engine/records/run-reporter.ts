// Reports what a run skips, what fails, and what it logs.
import { tally } from '../../core/item.ts';
import type { SkipReason } from '../../core/reasons.ts';
import { hidePasswords } from '../../core/secrets.ts';
import type { Wait } from '../../core/waits.ts';
import type { LossKind, RaisedWarning } from '../../core/warnings.ts';
import type { Events, LogLevel } from '../../monitor/events.ts';
import type { QueuedRequest } from '../../state/frontier.ts';
import { LISTED_SKIPS } from '../../state/incidents.ts';
import type { Failed } from '../visits/visit.ts';
import type { RunTransaction } from './run-transaction.ts';

/** A crawl of many hosts may wait for thousands. */
const MOST_SHOWN_WAITS = 20;

/** Counts, stores and announces a run's skipped URLs, failures and log messages, with secrets concealed. */
export class RunReporter {
  /** Whoever waits keeps an entry here meanwhile, under a name of its own. */
  readonly waits = new Map<string, Wait>();

  constructor(
    private readonly transaction: RunTransaction,
    readonly events: Events,
  ) {}

  /** The text without secrets or passwords, so that it may be shown and stored. */
  readonly conceal = (text: string): string => hidePasswords(this.transaction.state.codec.mask.conceal(text));

  /** The waits to show, oldest first. */
  get waiting(): Wait[] | undefined {
    if (this.waits.size === 0) return undefined;
    const shown = [...this.waits.values()].slice(0, MOST_SHOWN_WAITS);
    return shown.map((wait) => ({ ...wait, for: this.conceal(wait.for), cause: this.conceal(wait.cause) }));
  }

  skip(reason: SkipReason, url: string, referrer: string | undefined): void {
    const { counters, state, run } = this.transaction;
    tally(counters.skipped, reason);
    if (reason === 'duplicate') return;
    const isListed = (counters.skipped[reason] ?? 0) <= LISTED_SKIPS;
    if (!isListed && !this.events.isHeard('skip')) return;
    const skip = { url: this.conceal(url), reason, referrer: referrer && this.conceal(referrer) };
    if (isListed) state.incidents.addSkip(run, skip);
    this.events.emit('skip', skip);
  }

  /** Whether the URLs that are skipped for this reason are still stored or shown. */
  lists(reason: SkipReason): boolean {
    return (this.transaction.counters.skipped[reason] ?? 0) < LISTED_SKIPS || this.events.isHeard('skip');
  }

  /** For skips whose URLs are not known. */
  countSkips(reason: SkipReason, amount: number): void {
    if (amount > 0) tally(this.transaction.counters.skipped, reason, amount);
  }

  fail(queued: QueuedRequest, { reason, message }: Failed, isLost: boolean): void {
    const { counters, state, run } = this.transaction;
    const { url, referrer } = queued.request;
    const failure = {
      url: this.conceal(url),
      reason,
      message: this.conceal(message),
      referrer: referrer && this.conceal(referrer),
    };
    counters.failed++;
    tally(counters.failures, reason);
    state.incidents.addFailure(run, failure, queued, isLost);
    this.transaction.addRecord({ kind: 'log', level: 'error', message: `${failure.url}: ${failure.message}` });
    this.events.emit('failure', failure);
  }

  /** Counts pages or items as lost, so the run is not complete. A negative amount takes them off again. */
  lose(kind: LossKind, amount = 1): void {
    const { run } = this.transaction;
    run.losses ??= {};
    tally(run.losses, kind, amount);
  }

  /** Keeps a warning for the run's end. Of those with one code and one place, the first stands and the rest are counted. */
  warn({ code, message, at }: Omit<RaisedWarning, 'times'>): void {
    const { run } = this.transaction;
    run.raised ??= [];
    const earlier = run.raised.find((other) => other.code === code && String(other.at) === String(at));
    if (earlier) earlier.times = (earlier.times ?? 1) + 1;
    else run.raised.push({ code, message: this.conceal(message), at });
  }

  log(level: LogLevel, text: string): void {
    const message = this.conceal(text);
    this.events.emit('log', { level, message });
    if (level !== 'debug') this.transaction.addRecord({ kind: 'log', level, message });
  }
}
