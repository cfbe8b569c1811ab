import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { tally } from '../core/item.ts';
import type { SkipReason } from '../core/reasons.ts';
import type { EndReason, Live } from '../core/summary.ts';
import { formatDuration } from '../core/units.ts';
import type { Plan } from '../spider/compile.ts';
import { Frontier, type Queued } from '../state/frontier.ts';
import { AttemptRecorder } from './records/attempt-recorder.ts';
import { Enqueuer } from './records/enqueuer.ts';
import { ItemJoiner } from './records/item-joiner.ts';
import { Recorder } from './records/recorder.ts';
import type { RunTransaction } from './records/run-transaction.ts';
import { Dispatcher } from './requests/dispatcher.ts';
import { Requester } from './requests/requester.ts';
import { RobotsFiles } from './requests/robots-files.ts';
import { type Permit, Scheduler } from './requests/scheduler.ts';
import { Session } from './requests/session.ts';
import type { Visitor } from './visits/visit.ts';

const STARTS_AT_A_TIME = 1000;
/** Up to this many are queued before any is fetched, or a link to one would take its place, at a greater depth. */
const STARTS_BEFORE_FETCHING = 20_000;
/** With fewer pages waiting, the default rate limit costs too little time to mention. */
const QUEUE_WORTH_A_HINT = 3;

