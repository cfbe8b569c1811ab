import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CrawlError, messageOf } from '../../language/errors.ts';
import type { EndReason, RunSummary } from '../../language/summary.ts';
import { count } from '../../language/units.ts';
import { watched } from '../../monitor/watch.ts';
import type { OutputPlan } from '../../outputs/types.ts';
import type { Plan } from '../../spider/compile.ts';
import { ClosingMark } from '../../state/closing-mark.ts';
import { readControl } from '../../state/control.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { Store } from '../../state/store.ts';
import { CrawlLoop } from '../crawl-loop.ts';
import type { Ledger } from '../records/ledger.ts';
import { LoginError } from '../requests/session.ts';
import type { Visitor } from '../visits/visit.ts';
import { Feeds } from './feeds.ts';
import { Judge } from './judge.ts';
import type { RunOptions } from './open-run.ts';
import { endedRecord, endingOf, isFinished, summarize, type Verdict } from './verdict.ts';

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
  ledger: Ledger;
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
  readonly store: Store;
  readonly #ledger: Ledger;
  readonly #loop: CrawlLoop;
  readonly #feeds: Feeds;
  readonly #judge: Judge;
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
    const { plan, ledger, visitor, outputs, options } = parts;
    const { store, run } = ledger;
    [this.plan, this.store, this.#ledger] = [plan, store, ledger];
    setMaxListeners(0, this.#outputsAborted.signal);
    this.#timeLimitFromMs = options.retryFailed ? run.durationMs : 0;
    this.#closingMark = new ClosingMark(store.folder, run.id);
    // With `once` a run has only what was new, so the last that is known of an item may be in an older run.
    const baseline = store.runs.goodBefore(run).slice(0, plan.once.size > 0 ? undefined : 1);
    this.#judge = new Judge(plan, ledger, options.acceptChanges ? [] : baseline, () => {
      this.#loop.stop();
      this.#onVerdict();
    });
    const newSeq = options.retryFailed ? run.releasedSeq : run.firstSeq;
    this.#feeds = new Feeds(outputs, ledger, { newSeq, baseline }, () => {
      if (!this.#feeds.isAnyAlive) this.#judge.end({ reason: this.#feeds.failure ? 'output' : 'output_closed' });
      this.#loop.wake();
    });
    this.#loop = new CrawlLoop(plan, ledger, visitor, {
      isBehind: () => this.#feeds.isBehind,
      end: (reason) => this.#judge.end({ reason }),
      crash: (error) => this.#crash(error),
    });
    store.database.onError = (error) => this.#crash(error);
  }

  /** Lets the requests under way finish, and keeps the queue for a resume. With `now`, waits for nothing. */
  stop({ now = false } = {}): void {
    this.#isStopAsked = true;
    this.#isHurried ||= now;
    this.#judge.end({ reason: 'stopped' });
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
      await this.#feeds.deliver({ isLast: true });
      // An output that has closed can no longer tell what it wrote past its saved position.
      this.#attempt(() => this.#ledger.commit());
      await this.#feeds.close(
        () => endingOf(this.#finalVerdict),
        () => this.#summary(this.#ledger.run),
      );
      clearInterval(ticker);
      const summary = this.#summary(this.#saveEnd());
      this.#ledger.events.emit('end', summary);
      if (this.#bug) throw this.#bug;
      return summary;
    } finally {
      clearInterval(ticker);
      this.#judge.close();
      this.store.close();
      this.parts.unlock();
    }
  }

  async #crawl(): Promise<void> {
    const { options, isContinued, replaced } = this.parts;
    const ledger = this.#ledger;
    const { run, counters } = ledger;
    ledger.events.emit('start', { spider: this.plan.context.spider.name, run: run.id, resumed: isContinued });
    if (options.retryFailed) {
      ledger.log('info', `Retrying ${count(counters.failed, 'failed page')} of run ${run.id}.`);
      this.#loop.retryFailures();
    } else if (isContinued) ledger.log('info', `Resuming run ${run.id} after ${count(counters.pages, 'page')}.`);
    else if (replaced)
      ledger.log(
        'info',
        `Run ${replaced.id} did not finish. This is a new run; --resume would have continued that one.`,
      );
    await this.#feeds.open({
      allowPrivateNetwork: options.allowPrivateNetwork ?? false,
      stdout: options.stdout ?? process.stdout,
      signal: this.#outputsAborted.signal,
      warn: (message) => ledger.log('warning', message),
    });
    ledger.commit();
    if (run.crawlEnded) this.#judge.end({ reason: run.crawlEnded });
    if (!this.#judge.verdict) {
      const ended = new Promise<void>((resolve) => {
        this.#onVerdict = resolve;
      });
      this.#isFetching = true;
      this.#loop.start();
      await ended;
    }
    const deadline = performance.now() + this.plan.settings.gracefulShutdownMs;
    const isGraceful = () => !this.#isHurried && GRACEFUL.has(this.#judge.verdict?.reason ?? 'error');
    while (isGraceful() && !this.#loop.isQuiet && performance.now() < deadline) await sleep(10);
  }

  #tick(): void {
    const ledger = this.#ledger;
    const { run, events, counters, durationMs } = ledger;
    if (!ledger.isOpen) return;
    const control = readControl(this.store.folder, run.id);
    if (control?.stop && !this.#isStopAsked) this.stop();
    else if (control) this.#loop.steer(control);
    if (durationMs - this.#timeLimitFromMs >= this.plan.settings.limits.timeMs)
      this.#judge.end({ reason: 'time_limit' });
    run.live = this.#loop.live;
    const isBeatDue = performance.now() - this.#lastBeatAt >= HEARTBEAT_MS;
    if (isBeatDue) {
      this.#lastBeatAt = performance.now();
      this.store.samples.add({ ...run, durationMs });
      this.#loop.tidy();
    }
    if (ledger.hasChanges) this.#commit(false);
    void this.#feeds.deliver();
    events.emit('progress', { ...run.live, counters, durationMs });
  }

  #commit(isLast: boolean): void {
    this.#ledger.counters.queued = this.#loop.frontier.size;
    this.#judge.release(isLast);
    this.#ledger.commit();
  }

  /** The last commit of pages, and the judging of all that they gave. */
  #conclude(): void {
    const { verdict } = this.#judge;
    if (!this.#ledger.isOpen || !verdict) return;
    if (isFinished(verdict)) {
      this.#loop.windUp(verdict.reason);
      this.#ledger.run.crawlEnded = verdict.reason;
    }
    this.#commit(isFinished(verdict));
    this.#judge.weigh(this.#loop.recorder.startTrouble);
  }

  #cutOffOutputs(): void {
    const graceMs = Math.max(LEAST_OUTPUT_GRACE_MS, Math.min(this.plan.settings.gracefulShutdownMs, OUTPUT_GRACE_MS));
    setTimeout(() => this.#outputsAborted.abort(), this.#isHurried ? TICK_MS : graceMs).unref();
  }

  get #finalVerdict(): Verdict {
    const stop = this.#outputsAborted.signal.aborted ? 'cut_off' : this.#isStopAsked ? 'asked' : 'none';
    return this.#judge.final(this.#feeds, stop);
  }

  #summary(run: RunRecord): RunSummary {
    const { reason, error } = this.#finalVerdict;
    return summarize(this.plan.context.spider.name, run, { reason, error: error && this.#ledger.conceal(error) });
  }

  #saveEnd(): RunRecord {
    const ledger = this.#ledger;
    const { store } = this;
    this.#attempt(() => {
      if (!ledger.isOpen) return;
      const { run } = ledger;
      Object.assign(run, endedRecord(run, this.#summary(run)));
      store.samples.add({ ...run, durationMs: ledger.durationMs });
      if (run.status === 'finished') {
        this.#closingMark.set();
        store.finishedPages.takeBack(run, run.lastSeq);
        if (run.counters.failed === 0) store.clearQueue();
      }
      ledger.commit();
    });
    const isSaved = ledger.isOpen;
    store.database.onError = undefined;
    // Both are a courtesy: the state is sound without them, and the disk may be full.
    let run = ledger.run;
    try {
      ledger.abandon();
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
      this.#judge.end({ reason: 'login', error: error.message });
      return;
    }
    if (!this.#ledger.isOpen) return;
    if (!(error instanceof CrawlError)) this.#bug = error;
    this.#judge.overrule({ reason: 'error', error: messageOf(error) });
    this.#loop.close();
    this.#ledger.abandon();
  }
}
