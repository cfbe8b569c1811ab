// Sends and receives messages through mailboxes in Redis.
import type { Redis } from 'ioredis';
import type { RedisServer } from './server.ts';
import { KEY_LIFE_MS } from './timing.ts';

const READ_AT_A_TIME = 256;
const BLOCK_SECONDS = 2;

/**
 * Holds one process's connections for one channel. Messages arrive in order and once, until the link breaks. A broken
 * link is never mended. Mailboxes are lists, because Redis cuts off a subscriber that is sent a large page.
 */
export class RedisLink {
  /** Gives the cause of the break, or nothing after `close`. */
  readonly ended: Promise<unknown>;
  #onEnd: (cause: unknown) => void = () => {};
  #isOpen = true;
  readonly #outbox = new Map<string, string[]>();
  #posting: Promise<void> | undefined;

  static async open(server: RedisServer, signal?: AbortSignal): Promise<RedisLink> {
    const redis = await server.connect(signal);
    try {
      return new RedisLink(redis, await server.connect(signal));
    } catch (error) {
      redis.disconnect();
      throw error;
    }
  }

  private constructor(
    readonly redis: Redis,
    private readonly reader: Redis,
  ) {
    this.ended = new Promise((resolve) => {
      this.#onEnd = resolve;
    });
    for (const connection of [redis, reader])
      connection.on('error', this.close).on('end', () => this.close(new Error('the connection was closed')));
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** Resolves when Redis has the message, or the link has ended. Messages of one tick are sent together. */
  post(mailbox: string, message: string): Promise<void> {
    const waiting = this.#outbox.get(mailbox);
    if (waiting) waiting.push(message);
    else this.#outbox.set(mailbox, [message]);
    this.#posting ??= new Promise((resolve) => setImmediate(() => this.#flush().catch(this.close).then(resolve)));
    return this.#posting;
  }

  listen(mailbox: string, receive: (message: string) => void): void {
    this.#read(mailbox, receive).catch(this.close);
  }

  readonly close = (cause?: unknown): void => {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    this.redis.disconnect();
    this.reader.disconnect();
    this.#onEnd(cause);
  };

  async #flush(): Promise<void> {
    const pipeline = this.redis.pipeline();
    for (const [mailbox, messages] of this.#outbox) pipeline.rpush(mailbox, ...messages).pexpire(mailbox, KEY_LIFE_MS);
    this.#outbox.clear();
    this.#posting = undefined;
    if (!this.#isOpen) return;
    for (const [error] of (await pipeline.exec()) ?? []) if (error) throw error;
  }

  async #read(mailbox: string, receive: (message: string) => void): Promise<void> {
    while (this.#isOpen) {
      const [first, more] = await Promise.all([
        this.reader.blpop(mailbox, BLOCK_SECONDS),
        this.reader.lpop(mailbox, READ_AT_A_TIME),
      ]);
      for (const message of [...(first?.slice(1) ?? []), ...(more ?? [])]) if (this.#isOpen) receive(message);
    }
  }
}
