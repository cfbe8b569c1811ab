import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CrawlError, messageOf } from '../../core/errors.ts';
import type { EndReason, RunSummary } from '../../core/summary.ts';
import { count } from '../../core/units.ts';
import { watched } from '../../monitor/watch.ts';
import type { OutputPlan } from '../../outputs/types.ts';
import type { Plan } from '../../spider/compile.ts';
import { ClosingMark } from '../../state/closing-mark.ts';
import { readControl } from '../../state/control.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import { CrawlLoop } from '../crawl-loop.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import { LoginError } from '../requests/session.ts';
import type { Visitor } from '../visits/visit.ts';
import type { RunOptions } from './open-run.ts';
import { OutputWriters } from './output-writers.ts';
import { endedRecord, endingOf, isFinished, type RunEnd, summarize } from './run-end.ts';
import { RunOutcome } from './run-outcome.ts';

/** The time between commits, which is the most work that a kill can cost. */
const TICK_MS = 100;
const HEARTBEAT_MS = 1000;
/** After a stop, how long outputs may take to catch up once the requests are over: `graceful_shutdown`, within these. */
const LEAST_OUTPUT_GRACE_MS = 500;
const OUTPUT_GRACE_MS = 5000;
/** After these, requests under way may finish. */
const GRACEFUL: ReadonlySet<EndReason> = new Set(['stopped', 'time_limit', 'output']);

export interface RunParts {
  plan: Plan;
  transaction: RunTransaction;
  visitor: Visitor;
  outputs: OutputPlan[];
  options: RunOptions;
  isContinued: boolean;
  /** The unfinished run that this new one takes the place of. */
  replaced: RunRecord | undefined;
  unlock(): void;
}

/** One run, from opening its outputs to closing them: it keeps the clock, commits, and acts on the verdict. */
export class Run {
  readonly plan: Plan;
  readonly store: StateStore;
  readonly #transaction: RunTransaction;
  readonly #loop: CrawlLoop;
  readonly #writers: OutputWriters;
  readonly #outcome: RunOutcome;
  readonly #closingMark: ClosingMark;
  readonly #timeLimitFromMs: number;
  #onVerdict = () => {};
  #isFetching = false;
  #isStopAsked = false;
  #isHurried = false;
  #lastBeatAt = 0;
  /** A failure that is a bug, and not a cause that can be named. */
  #bug: unknown;
  readonly #outputsAborted = new AbortController();

