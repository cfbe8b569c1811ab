// Makes single attempts at requests.

import type { CrawlRequest } from '../../core/request.ts';
import type { Wait } from '../../core/waits.ts';
import type { LogLevel } from '../../monitor/events.ts';
import type { KeyedRequest } from '../../state/frontier.ts';
import { hostOf } from '../../urls/scope.ts';
import type { Visit, Visitor } from '../visits/visit.ts';
import { isWorthRetrying } from './failure-kinds.ts';
import type { HostPauses } from './host-pauses.ts';
import type { Permit, Scheduler } from './scheduler.ts';

/** Answers that wait to be read are bounded, so that fetching never runs far ahead of extraction. */
const MOST_UNREAD_PAGES = 128;
const MOST_UNREAD_BYTES = 24 * 2 ** 20;

/** Hears of each request that is made, to count and log it. */
export interface RequestObserver {
  log(level: LogLevel, message: string): void;
  /** What is being waited for, to be shown. */
  waits?: Map<string, Wait>;
  /** An attempt has ended, well or badly. */
  attempted?(keyed: KeyedRequest, visit: Visit): void;
  /** A host has asked for a pause until then, in milliseconds since 1970. */
  paused?(host: string, until: number): void;
  /** The attempt that just ended was a retry. */
  retried?(): void;
  /** A request that is no visit, such as a step of a login, is about to be made. */
  sideRequest?(): void;
}

export interface AttemptOptions {
  scheduler: Scheduler;
  visitor: Visitor;
  observer: RequestObserver;
  /** Aborted when no further attempt may begin. */
  stopping: AbortSignal;
  isPaused(): boolean;
}

export interface Attempt {
  visit: Visit;
  /** When it got its permit, by `performance.now()`. Undefined if it was not made, because its host is given up. */
  startedAt?: number;
}

/** Gets a permit for an attempt, has the visitor make it, and tells the host's pace and the observer what it gave. */
export class Attempts {
  /** Visits that have begun and not ended. */
  visiting = 0;
  /** The requests whose good answers wait to be read. */
  readonly unread = new Set<CrawlRequest>();
  #unreadBytes = 0;

  constructor(
    private readonly options: AttemptOptions,
    private readonly pauses: HostPauses,
  ) {}

  get isBehind(): boolean {
    return this.unread.size >= MOST_UNREAD_PAGES || this.#unreadBytes >= MOST_UNREAD_BYTES;
  }

  /** If the run stops before there is a permit, the promise never settles. */
  async make(keyed: KeyedRequest, first?: Permit): Promise<Attempt> {
    const { url } = keyed.request;
    for (let given = first; ; given = undefined) {
      const permit = given ?? (await this.options.scheduler.acquire(hostOf(url)));
      const refusal = this.pauses.refusalOf(url);
      if (refusal) {
        permit.release(false);
        return { visit: { outcome: refusal, elapsedMs: 0, bytes: 0 } };
      }
      const startedAt = performance.now();
      const visit = await this.#visit(keyed, permit);
      if (!visit.requeued) return { visit, startedAt };
    }
  }

  async #visit(keyed: KeyedRequest, permit: Permit): Promise<Visit> {
    const { visitor, scheduler, stopping, isPaused } = this.options;
    const { url } = keyed.request;
    let unreadBytes: number | undefined;
    const received = (bytes: number, usedNetwork: boolean) => {
      unreadBytes = bytes;
      this.#unreadBytes += bytes;
      this.unread.add(keyed.request);
      permit.release(usedNetwork);
    };
    const mayBegin = () =>
      !(stopping.aborted || isPaused() || permit.pace.isPaused(performance.now()) || this.pauses.refusalOf(url));
    this.visiting++;
    try {
      const { sent, windowMs } = permit;
      const visit = await visitor.visit(keyed.request, { sent, windowMs, received, mayBegin, canRequeue: true });
      if (visit.requeued) {
        permit.release(visit.requeued === 'perhaps_sent');
        return visit;
      }
      if (!visit.offline) permit.pace.adapt(visit.elapsedMs, isWorthRetrying(visit));
      // Before the slot is freed, so that no request slips in ahead of the pause.
      if (visit.retryAfterMs !== undefined) this.pauses.pause(hostOf(url), visit.retryAfterMs);
      permit.release(!visit.offline);
      this.options.observer.attempted?.(keyed, visit);
      return visit;
    } finally {
      this.visiting--;
      if (unreadBytes !== undefined) {
        this.#unreadBytes -= unreadBytes;
        this.unread.delete(keyed.request);
        scheduler.wake();
      }
    }
  }
}
