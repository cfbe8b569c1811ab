// The main loop of `crawl worker`, which finds runs in Redis and opens a session for each.
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { messageOf } from '../core/errors.ts';
import { SecretMask } from '../core/secrets.ts';
import { count } from '../core/units.ts';
import { Codec } from '../state/codec.ts';
import { mailboxKey, openChannels, spiderKey, sweep } from './wire/keys.ts';
import type { SessionMessage } from './wire/messages.ts';
import { readAnnouncement } from './wire/readers.ts';
import { RedisLink } from './wire/redis-link.ts';
import { RedisServer } from './wire/server.ts';
import { codecFor, openWorkerContext, type WorkerPermissions } from './worker/worker-context.ts';
import { WorkerSession } from './worker/worker-session.ts';

const POLL_MS = 250;
/** After a stop, how long the visits under way may take before they are requeued. */
const GRACE_MS = 5000;

export interface WorkerOptions extends WorkerPermissions {
  /** Visits at once, for each run. */
  concurrency: number;
  log(level: 'info' | 'warning', message: string): void;
}

/** Serves every run that announces itself in one Redis. */
export class ClusterWorker {
  readonly #name = { id: randomBytes(3).toString('hex'), host: hostname() };
  readonly #server: RedisServer;
  readonly #stopping = new AbortController();
  /** These three are keyed by the id of the channel. */
  readonly #serving = new Map<string, Promise<void>>();
  readonly #sessions = new Map<string, WorkerSession>();
  readonly #refused = new Set<string>();
  #isSweepDue = true;

  constructor(
    url: string,
    private readonly options: WorkerOptions,
  ) {
    this.#server = new RedisServer(url);
  }

  /** Works until it is stopped. It fails only if Redis can't be used at the start. */
  async run(): Promise<void> {
    const { log } = this.options;
    const { signal } = this.#stopping;
    const server = this.#server;
    let redis: Redis | undefined = await server.connect();
    signal.addEventListener('abort', () => redis?.disconnect());
    log('info', `Worker ${this.#name.id} is ready for runs at ${server.label}.`);
    while (!signal.aborted) {
      try {
        if (!redis) {
          redis = await server.connect(signal);
          log('info', 'Redis is back.');
        }
        await this.#poll(redis);
      } catch (error) {
        if (redis && !signal.aborted) log('warning', `Lost Redis at ${server.label}: ${server.explain(error)}.`);
        redis?.disconnect();
        redis = undefined;
        this.#isSweepDue = true;
      }
      await sleep(POLL_MS, undefined, { signal }).catch(() => {});
    }
    redis?.disconnect();
    await Promise.all(this.#serving.values());
  }

  /** Lets the visits under way finish for a while. With `now`, gives them up at once. */
  stop({ now = false } = {}): void {
    this.#stopping.abort();
    for (const session of this.#sessions.values()) {
      if (now) session.end({ why: 'asked' });
      else session.finish();
    }
    if (!now) setTimeout(() => this.stop({ now: true }), GRACE_MS).unref();
  }

  async #poll(redis: Redis): Promise<void> {
    const open = new Set(await openChannels(redis));
    for (const [channel, session] of this.#sessions) if (!open.has(channel)) session.end({ why: 'asked' });
    for (const channel of this.#refused) {
      if (!open.has(channel)) this.#isSweepDue = this.#refused.delete(channel);
    }
    for (const channel of open) {
      if (this.#serving.has(channel) || this.#refused.has(channel)) continue;
      // If Redis is what failed, the next poll says so.
      const serving = this.#serve(channel).catch(() => {});
      this.#serving.set(channel, serving);
      void serving.then(() => {
        this.#isSweepDue = this.#serving.delete(channel);
      });
    }
    if (!this.#isSweepDue) return;
    this.#isSweepDue = false;
    await sweep(redis);
  }

  async #serve(channel: string): Promise<void> {
    const link = await RedisLink.open(this.#server, this.#stopping.signal);
    try {
      const announced = await link.redis.get(spiderKey(channel));
      if (announced !== null) await this.#workOrRefuse(channel, link, announced);
    } finally {
      link.close();
    }
  }

  async #workOrRefuse(channel: string, link: RedisLink, announced: string): Promise<void> {
    const { log, env, concurrency, allowPrivateNetwork } = this.options;
    const id = randomBytes(8).toString('hex');
    const worker = this.#name;
    let codec = new Codec(new SecretMask());
    let title = 'a run';
    try {
      const announcement = readAnnouncement(announced, codec);
      title = `a run of ${announcement.name.slice(0, 100)}`;
      codec = codecFor(announcement, env);
      const { label, visitor, linkFilter } = await openWorkerContext(announcement, codec, this.options);
      let hasJoined = false;
      const onJoined = () => {
        hasJoined = true;
        log('info', `Joined ${label}.`);
      };
      const session = new WorkerSession({
        id,
        channel,
        link,
        codec,
        visitor,
        linkFilter,
        worker,
        concurrency,
        allowPrivateNetwork,
        onJoined,
      });
      this.#sessions.set(channel, session);
      if (this.#stopping.signal.aborted) session.finish();
      const end = await session.ended.finally(() => this.#sessions.delete(channel));
      if (end.why === 'fault') throw end.error;
      const verb = end.why === 'asked' ? 'Left' : 'Lost touch with';
      if (hasJoined)
        log(end.why === 'asked' ? 'info' : 'warning', `${verb} ${label} after ${count(session.pages, 'page')}.`);
    } catch (error) {
      this.#refused.add(channel);
      log('warning', `Refused ${title}: ${codec.mask.conceal(messageOf(error))}`);
      const refusal: SessionMessage = { kind: 'refusal', shift: id, worker, reason: messageOf(error) };
      await link.post(mailboxKey(channel), codec.pack(refusal));
    }
  }
}
