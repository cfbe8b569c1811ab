import { printable } from '../../core/terminal.ts';
import type { Events, LogLevel } from '../../monitor/events.ts';
import type { WorkerName } from '../wire/messages.ts';
import type { RedisServer } from '../wire/server.ts';

/** Workers that are there join within this time. */
const JOINING_MS = 2000;
const LONGEST_REASON = 2000;
const MOST_REMEMBERED = 1000;

export interface NoticeContext {
  events: Events;
  server: RedisServer;
  conceal(text: string): string;
  /** The spider's `concurrency.total`. */
  concurrency: number;
  allowPrivateNetwork: boolean;
}

const nameOf = ({ id, host }: WorkerName) => `Worker ${id} on ${printable(host)}`;

/** What a run tells its user about Redis and the workers. */
export class Notices {
  readonly #said = new Set<string>();
  #idleSince: number | undefined;
  #isWaitingSaid = false;
  /** Said since a worker last joined. */
  #isLossSaid = false;

  constructor(private readonly setting: NoticeContext) {}

  joined(worker: WorkerName, allowsPrivateNetwork: boolean): void {
    this.#isLossSaid = false;
    this.#say('info', `${nameOf(worker)} has joined.`);
    if (this.setting.allowPrivateNetwork && !allowsPrivateNetwork)
      this.#sayOnce('warning', `${nameOf(worker)} lacks --allow-private-network, so private addresses fail there.`);
  }

  left(worker: WorkerName): void {
    this.#say('info', `${nameOf(worker)} has left.`);
  }

  silent(worker: WorkerName): void {
    this.#say('warning', `${nameOf(worker)} no longer answers. Its pages go to other workers.`);
  }

  refusal(worker: WorkerName, reason: string): void {
    this.#sayOnce('warning', `${nameOf(worker)} refuses this run: ${reason.slice(0, LONGEST_REASON)}`);
  }

  badMessage(fault: string): void {
    this.#sayOnce('warning', `Ignored: ${fault}.`);
  }

  redisLost(cause: unknown): void {
    const { server } = this.setting;
    if (this.#isLossSaid) return;
    this.#isLossSaid = true;
    this.#say('warning', `Lost Redis at ${server.label}: ${server.explain(cause)}. The run goes on when it is back.`);
  }

  review(capacity: number, underWay: number, isConnected: boolean): void {
    const { server, concurrency } = this.setting;
    if (underWay >= concurrency && capacity > underWay) {
      const bound = `The spider's \`concurrency\` allows ${concurrency} requests at once, over all workers`;
      this.#sayOnce('info', `${bound}, and they have room for more.`);
    }
    if (capacity > 0) this.#isWaitingSaid = false;
    this.#idleSince = capacity === 0 && isConnected ? (this.#idleSince ?? performance.now()) : undefined;
    if (this.#isWaitingSaid || performance.now() - (this.#idleSince ?? Infinity) < JOINING_MS) return;
    this.#isWaitingSaid = true;
    this.#say('warning', `The run is waiting for a worker. Start one with \`crawl worker --redis ${server.label}\`.`);
  }

  #sayOnce(level: LogLevel, message: string): void {
    if (this.#said.has(message) || this.#said.size >= MOST_REMEMBERED) return;
    this.#said.add(message);
    this.#say(level, message);
  }

  #say(level: LogLevel, message: string): void {
    this.setting.events.emit('log', { level, message: this.setting.conceal(message) });
  }
}
