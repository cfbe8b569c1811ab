// Decides which worker may make each visit, and when a visit is requeued.
import type { CrawlRequest } from '../../core/request.ts';
import type { Visit, VisitWatch } from '../../engine/visits/visit.ts';
import { failedVisit } from '../wire/messages.ts';
import type { RegisteredWorker } from './worker-registry.ts';

/** BullMQ has delivered a job well before this, unless Redis has lost it or no worker is left. */
const LOST_JOB_MS = 15_000;
/** A page may itself be what kills its workers. */
const MOST_WORKERS_LOST = 5;

interface Assignment {
  request: CrawlRequest;
  watch: VisitWatch;
  resolve(visit: Visit): void;
  queuedAt: number;
  /** The one worker that was allowed to make the request. */
  holder?: RegisteredWorker;
  /** Why the holder is not waited for once it is gone. */
  interruption?: 'stalled' | 'cut_off';
}

export const requeued = (how: Visit['requeued']): Visit => ({
  ...failedVisit('handed_back', 'no worker finished it'),
  requeued: how,
});

/**
 * Tracks which worker has each visit under way, by the id of its BullMQ job. Each has a permit from the scheduler, which is good for one request:
 * a job that is delivered again, or too late, is requeued for a new permit.
 */
export class Assignments {
  readonly #open = new Map<string, Assignment>();
  readonly #workersLost = new WeakMap<CrawlRequest, number>();
  #count = 0;

  get size(): number {
    return this.#open.size;
  }

  add(request: CrawlRequest, watch: VisitWatch, resolve: Assignment['resolve']): string {
    const job = `v${this.#count++}`;
    this.#open.set(job, { request, watch, resolve, queuedAt: performance.now() });
    return job;
  }

  /** Whether the worker to which BullMQ has delivered a job may make its request now. */
  claim(job: string, worker: RegisteredWorker | undefined): boolean {
    const assignment = this.#open.get(job);
    if (!assignment) return false;
    if (assignment.holder) {
      assignment.interruption ??= 'stalled';
      return false;
    }
    if (worker && isWanted(assignment)) assignment.holder = worker;
    else this.#requeue(job, assignment);
    return assignment.holder !== undefined;
  }

  /** The message took time to arrive, so the request counts as later than it was, and never as earlier. */
  sent(job: string, worker: RegisteredWorker, agoMs: number): void {
    const assignment = this.#open.get(job);
    if (assignment?.holder === worker) assignment.watch.sent(agoMs);
  }

  finish(job: string, worker: RegisteredWorker, visit: Visit): boolean {
    const assignment = this.#open.get(job);
    if (assignment?.holder !== worker) return false;
    this.#open.delete(job);
    const isHandedBack = visit.outcome.kind === 'failed' && visit.outcome.reason === 'handed_back';
    assignment.resolve(isHandedBack ? requeued('perhaps_sent') : visit);
    return true;
  }

  /** A worker has said that it has given up its visits. */
  release(worker: RegisteredWorker, isPlanned: boolean): void {
    for (const [job, assignment] of this.#open) {
      if (assignment.holder === worker) this.#requeue(job, assignment, !isPlanned);
    }
  }

  /** The queue is out of reach, and nothing more will be heard of its jobs. */
  cutOff(): void {
    for (const [job, assignment] of this.#open) {
      if (assignment.holder) assignment.interruption = 'cut_off';
      else this.#requeue(job, assignment);
    }
  }

  /** Requeues what no worker will finish. A visit stays with its holder for as long as that could still send. */
  review(now = performance.now()): void {
    for (const [job, assignment] of this.#open) {
      const { holder, interruption, queuedAt } = assignment;
      const idleSince = holder ? holder.goneAt : queuedAt;
      if (idleSince === undefined) continue;
      if (interruption || !isWanted(assignment) || now - idleSince > LOST_JOB_MS)
        this.#requeue(job, assignment, holder !== undefined && interruption !== 'cut_off');
    }
  }

  requeueAll(): void {
    for (const [job, assignment] of this.#open) this.#requeue(job, assignment);
  }

  #requeue(job: string, { request, holder, resolve }: Assignment, isWorkerLost = false): void {
    this.#open.delete(job);
    const lost = (this.#workersLost.get(request) ?? 0) + Number(isWorkerLost);
    this.#workersLost.set(request, lost % MOST_WORKERS_LOST);
    if (lost < MOST_WORKERS_LOST) resolve(requeued(holder ? 'perhaps_sent' : 'unsent'));
    else resolve(failedVisit('worker_lost', `${lost} workers were lost while they had this page`, true));
  }
}

const isWanted = ({ watch }: Assignment) => watch.mayBegin?.() ?? true;