/** What the loop asks of the run around it. */
export interface LoopOwner {
  /** The outputs are so far behind that no more should be fetched. */
  isBehind(): boolean;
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
  readonly #scheduler: Scheduler;
  readonly #requester: Requester;
  readonly #dispatcher: Dispatcher;
  readonly #session: Session;
  readonly #stopping = new AbortController();
  /** `limits.errors` counts from here, so that a resumed run can go on. */
  #failedBefore: number;
  #pagesUnderWay = 0;
  #isPaused = false;
  #isAtPageLimit = false;
  #isClosed = false;
  #hasHinted = false;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly visitor: Visitor,
    private readonly owner: LoopOwner,
  ) {
    const { settings } = plan;
    const { counters, store } = transaction;
    const stopping = this.#stopping.signal;
    setMaxListeners(0, stopping);
    this.#failedBefore = counters.failed;
    const frontier = new Frontier(store.database, store.codec);
    this.frontier = frontier;
    this.#enqueuer = new Enqueuer(plan, transaction, frontier);
    this.#joiner = new ItemJoiner(plan, transaction, this.#enqueuer);
    this.recorder = new Recorder(plan, transaction, frontier, this.#enqueuer, this.#joiner);
    const scheduler: Scheduler = new Scheduler(settings.rateLimit, settings.concurrency, {
      mayStart: () => !this.#isPaused && !this.#requester.isBehind && !owner.isBehind(),
      next: (host) => {
        const queued = this.#session.holds(() => scheduler.wake(host)) ? undefined : this.#dispatcher.next(host);
        return queued && ((permit) => void this.#process(queued, permit).catch(this.#crash));
      },
      hostCount: () => frontier.hostCount,
      limited: () => this.#hintAtRate(),
      crashed: this.#crash,
    });
    this.#scheduler = scheduler;
    if (counters.requests > 0) scheduler.continueAfter(Date.now() - transaction.run.heartbeatAt);
    const isPaused = () => this.#isPaused;
    const observer = new AttemptRecorder(transaction);
    const requester = new Requester({ scheduler, visitor, observer, retries: settings.retries, stopping, isPaused });
    this.#requester = requester;
    this.#session = new Session(visitor, requester, observer);
    this.#dispatcher = new Dispatcher({
      plan,
      frontier,
      scheduler,
      requester,
      recorder: this.recorder,
      robots: new RobotsFiles(requester, scheduler, plan.fetch.userAgent),
      pagesLeft: () => settings.limits.pages - this.#pagesSpent - this.#pagesUnderWay,
      onEnded: () => this.#review(),
      stopping,
      onCrash: this.#crash,
    });
  }

  get live(): Live {
    const { active, concurrency } = this.#scheduler;
    return { active, paused: this.#isPaused, concurrency: concurrency.total, workers: this.visitor.workers?.() };
  }

  /** No visit is under way. */
  get isQuiet(): boolean {
    return this.#requester.visiting === 0;
  }

  /** Queues the run's failed requests again. */
  retryFailures(): void {
    const { store, run, counters } = this.transaction;
    for (const queued of store.incidents.takeFailures(run)) {
      this.#joiner.unsettle(queued.key);
      this.#enqueuer.retry(queued);
    }
    Object.assign(counters, { failed: 0, failures: {} });
    this.#failedBefore = 0;
    run.pagesSpent = counters.pages;
    run.isRetried = true;
  }

  start(): void {
    this.#begin().catch(this.#crash);
  }

  /** Something that held requests back has changed. */
  wake(): void {
    this.#scheduler.wake();
  }

  steer({ paused = false, concurrency }: { paused?: boolean; concurrency?: number }): void {
    if (paused !== this.#isPaused) this.transaction.log('info', paused ? 'Paused.' : 'Continuing.');
    this.#isPaused = paused;
    const { total, perHost } = this.#scheduler.concurrency;
    if (concurrency !== undefined && (concurrency !== total || concurrency !== perHost)) {
      this.transaction.log('info', `Concurrency is now ${concurrency}.`);
      this.#scheduler.setConcurrency({ total: concurrency, perHost: concurrency });
    }
    this.wake();
  }

  tidy(): void {
    this.#scheduler.sweep();
  }

  /** Starts no more requests. Those under way are still recorded. */
  stop(): void {
    this.#scheduler.close();
    this.#stopping.abort();
  }

  /** Records nothing more. What was under way stays in the frontier. */
  close(): void {
    this.stop();
    this.#isClosed = true;
  }

  /** At the end of a crawl that is not to be resumed: counts what is left, and writes the rows that still wait. */
  windUp(reason: EndReason): void {
    if (reason !== 'item_limit') this.#joiner.giveUp({ files: true });
    this.#countLeft(reason, this.frontier.dropBelow(Number.MAX_SAFE_INTEGER));
  }

  get #pagesSpent(): number {
    return this.transaction.run.pagesSpent ?? this.transaction.counters.pages;
  }

  readonly #crash = (error: unknown): void => {
    const isInterruptedWait = this.#stopping.signal.aborted && error instanceof Error && error.name === 'AbortError';
    if (!this.#isClosed && !isInterruptedWait) this.owner.crash(error);
  };

  async #begin(): Promise<void> {
    const { starts } = this.transaction.run;
    this.visitor.watchCapacity?.((visits) => this.#scheduler.setCapacity(visits));
    if (this.visitor.logIn && (!starts.complete || this.frontier.size > 0)) await this.#session.logIn();
    if (this.#isClosed) return;
    const fetch = () => this.frontier.watch((host) => this.#scheduler.wake(host));
    let index = 0;
    for await (const found of starts.complete ? [] : this.plan.starts.requests()) {
      if (this.#stopping.signal.aborted) return;
      if (this.#isAtPageLimit) break;
      if (index === STARTS_BEFORE_FETCHING) fetch();
      if (index++ < starts.queued) continue;
      this.#enqueuer.start(found);
      if (++starts.queued % STARTS_AT_A_TIME === 0) await nextTurn();
    }
    if (this.#stopping.signal.aborted) return;
    starts.complete = true;
    fetch();
    this.#review();
  }

  async #process(queued: Queued, permit: Permit): Promise<void> {
    const pages = Number(queued.request.kind === 'page');
    this.#pagesUnderWay += pages;
    const { outcome } = await (this.visitor.logIn ? this.#session : this.#requester).request(queued, permit);
    if (this.#isClosed) return;
    this.#pagesUnderWay -= pages;
    if (outcome.kind !== 'redirect') this.transaction.run.pagesSpent = this.#pagesSpent + pages;
    this.recorder.record(queued, outcome);
    this.#dispatcher.wakeForPages();
    this.#review();
  }

  /** Ends the crawl if it has reached a limit or has nothing left. */
  #review(): void {
    const { limits } = this.plan.settings;
    const { counters } = this.transaction;
    if (!this.#isAtPageLimit && this.#pagesUnderWay === 0 && this.#pagesSpent >= limits.pages) {
      this.#isAtPageLimit = true;
      this.#countLeft('page_limit', this.#enqueuer.close('page_limit'));
      this.#dispatcher.dropPages();
    }
    // Rows whose detail page never came may still have files to download.
    if (this.#isDrained) this.#joiner.giveUp({ files: false });
    if (counters.items >= limits.items) this.owner.end('item_limit');
    else if (counters.failed - this.#failedBefore >= limits.errors) this.owner.end('error_limit');
    else if (this.#isDrained) this.owner.end(this.#isAtPageLimit ? 'page_limit' : 'done');
  }

  get #isDrained(): boolean {
    return this.frontier.size === 0 && this.transaction.run.starts.complete;
  }

  #countLeft(reason: SkipReason, requests: number): void {
    if (requests > 0) tally(this.transaction.counters.skipped, reason, requests);
  }

  #hintAtRate(): void {
    const { isDefault, rate } = this.plan.settings.rateLimit;
    if (this.#hasHinted || !isDefault || !rate || this.frontier.size - this.#pagesUnderWay < QUEUE_WORTH_A_HINT) return;
    this.#hasHinted = true;
    const pace = `${rate.requests} requests in ${formatDuration(rate.perMs)} for each host`;
    this.transaction.log(
      'info',
      `The default rate limit, ${pace}, bounds this crawl. Raise \`rate_limit\` if the site allows it.`,
    );
  }
}
