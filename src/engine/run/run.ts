// One run of a spider, from its start to its summary.
import { setTimeout as sleep } from 'node:timers/promises';
import { CrawlError, messageOf } from '../../core/errors.ts';
import type { EndReason, RunSummary } from '../../core/summary.ts';
import { count } from '../../core/units.ts';
import { RunMemory } from '../../history/run-memory.ts';
import { watched } from '../../monitor/watch.ts';
import type { OutputPlan } from '../../outputs/types.ts';
import type { Plan } from '../../spider/compile.ts';
import { ClosingMark } from '../../state/closing-mark.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import { CrawlLoop } from '../crawl-loop.ts';
import type { RunReporter } from '../records/run-reporter.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import { LoginError } from '../requests/login-session.ts';
import type { Visitor } from '../visits/visit.ts';
import type { RunOptions } from './open-run.ts';
import { OutputWriters } from './output-writers.ts';
import { endingOf, isFinished, type RunEnd, summarize } from './run-end.ts';
import { RunOutcome } from './run-outcome.ts';
import { discardMessage, resumeMessage } from './run-start.ts';
import { RunTicker, TICK_MS } from './run-ticker.ts';
import type { RunVerdict } from './run-verdict.ts';
import { closeTransaction, commitEnd } from './save-end.ts';
import { SavedCookies } from './saved-cookies.ts';
import { StopRequest } from './stop-request.ts';

/** After these, requests under way may finish. */
const GRACEFUL: ReadonlySet<EndReason> = new Set(['stopped', 'time_limit', 'output']);

const NEW_PARAMS =
  'No earlier run had these params, so this one starts a memory of its own. If a param should not count for that, set `remember_by`.';

export interface RunParts {
  plan: Plan;
  transaction: RunTransaction;
  reporter: RunReporter;
  verdict: RunVerdict;
  visitor: Visitor;
  outputs: OutputPlan[];
  options: RunOptions;
  /** The record of the run that goes on, as it was left. */
  continued: RunRecord | undefined;
  /** The unfinished run that this new one takes the place of. */
  replaced: RunRecord | undefined;
  unlock(): void;
}

/** Takes one run through its steps in order: open the outputs, crawl, check the data, close the outputs, save the end. */
export class Run {
  readonly plan: Plan;
  readonly state: StateStore;
  readonly #transaction: RunTransaction;
  readonly #memory: RunMemory;
  readonly #loop: CrawlLoop;
  readonly #writers: OutputWriters;
  readonly #outcome: RunOutcome;
  readonly #closingMark: ClosingMark;
  readonly #stopRequest: StopRequest;
  readonly #ticker: RunTicker;
  #onEnd = () => {};
  #isFetching = false;
  /** A failure that is a bug, and not a cause that can be named. */
  #bug: unknown;

