// Sends and receives messages through mailboxes in Redis.
import type { Redis } from 'ioredis';
import type { RedisServer } from './server.ts';
import { KEY_LIFE_MS } from './timing.ts';

/** Redis answers them in turn. Asking for many in one write spares a write for each entry. */
const READS_AT_A_TIME = 32;
const BLOCK_SECONDS = 2;
const ENTRY_CHARACTERS = 2 ** 20;

/** Messages are JSON, so several can share an entry of a list, one on each line. */
function entriesOf(messages: string[]): string[] {
  const entries: string[] = [];
  let entry = '';
  for (const message of messages) {
    if (entry && entry.length + message.length > ENTRY_CHARACTERS) {
      entries.push(entry);
      entry = '';
    }
    entry += entry ? `\n${message}` : message;
  }
  return [...entries, entry];
}

/** Sends commands in one write, as a pipeline would, at a small part of its cost. */
function together<Replies>(redis: Redis, send: () => Replies): Replies {
  redis.stream.cork();
  try {
    return send();
  } finally {
    redis.stream.uncork();
  }
}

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
    const { redis } = this;
    const mail = [...this.#outbox];
    this.#outbox.clear();
    this.#posting = undefined;
    if (!this.#isOpen) return;
    const push = ([mailbox, messages]: (typeof mail)[number]) => [
      redis.rpush(mailbox, ...entriesOf(messages)),
      redis.pexpire(mailbox, KEY_LIFE_MS),
    ];
    await Promise.all(together(redis, () => mail.flatMap(push)));
  }

  async #read(mailbox: string, receive: (message: string) => void): Promise<void> {
    const { reader } = this;
    const ask = () =>
      Array.from({ length: READS_AT_A_TIME }, () => reader.blpop(mailbox, BLOCK_SECONDS).catch(this.close));
    while (this.#isOpen) {
      for (const reply of together(reader, ask)) {
        const entry = (await reply)?.[1];
        for (const message of entry?.split('\n') ?? []) if (this.#isOpen) receive(message);
      }
    }
  }
}
