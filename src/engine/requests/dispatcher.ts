// Picks the next request of a host when the scheduler has a permit for it.
import type { CrawlRequest } from '../../core/request.ts';
import type { Plan } from '../../spider/compile.ts';
import type { Frontier, QueuedRequest } from '../../state/frontier.ts';
import { originOf } from '../../urls/scope.ts';
import type { Recorder } from '../records/recorder.ts';
import type { Requester } from './requester.ts';
import type { RobotsAnswer, RobotsFiles } from './robots-files.ts';
import type { Scheduler } from './scheduler.ts';

/** How many requests are set aside for one origin before the rest of their host waits too. */
const MOST_SET_ASIDE = 16;

export interface DispatcherParts {
  plan: Plan;
  frontier: Frontier;
  scheduler: Scheduler;
  requester: Requester;
  recorder: Recorder;
  robots: RobotsFiles;
  /** How many more pages `limits.pages` lets start. */
  pagesLeft(): number;
  /** A request ended without being made. */
  onEnded(): void;
  stopping: AbortSignal;
  onCrash(error: unknown): void;
}

/** Finds each host's next request that robots.txt, outages and the page limit let start, and ends those that never may. */
export class Dispatcher {
  /** Requests that were taken from the frontier and could not start yet, by host. */
  readonly #putBack = new Map<string, QueuedRequest[]>();
  /** Requests that wait for their origin's robots.txt or for the end of its outage, by origin. */
  readonly #setAside = new Map<string, QueuedRequest[]>();
  readonly #awaitingPages = new Set<string>();
  #takesPages = true;

  constructor(private readonly parts: DispatcherParts) {}

  next(host: string): QueuedRequest | undefined {
    const { recorder, frontier } = this.parts;
    for (let queued = this.#take(host); queued; queued = this.#take(host)) {
      const { request } = queued;
      if (!this.#takesPages && request.kind !== 'file') {
        frontier.done(queued);
        continue;
      }
      if (request.kind === 'page' && this.parts.pagesLeft() <= 0) {
        this.#awaitingPages.add(host);
        return this.#putBackFirst(host, [queued]);
      }
      const answer = this.#isNewlyDenied(request) ? 'denied' : this.#answerFor(request.url);
      if (answer === 'allowed') {
        this.parts.requester.outages.noteStart(request.url);
        return queued;
      }
      if (answer === undefined) {
        if (this.#trySetAside(queued)) continue;
        return this.#putBackFirst(host, [queued]);
      }
      if (answer === 'disallowed') recorder.skip(queued, 'robots');
      else if (answer === 'denied') recorder.skip(queued, answer);
      else recorder.record(queued, answer);
      this.parts.onEnded();
      if (this.parts.stopping.aborted) break;
    }
    return undefined;
  }

  /** A page's share of the limit has come free. */
  wakeForPages(): void {
    if (this.#awaitingPages.size === 0) return;
    for (const host of this.#awaitingPages) this.parts.scheduler.wake(host);
    this.#awaitingPages.clear();
  }

  /** The frontier has given up its pages, so those held here go too. */
  dropPages(): void {
    this.#takesPages = false;
    this.wakeForPages();
  }

  #take(host: string): QueuedRequest | undefined {
    const putBack = this.#putBack.size > 0 ? this.#putBack.get(host) : undefined;
    if (putBack?.length === 1) this.#putBack.delete(host);
    return putBack?.shift() ?? this.parts.frontier.take(host);
  }

  #putBackFirst(host: string, requests: QueuedRequest[]): undefined {
    this.#putBack.set(host, [...requests, ...(this.#putBack.get(host) ?? [])]);
  }

  /** As with any deny rule, start URLs and links that name their rule are exempt, but not where they redirect to. */
  #isNewlyDenied(request: CrawlRequest): boolean {
    const { isNewlyDenied } = this.parts.plan;
    if (!isNewlyDenied || request.kind !== 'page') return false;
    return (request.chain !== undefined || !(request.start || request.named)) && isNewlyDenied(request.url);
  }

  /** Undefined if the URL must wait for its origin. */
  #answerFor(url: string): RobotsAnswer | undefined {
    const { plan, requester, robots } = this.parts;
    const refusal = requester.pauses.refusalOf(url);
    if (refusal || requester.outages.isHeld(url)) return refusal;
    return plan.settings.robots ? robots.knownAnswer(url) : 'allowed';
  }

  #trySetAside(queued: QueuedRequest): boolean {
    const { url } = queued.request;
    const origin = originOf(url);
    const waiting = this.#setAside.get(origin);
    if (waiting) return waiting.length < MOST_SET_ASIDE && waiting.push(queued) > 0;
    const { robots, requester, scheduler, onCrash } = this.parts;
    const first = [queued];
    this.#setAside.set(origin, first);
    const ready = requester.outages.isHeld(url) ? requester.outages.released(url) : robots.answer(url);
    ready.then(() => {
      this.#setAside.delete(origin);
      this.#putBackFirst(queued.host, first);
      scheduler.wake(queued.host);
    }, onCrash);
    return true;
  }
}
