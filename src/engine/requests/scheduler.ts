// Gives out permits to make requests, within the rate limits and the concurrency.
import { LONGEST_TIMER_MS } from '../../core/units.ts';
import type { Concurrency, RateSettings } from '../../spider/settings.ts';
import { domainLookup } from '../../urls/scope.ts';
import { HostPace } from './host-pace.ts';
import { RateWindow } from './rate-window.ts';

const LONGEST_WAIT_ON_RESUME_MS = 60_000;

/** Allows one request to a host, and holds a concurrency slot until it is released. */
export interface Permit {
  readonly pace: HostPace;
  /** The shortest of the rate windows in which it holds a place. Infinity if there is none. */
  readonly windowMs: number;
  /** The request went out, this long ago. */
  sent(agoMs?: number): void;
  /** The request is over. Unless it `usedNetwork`, it does not count towards the rate. */
  release(usedNetwork?: boolean): void;
}

export type Task = (permit: Permit) => void;

/** Where the scheduler gets its work. After either method has refused, `wake` must follow when that changes. */
export interface TaskSource {
  mayStart(): boolean;
  next(host: string): Task | undefined;
  /** How many hosts have work that is not done. */
  hostCount(): number;
  /** The rate limit made a host wait. */
  limited(): void;
  crashed(error: unknown): void;
}

class Host {
  active = 0;
  /** Retries and side requests, which go ahead of the frontier. */
  readonly urgent: Task[] = [];
  hasWork = false;
  /** The set of ready hosts that it is in. */
  readyIn: Set<Host> | undefined;
  timer: NodeJS.Timeout | undefined;

  constructor(
    readonly name: string,
    readonly pace: HostPace,
    readonly sharesRate: boolean,
  ) {}
}

/** Decides when each request may start. A host that must wait holds no slot, so it holds up no other. */
export class Scheduler {
  active = 0;
  readonly #hosts = new Map<string, Host>();
  /** Hosts that may have something to start, by their number of requests under way: the fewest go first. */
  readonly #ready: Set<Host>[] = [];
  #busyHosts = 0;
  readonly #ownRate;
  /** The window of `scope: crawl`, and the hosts that queue for it. */
  readonly #shared: RateWindow | undefined;
  readonly #awaitingShared = new Set<Host>();
  #sharedTimer: NodeJS.Timeout | undefined;
  #capacity = Infinity;
  #usedUntil = -Infinity;
  #isStartDue = false;
  #isClosed = false;

  constructor(
    private readonly rates: RateSettings,
    public concurrency: Concurrency,
    private readonly source: TaskSource,
  ) {
    this.#ownRate = domainLookup(rates.hosts);
    if (rates.scope === 'crawl' && rates.rate) this.#shared = new RateWindow(rates.rate.requests, rates.rate.perMs);
  }

  /** The source has something for this host; or, with no host, may start things again. */
  wake(name?: string): void {
    if (name !== undefined) {
      const host = this.#host(name);
      if (host.hasWork) return;
      host.hasWork = true;
      this.#markReady(host);
    }
    this.#startSoon();
  }

  /** Waits for a permit, ahead of the frontier. After `close` none is given. */
  acquire(name: string): Promise<Permit> {
    return new Promise((resolve) => {
      this.#host(name).urgent.push(resolve);
      this.wake(name);
    });
  }

  paceOf(name: string): HostPace {
    return this.#host(name).pace;
  }

