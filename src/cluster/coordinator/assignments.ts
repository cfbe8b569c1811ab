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
  trouble?: 'stalled' | 'cut_off';
}

export const requeued = (how: Visit['requeued']): Visit => ({
  ...failedVisit('handed_back', 'no worker finished it'),
  requeued: how,
});

/**
 * The visits under way, by the id of their job. Each has a turn from the scheduler, which is good for one request:
 * a job that is delivered again, or too late, is handed back for a new turn.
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
  claim(job: string, member: RegisteredWorker | undefined): boolean {
    const assignment = this.#open.get(job);
    if (!assignment) return false;
    if (assignment.holder) {
      assignment.trouble ??= 'stalled';
      return false;
    }
    if (member && isWanted(assignment)) assignment.holder = member;
    else this.#handBack(job, assignment);
    return assignment.holder !== undefined;
  }

  /** The report took time to arrive, so the request counts as later than it was, and never as earlier. */
  sent(job: string, member: RegisteredWorker, agoMs: number): void {
    const assignment = this.#open.get(job);
    if (assignment?.holder === member) assignment.watch.sent(agoMs);
  }

  finish(job: string, member: RegisteredWorker, visit: Visit): boolean {
    const assignment = this.#open.get(job);
    if (assignment?.holder !== member) return false;
    this.#open.delete(job);
    assignment.resolve(visit);
    return true;
  }

  /** A worker has said that it has given up its visits. */
  release(member: RegisteredWorker, isPlanned: boolean): void {
    for (const [job, assignment] of this.#open) {
      if (assignment.holder === member) this.#handBack(job, assignment, !isPlanned);
    }
  }

  /** The queue is out of reach, and nothing more will be heard of its jobs. */
  cutOff(): void {
    for (const [job, assignment] of this.#open) {
      if (assignment.holder) assignment.trouble = 'cut_off';
      else this.#handBack(job, assignment);
    }
  }

  /** Hands back what no worker will finish. A visit stays with its holder for as long as that could still send. */
  review(now = performance.now()): void {
    for (const [job, assignment] of this.#open) {
      const { holder, trouble, queuedAt } = assignment;
      const idleSince = holder ? holder.goneAt : queuedAt;
      if (idleSince === undefined) continue;
      if (trouble || !isWanted(assignment) || now - idleSince > LOST_JOB_MS)
        this.#handBack(job, assignment, holder !== undefined && trouble !== 'cut_off');
    }
  }

  handBackAll(): void {
    for (const [job, assignment] of this.#open) this.#handBack(job, assignment);
  }

  #handBack(job: string, { request, holder, resolve }: Assignment, isWorkerLost = false): void {
    this.#open.delete(job);
    const lost = (this.#workersLost.get(request) ?? 0) + Number(isWorkerLost);
    this.#workersLost.set(request, lost % MOST_WORKERS_LOST);
    if (lost < MOST_WORKERS_LOST) resolve(requeued(holder ? 'perhaps_sent' : 'unsent'));
    else resolve(failedVisit('worker_lost', `${lost} workers were lost while they had this page`, true));
  }
}

const isWanted = ({ watch }: Assignment) => watch.mayBegin?.() ?? true;
