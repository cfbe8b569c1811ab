// The coordinator's list of workers.
import type { Live } from '../../core/summary.ts';
import type { CookieJar } from '../../fetch/cookies.ts';
import type { LoginTraces } from '../../fetch/login/login.ts';
import type { CoordinatorMessage, WorkerName } from '../wire/messages.ts';
import { CookieChanges } from '../wire/shared-cookies.ts';
import { GONE_MS } from '../wire/timing.ts';

/** Holds what the run knows of one worker, for the length of one session. */
export class RegisteredWorker {
  slots = 0;
  heardAt = performance.now();
  /** From this moment on, it is known to send no request. */
  goneAt: number | undefined;
  readonly cookieChanges = new CookieChanges();

  constructor(
    readonly name: WorkerName,
    private readonly post: (message: CoordinatorMessage) => void,
  ) {}

  /** Changed cookies are sent first, so that a request is made with all that the run knew when it allowed it. */
  send(message: CoordinatorMessage): void {
    const cookies = this.cookieChanges.take();
    if (cookies.length > 0) this.post({ kind: 'cookies', cookies });
    this.post(message);
  }
}

/** Tracks the workers that serve a run, and shares the run's cookies and login with them. */
export class WorkerRegistry {
  /** By the id of the session. */
  readonly sessions = new Map<string, RegisteredWorker>();
  /** By the id of the worker, over all its sessions. */
  readonly #pages = new Map<string, number>();
  #login: CoordinatorMessage | undefined;

  constructor(private readonly jar: CookieJar) {
    jar.onChange = (cookie) => {
      for (const { cookieChanges } of this.sessions.values()) cookieChanges.add(cookie);
    };
  }

  get capacity(): number {
    return [...this.sessions.values()].reduce((sum, { slots }) => sum + slots, 0);
  }

  get workers(): NonNullable<Live['workers']> {
    const present = [...this.sessions.values()].filter(({ slots }) => slots > 0);
    const byId = new Map(present.map(({ name }) => [name.id, name]));
    return Array.from(byId.values(), ({ id, host }) => ({ id, host, pages: this.#pages.get(id) ?? 0 }));
  }

  add(session: string, worker: RegisteredWorker): RegisteredWorker {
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

  countPage({ name: { id } }: RegisteredWorker): void {
    this.#pages.set(id, (this.#pages.get(id) ?? 0) + 1);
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