  constructor(private readonly parts: RunParts) {
    const { plan, transaction, visitor, outputs, options } = parts;
    const { store, run } = transaction;
    [this.plan, this.store, this.#transaction] = [plan, store, transaction];
    setMaxListeners(0, this.#outputsAborted.signal);
    this.#timeLimitFromMs = options.retryFailed ? run.durationMs : 0;
    this.#closingMark = new ClosingMark(store.folder, run.id);
    // With `once` a run has only what was new, so the last that is known of an item may be in an older run.
    const baseline = store.runs.goodBefore(run).slice(0, plan.once.size > 0 ? undefined : 1);
    this.#outcome = new RunOutcome(plan, transaction, options.acceptChanges ? [] : baseline, () => {
      this.#loop.stop();
      this.#onVerdict();
    });
    const newSeq = options.retryFailed ? run.releasedSeq : run.firstSeq;
    this.#writers = new OutputWriters(outputs, transaction, { newSeq, baseline }, () => {
      if (!this.#writers.isAnyAlive) this.#outcome.end({ reason: this.#writers.failure ? 'output' : 'output_closed' });
      this.#loop.wake();
    });
    this.#loop = new CrawlLoop(plan, transaction, visitor, {
      isBehind: () => this.#writers.isBehind,
      end: (reason) => this.#outcome.end({ reason }),
      crash: (error) => this.#crash(error),
    });
    store.database.onError = (error) => this.#crash(error);
  }

  /** Lets the requests under way finish, and keeps the queue for a resume. With `now`, waits for nothing. */
  stop({ now = false } = {}): void {
    this.#isStopAsked = true;
    this.#isHurried ||= now;
    this.#outcome.end({ reason: 'stopped' });
    if (!this.#isFetching) this.#cutOffOutputs();
  }

  /** Runs to the end. A failed run also gives a summary; only a bug rejects. */
  async execute(): Promise<RunSummary> {
    const { options } = this.parts;
    const summary = await watched(this.plan, this.store.folder, options, () => this.#execute());
    const { whenReported = (done) => done() } = options;
    whenReported(() => this.#closingMark.clear());
    return summary;
  }

  async #execute(): Promise<RunSummary> {
    const ticker = setInterval(() => this.#attempt(() => this.#tick()), TICK_MS);
    try {
      await this.#crawl().catch((error) => this.#crash(error));
      this.#loop.close();
      this.#isFetching = false;
      if (this.#isStopAsked) this.#cutOffOutputs();
      await this.parts.visitor.close();
      this.#attempt(() => this.#conclude());
      await this.#writers.deliver({ isLast: true });
      // An output that has closed can no longer tell what it wrote past its saved position.
      this.#attempt(() => this.#transaction.commit());
      await this.#writers.close(
        () => endingOf(this.#finalVerdict),
        () => this.#summary(this.#transaction.run),
      );
      clearInterval(ticker);
      const summary = this.#summary(this.#saveEnd());
      this.#transaction.events.emit('end', summary);
      if (this.#bug) throw this.#bug;
      return summary;
    } finally {
      clearInterval(ticker);
      this.#outcome.close();
      this.store.close();
      this.parts.unlock();
    }
  }

  async #crawl(): Promise<void> {
    const { options, isContinued, replaced } = this.parts;
    const transaction = this.#transaction;
    const { run, counters } = transaction;
    transaction.events.emit('start', { spider: this.plan.context.spider.name, run: run.id, resumed: isContinued });
    if (options.retryFailed) {
      transaction.log('info', `Retrying ${count(counters.failed, 'failed page')} of run ${run.id}.`);
      this.#loop.retryFailures();
    } else if (isContinued) transaction.log('info', `Resuming run ${run.id} after ${count(counters.pages, 'page')}.`);
    else if (replaced)
      transaction.log(
        'info',
        `Run ${replaced.id} did not finish. This is a new run; --resume would have continued that one.`,
      );
    await this.#writers.open({
      allowPrivateNetwork: options.allowPrivateNetwork ?? false,
      stdout: options.stdout ?? process.stdout,
      signal: this.#outputsAborted.signal,
      warn: (message) => transaction.log('warning', message),
    });
    transaction.commit();
    if (run.crawlEnded) this.#outcome.end({ reason: run.crawlEnded });
    if (!this.#outcome.verdict) {
      const ended = new Promise<void>((resolve) => {
        this.#onVerdict = resolve;
      });
      this.#isFetching = true;
      this.#loop.start();
      await ended;
    }
    const deadline = performance.now() + this.plan.settings.gracefulShutdownMs;
    const isGraceful = () => !this.#isHurried && GRACEFUL.has(this.#outcome.verdict?.reason ?? 'error');
    while (isGraceful() && !this.#loop.isQuiet && performance.now() < deadline) await sleep(10);
  }

  #tick(): void {
    const transaction = this.#transaction;
    const { run, events, counters, durationMs } = transaction;
    if (!transaction.isOpen) return;
    const control = readControl(this.store.folder, run.id);
    if (control?.stop && !this.#isStopAsked) this.stop();
    else if (control) this.#loop.steer(control);
    if (durationMs - this.#timeLimitFromMs >= this.plan.settings.limits.timeMs)
      this.#outcome.end({ reason: 'time_limit' });
    run.live = this.#loop.live;
    const isBeatDue = performance.now() - this.#lastBeatAt >= HEARTBEAT_MS;
    if (isBeatDue) {
      this.#lastBeatAt = performance.now();
      this.store.samples.add({ ...run, durationMs });
      this.#loop.tidy();
    }
    if (transaction.hasChanges) this.#commit(false);
    void this.#writers.deliver();
    events.emit('progress', { ...run.live, counters, durationMs });
  }

  #commit(isLast: boolean): void {
    this.#transaction.counters.queued = this.#loop.frontier.size;
    this.#outcome.release(isLast);
    this.#transaction.commit();
  }

  /** The last commit of pages, and the judging of all that they gave. */
  #conclude(): void {
    const { verdict } = this.#outcome;
    if (!this.#transaction.isOpen || !verdict) return;
    if (isFinished(verdict)) {
      this.#loop.windUp(verdict.reason);
      this.#transaction.run.crawlEnded = verdict.reason;
    }
    this.#commit(isFinished(verdict));
    this.#outcome.checkFinished(this.#loop.recorder.startTrouble);
  }

  #cutOffOutputs(): void {
    const graceMs = Math.max(LEAST_OUTPUT_GRACE_MS, Math.min(this.plan.settings.gracefulShutdownMs, OUTPUT_GRACE_MS));
    setTimeout(() => this.#outputsAborted.abort(), this.#isHurried ? TICK_MS : graceMs).unref();
  }

  get #finalVerdict(): RunEnd {
    const stop = this.#outputsAborted.signal.aborted ? 'cut_off' : this.#isStopAsked ? 'asked' : 'none';
    return this.#outcome.final(this.#writers, stop);
  }

  #summary(run: RunRecord): RunSummary {
    const { reason, error } = this.#finalVerdict;
    return summarize(this.plan.context.spider.name, run, { reason, error: error && this.#transaction.conceal(error) });
  }

  #saveEnd(): RunRecord {
    const transaction = this.#transaction;
    const { store } = this;
    this.#attempt(() => {
      if (!transaction.isOpen) return;
      const { run } = transaction;
      Object.assign(run, endedRecord(run, this.#summary(run)));
      store.samples.add({ ...run, durationMs: transaction.durationMs });
      if (run.status === 'finished') {
        this.#closingMark.set();
        store.finishedPages.takeBack(run, run.lastSeq);
        if (run.counters.failed === 0) store.clearQueue();
      }
      transaction.commit();
    });
    const isSaved = transaction.isOpen;
    store.database.onError = undefined;
    // Both are a courtesy: the state is sound without them, and the disk may be full.
    let run = transaction.run;
    try {
      transaction.abandon();
      if (isSaved) store.compact();
      else {
        run = endedRecord(store.runs.find(run.id) ?? run, this.#summary(run));
        store.runs.save(run);
      }
    } catch {}
    return run;
  }

  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#crash(error);
    }
  }

  #crash(error: unknown): void {
    if (error instanceof LoginError) {
      this.#outcome.end({ reason: 'login', error: error.message });
      return;
    }
    if (!this.#transaction.isOpen) return;
    if (!(error instanceof CrawlError)) this.#bug = error;
    this.#outcome.overrule({ reason: 'error', error: messageOf(error) });
    this.#loop.close();
    this.#transaction.abandon();
  }
}
