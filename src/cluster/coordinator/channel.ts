// Creates, renews and removes a run's keys in Redis.
import { randomBytes } from 'node:crypto';
import type { Queue } from 'bullmq';
import { clients } from '../wire/clients.ts';
import { CHANNELS, mailboxKey, queueName, spiderKey, sweep } from '../wire/keys.ts';
import type { RedisLink } from '../wire/redis-link.ts';
import { KEY_LIFE_MS, RUN_LIFE_MS } from '../wire/timing.ts';

/** The keys of a BullMQ queue that do not expire by themselves. */
const QUEUE_KEYS = ['meta', 'id', 'events', 'marker', 'wait', 'active', 'stalled'];
/** Renews the spider's key and the list of channels, lets the other keys expire, and says whether the run is known. */
const RENEW = `
  redis.call('SADD', KEYS[2], ARGV[1])
  redis.call('PEXPIRE', KEYS[2], ${RUN_LIFE_MS})
  for at = 3, #KEYS do redis.call('PEXPIRE', KEYS[at], ${KEY_LIFE_MS}) end
  return redis.call('PEXPIRE', KEYS[1], ${RUN_LIFE_MS})`;

/** Holds a run's keys in Redis for as long as one link lasts: its spider, its queues of visits and its mailboxes. */
export class Channel {
  readonly #id = randomBytes(8).toString('hex');
  /** The shared one is under `undefined`, and the others are under the ids of their sessions. */
  readonly #queues = new Map<string | undefined, Queue<string>>();
  /** Those of the jobs that were added since the last renewal. */
  readonly #newKeys = new Set<string>();
  #isListed = false;

  constructor(readonly link: RedisLink) {}

  async open(announcement: string, receive: (message: string) => void): Promise<void> {
    const { redis } = this.link;
    await redis.set(spiderKey(this.#id), announcement, 'PX', RUN_LIFE_MS);
    await this.#queueOf(undefined).waitUntilReady();
    this.link.listen(mailboxKey(this.#id), receive);
    this.#isListed = true;
    await this.renew();
    await sweep(redis);
  }

  /** Rejects if Redis no longer knows the run. */
  async renew(sessions: Iterable<string> = []): Promise<void> {
    if (!this.#isListed) return;
    const queueKeys = [undefined, ...sessions].flatMap((session) => QUEUE_KEYS.map((key) => this.#keyOf(session, key)));
    const keys = [spiderKey(this.#id), CHANNELS, ...queueKeys, ...this.#newKeys];
    this.#newKeys.clear();
    if ((await this.link.redis.eval(RENEW, keys.length, ...keys, this.#id)) !== 1)
      throw new Error("the run's keys are gone");
  }

  /** With a `session`, only that worker can take the job. */
  addJob(jobId: string, requests: string[], session?: string): void {
    const added = this.#queueOf(session).add('visits', requests.join('\n'), { jobId });
    added.then(() => this.#newKeys.add(this.#keyOf(session, jobId)), this.link.close);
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

  #keyOf(session: string | undefined, key: string): string {
    const { prefix, name } = queueName(this.#id, session);
    return `${prefix}:${name}:${key}`;
  }

  #queueOf(session: string | undefined): Queue<string> {
    const known = this.#queues.get(session);
    if (known) return known;
    const { prefix, name } = queueName(this.#id, session);
    const queue = new clients.Queue<string>(name, {
      connection: this.link.redis,
      prefix,
      skipVersionCheck: true,
      streams: { events: { maxLen: 1 } },
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    }).on('error', this.link.close);
    this.#queues.set(session, queue);
    return queue;
  }
}
