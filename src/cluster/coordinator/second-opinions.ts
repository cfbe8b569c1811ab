// Has other workers try what one has failed, and sets aside a worker that fails what they can fetch.
import type { FailureReason } from '../../core/reasons.ts';
import type { CrawlRequest } from '../../core/request.ts';
import { isWorthRetrying } from '../../engine/requests/failure-kinds.ts';
import type { Visit } from '../../engine/visits/visit.ts';
import type { ClusterLog } from './cluster-log.ts';
import { faultOf, kindOf } from './worker-faults.ts';
import type { Miss } from './worker-health.ts';
import type { RegisteredWorker, WorkerRegistry } from './worker-registry.ts';

/** Once the run has read a page, a failure is the page's when this many workers have had it. */
const MOST_OPINIONS = 3;

interface Failure {
  worker: RegisteredWorker;
  miss: Miss;
  visit: Visit;
}

/** The failures of one request, over all its attempts. */
interface Doubt {
  /** Those of the attempt that is under way. */
  open: Failure[];
  /** By the id of the worker, the latest of each. */
  latest: Map<string, Failure>;
  /** The ways in which the page itself was found to fail. A retry that fails so is not passed round again. */
  confirmed: Set<FailureReason>;
}

/** A site's answer says more than no answer, and a failure that is retried loses no page. */
const weightOf = ({ visit }: Failure) => (visit.status === undefined ? 0 : 2) + Number(isWorthRetrying(visit));

/** Decides whether a failure is the page's or the worker's. Asking another worker takes a new permit, and no retry. */
export class SecondOpinions {
  readonly #doubts = new WeakMap<CrawlRequest, Doubt>();
  #hasReadPage = false;

  constructor(
    private readonly registry: WorkerRegistry,
    private readonly log: Pick<ClusterLog, 'missed' | 'setAside' | 'restored'>,
    private readonly hasSecrets: boolean,
  ) {}

  isInDoubt(request: CrawlRequest): boolean {
    return this.#doubts.has(request);
  }

  /** The worker most likely to fetch a request in doubt, of those that have yet to try it. */
  workerFor(request: CrawlRequest): RegisteredWorker | undefined {
    const open = this.#doubts.get(request)?.open ?? [];
    if (this.#hasReadPage && open.filter(({ worker }) => !worker.health.fault).length >= MOST_OPINIONS)
      return undefined;
    const kind = kindOf(request);
    const untried = this.registry.inGoodStanding.filter(
      ({ health }) => !open.some(({ worker }) => worker.health === health),
    );
    return untried.sort(
      ({ health: a }, { health: b }) =>
        a.strikes - b.strikes || b.fetchedAt(kind) - a.fetchedAt(kind) || b.pages - a.pages,
    )[0];
  }

  /** Takes in a worker's visit, and says whether it stands. If not, there is a `workerFor` the request or a `verdict`. */
  accepts(request: CrawlRequest, worker: RegisteredWorker, visit: Visit, startedAt: number): boolean {
    const { outcome } = visit;
    const kind = kindOf(request);
    const mayDependOnSetup = outcome.kind === 'failed' && (this.hasSecrets || outcome.reason === 'render');
    const fault = faultOf(visit, mayDependOnSetup && request.kind !== 'robots' && !worker.health.fetchedAt(kind));
    const known = this.#doubts.get(request);
    if (!fault) {
      if (outcome.kind !== 'failed') this.#noteFetched(request, kind, worker);
      if (outcome.kind === 'page') this.#hasReadPage = true;
      if (known) known.open = [];
      return true;
    }
    const doubt: Doubt = known ?? { open: [], latest: new Map(), confirmed: new Set() };
    const failure = { worker, visit, miss: { ...fault, kind, startedAt } };
    this.#doubts.set(request, doubt);
    doubt.latest.set(worker.name.id, failure);
    if (!worker.health.fault && doubt.confirmed.has(fault.reason)) {
      doubt.open = [];
      return true;
    }
    doubt.open.push(failure);
    return false;
  }

  /**
   * The failure of a request that no other worker is left to try. Undefined if it has failed only on workers that were
   * set aside for just that, so that it is to wait for another.
   */
  verdict(request: CrawlRequest): Visit | undefined {
    const doubt = this.#doubts.get(request);
    const open = doubt?.open.splice(0) ?? [];
    const credible = open.filter(({ worker, miss }) => worker.health.fault?.reason !== miss.reason);
    const [best] = credible.sort(
      (a, b) => a.worker.health.strikes - b.worker.health.strikes || weightOf(b) - weightOf(a),
    );
    if (best) doubt?.confirmed.add(best.miss.reason);
    else for (const { worker, miss } of open) if (worker.health.standing === 'on_trial') worker.health.setAside(miss);
    return best?.visit;
  }

  #noteFetched(request: CrawlRequest, kind: string, witness: RegisteredWorker): void {
    // A site gives its robots.txt to anybody, so that ends no trial.
    const counts = request.kind !== 'robots' || !witness.health.fault;
    if (counts && witness.health.noteFetched(kind)) this.log.restored(witness.name);
    const doubt = this.#doubts.get(request);
    if (!doubt) return;
    this.#doubts.delete(request);
    for (const { worker, miss } of doubt.latest.values()) {
      const { health } = worker;
      if (health === witness.health || health.standing === 'set_aside') continue;
      if (health.standing === 'on_trial') health.setAside(miss);
      else this.#noteMiss(worker, miss, witness, request.url);
    }
  }

  #noteMiss(worker: RegisteredWorker, miss: Miss, witness: RegisteredWorker, url: string): void {
    const { health, name } = worker;
    if (!miss.mayBeChance) this.log.missed(name, url, miss.cause);
    const hasOthers = this.registry.inGoodStanding.some((other) => other.health !== health);
    if (!health.noteMiss(miss, witness.health) || !hasOthers) return;
    health.setAside(miss);
    this.log.setAside(name, url, miss.cause);
  }
}