  constructor(private readonly parts: RunParts) {
    const { plan, transaction, reporter, verdict, visitor, outputs, options } = parts;
    const { state, run } = transaction;
    [this.plan, this.state, this.#transaction] = [plan, state, transaction];
    this.#stopRequest = new StopRequest(plan.settings.gracefulShutdownMs);
    this.#closingMark = new ClosingMark(state.folder, run.id);
    const memory = new RunMemory(state, run, { once: plan.once, replacesOutputs: options.replacesOutputs ?? false });
    this.#memory = memory;
    const accepted = plan.guard && memory.acceptedItems(plan.guard.key);
    this.#outcome = new RunOutcome(
      plan,
      transaction,
      reporter,
      verdict,
      options.acceptChanges ? undefined : accepted,
      () => {
        this.#loop.stop();
        this.#onEnd();
      },
    );
    const newSeq = options.retryFailed ? run.releasedSeq : run.firstSeq;
    // A service is waited for also past `limits.time`, to save its items, but never for longer than that limit.
    const outageMs = Math.min(plan.settings.limits.outageMs, plan.settings.limits.timeMs);
    this.#writers = new OutputWriters(outputs, transaction, reporter, { newSeq, memory, outageMs }, () => {
      if (!this.#writers.isAnyAlive) this.#outcome.end({ reason: this.#writers.failure ? 'output' : 'output_closed' });
      this.#loop.wake();
    });
    const timeLimitMs = plan.settings.limits.timeMs + (run.timeFromMs ?? 0);
    const cookies = visitor.cookies && new SavedCookies(visitor.cookies, state, run.id);
    this.#loop = new CrawlLoop(plan, transaction, reporter, visitor, {
      isBehind: () => this.#writers.isBehind,
      loggedIn: () => cookies?.restore(),
      timeLeftMs: () => timeLimitMs - transaction.durationMs,
      isIncomplete: (reason, moreItems) => verdict.whyIncomplete(reason, moreItems) !== undefined,
      end: (reason) => this.#outcome.end({ reason }),
      crash: (error) => this.#crash(error),
    });
    this.#ticker = new RunTicker({
      transaction,
      reporter,
      loop: this.#loop,
      writers: this.#writers,
      outcome: this.#outcome,
      stopRequest: this.#stopRequest,
      timeLimitMs,
      cookies,
      stop: () => this.stop(),
    });
    state.database.onError = (error) => this.#crash(error);
  }

  /** Lets the requests under way finish, and keeps the queue for a resume. With `now`, waits for nothing. */
  stop({ now = false } = {}): void {
    this.#stopRequest.ask(now);
    this.#outcome.end({ reason: 'stopped' });
    if (!this.#isFetching) this.#stopRequest.abortOutputsSoon();
  }

  /** Runs to the end. A failed run also gives a summary; only a bug rejects. */
  async execute(): Promise<RunSummary> {
    const { options } = this.parts;
    const summary = await watched(this.plan, this.state.folder, options, () => this.#execute());
    const { whenReported = (done) => done() } = options;
    whenReported(() => this.#closingMark.clear());
    return summary;
  }

  async #execute(): Promise<RunSummary> {
    const timer = setInterval(() => this.#catching(() => this.#ticker.tick()), TICK_MS);
    try {
      await this.#crawl().catch((error) => this.#crash(error));
      this.#loop.close();
      this.#isFetching = false;
      if (this.#stopRequest.isAsked) this.#stopRequest.abortOutputsSoon();
      await this.parts.visitor.close();
      this.#catching(() => this.#endCrawl());
      await this.#finishOutputs();
      clearInterval(timer);
      this.#catching(() => this.#outcome.judge());
      this.#catching(() => commitEnd(this.#transaction, this.#end, this.#closingMark));
      const summary = this.#summary(closeTransaction(this.#transaction, this.#end));
      this.parts.reporter.events.emit('end', summary);
      if (this.#bug) throw this.#bug;
      return summary;
    } finally {
      clearInterval(timer);
      this.state.close();
      this.parts.unlock();
    }
  }

  /** Announces the run. One that goes on queues again what it lost, or all that failed. */
  #begin(): void {
    const { reporter, options, continued, replaced } = this.parts;
    const { run } = this.#transaction;
    reporter.events.emit('start', { spider: this.plan.context.spider.name, run: run.id, resumed: Boolean(continued) });
    // A run that failed before its first page has nothing to discard.
    if (replaced && replaced.counters.pages > 0) reporter.log('info', discardMessage(replaced));
    if (!continued && this.#memory.hasNewParams) reporter.log('info', NEW_PARAMS);
    if (!continued) return;
    const which = options.retryFailed || continued.reason === 'error_limit' ? 'all' : 'lost';
    const requeued = run.crawlEnded ? 0 : this.#loop.requeue(which);
    const retrying = `Retrying ${count(requeued, 'failed page')} of run ${run.id}.`;
    reporter.log('info', options.retryFailed ? retrying : resumeMessage(run, requeued));
  }

  /** Opens the outputs, and fetches until there is a reason to end. */
  async #crawl(): Promise<void> {
    const { transaction, reporter, options } = this.parts;
    const { run } = transaction;
    this.#begin();
    await this.#writers.open({
      allowPrivateNetwork: options.allowPrivateNetwork ?? false,
      allowAddresses: options.allowAddresses,
      stdout: options.stdout ?? process.stdout,
      signal: this.#stopRequest.outputSignal,
      warn: (message) => reporter.log('warning', message),
    });
    transaction.commit();
    if (run.crawlEnded) this.#outcome.end({ reason: run.crawlEnded });
    if (!this.#outcome.ended) {
      const hasEnded = new Promise<void>((resolve) => {
        this.#onEnd = resolve;
      });
      this.#isFetching = true;
      this.#loop.start();
      await hasEnded;
    }
    const deadline = performance.now() + this.plan.settings.gracefulShutdownMs;
    const isGraceful = () => !this.#stopRequest.isImmediate && GRACEFUL.has(this.#outcome.ended?.reason ?? 'error');
    while (isGraceful() && !this.#loop.isIdle && performance.now() < deadline) await sleep(10);
  }

  /** Commits the last pages, and checks all that the crawl gave. */
  #endCrawl(): void {
    const { ended } = this.#outcome;
    if (!this.#transaction.isOpen || !ended) return;
    const isLast = isFinished(ended) && !this.#loop.isIncomplete(ended.reason);
    if (isLast && !this.#transaction.run.crawlEnded) {
      this.#loop.finish(ended.reason);
      this.#transaction.run.crawlEnded = ended.reason;
    }
    this.#ticker.commit({ isLast, isEnd: true });
    this.#outcome.checkFinished(this.#loop.recorder.startFailure);
  }

  #finishOutputs(): Promise<void> {
    const { ended } = this.#outcome;
    return this.#writers.finish({ triesAgain: ended !== undefined && isFinished(ended) }, () => {
      this.#catching(() => this.#outcome.judge());
      // An output that has closed can no longer tell what it wrote past its saved position.
      this.#catching(() => this.#transaction.commit());
      // The failure of one output is no reason to keep another's old file.
      const { areAllAlive, isAnyAlive } = this.#writers;
      const end = this.#outcome.withOutputs({ failure: undefined, areAllAlive, isAnyAlive }, this.#stopRequest.stage);
      return [endingOf(end), this.#summary(this.#transaction.run)];
    });
  }

  /** How the run ends as things stand, with secrets concealed. An output that fails while closing still changes it. */
  get #end(): RunEnd {
    const { reason, error } = this.#outcome.withOutputs(this.#writers, this.#stopRequest.stage);
    return { reason, error: error && this.parts.reporter.conceal(error) };
  }

  #summary(run: RunRecord): RunSummary {
    return summarize(this.plan.context.spider.name, run, this.#end);
  }

  #catching(work: () => void): void {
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
    this.#outcome.replaceEnd({ reason: 'error', error: messageOf(error) });
    this.#loop.close();
    this.#transaction.abandon();
  }
}
