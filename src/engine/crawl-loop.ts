// The loop that fetches until the frontier is empty, and the wiring of its parts.

import { setMaxListeners } from 'node:events';
import { tally } from '../core/item.ts';
import type { SkipReason } from '../core/reasons.ts';
import type { EndReason, Estimate, Live } from '../core/summary.ts';
import type { Plan } from '../spider/compile.ts';
import { Frontier, type QueuedRequest } from '../state/frontier.ts';
import { RunNotes } from '../state/run-notes.ts';
import { CrawlLimits } from './crawl-limits.ts';
import { Estimator } from './progress/estimator.ts';
import { WorkLeft } from './progress/work-left.ts';
import { AttemptRecorder } from './records/attempt-recorder.ts';
import { Enqueuer } from './records/enqueuer.ts';
import { ItemJoiner } from './records/item-joiner.ts';
import { ItemProcessor } from './records/item-processor.ts';
import { LostPages } from './records/lost-pages.ts';
import { Recorder } from './records/recorder.ts';
import type { RunReporter } from './records/run-reporter.ts';
import type { RunTransaction } from './records/run-transaction.ts';
import { Dispatcher } from './requests/dispatcher.ts';
import { LoginSession } from './requests/login-session.ts';
import { Patience } from './requests/patience.ts';
import { createRateHint } from './requests/rate-hint.ts';
import { Requester } from './requests/requester.ts';
import { RobotsFiles } from './requests/robots-files.ts';
import { type Permit, Scheduler } from './requests/scheduler.ts';
import { queueStartRequests } from './start-requests.ts';
import type { Visitor } from './visits/visit.ts';

/** What the loop asks of the run around it. */
export interface LoopOwner {
  /** The outputs are so far behind that no more should be fetched. */
  isBehind(): boolean;
  /** The login, if there is one, is done, and no page has been asked for yet. */
  loggedIn(): void;
  /** How long until `limits.time` ends the run. */
  timeLeftMs(): number;
  /** Whether the run fails as `incomplete` if it ends so, even with this many more items. */
  isIncomplete(reason: EndReason, moreItems: number): boolean;
  /** The crawl is over, or has reached a limit. */
  end(reason: EndReason): void;
  crash(error: unknown): void;
}

