import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Guard } from '../../history/guard.ts';
import { CrawlError, messageOf } from '../../language/errors.ts';
import type { EndReason, RunSummary } from '../../language/summary.ts';
import { count } from '../../language/units.ts';
import { watched } from '../../monitor/watch.ts';
import type { OutputPlan } from '../../outputs/types.ts';
import type { Plan } from '../../spider/compile.ts';
import { readControl } from '../../state/control.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { Store } from '../../state/store.ts';
import { CrawlLoop } from '../crawl-loop.ts';
import type { Ledger } from '../records/ledger.ts';
import { LoginError } from '../requests/session.ts';
import type { Visitor } from '../visits/visit.ts';
import { Feeds } from './feeds.ts';
import type { RunOptions } from './open-run.ts';
import { endedRecord, endingOf, isFinished, summarize, type Verdict } from './verdict.ts';

/** The time between commits, which is the most work that a kill can cost. */
const TICK_MS = 100;
const HEARTBEAT_MS = 1000;
/** After a stop, how long outputs may take to catch up once the requests are over. */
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

/** One run, from opening its outputs to closing them: it commits, watches the guard and the clock, and ends it. */
export class Run {
  readonly plan: Plan;
  readonly store: Store;
  readonly #ledger: Ledger;
  readonly #loop: CrawlLoop;
  readonly #feeds: Feeds;
  #guard: Guard | undefined;
  #verdict: Verdict | undefined;
  #onVerdict = () => {};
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
    this.#feeds = new Feeds(outputs, ledger, options.retryFailed ? run.releasedSeq : run.firstSeq, () => {
      if (!this.#feeds.isAnyAlive) this.#end({ reason: this.#feeds.failure ? 'output' : 'output_closed' });
      this.#loop.wake();
    });
    this.#loop = new CrawlLoop(plan, ledger, visitor, {
      isBehind: () => this.#feeds.isBehind,
      end: (reason) => this.#end({ reason }),
      crash: (error) => this.#crash(error),
    });
    const lastGood = plan.guard && !options.acceptChanges ? store.runs.lastGoodBefore(run) : undefined;
    this.#guard = plan.guard && lastGood && new Guard(plan.guard, store, run, lastGood);
    store.database.onError = (error) => this.#crash(error);
  }

  /** Lets the requests under way finish, and keeps the queue for a resume. With `now`, waits for nothing. */
  stop({ now = false } = {}): void {
    this.#isStopAsked = true;
    this.#isHurried ||= now;
    this.#end({ reason: 'stopped' });
    const waitMs = now ? TICK_MS : this.plan.settings.gracefulShutdownMs + OUTPUT_GRACE_MS;
    setTimeout(() => this.#outputsAborted.abort(), Math.min(waitMs, 2 ** 30)).unref();
  }

  /** Runs to the end. A failed run also gives a summary; only a bug rejects. */
  execute(): Promise<RunSummary> {
    return watched(this.plan, this.store.folder, this.parts.options, () => this.#execute());
  }

  async #execute(): Promise<RunSummary> {
    const ticker = setInterval(() => this.#attempt(() => this.#tick()), TICK_MS);
    try {
      await this.#crawl().catch((error) => this.#crash(error));
      this.#loop.close();
      await this.parts.visitor.close();
      this.#attempt(() => this.#judge());
      await this.#feeds.deliver();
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
      this.#guard?.close();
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
    if (run.crawlEnded) this.#end({ reason: run.crawlEnded });
    if (!this.#verdict) {
      const ended = new Promise<void>((resolve) => {
        this.#onVerdict = resolve;
      });
      this.#loop.start();
      await ended;
    }
    const deadline = performance.now() + this.plan.settings.gracefulShutdownMs;
    const isGraceful = () => !this.#isHurried && GRACEFUL.has(this.#verdict?.reason ?? 'error');
    while (isGraceful() && !this.#loop.isQuiet && performance.now() < deadline) await sleep(10);
  }

  #tick(): void {
    const ledger = this.#ledger;
    const { run, events, counters, durationMs } = ledger;
    if (!ledger.isOpen) return;
    const control = readControl(this.store.folder, run.id);
    if (control?.stop && !this.#isStopAsked) this.stop();
    else if (control) this.#loop.steer(control);
    if (durationMs >= this.plan.settings.limits.timeMs) this.#end({ reason: 'time_limit' });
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
    const { run } = this.#ledger;
    run.counters.queued = this.#loop.frontier.size;
    if (!this.#guard) run.releasedSeq = run.lastSeq;
    else if (this.#verdict?.reason !== 'guard') {
      const hadReport = run.guardReport !== undefined;
      const [objection] = this.#guard.review(isLast);
      const advice = `The changes are in ${run.guardReport}.`;
      if (objection && this.plan.guard?.stop) {
        this.#overrule({
          reason: 'guard',
          error: `${objection} ${advice} If they are real, run with --accept-changes.`,
        });
      } else if (objection && !hadReport) this.#ledger.log('warning', `${objection} ${advice}`);
    }
    this.#ledger.commit();
  }

  /** Once nothing more is fetched: was the crawl a good one? */
  #judge(): void {
    const { run, counters, isOpen } = this.#ledger;
    const verdict = this.#verdict;
    if (!isOpen || !verdict) return;
    if (isFinished(verdict)) {
      this.#loop.windUp(verdict.reason);
      run.crawlEnded = verdict.reason;
    }
    this.#commit(isFinished(verdict));
    if (verdict.reason === 'error_limit') {
      verdict.error = `${count(counters.failed, 'page')} failed, and \`limits.errors\` is ${this.plan.settings.limits.errors}.`;
    }
    if (this.#verdict !== verdict || !isFinished(verdict)) return;
    const missed = this.plan.expect.missedBy(counters);
    if (!run.starts.read && verdict.reason !== 'time_limit') {
      this.#overrule({
        reason: 'no_start_url',
        error: `No start URL could be read. ${this.#loop.recorder.startTrouble ?? ''}`.trim(),
      });
    } else if (missed.length > 0)
      this.#overrule({ reason: 'expect', error: `The run ${missed.join(';\n  and it ')}.` });
    else if (this.#guard?.comparedNothing && this.plan.once.size === 0) {
      this.#ledger.log('warning', 'The guard compared nothing: no item has a key that the last good run had.');
    }
  }

  get #finalVerdict(): Verdict {
    const verdict = this.#verdict ?? { reason: 'error' };
    const { failure } = this.#feeds;
    if (failure === undefined) {
      // The crawl may have finished while its reader still had items to take.
      const wasLeft = this.#isStopAsked ? !this.#feeds.areAllAlive : !this.#feeds.isAnyAlive;
      return wasLeft && isFinished(verdict) ? { reason: 'output_closed' } : verdict;
    }
    // An output that was cut off by a stop has not failed.
    if (this.#isStopAsked && this.#outputsAborted.signal.aborted)
      return isFinished(verdict) ? { reason: 'stopped' } : verdict;
    if (verdict.error !== undefined) return { ...verdict, error: `${verdict.error}\n${failure}` };
    return { reason: 'output', error: failure };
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
      if (run.status === 'finished') store.finishedPages.takeBack(run, run.lastSeq);
      if (run.status === 'finished' && run.counters.failed === 0) store.clearQueue();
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

  #end(verdict: Verdict): void {
    if (!this.#verdict) this.#overrule(verdict);
  }

  #overrule(verdict: Verdict): void {
    this.#verdict = verdict;
    this.#loop.stop();
    this.#onVerdict();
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
      this.#end({ reason: 'login', error: error.message });
      return;
    }
    if (!this.#ledger.isOpen) return;
    if (!(error instanceof CrawlError)) this.#bug = error;
    this.#overrule({ reason: 'error', error: messageOf(error) });
    this.#loop.close();
    this.#ledger.abandon();
  }
}
