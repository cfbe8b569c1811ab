// Creates, renews and removes a run's keys in Redis.
import { randomBytes } from 'node:crypto';
import { Queue } from 'bullmq';
import { CHANNELS, keyOf, mailboxKey, PREFIX, spiderKey, sweep } from '../wire/keys.ts';
import type { RedisLink } from '../wire/redis-link.ts';
import { KEY_LIFE_MS, RUN_LIFE_MS } from '../wire/timing.ts';

/** The keys of a BullMQ queue that do not expire by themselves. */
const QUEUE_KEYS = ['meta', 'id', 'events', 'marker', 'wait', 'active', 'stalled'];

/** Holds a run's keys in Redis for as long as one link lasts: its spider, its queue of visits and its mailboxes. */
export class Channel {
  readonly #id = randomBytes(8).toString('hex');
  #queue: Queue<string> | undefined;
  #unsent: { name: string; data: string; opts: { jobId: string } }[] = [];
  #isListed = false;

  constructor(readonly link: RedisLink) {}

  async open(announcement: string, receive: (message: string) => void): Promise<void> {
    const { redis } = this.link;
    await redis.set(spiderKey(this.#id), announcement, 'PX', RUN_LIFE_MS);
    this.#queue = new Queue<string>(this.#id, {
      connection: redis,
      prefix: PREFIX,
      skipVersionCheck: true,
      streams: { events: { maxLen: 1 } },
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    }).on('error', this.link.close);
    await this.#queue.waitUntilReady();
    this.link.listen(mailboxKey(this.#id), receive);
    this.#isListed = true;
    await this.renew();
    await sweep(redis);
  }

  /** Rejects if Redis no longer knows the run. */
  async renew(): Promise<void> {
    if (!this.#isListed) return;
    const pipeline = this.link.redis.pipeline().pexpire(spiderKey(this.#id), RUN_LIFE_MS);
    pipeline.sadd(CHANNELS, this.#id).pexpire(CHANNELS, RUN_LIFE_MS);
    for (const name of QUEUE_KEYS) pipeline.pexpire(keyOf(this.#id, name), KEY_LIFE_MS);
    const replies = (await pipeline.exec()) ?? [];
    for (const [error] of replies) if (error) throw error;
    if (replies[0]?.[1] !== 1) throw new Error("the run's keys are gone");
  }

  addJob(jobId: string, request: string): void {
    if (this.#unsent.push({ name: 'visit', data: request, opts: { jobId } }) > 1) return;
    // Not a whole turn of the event loop later: the scheduler has given all its permits by then.
    queueMicrotask(() => this.#addJobs().catch(this.link.close));
  }

  post(session: string, message: string): void {
    void this.link.post(mailboxKey(this.#id, session), message);
  }

  /** No further worker joins. */
  async withdraw(): Promise<void> {
    this.#isListed = false;
    await this.link.redis.srem(CHANNELS, this.#id);
  }

  async removeKeys(): Promise<void> {
    await this.link.redis.del(spiderKey(this.#id));
    await sweep(this.link.redis);
  }

  async #addJobs(): Promise<void> {
    const jobs = this.#unsent.splice(0);
    await this.#queue?.addBulk(jobs);
    const pipeline = this.link.redis.pipeline().pexpire(keyOf(this.#id, 'wait'), KEY_LIFE_MS);
    for (const { opts } of jobs) pipeline.pexpire(keyOf(this.#id, opts.jobId), KEY_LIFE_MS);
    await pipeline.exec();
  }
}
