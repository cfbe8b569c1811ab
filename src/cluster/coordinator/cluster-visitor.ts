import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/errors.ts';
import { type CrawlRequest, toStoredRequest } from '../../core/request.ts';
import { formatSize } from '../../core/units.ts';
import type { LocalVisitor } from '../../engine/visits/local-visitor.ts';
import type { Visit, Visitor, VisitWatch } from '../../engine/visits/visit.ts';
import type { Codec } from '../../state/codec.ts';
import { Link } from '../wire/link.ts';
import { failedVisit, LARGEST_MESSAGE, type Order, receivedCookie, type SignedReport } from '../wire/messages.ts';
import { readReport, readVisit } from '../wire/readers.ts';
import type { RedisServer } from '../wire/server.ts';
import { BEAT_MS } from '../wire/timing.ts';
import { Assignments, requeued } from './assignments.ts';
import { Channel } from './channel.ts';
import type { Notices } from './notices.ts';
import { RegisteredWorker, WorkerRegistry } from './worker-registry.ts';

const REVIEW_MS = 100;
/** At the end, how long workers may take to leave, and Redis to remove the keys. */
const FAREWELL_MS = 1000;
const CLEAN_UP_MS = 3000;

export interface ClusterParts {
  server: RedisServer;
  link: Link;
  announcement: string;
  codec: Codec;
  /** It logs in, and its jar is the run's. */
  local: LocalVisitor;
  notices: Notices;
}

/** Has workers make the visits. Redis holds nothing that the run needs, so after any break it simply starts anew. */
export class ClusterVisitor implements Visitor {
  readonly logIn: Visitor['logIn'];
  readonly isLoggedIn: Visitor['isLoggedIn'];
  readonly #registry: WorkerRegistry;
  readonly #assignments = new Assignments();
  readonly #closing = new AbortController();
  #channel: Channel;
  #timers: NodeJS.Timeout[] = [];
  #onCapacity: (visits: number) => void = () => {};

  constructor(private readonly parts: ClusterParts) {
    const { local, link } = parts;
    const { login } = local;
    this.logIn = login && ((withPermit) => login.logIn(withPermit).then(() => this.#registry.shareLogin(login.traces)));
    this.isLoggedIn = local.isLoggedIn;
    this.#registry = new WorkerRegistry(local.cookies);
    this.#channel = new Channel(link);
  }

  watchCapacity(listener: (visits: number) => void): void {
    this.#onCapacity = listener;
    this.#review();
    this.#timers = [
      setInterval(() => this.#review(), REVIEW_MS),
      setInterval(() => this.#channel.renew().catch(this.#channel.link.close), BEAT_MS),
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
    return new Promise((resolve) => this.#channel.addJob(this.#assignments.add(request, watch, resolve), packed));
  }

  async close(): Promise<void> {
    this.#closing.abort();
    for (const timer of this.#timers) clearInterval(timer);
    this.#assignments.handBackAll();
    const { link } = this.#channel;
    const timer = setTimeout(link.close, CLEAN_UP_MS);
    // What can't be removed now expires, or goes with the next sweep.
    if (link.isOpen) await Promise.race([this.#leave().catch(() => {}), link.ended]);
    clearTimeout(timer);
    link.close();
    await this.parts.local.close();
  }

  async #leave(): Promise<void> {
    const { members } = this.#registry;
    await this.#channel.withdraw();
    for (const member of members.values()) member.send({ kind: 'end' });
    const deadline = performance.now() + FAREWELL_MS;
    while (members.size > 0 && performance.now() < deadline) await sleep(5);
    await this.#channel.removeKeys();
  }

  async #stayConnected(): Promise<void> {
    const { server, announcement, notices } = this.parts;
    const { signal } = this.#closing;
    while (!signal.aborted) {
      const channel = this.#channel;
      channel.open(announcement, (message) => this.#receive(message, channel)).catch(channel.link.close);
      const cause = await channel.link.ended;
      if (signal.aborted) return;
      notices.redisLost(cause);
      this.#registry.cutOff();
      this.#assignments.cutOff();
      this.#onCapacity(0);
      while (this.#channel === channel && !signal.aborted) {
        const link = await sleep(BEAT_MS, undefined, { signal })
          .then(() => Link.open(server, signal))
          .catch(() => undefined);
        if (signal.aborted) link?.close();
        else if (link) this.#channel = new Channel(link);
      }
    }
  }

  #review(): void {
    const { notices } = this.parts;
    for (const { worker, slots } of this.#registry.removeSilent()) if (slots > 0) notices.silent(worker);
    this.#assignments.review();
    const { capacity } = this.#registry;
    this.#onCapacity(capacity);
    notices.review(capacity, this.#assignments.size, this.#channel.link.isOpen);
  }

  #receive(message: string, channel: Channel): void {
    const { codec, notices } = this.parts;
    try {
      const report = readReport(message, codec);
      this.#handle(report, (order) => channel.post(report.shift, codec.pack(order)));
    } catch (error) {
      notices.badMessage(messageOf(error));
    }
  }

  #handle(report: SignedReport, reply: (order: Order) => void): void {
    const { notices, local } = this.parts;
    const member = this.#registry.members.get(report.shift);
    if (report.kind === 'refusal') notices.refusal(report.worker, report.reason);
    else if (report.kind === 'here') {
      if (!member) notices.joined(report.worker, report.allowsPrivateNetwork);
      const present = member ?? this.#registry.add(report.shift, new RegisteredWorker(report.worker, reply));
      Object.assign(present, { slots: report.slots, heardAt: performance.now() });
      present.send(this.#closing.signal.aborted ? { kind: 'end' } : { kind: 'heard', stamp: report.stamp });
      this.#onCapacity(this.#registry.capacity);
    } else if (report.kind === 'claim') {
      const answer = { kind: 'answer', job: report.job, go: this.#assignments.claim(report.job, member) } as const;
      if (member) member.send(answer);
      else reply(answer);
    } else if (!member) return;
    else if (report.kind === 'sent') this.#assignments.sent(report.job, member, report.agoMs);
    else if (report.kind === 'cookies') local.cookies.import(report.cookies.map(receivedCookie));
    else if (report.kind === 'done') {
      const visit = readVisit(report.visit);
      const isTaken = this.#assignments.finish(report.job, member, visit);
      if (isTaken && visit.outcome.kind === 'page') this.#registry.countPage(member);
    } else {
      this.#registry.remove(report.shift);
      this.#onCapacity(this.#registry.capacity);
      this.#assignments.release(member, report.isPlanned);
      if (!this.#closing.signal.aborted) notices.left(member.worker);
    }
  }
}
