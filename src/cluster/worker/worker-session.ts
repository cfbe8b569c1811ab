// A worker's side of one run: heartbeats, claims, visits and results.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/errors.ts';
import type { CrawlRequest } from '../../core/request.ts';
import { formatSize } from '../../core/units.ts';
import { isWorthRetrying } from '../../engine/requests/failure-kinds.ts';
import type { LocalVisitor } from '../../engine/visits/local-visitor.ts';
import type { Visit } from '../../engine/visits/visit.ts';
import type { Codec } from '../../state/codec.ts';
import { mailboxKey, queueName } from '../wire/keys.ts';
import {
  failedVisit,
  type Grant,
  LARGEST_MESSAGE,
  receivedCookie,
  visitId,
  visitToSend,
  type WorkerMessage,
  type WorkerName,
} from '../wire/messages.ts';
import { readCoordinatorMessage, readRequest } from '../wire/readers.ts';
import type { RedisLink } from '../wire/redis-link.ts';
import { CookieChanges, importQuietly } from '../wire/shared-cookies.ts';
import { HEARTBEAT_MS, TRUSTED_MS } from '../wire/timing.ts';
import { JobTaker } from './job-taker.ts';
import type { LinkFilter } from './link-filter.ts';
import { ResultBatch } from './result-batch.ts';

/** After a job of which it got nothing, so that the next goes to another worker. */
const DENIED_PAUSE_MS = 20;
/** How long the last message may take to reach Redis. */
const LEAVE_TIMEOUT_MS = 1000;

export interface WorkerSessionParts {
  id: string;
  channel: string;
  link: RedisLink;
  codec: Codec;
  visitor: LocalVisitor;
  linkFilter: LinkFilter;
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
  #takers: JobTaker[] | undefined;
  /** How many visits at once the run allows. */
  #slots = 0;
  readonly #results = new ResultBatch((messages) => {
    this.#onRoom();
    return Promise.all(messages.map((message) => this.#post(message)));
  });
  #onRoom = () => {};
  #trustedUntil = performance.now() + TRUSTED_MS;
  readonly #answers = new Map<string, (grants: Grant[]) => void>();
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
    for (const taker of this.#takers ?? []) void taker.pause(true);
    this.#endIfDrained();
  }

  /** Gives up the visits under way, which the run hands to other workers. */
  end(end: WorkerSessionEnd): void {
    this.#isOver = true;
    this.#onEnd(end);
  }

