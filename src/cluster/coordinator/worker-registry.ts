// The coordinator's list of workers.
import type { Live } from '../../core/summary.ts';
import type { Routing } from '../../engine/visits/filtered-links.ts';
import type { CookieJar } from '../../fetch/cookies.ts';
import type { LoginTraces } from '../../fetch/login/login.ts';
import type { CoordinatorMessage, WorkerName } from '../wire/messages.ts';
import { CookieChanges } from '../wire/shared-cookies.ts';
import { GONE_MS, JOINING_MS } from '../wire/timing.ts';
import { WorkerHealth } from './worker-health.ts';

/** Holds what the run knows of one worker, for the length of one session. */
export class RegisteredWorker {
  /** How many visits at once it offers. */
  slots = 0;
  /** The visits that it has claimed, or that wait in its own queue. */
  load = 0;
  heardAt = performance.now();
  /** From this moment on, it is known to send no request. */
  goneAt: number | undefined;
  readonly cookieChanges = new CookieChanges();
  /** The ids of its visits whose links the run has recorded since the last message. */
  readonly recorded: string[] = [];
  /** How long each list of the run's routing was when it was last told. */
  #known = { addedHosts: 0, unlisted: 0 };

  constructor(
    readonly session: string,
    readonly name: WorkerName,
    readonly health: WorkerHealth,
    private readonly post: (message: CoordinatorMessage) => void,
  ) {}

  /** How many visits at once the run lets it make. */
  get allowedSlots(): number {
    const { standing } = this.health;
    if (standing === 'good') return this.slots;
    return standing === 'on_trial' ? Math.min(this.slots, 1) : 0;
  }

  get room(): number {
    return this.allowedSlots - this.load;
  }

  /** Changed cookies are sent first, so that a request is made with all that the run knew when it allowed it. */
  send(message: CoordinatorMessage): void {
    const cookies = this.cookieChanges.take();
    if (cookies.length > 0) this.post({ kind: 'cookies', cookies });
    if (this.recorded.length > 0) this.post({ kind: 'recorded', ids: this.recorded.splice(0) });
    this.post(message);
  }

  shareRouting({ addedHosts, unlisted }: Routing): void {
    const known = this.#known;
    if (known.addedHosts === addedHosts.length && known.unlisted === unlisted.length) return;
    this.#known = { addedHosts: addedHosts.length, unlisted: unlisted.length };
    this.send({ kind: 'routing', addedHosts: addedHosts.slice(known.addedHosts), unlisted });
  }
}

/** Tracks the workers that serve a run, and shares the run's cookies and login with them. */
export class WorkerRegistry {
  /** By the id of the session. */
  readonly sessions = new Map<string, RegisteredWorker>();
  /** By the id of the worker, over all its sessions. */
  readonly #health = new Map<string, WorkerHealth>();
  #openedAt = -Infinity;
  #login: CoordinatorMessage | undefined;

  constructor(private readonly jar: CookieJar) {
    jar.onChange = (cookie) => {
      for (const { cookieChanges } of this.sessions.values()) cookieChanges.add(cookie);
    };
  }

  get capacity(): number {
    return [...this.sessions.values()].reduce((sum, { allowedSlots }) => sum + allowedSlots, 0);
  }

  /** Those that take visits, or would if they were not set aside. */
  get present(): RegisteredWorker[] {
    return [...this.sessions.values()].filter(({ slots }) => slots > 0);
  }

  get inGoodStanding(): RegisteredWorker[] {
    return this.present.filter(({ health }) => !health.fault);
  }

  /** Whether workers that are already running may have yet to join. */
  get mayGrow(): boolean {
    return performance.now() - this.#openedAt < JOINING_MS;
  }

  get workers(): NonNullable<Live['workers']> {
    const byId = new Map(this.present.map((worker) => [worker.name.id, worker]));
    return Array.from(byId.values(), ({ name: { id, host }, health: { pages, fault } }) => ({
      id,
      host,
      pages,
      ...(fault && { set_aside: fault.reason }),
    }));
  }

  /** The run has announced itself, for the first time or anew. */
  noteOpened(): void {
    this.#openedAt = performance.now();
  }

  add(session: string, name: WorkerName, post: (message: CoordinatorMessage) => void): RegisteredWorker {
    const health = this.#health.get(name.id) ?? new WorkerHealth();
    const worker = new RegisteredWorker(session, name, health, post);
    this.#health.set(name.id, health);
    for (const cookie of this.jar.export()) worker.cookieChanges.add(cookie);
    if (this.#login) worker.send(this.#login);
    this.sessions.set(session, worker);
    return worker;
  }

  /** Workers never log in, but they are the ones to notice that a login has expired. */
  shareLogin(traces: LoginTraces): void {
    this.#login = { kind: 'login', traces };
    for (const worker of this.sessions.values()) worker.send(this.#login);
  }

  shareRouting(routing: Routing): void {
    for (const worker of this.sessions.values()) worker.shareRouting(routing);
  }

  remove(session: string): void {
    const worker = this.sessions.get(session);
    if (worker) worker.goneAt = performance.now();
    this.sessions.delete(session);
  }

  removeSilent(): RegisteredWorker[] {
    const silent = [...this.sessions].filter(([, { heardAt }]) => performance.now() - heardAt > GONE_MS);
    for (const [session] of silent) this.remove(session);
    return silent.map(([, worker]) => worker);
  }

  /** The link to them all is lost. They are not gone until they have had the time to notice. */
  cutOff(): void {
    for (const worker of this.sessions.values()) worker.slots = 0;
  }
}
