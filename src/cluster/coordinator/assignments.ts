// Puts visits into jobs, decides which worker may make each, and when one is requeued.
import type { CrawlRequest } from '../../core/request.ts';
import type { Visit, VisitWatch } from '../../engine/visits/visit.ts';
import { failedVisit, type Grant, visitId } from '../wire/messages.ts';
import type { SecondOpinions } from './second-opinions.ts';
import type { RegisteredWorker, WorkerRegistry } from './worker-registry.ts';

/** BullMQ has delivered a job well before this, unless Redis has lost it or no worker is left. */
const LOST_JOB_MS = 15_000;
/** A page may itself be what kills its workers. */
const MOST_WORKERS_LOST = 5;
const MOST_JOB_PAGES = 64;
const MOST_JOB_CHARACTERS = 2 ** 20;
/** A start fills its rate window from when the run hears of it, so that may wait only for a small part of the window. */
const REPORT = { shareOfWindow: 0.02, longestMs: 10 };

/** A visit that has its permit. */
export interface Assignment {
  request: CrawlRequest;
  /** The request as it goes into a job. */
  packed: string;
  watch: VisitWatch;
  resolve(visit: Visit): void;
}

/** A job that no worker has claimed. */
interface QueuedJob {
  assignments: Assignment[];
  /** Set if it is in this worker's own queue, and holds slots there. */
  target: RegisteredWorker | undefined;
  queuedAt: number;
}

interface Claimed {
  assignment: Assignment;
  job: string;
  /** The one worker that was allowed to make the request. */
  holder: RegisteredWorker;
  claimedAt: number;
  /** Why the holder is not waited for once it is gone. */
  interruption?: 'stalled' | 'cut_off';
}

export const requeued = (how: Visit['requeued']): Visit => ({
  ...failedVisit('handed_back', 'no worker finished it'),
  requeued: how,
});

const isWanted = ({ watch }: Assignment) => watch.mayBegin?.() ?? true;

function grantOf({ watch: { windowMs = 0 } }: Assignment, index: number): Grant {
  if (windowMs === Infinity) return { index };
  return { index, reportMs: Math.floor(Math.min(windowMs * REPORT.shareOfWindow, REPORT.longestMs)) };
}

/**
 * Tracks each visit from its permit, through a BullMQ job, to the worker that makes it. A permit is good for one
 * request: a visit whose job is delivered again, or too late, is requeued for a new permit.
 */
export class Assignments {
  #waiting: Assignment[] = [];
  readonly #queued = new Map<string, QueuedJob>();
  /** By the id of the visit. */
  readonly #claimed = new Map<string, Claimed>();
  readonly #workersLost = new WeakMap<CrawlRequest, number>();
  #jobCount = 0;
  #isDispatchDue = false;

  constructor(
    private readonly registry: WorkerRegistry,
    private readonly opinions: SecondOpinions,
    private readonly addJob: (job: string, requests: string[], target: RegisteredWorker | undefined) => void,
  ) {}