  async #shutDown(end: WorkerSessionEnd): Promise<WorkerSessionEnd> {
    this.#results.flush();
    await Promise.all([...(this.#takers ?? []).map((taker) => taker.close(true)), this.parts.visitor.close()]);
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
    this.#results.sampleLoad();
    const slots = this.#isLeaving ? 0 : concurrency;
    void this.#send({ kind: 'here', stamp: performance.now(), worker, slots, allowsPrivateNetwork });
  }

  #receive(text: string): void {
    if (!this.#isTrusted()) return;
    const message = readCoordinatorMessage(text, this.parts.codec);
    if (message.kind === 'end') this.end({ why: 'asked' });
    else if (message.kind === 'cookies') importQuietly(this.parts.visitor.cookies, message.cookies.map(receivedCookie));
    else if (message.kind === 'login') Object.assign(this.parts.visitor.login ?? {}, { traces: message.traces });
    else if (message.kind === 'routing') this.parts.linkFilter.updateRouting(message);
    else if (message.kind === 'recorded') for (const id of message.ids) this.parts.linkFilter.noteRecorded(id);
    else {
      this.#slots = Math.min(message.slots, this.parts.concurrency);
      if (message.kind === 'answer') this.#answers.get(message.job)?.(message.grants);
      else {
        this.#trustedUntil = Math.min(message.stamp, performance.now()) + TRUSTED_MS;
        this.#takers ??= this.#takeJobs();
      }
      this.#onRoom();
    }
  }

  #takeJobs(): JobTaker[] {
    const { id, channel, link, onJoined } = this.parts;
    onJoined();
    const process = this.#process.bind(this);
    // The run keeps room for what it puts into this session's own queue.
    const whileStaying = () => (this.#isLeaving ? new Promise<void>(() => {}) : Promise.resolve());
    return [
      new JobTaker(queueName(channel), link.redis, { ready: () => this.#untilRoom(), process }),
      new JobTaker(queueName(channel, id), link.redis, { ready: whileStaying, process }),
    ];
  }

  async #untilRoom(): Promise<void> {
    while (this.#isLeaving || this.#results.underWay + this.#results.size >= this.#slots) {
      await new Promise<void>((resolve) => {
        this.#onRoom = resolve;
      });
    }
  }

  #endIfDrained(): void {
    if (this.#isLeaving && this.#results.underWay === 0 && this.#answers.size === 0) this.end({ why: 'asked' });
  }

  /** Once the session is over it never settles: BullMQ is not to take the job for done. */
  async #process(job: string, data: unknown, onClaimed: () => void): Promise<void> {
    const grants = await this.#claim(job);
    // BullMQ delivers a job whose data Redis has evicted with an empty object in its place.
    const requests = typeof data === 'string' ? data.split('\n') : [];
    const visits = grants.map((grant) => this.#makeVisit(visitId(job, grant.index), requests[grant.index], grant));
    setTimeout(onClaimed, grants.length > 0 ? 0 : DENIED_PAUSE_MS);
    await Promise.all(visits);
    this.#endIfDrained();
    // If the worker dies with results in hand, BullMQ must still have the job to deliver again.
    await this.#results.sent();
    if (this.#isOver) await new Promise(() => {});
  }

  async #claim(job: string): Promise<Grant[]> {
    // BullMQ can deliver a job again to the worker that still waits for its answer.
    if (this.#isOver || this.#answers.has(job)) return [];
    const answer = new Promise<Grant[]>((resolve) => this.#answers.set(job, resolve));
    void this.#send({ kind: 'claim', job });
    const grants = await answer;
    this.#answers.delete(job);
    return grants;
  }

  /** Each result goes back by itself, so a slow page holds up no other of its job. */
  async #makeVisit(id: string, packed: string | undefined, grant: Grant): Promise<void> {
    const startedAt = performance.now();
    this.#results.underWay++;
    try {
      const visit = await this.#visit(id, packed, grant).finally(() => this.#results.underWay--);
      this.#deliver(id, visit, performance.now() - startedAt);
    } catch (error) {
      this.end({ why: 'fault', error });
    }
  }

  async #visit(id: string, packed: string | undefined, { reportMs }: Grant): Promise<Visit> {
    const { codec, visitor, linkFilter } = this.parts;
    if (packed === undefined) return failedVisit('handed_back', 'Redis lost the request');
    let request: CrawlRequest;
    try {
      request = readRequest(packed, codec);
    } catch (error) {
      return failedVisit('bad_request', messageOf(error));
    }
    let isReceived = false;
    const visit = await visitor.visit(request, {
      sent: () => reportMs !== undefined && this.#results.add(this.#pack({ kind: 'sent', id }), reportMs),
      received: () => {
        isReceived = true;
        this.#results.unread++;
      },
    });
    if (isReceived) this.#results.unread--;
    if (request.kind === 'page' && visit.outcome.kind === 'page')
      visit.outcome = linkFilter.filter(id, request, visit.outcome);
    return visit;
  }

  #deliver(id: string, visit: Visit, visitMs: number): void {
    if (this.#isOver) return;
    const cookies = this.#cookieChanges.take();
    if (cookies.length > 0) this.#results.add(this.#pack({ kind: 'cookies', cookies }));
    const pack = (done: Visit) => this.#pack({ kind: 'done', id, visit: visitToSend(done, this.parts.codec.mask) });
    let message: string | undefined;
    try {
      message = pack(visit);
    } catch {
      // It is longer than a string can be.
    }
    if (message === undefined || message.length > LARGEST_MESSAGE)
      message = pack(failedVisit('too_large', `what the page gives is over ${formatSize(LARGEST_MESSAGE)}`));
    else if (visit.outcome.kind === 'page') this.pages++;
    // A site's cookie or complaint bears on the requests of all workers, so the run hears of it at once.
    const isUrgent = cookies.length > 0 || isWorthRetrying(visit);
    this.#results.addResult(message, isUrgent ? 0 : visitMs);
  }

  #pack(message: WorkerMessage): string {
    return this.parts.codec.pack({ ...message, shift: this.parts.id });
  }

  #send(message: WorkerMessage): Promise<void> {
    return this.#post(this.#pack(message));
  }

  #post(message: string): Promise<void> {
    return this.parts.link.post(mailboxKey(this.parts.channel), message);
  }
}
