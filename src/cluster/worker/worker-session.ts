// A worker's side of one run: heartbeats, claims, visits and results.
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';
import { messageOf } from '../../core/errors.ts';
import type { CrawlRequest } from '../../core/request.ts';
import { formatSize } from '../../core/units.ts';
import type { LocalVisitor } from '../../engine/visits/local-visitor.ts';
import type { Visit } from '../../engine/visits/visit.ts';
import type { Codec } from '../../state/codec.ts';
import { mailboxKey, PREFIX } from '../wire/keys.ts';
import {
  failedVisit,
  LARGEST_MESSAGE,
  receivedCookie,
  visitToSend,
  type WorkerMessage,
  type WorkerName,
} from '../wire/messages.ts';
import { readCoordinatorMessage, readRequest } from '../wire/readers.ts';
import type { RedisLink } from '../wire/redis-link.ts';
import { CookieChanges, importQuietly } from '../wire/shared-cookies.ts';
import { HEARTBEAT_MS, TRUSTED_MS } from '../wire/timing.ts';

/** A killed worker's jobs are delivered again about when the run has decided that it is gone. */
const LEASES = { lockDuration: 4000, lockRenewTime: 1000, stalledInterval: 500, maxStalledCount: 1000 };
/** How long the last message may take to reach Redis. */
const LEAVE_TIMEOUT_MS = 1000;

export interface WorkerSessionParts {
  id: string;
  channel: string;
  link: RedisLink;
  codec: Codec;
  visitor: LocalVisitor;
  worker: WorkerName;
  concurrency: number;
  allowPrivateNetwork: boolean;
  /** The run has answered, so it is alive. */
  onJoined(): void;
}

/** `fault` is an error that is not one page's, such as a missing browser. */
export type WorkerSessionEnd = { why: 'asked' | 'cut_off' } | { why: 'fault'; error: unknown };

/** Makes one run's visits for as long as the two hear each other, and no request without the run's permit. */
export class WorkerSession {
  pages = 0;
  /** Resolves when all its requests are over, and the run has been told. */
  readonly ended: Promise<WorkerSessionEnd>;
  #onEnd: (end: WorkerSessionEnd) => void = () => {};
  #isOver = false;
  #isLeaving = false;
  #jobs: Worker<unknown> | undefined;
  #underWay = 0;
  #trustedUntil = performance.now() + TRUSTED_MS;
  readonly #answers = new Map<string, (go: boolean) => void>();
  readonly #cookieChanges = new CookieChanges();