  setConcurrency(concurrency: Concurrency): void {
    this.concurrency = concurrency;
    for (const host of this.#hosts.values()) this.#markReady(host);
    this.#startSoon();
  }

  /** Gives out no more permits than the visitor has room for, so that the order of hosts is still decided here. */
  setCapacity(visits: number): void {
    this.#capacity = visits;
    this.#startSoon();
  }

  /** An earlier process made requests until this long ago, and may have filled every window. */
  continueAfter(agoMs: number): void {
    this.#usedUntil = performance.now() - Math.max(0, agoMs);
  }

  /** Forgets idle hosts, once there are many. */
  forgetIdleHosts(): void {
    if (this.#hosts.size < 1000) return;
    const now = performance.now();
    for (const [name, host] of this.#hosts) {
      if (!host.hasWork && host.active === 0 && host.pace.isAtRest(now)) this.#hosts.delete(name);
    }
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#sharedTimer);
    for (const host of this.#hosts.values()) clearTimeout(host.timer);
  }

  get #slots(): number {
    return Math.min(this.concurrency.total, this.#capacity);
  }

  #host(name: string): Host {
    let host = this.#hosts.get(name);
    if (!host) {
      const own = this.#ownRate(name);
      const rate = own === 'none' ? undefined : (own ?? (this.#shared ? undefined : this.rates.rate));
      host = new Host(name, new HostPace(rate, this.rates.adaptive), own === undefined && this.#shared !== undefined);
      const windowMs = (rate ?? (host.sharesRate ? this.rates.rate : undefined))?.perMs;
      if (windowMs) host.pace.pauseUntil(this.#usedUntil + Math.min(windowMs, LONGEST_WAIT_ON_RESUME_MS));
      this.#hosts.set(name, host);
    }
    return host;
  }

  /** Puts a host in the ready set for its present number of requests, if it could start another. */
  #markReady(host: Host): void {
    this.#unmarkReady(host);
    if (!host.hasWork || host.active >= this.concurrency.perHost || this.#awaitingShared.has(host)) return;
    while (this.#ready.length <= host.active) this.#ready.push(new Set());
    host.readyIn = this.#ready[host.active]?.add(host);
  }

  #unmarkReady(host: Host): void {
    host.readyIn?.delete(host);
    host.readyIn = undefined;
  }

  #startSoon(): void {
    if (this.#isStartDue) return;
    this.#isStartDue = true;
    setImmediate(() => {
      this.#isStartDue = false;
      try {
        this.#startReady();
      } catch (error) {
        this.source.crashed(error);
      }
    });
  }

  #startReady(): void {
    while (!this.#isClosed && this.active < this.#slots && this.source.mayStart()) {
      const now = performance.now();
      const host = this.#nextInSharedQueue(now) ?? this.#nextReady();
      if (!host) return;
      this.#unmarkReady(host);
      if (this.#mustWait(host, now)) continue;
      const task = host.urgent.shift() ?? this.source.next(host.name);
      if (task) task(this.#permit(host));
      else host.hasWork = host.urgent.length > 0;
      this.#markReady(host);
    }
  }

  #nextReady(): Host | undefined {
    const [host] = this.#ready.find((hosts) => hosts.size > 0) ?? [];
    if (!host || host.active === 0) return host;
    // Slots stay free for hosts that have none just now, or slow hosts would come to fill them all.
    const total = this.#slots;
    const kept = Math.min(this.source.hostCount() - this.#busyHosts, Math.ceil(total / 2));
    return total - this.active > kept ? host : undefined;
  }

  #nextInSharedQueue(now: number): Host | undefined {
    if (this.#awaitingShared.size === 0) return undefined;
    const waitMs = this.#shared?.waitMs(now) ?? 0;
    clearTimeout(this.#sharedTimer);
    if (waitMs > 0) {
      this.#sharedTimer = after(waitMs, () => this.#startSoon());
      return undefined;
    }
    for (const host of this.#awaitingShared) {
      this.#awaitingShared.delete(host);
      if (host.active < this.concurrency.perHost) return host;
    }
    return undefined;
  }

  #mustWait(host: Host, now: number): boolean {
    const waitMs = host.pace.waitMs(now);
    if (waitMs > 0) {
      if (host.pace.limitWaitMs(now) > 0) this.source.limited();
      clearTimeout(host.timer);
      host.timer = after(waitMs, () => this.#reconsider(host));
      return true;
    }
    if (!host.sharesRate || !this.#shared?.waitMs(now)) return false;
    this.#awaitingShared.add(host);
    return true;
  }

  #reconsider(host: Host): void {
    this.#markReady(host);
    this.#startSoon();
  }

  #permit(host: Host): Permit {
    let windows: RateWindow[] | undefined = host.pace.windows;
    if (host.sharesRate && this.#shared) windows.push(this.#shared);
    for (const window of windows) window.reserve();
    this.#count(host, 1);
    let isReleased = false;
    const settle = (sentAt: number | undefined) => {
      if (!windows) return;
      for (const window of windows) window.settle(sentAt);
      if (sentAt !== undefined) host.pace.noteSent(sentAt);
      if (windows.length > 0) this.#reconsider(host);
      windows = undefined;
    };
    return {
      pace: host.pace,
      windowMs: windows.reduce((shortest, { perMs }) => Math.min(shortest, perMs), Infinity),
      sent: (agoMs = 0) => settle(performance.now() - agoMs),
      release: (usedNetwork = true) => {
        if (!isReleased) this.#count(host, -1);
        isReleased = true;
        settle(usedNetwork ? performance.now() : undefined);
        this.#reconsider(host);
      },
    };
  }

  #count(host: Host, change: 1 | -1): void {
    if (host.active === 0 || host.active + change === 0) this.#busyHosts += change;
    host.active += change;
    this.active += change;
  }
}

/** No timer for a wait that only an event can end. */
function after(ms: number, action: () => void): NodeJS.Timeout | undefined {
  return ms === Infinity ? undefined : setTimeout(action, Math.min(Math.ceil(ms), LONGEST_TIMER_MS));
}
