// The Visitor of a distributed run, which queues visits and handles the workers' messages.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/errors.ts';
import { type CrawlRequest, toStoredRequest } from '../../core/request.ts';
import { formatSize } from '../../core/units.ts';
import type { Routing } from '../../engine/visits/filtered-links.ts';
import type { LocalVisitor } from '../../engine/visits/local-visitor.ts';
import type { Visit, Visitor, VisitWatch } from '../../engine/visits/visit.ts';
import type { Codec } from '../../state/codec.ts';
import {
  type CoordinatorMessage,
  failedVisit,
  LARGEST_MESSAGE,
  receivedCookie,
  type SessionMessage,
} from '../wire/messages.ts';
import { readSessionMessage, readVisit } from '../wire/readers.ts';
import { RedisLink } from '../wire/redis-link.ts';
import type { RedisServer } from '../wire/server.ts';
import { HEARTBEAT_MS } from '../wire/timing.ts';
import { Assignments, requeued } from './assignments.ts';
import { Channel } from './channel.ts';
import type { ClusterLog } from './cluster-log.ts';
import { SecondOpinions } from './second-opinions.ts';
import { type RegisteredWorker, WorkerRegistry } from './worker-registry.ts';

const REVIEW_MS = 250;
/** At the end, how long workers may take to leave, and Redis to remove the keys. */
const LEAVE_TIMEOUT_MS = 1000;
const CLEAN_UP_MS = 3000;

export interface ClusterParts {
  server: RedisServer;
  link: RedisLink;
  announcement: string;
  codec: Codec;
  /** Logs in for the run, and holds the run's cookie jar. */
  local: Pick<LocalVisitor, 'cookies' | 'close'> & Partial<Pick<LocalVisitor, 'login' | 'isLoggedIn'>>;
  log: ClusterLog;
}

/** Has workers make the visits. Redis holds nothing that the run needs, so after any break it simply starts anew. */
export class ClusterVisitor implements Visitor {
  readonly cookies: Visitor['cookies'];
  readonly logIn: Visitor['logIn'];
  readonly isLoggedIn: Visitor['isLoggedIn'];
  readonly #registry: WorkerRegistry;
  readonly #assignments: Assignments;
  readonly #closing = new AbortController();
  #channel: Channel;
  #timers: NodeJS.Timeout[] = [];
  #onCapacity: (visits: number) => void = () => {};
  #routing: () => Routing = () => ({ addedHosts: [], unlisted: [] });