  get size(): number {
    let size = this.#waiting.length + this.#claimed.size;
    for (const { assignments } of this.#queued.values()) size += assignments.length;
    return size;
  }

  add(assignment: Assignment): void {
    this.#waiting.push(assignment);
    this.#dispatchSoon();
  }

  /** The visits of a job that the worker to which BullMQ has delivered it may make now. Those it has no room for go into a new job. */
  claim(job: string, worker: RegisteredWorker | undefined): Grant[] {
    const queued = this.#unqueue(job);
    if (!queued) {
      for (const claimed of this.#claimed.values()) if (claimed.job === job) claimed.interruption ??= 'stalled';
      return [];
    }
    const grants: Grant[] = [];
    const claimedAt = performance.now();
    let room = worker?.room ?? 0;
    for (const [index, assignment] of queued.assignments.entries()) {
      if (!worker || !isWanted(assignment)) assignment.resolve(requeued('unsent'));
      else if (room-- <= 0) this.add(assignment);
      else {
        worker.load++;
        this.#claimed.set(visitId(job, index), { assignment, job, holder: worker, claimedAt });
        grants.push(grantOf(assignment, index));
      }
    }
    return grants;
  }

  /** The message took time to arrive, so the request counts as later than it was, and never as earlier. */
  sent(id: string, worker: RegisteredWorker): void {
    const claimed = this.#claimed.get(id);
    if (claimed?.holder === worker) claimed.assignment.watch.sent();
  }

  /** Says whether the run takes the worker's result. */
  finish(id: string, worker: RegisteredWorker, visit: Visit): boolean {
    const claimed = this.#claimed.get(id);
    if (claimed?.holder !== worker) return false;
    this.#unclaim(id, claimed);
    const { request, resolve } = claimed.assignment;
    const isHandedBack = visit.outcome.kind === 'failed' && visit.outcome.reason === 'handed_back';
    const isTaken = !isHandedBack && this.opinions.accepts(request, worker, visit, claimed.claimedAt);
    if (isTaken) resolve(visit);
    else {
      const isOver = !isHandedBack && !this.opinions.workerFor(request) && !this.registry.mayGrow;
      resolve((isOver && this.opinions.verdict(request)) || requeued('perhaps_sent'));
    }
    return isTaken;
  }

  /** A worker has said that it has given up its visits. */
  release(worker: RegisteredWorker, isPlanned: boolean): void {
    for (const [id, claimed] of this.#claimed) if (claimed.holder === worker) this.#requeue(id, claimed, !isPlanned);
  }

  /** The queue is out of reach, and nothing more will be heard of its jobs. */
  cutOff(): void {
    for (const claimed of this.#claimed.values()) claimed.interruption = 'cut_off';
    this.#requeueUnclaimed();
  }

  /** Requeues what no worker will finish. A visit stays with its holder for as long as that could still send. */
  review(now = performance.now()): void {
    for (const [job, { assignments, target, queuedAt }] of this.#queued) {
      if (target?.goneAt === undefined && now - queuedAt <= LOST_JOB_MS && assignments.some(isWanted)) continue;
      this.#unqueue(job);
      for (const { resolve } of assignments) resolve(requeued('unsent'));
    }
    for (const [id, claimed] of this.#claimed) {
      const { assignment, holder, interruption } = claimed;
      if (holder.goneAt === undefined) continue;
      if (interruption || !isWanted(assignment) || now - holder.goneAt > LOST_JOB_MS)
        this.#requeue(id, claimed, interruption !== 'cut_off');
    }
    this.#dispatchSoon();
  }

  requeueAll(): void {
    this.#requeueUnclaimed();
    for (const [id, claimed] of this.#claimed) this.#requeue(id, claimed, false);
  }

  /** Not a whole turn of the event loop later: the scheduler has given all its permits by then. */
  #dispatchSoon(): void {
    if (this.#isDispatchDue || this.#waiting.length === 0) return;
    this.#isDispatchDue = true;
    queueMicrotask(() => {
      this.#isDispatchDue = false;
      this.#dispatch();
    });
  }

  #dispatch(): void {
    // No worker gets more than its share in one job, or the others would stand idle.
    const share = Math.min(Math.ceil(this.size / Math.max(1, this.registry.inGoodStanding.length)), MOST_JOB_PAGES);
    let batch: Assignment[] = [];
    let characters = 0;
    for (const assignment of this.#waiting.splice(0)) {
      if (this.opinions.isInDoubt(assignment.request) && this.#passOn(assignment)) continue;
      characters += assignment.packed.length;
      if (batch.push(assignment) < share && characters < MOST_JOB_CHARACTERS) continue;
      this.#queue(batch);
      [batch, characters] = [[], 0];
    }
    if (batch.length > 0) this.#queue(batch);
  }

  /** Deals with a visit that has failed before. False if any worker may have it. */
  #passOn(assignment: Assignment): boolean {
    const { request, resolve } = assignment;
    const target = this.opinions.workerFor(request);
    if (!isWanted(assignment)) resolve(requeued('unsent'));
    else if (target && target.room > 0) this.#queue([assignment], target);
    else if (target || this.registry.mayGrow) this.#waiting.push(assignment);
    else {
      const verdict = this.opinions.verdict(request);
      if (!verdict) return false;
      resolve(verdict);
    }
    return true;
  }

  #queue(assignments: Assignment[], target?: RegisteredWorker): void {
    const job = `v${this.#jobCount++}`;
    this.#queued.set(job, { assignments, target, queuedAt: performance.now() });
    if (target) target.load += assignments.length;
    this.addJob(
      job,
      assignments.map(({ packed }) => packed),
      target,
    );
  }

  #unqueue(job: string): QueuedJob | undefined {
    const queued = this.#queued.get(job);
    this.#queued.delete(job);
    if (queued?.target) queued.target.load -= queued.assignments.length;
    return queued;
  }

  #unclaim(id: string, { holder }: Claimed): void {
    this.#claimed.delete(id);
    holder.load--;
    this.#dispatchSoon();
  }

  #requeueUnclaimed(): void {
    const queued = [...this.#queued.keys()].flatMap((job) => this.#unqueue(job)?.assignments ?? []);
    for (const { resolve } of [...queued, ...this.#waiting.splice(0)]) resolve(requeued('unsent'));
  }

  #requeue(id: string, claimed: Claimed, isWorkerLost: boolean): void {
    this.#unclaim(id, claimed);
    const { request, resolve } = claimed.assignment;
    const lost = (this.#workersLost.get(request) ?? 0) + Number(isWorkerLost);
    this.#workersLost.set(request, lost % MOST_WORKERS_LOST);
    if (lost < MOST_WORKERS_LOST) resolve(requeued('perhaps_sent'));
    else resolve(failedVisit('worker_lost', `${lost} workers were lost while they had this page`, true));
  }
}
