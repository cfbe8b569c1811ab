import type { Live } from '../../core/summary.ts';
import type { CookieJar } from '../../fetch/cookies.ts';
import type { LoginTraces } from '../../fetch/login/login.ts';
import type { Order, WorkerName } from '../wire/messages.ts';
import { CookieNews } from '../wire/shared-cookies.ts';
import { GONE_MS } from '../wire/timing.ts';

/** A worker, for the length of one shift. */
export class RegisteredWorker {
  slots = 0;
  heardAt = performance.now();
  /** From this moment on, it is known to send no request. */
  goneAt: number | undefined;
  readonly news = new CookieNews();

  constructor(
    readonly worker: WorkerName,
    private readonly post: (order: Order) => void,
  ) {}

  /** Cookies go ahead, so that a request is made with all that the run knew when it allowed it. */
  send(order: Order): void {
    const cookies = this.news.take();
    if (cookies.length > 0) this.post({ kind: 'cookies', cookies });
    this.post(order);
  }
}

/** The workers that serve a run. */
export class WorkerRegistry {
  /** By the id of the shift. */
  readonly members = new Map<string, RegisteredWorker>();
  /** By the id of the worker, over all its shifts. */
  readonly #pages = new Map<string, number>();
  #login: Order | undefined;

  constructor(private readonly jar: CookieJar) {
    jar.onChange = (cookie) => {
      for (const { news } of this.members.values()) news.add(cookie);
    };
  }

  get capacity(): number {
    return [...this.members.values()].reduce((sum, { slots }) => sum + slots, 0);
  }

  get workers(): NonNullable<Live['workers']> {
    const present = [...this.members.values()].filter(({ slots }) => slots > 0);
    const byId = new Map(present.map(({ worker }) => [worker.id, worker]));
    return Array.from(byId.values(), ({ id, host }) => ({ id, host, pages: this.#pages.get(id) ?? 0 }));
  }

  add(shift: string, member: RegisteredWorker): RegisteredWorker {
    for (const cookie of this.jar.export()) member.news.add(cookie);
    if (this.#login) member.send(this.#login);
    this.members.set(shift, member);
    return member;
  }

  /** Workers never log in, but they are the ones to notice that a login has expired. */
  shareLogin(traces: LoginTraces): void {
    this.#login = { kind: 'login', traces };
    for (const member of this.members.values()) member.send(this.#login);
  }

  countPage({ worker: { id } }: RegisteredWorker): void {
    this.#pages.set(id, (this.#pages.get(id) ?? 0) + 1);
  }

  remove(shift: string): void {
    const member = this.members.get(shift);
    if (member) member.goneAt = performance.now();
    this.members.delete(shift);
  }

  removeSilent(): RegisteredWorker[] {
    const silent = [...this.members].filter(([, { heardAt }]) => performance.now() - heardAt > GONE_MS);
    for (const [shift] of silent) this.remove(shift);
    return silent.map(([, member]) => member);
  }

  /** The link to them all is lost. They are not gone until they have had the time to notice. */
  cutOff(): void {
    for (const member of this.members.values()) member.slots = 0;
  }
}
