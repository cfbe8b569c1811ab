// Keeps the evidence on whether one worker fails what others can fetch.
import type { Fault } from './worker-faults.ts';

/** A worker is set aside at this many strikes, and at two more for each that its witness got meanwhile. */
const MOST_STRIKES = 6;
/** So many pages in a row clear a worker's strikes, and end its trial. */
const PAGES_THAT_CLEAR = 5;
const FIRST_REST_MS = 5000;
const LONGEST_REST_MS = 600_000;
const MOST_KINDS = 1000;
const MOST_MISSES = 200;

/** A fault on a page that another worker then fetched. */
export interface Miss extends Fault {
  /** What `kindOf` gives for the request. */
  kind: string;
  startedAt: number;
}

/** A worker that is set aside gets no page. After a rest it is on trial, with one page at a time. */
export type Standing = 'good' | 'set_aside' | 'on_trial';

/** Weighs a worker's misses against its pages, over all its sessions, and knows when it is set aside. */
export class WorkerHealth {
  pages = 0;
  /** Why it was set aside, until it is back in good standing. */
  fault: Fault | undefined;
  #strikes: (Miss & { at: number })[] = [];
  /** When it got each strike, whether or not that was cleared since. */
  readonly #strikeTimes: number[] = [];
  #cleanRun = 0;
  #restMs = FIRST_REST_MS;
  #restsUntil = 0;
  /** By the kind of request, the latest last. */
  readonly #fetchedAt = new Map<string, number>();

  get standing(): Standing {
    if (!this.fault) return 'good';
    return performance.now() < this.#restsUntil ? 'set_aside' : 'on_trial';
  }

  get strikes(): number {
    return this.#strikes.length;
  }

  /** When it last fetched a request of this kind. Zero if it never has. */
  fetchedAt(kind: string): number {
    return this.#fetchedAt.get(kind) ?? 0;
  }

  /** Says whether that has ended its trial. */
  noteFetched(kind: string): boolean {
    this.#fetchedAt.delete(kind);
    this.#fetchedAt.set(kind, performance.now());
    if (this.#fetchedAt.size > MOST_KINDS) this.#fetchedAt.delete(this.#fetchedAt.keys().next().value ?? '');
    if (this.standing === 'set_aside') return false;
    if (this.#strikes.length > 0)
      this.#strikes = this.#strikes.filter((strike) => !strike.mayBeChance || strike.kind !== kind);
    if (++this.#cleanRun !== PAGES_THAT_CLEAR) return false;
    const wasOnTrial = this.fault !== undefined;
    this.#strikes = [];
    this.fault = undefined;
    return wasOnTrial;
  }

  /** Says whether it now has too many strikes. `witness` is the worker that fetched the page. */
  noteMiss(miss: Miss, witness: WorkerHealth): boolean {
    this.#cleanRun = 0;
    // Requests that were under way together count once, since a site that was away for a moment fails them all.
    if (miss.startedAt < (this.#strikeTimes.at(-1) ?? 0)) return false;
    const at = performance.now();
    if (this.#strikeTimes.push(at) > MOST_MISSES) this.#strikeTimes.shift();
    if (miss.mayBeChance && this.fetchedAt(miss.kind) > miss.startedAt) return false;
    if (this.#strikes.push({ ...miss, at }) > MOST_MISSES) this.#strikes.shift();
    const since = this.#strikes[0]?.at ?? at;
    const witnessStrikes = witness.#strikeTimes.filter((time) => time >= since).length;
    return this.#strikes.length >= MOST_STRIKES + 2 * witnessStrikes;
  }

  /** Each rest is twice as long as the one before. */
  setAside(fault: Fault): void {
    this.fault = fault;
    this.#cleanRun = 0;
    this.#restsUntil = performance.now() + this.#restMs;
    this.#restMs = Math.min(this.#restMs * 2, LONGEST_REST_MS);
  }
}