/** Takes requests from the frontier, has them made, and records what they give, until none is left. */
export class CrawlLoop {
  readonly frontier: Frontier;
  readonly recorder: Recorder;
  readonly #enqueuer: Enqueuer;
  readonly #joiner: ItemJoiner;
  readonly #lostPages: LostPages;
  readonly #scheduler: Scheduler;
  readonly #requester: Requester;
  readonly #dispatcher: Dispatcher;
  readonly #session: LoginSession;
  readonly #stopping = new AbortController();
  readonly #limits: CrawlLimits;
  readonly #workLeft: WorkLeft;
  readonly #estimator: Estimator;
  #isPaused = false;
  #isFetching = false;
  #isAtPageLimit = false;
  #isClosed = false;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly reporter: RunReporter,
    private readonly visitor: Visitor,
    private readonly owner: LoopOwner,
  ) {
    const { settings } = plan;
    const { counters, state } = transaction;
    const stopping = this.#stopping.signal;
    setMaxListeners(0, stopping);
    const limits = new CrawlLimits(settings.limits, transaction.run);
    this.#limits = limits;
    const frontier = new Frontier(state.database, state.codec);
    this.frontier = frontier;
    this.#workLeft = new WorkLeft(plan.extraction.rules);
    this.#estimator = new Estimator(settings.limits);
    this.#enqueuer = new Enqueuer(plan, transaction, reporter, frontier);
    const processor = new ItemProcessor(plan, transaction, reporter, this.#enqueuer);
    this.#joiner = new ItemJoiner(plan, transaction, processor);
    this.#lostPages = new LostPages(plan, transaction, reporter, (url, length) =>
      this.#requester.outages.checkForBlock(url, length),
    );
    this.recorder = new Recorder(plan, transaction, reporter, frontier, this.#enqueuer, this.#joiner, this.#lostPages);
    const hintAtRate = createRateHint(settings.rateLimit, reporter);
    const scheduler: Scheduler = new Scheduler(settings.rateLimit, settings.concurrency, {
      mayStart: () => !this.#isPaused && !this.#requester.attempts.isBehind && !owner.isBehind(),
      next: (host) => {
        const queued = this.#session.holds(() => scheduler.wake(host)) ? undefined : this.#dispatcher.next(host);
        return queued && ((permit) => void this.#process(queued, permit).catch(this.#crash));
      },
      hostCount: () => frontier.hostCount,
      limited: () => hintAtRate(frontier.size - limits.pagesUnderWay),
      crashed: this.#crash,
    });
    this.#scheduler = scheduler;
    if (counters.requests > 0) scheduler.continueAfter(Date.now() - transaction.run.heartbeatAt);
    const observer = new AttemptRecorder(transaction, reporter);
    const requester = new Requester({
      scheduler,
      visitor,
      observer,
      retries: settings.retries,
      patience: new Patience(settings.limits, () => owner.timeLeftMs()),
      answered: new RunNotes(state, 'origin', () => transaction.isOpen && !this.#isClosed),
      hasMoreQueued: (host) => frontier.hasMore(host),
      obeysRobots: settings.robots,
      stopping,
      isPaused: () => this.#isPaused,
      onCrash: this.#crash,
    });
    this.#requester = requester;
    this.#session = new LoginSession(visitor, requester, observer);
    this.#dispatcher = new Dispatcher({
      plan,
      frontier,
      scheduler,
      requester,
      recorder: this.recorder,
      robots: new RobotsFiles(requester, scheduler, plan.fetch.userAgent),
      pagesLeft: () => limits.pagesLeft,
      onEnded: () => this.#checkEnd(),
      stopping,
      onCrash: this.#crash,
    });
  }

  get live(): Live {
    const { active, concurrency } = this.#scheduler;
    const { waiting } = this.reporter;
    const workers = this.visitor.workers?.();
    const estimate = this.#isFetching ? this.#estimate(waiting !== undefined) : undefined;
    return { active, paused: this.#isPaused, concurrency: concurrency.total, estimate, waiting, workers };
  }

  #estimate(isWaiting: boolean): Estimate | undefined {
    const { run, counters, durationMs } = this.transaction;
    const { files } = this.#workLeft;
    const pagesLeft = this.#isAtPageLimit ? { amount: 0, isMost: false } : this.#workLeft.pages;
    return this.#estimator.estimate({
      atMs: durationMs - (run.timeFromMs ?? 0),
      pages: this.#limits.pagesSpent,
      items: counters.items,
      queued: this.frontier.size - files.queued,
      files,
      pagesLeft: run.starts.complete ? pagesLeft : undefined,
      isHeld: this.#isPaused || (isWaiting && this.isIdle),
    });
  }

  /** No visit is under way. */
  get isIdle(): boolean {
    return this.#requester.attempts.visiting === 0;
  }

  /** Queues the run's failed requests again, or only the lost ones. Gives their number. */
  requeue(which: 'all' | 'lost'): number {
    let requeued = 0;
    for (const queued of this.#lostPages.takeBack(which)) {
      this.#joiner.clearResult(queued.key);
      this.#enqueuer.retry(queued);
      this.#limits.excuse(queued.key);
      requeued++;
    }
    if (requeued === 0) return 0;
    this.#limits.forgetFailures();
    this.transaction.run.isRetried = true;
    return requeued;
  }

  start(): void {
    this.frontier.reportTo(this.#workLeft);
    this.#isFetching = true;
    this.#begin().catch(this.#crash);
  }

  /** Something that held requests back has changed. */
  wake(): void {
    this.#scheduler.wake();
  }

  /** Applies what `crawl control` has asked for. */
  applyControl({ paused = false, concurrency }: { paused?: boolean; concurrency?: number }): void {
    if (paused !== this.#isPaused) this.reporter.log('info', paused ? 'Paused.' : 'Continuing.');
    this.#isPaused = paused;
    const { total, perHost } = this.#scheduler.concurrency;
    if (concurrency !== undefined && (concurrency !== total || concurrency !== perHost)) {
      this.reporter.log('info', `Concurrency is now ${concurrency}.`);
      this.#scheduler.setConcurrency({ total: concurrency, perHost: concurrency });
    }
    this.wake();
  }

  forgetIdleHosts(): void {
    this.#scheduler.forgetIdleHosts();
    this.#requester.outages.forgetIdle();
  }

  /** Starts no more requests. Those under way are still recorded. */
  stop(): void {
    this.#isFetching = false;
    this.#scheduler.close();
    this.#stopping.abort();
  }

  /** Records nothing more. What was under way stays in the frontier. */
  close(): void {
    this.stop();
    this.#isClosed = true;
  }

  /** Whether the run fails as `incomplete` if it ends now. Its rows then go on waiting, so that a resume writes each once. */
  isIncomplete(reason: EndReason): boolean {
    return this.owner.isIncomplete(reason, this.#joiner.waitingCount);
  }

  /** At the end of a crawl that has finished: counts what is left, and writes the rows that still wait. */
  finish(reason: EndReason): void {
    const { state, run } = this.transaction;
    if (reason === 'time_limit') run.keepsQueue = true;
    if (reason !== 'item_limit') this.#joiner.giveUp({ files: true });
    if (!run.keepsQueue) state.runPages.noteCutOff();
    this.#countLeft(reason, run.keepsQueue ? this.frontier.size : this.frontier.dropBelow(Number.MAX_SAFE_INTEGER));
  }

  readonly #crash = (error: unknown): void => {
    const isInterruptedWait = this.#stopping.signal.aborted && error instanceof Error && error.name === 'AbortError';
    if (!this.#isClosed && !isInterruptedWait) this.owner.crash(error);
  };

  async #begin(): Promise<void> {
    const { starts } = this.transaction.run;
    for (const [host, until] of new RunNotes<number>(this.transaction.state, 'pause').all()) {
      if (until > Date.now()) this.#requester.pauses.pause(host, until - Date.now());
    }
    const { session, lookupFailure } = this.plan;
    if (lookupFailure) throw lookupFailure;
    if (session) this.#scheduler.continueAfter(Date.now() - session.lastRequestAt);
    this.transaction.counters.requests += session?.requests ?? 0;
    this.visitor.watchCapacity?.((visits) => this.#scheduler.setCapacity(visits));
    this.visitor.watchRouting?.(() => this.#enqueuer.routing);
    if (this.visitor.logIn && (!starts.complete || this.frontier.size > 0)) await this.#session.logIn();
    if (this.#isClosed) return;
    this.owner.loggedIn();
    const stopping = this.#stopping.signal;
    const beginFetching = () => this.frontier.watch((host) => this.#scheduler.wake(host));
    if (!starts.complete) {
      await queueStartRequests(this.plan.starts.requests(), {
        enqueuer: this.#enqueuer,
        progress: starts,
        stopping,
        isAtPageLimit: () => this.#isAtPageLimit,
        beginFetching,
      });
    }
    if (stopping.aborted) return;
    beginFetching();
    this.#checkEnd();
  }

  async #process(queued: QueuedRequest, permit: Permit): Promise<void> {
    const pages = Number(queued.request.kind === 'page');
    this.#limits.requestStarted(pages);
    this.#lostPages.noteStart(queued);
    const { outcome } = await (this.visitor.logIn ? this.#session : this.#requester).request(queued, permit);
    if (this.#isClosed) return;
    this.#limits.requestEnded(pages, outcome.kind === 'redirect');
    if (outcome.kind === 'failed') this.#limits.requestFailed(queued.key);
    this.recorder.record(queued, outcome);
    this.#lostPages.noteEnd(queued);
    this.#dispatcher.wakeForPages();
    this.#checkEnd();
  }

  /** Ends the crawl if it has reached a limit or has nothing left. */
  #checkEnd(): void {
    if (!this.#isAtPageLimit && this.#limits.arePagesSpent) {
      this.#isAtPageLimit = true;
      this.#countLeft('page_limit', this.#enqueuer.close('page_limit'));
      this.#dispatcher.dropPages();
    }
    const reason = this.#isAtPageLimit ? 'page_limit' : 'done';
    // Rows whose detail page never came may still have files to download.
    if (this.#isDrained && !this.isIncomplete(reason)) this.#joiner.giveUp({ files: false });
    const limit = this.#limits.reached;
    if (limit) this.owner.end(limit);
    else if (this.#isDrained) this.owner.end(reason);
  }

  get #isDrained(): boolean {
    return this.frontier.size === 0 && this.transaction.run.starts.complete;
  }

  #countLeft(reason: SkipReason, requests: number): void {
    if (requests > 0) tally(this.transaction.counters.skipped, reason, requests);
  }
}