  constructor(private readonly parts: ClusterParts) {
    const { local, link, log, codec } = parts;
    const { login } = local;
    this.logIn = login && ((withPermit) => login.logIn(withPermit).then(() => this.#registry.shareLogin(login.traces)));
    this.cookies = local.cookies;
    this.isLoggedIn = local.isLoggedIn;
    this.#registry = new WorkerRegistry(local.cookies);
    this.#channel = new Channel(link);
    const opinions = new SecondOpinions(this.#registry, log, !codec.mask.isEmpty);
    this.#assignments = new Assignments(this.#registry, opinions, (job, requests, target) =>
      this.#channel.addJob(job, requests, target?.session),
    );
  }

  watchRouting(routing: () => Routing): void {
    this.#routing = routing;
  }

  watchCapacity(listener: (visits: number) => void): void {
    this.#onCapacity = listener;
    this.#review();
    this.#timers = [
      setInterval(() => this.#review(), REVIEW_MS),
      setInterval(
        () => this.#channel.renew(this.#registry.sessions.keys()).catch(this.#channel.link.close),
        HEARTBEAT_MS,
      ),
    ];
    void this.#stayConnected();
  }

  workers() {
    return this.#registry.workers;
  }

  async visit(request: CrawlRequest, watch: VisitWatch): Promise<Visit> {
    if (!this.#channel.link.isOpen) return requeued('unsent');
    const packed = this.parts.codec.pack(toStoredRequest(request));
    if (packed.length > LARGEST_MESSAGE)
      return failedVisit('too_large', `the request is over ${formatSize(LARGEST_MESSAGE)}`);
    return new Promise((resolve) => this.#assignments.add({ request, packed, watch, resolve }));
  }

  async close(): Promise<void> {
    this.#closing.abort();
    for (const timer of this.#timers) clearInterval(timer);
    this.#assignments.requeueAll();
    const { link } = this.#channel;
    const timer = setTimeout(link.close, CLEAN_UP_MS);
    // What can't be removed now expires, or goes with the next sweep.
    if (link.isOpen) await Promise.race([this.#leave().catch(() => {}), link.ended]);
    clearTimeout(timer);
    link.close();
    await this.parts.local.close();
  }

  async #leave(): Promise<void> {
    const { sessions } = this.#registry;
    await this.#channel.withdraw();
    for (const worker of sessions.values()) worker.send({ kind: 'end' });
    const deadline = performance.now() + LEAVE_TIMEOUT_MS;
    while (sessions.size > 0 && performance.now() < deadline) await sleep(5);
    await this.#channel.removeKeys();
  }

  async #stayConnected(): Promise<void> {
    const { server, announcement, log } = this.parts;
    const { signal } = this.#closing;
    while (!signal.aborted) {
      const channel = this.#channel;
      this.#registry.noteOpened();
      channel.open(announcement, (message) => this.#receive(message, channel)).catch(channel.link.close);
      const cause = await channel.link.ended;
      if (signal.aborted) return;
      log.redisLost(cause);
      this.#registry.cutOff();
      this.#assignments.cutOff();
      this.#onCapacity(0);
      while (this.#channel === channel && !signal.aborted) {
        const link = await sleep(HEARTBEAT_MS, undefined, { signal })
          .then(() => RedisLink.open(server, signal))
          .catch(() => undefined);
        if (signal.aborted) link?.close();
        else if (link) this.#channel = new Channel(link);
      }
    }
  }

  #review(): void {
    const { log } = this.parts;
    for (const { name, slots } of this.#registry.removeSilent()) if (slots > 0) log.silent(name);
    this.#assignments.review();
    const { capacity, inGoodStanding, present } = this.#registry;
    this.#onCapacity(capacity);
    const goodSlots = inGoodStanding.reduce((sum, { slots }) => sum + slots, 0);
    const setAside = present.filter(({ health }) => health.fault).map(({ name }) => name);
    log.review(goodSlots, this.#assignments.size, this.#channel.link.isOpen, setAside);
  }

  #receive(text: string, channel: Channel): void {
    const { codec, log } = this.parts;
    try {
      const message = readSessionMessage(text, codec);
      this.#handle(message, (reply) => channel.post(message.shift, codec.pack(reply)));
    } catch (error) {
      log.badMessage(messageOf(error));
    }
  }

  #handle(message: SessionMessage, reply: (message: CoordinatorMessage) => void): void {
    const { log, local } = this.parts;
    const worker = this.#registry.sessions.get(message.shift);
    if (message.kind === 'refusal') log.refusal(message.worker, message.reason);
    else if (message.kind === 'here') {
      if (!worker) log.joined(message.worker, message.allowsPrivateNetwork);
      const present = worker ?? this.#registry.add(message.shift, message.worker, reply);
      Object.assign(present, { slots: message.slots, heardAt: performance.now() });
      this.#registry.shareRouting(this.#routing());
      const heard = { kind: 'heard', stamp: message.stamp, slots: present.allowedSlots } as const;
      present.send(this.#closing.signal.aborted ? { kind: 'end' } : heard);
      this.#onCapacity(this.#registry.capacity);
    } else if (message.kind === 'claim') {
      // A scope that has widened is heard of here first, when the redirect that widened it is claimed.
      this.#registry.shareRouting(this.#routing());
      const grants = this.#assignments.claim(message.job, worker);
      const answer = { kind: 'answer', job: message.job, grants, slots: worker?.allowedSlots ?? 0 } as const;
      if (worker) worker.send(answer);
      else reply(answer);
    } else if (!worker) return;
    else if (message.kind === 'sent') this.#assignments.sent(message.id, worker);
    else if (message.kind === 'cookies') local.cookies.import(message.cookies.map(receivedCookie));
    else if (message.kind === 'done') this.#finish(message.id, worker, readVisit(message.visit));
    else {
      this.#registry.remove(message.shift);
      this.#onCapacity(this.#registry.capacity);
      this.#assignments.release(worker, message.isPlanned);
      if (!this.#closing.signal.aborted) log.left(worker.name);
    }
  }

  #finish(id: string, worker: RegisteredWorker, visit: Visit): void {
    const { outcome } = visit;
    if (!this.#assignments.finish(id, worker, visit) || outcome.kind !== 'page') return;
    worker.health.pages++;
    if (outcome.filtered && outcome.result.links.length > 0)
      outcome.filtered.onRecorded = () => worker.recorded.push(id);
  }
}