  constructor(private readonly parts: WorkerSessionParts) {
    const { id, channel, link, visitor } = parts;
    const timer = setInterval(() => this.#heartbeat(), HEARTBEAT_MS);
    this.ended = new Promise<WorkerSessionEnd>((resolve) => {
      this.#onEnd = resolve;
    }).then((end) => {
      clearInterval(timer);
      return this.#shutDown(end);
    });
    visitor.cookies.onChange = this.#cookieChanges.add;
    void link.ended.then(() => this.end({ why: 'cut_off' }));
    link.listen(mailboxKey(channel, id), (message) => this.#receive(message));
    this.#heartbeat();
  }

  /** Takes no more jobs, and ends when those under way are done. */
  finish(): void {
    this.#isLeaving = true;
    this.#heartbeat();
    void this.#jobs?.pause(true);
    if (this.#underWay === 0) this.end({ why: 'asked' });
  }

  /** Gives up the visits under way, which the run hands to other workers. */
  end(end: WorkerSessionEnd): void {
    this.#isOver = true;
    this.#onEnd(end);
  }

  async #shutDown(end: WorkerSessionEnd): Promise<WorkerSessionEnd> {
    await Promise.all([this.#jobs?.close(true), this.parts.visitor.close()]);
    const told = this.#send({ kind: 'left', isPlanned: end.why !== 'cut_off' });
    await Promise.race([told, sleep(LEAVE_TIMEOUT_MS, undefined, { ref: false })]);
    return end;
  }

  /** Ends the session if the run may by now have given its permits to others. */
  #isTrusted(): boolean {
    if (performance.now() > this.#trustedUntil) this.end({ why: 'cut_off' });
    return !this.#isOver;
  }

  #heartbeat(): void {
    if (!this.#isTrusted()) return;
    const { worker, concurrency, allowPrivateNetwork: allowsPrivateNetwork } = this.parts;
    const slots = this.#isLeaving ? 0 : concurrency;
    void this.#send({ kind: 'here', stamp: performance.now(), worker, slots, allowsPrivateNetwork });
  }

  #receive(text: string): void {
    if (!this.#isTrusted()) return;
    const message = readCoordinatorMessage(text, this.parts.codec);
    if (message.kind === 'end') this.end({ why: 'asked' });
    else if (message.kind === 'cookies') importQuietly(this.parts.visitor.cookies, message.cookies.map(receivedCookie));
    else if (message.kind === 'login') Object.assign(this.parts.visitor.login ?? {}, { traces: message.traces });
    else if (message.kind === 'answer') this.#answers.get(message.job)?.(message.go);
    else {
      this.#trustedUntil = Math.min(message.stamp, performance.now()) + TRUSTED_MS;
      this.#jobs ??= this.#takeJobs();
    }
  }

  #takeJobs(): Worker<unknown> {
    const { channel, link, concurrency, onJoined } = this.parts;
    onJoined();
    const options = { connection: link.redis, prefix: PREFIX, concurrency, skipVersionCheck: true, ...LEASES };
    const jobs = new Worker<unknown>(channel, ({ id = '', data }) => this.#process(id, data), {
      ...options,
      runRetryDelay: HEARTBEAT_MS,
      drainDelay: 1,
    });
    // A lost lock only has a job delivered again, and a lost connection shows in the link.
    return jobs.on('error', () => {});
  }

  /** Once the session is over it never settles: BullMQ is not to take the job for done. */
  async #process(job: string, data: unknown): Promise<void> {
    this.#underWay++;
    try {
      if (await this.#claim(job)) await this.#deliver(job, await this.#visit(job, data));
    } catch (error) {
      this.end({ why: 'fault', error });
    }
    if (--this.#underWay === 0 && this.#isLeaving) this.end({ why: 'asked' });
    if (this.#isOver) await new Promise(() => {});
  }

  async #claim(job: string): Promise<boolean> {
    // BullMQ can deliver a job again to the worker that still waits for its answer.
    if (this.#isOver || this.#answers.has(job)) return false;
    const answer = new Promise<boolean>((resolve) => this.#answers.set(job, resolve));
    void this.#send({ kind: 'claim', job });
    const go = await answer;
    this.#answers.delete(job);
    return go;
  }

  async #visit(job: string, data: unknown): Promise<Visit> {
    // BullMQ delivers a job whose data Redis has evicted with an empty object in its place.
    if (typeof data !== 'string') return failedVisit('handed_back', 'Redis lost the request');
    let request: CrawlRequest;
    try {
      request = readRequest(data, this.parts.codec);
    } catch (error) {
      return failedVisit('bad_request', messageOf(error));
    }
    return this.parts.visitor.visit(request, {
      sent: (agoMs = 0) => void this.#send({ kind: 'sent', job, agoMs }),
      received: () => {},
    });
  }

  async #deliver(job: string, visit: Visit): Promise<void> {
    if (this.#isOver) return;
    const { codec, link, channel } = this.parts;
    const cookies = this.#cookieChanges.take();
    if (cookies.length > 0) void this.#send({ kind: 'cookies', cookies });
    const pack = (done: Visit) => this.#pack({ kind: 'done', job, visit: visitToSend(done, codec.mask) });
    let message: string | undefined;
    try {
      message = pack(visit);
    } catch {
      // It is longer than a string can be.
    }
    if (message === undefined || message.length > LARGEST_MESSAGE)
      message = pack(failedVisit('too_large', `what the page gives is over ${formatSize(LARGEST_MESSAGE)}`));
    else if (visit.outcome.kind === 'page') this.pages++;
    await link.post(mailboxKey(channel), message);
  }

  #pack(message: WorkerMessage): string {
    return this.parts.codec.pack({ ...message, shift: this.parts.id });
  }

  #send(message: WorkerMessage): Promise<void> {
    return this.parts.link.post(mailboxKey(this.parts.channel), this.#pack(message));
  }
}
