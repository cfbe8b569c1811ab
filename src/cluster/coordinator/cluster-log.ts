// The log messages of a distributed run.
import { printable } from '../../core/terminal.ts';
import type { Events, LogLevel } from '../../monitor/events.ts';
import type { WorkerName } from '../wire/messages.ts';
import type { RedisServer } from '../wire/server.ts';
import { JOINING_MS } from '../wire/timing.ts';

const LONGEST_REASON = 2000;
const MOST_REMEMBERED = 1000;

export interface ClusterLogOptions {
  events: Events;
  server: RedisServer;
  conceal(text: string): string;
  /** The spider's `concurrency.total`. */
  concurrency: number;
  allowPrivateNetwork: boolean;
}

const nameOf = ({ id, host }: WorkerName) => `Worker ${id} on ${printable(host)}`;

/** Tells the user of a run about Redis and the workers. */
export class ClusterLog {
  readonly #logged = new Set<string>();
  /** The ids of the workers that were named for a page that another fetched. */
  readonly #named = new Set<string>();
  #idleSince: number | undefined;
  #isWaitLogged = false;
  /** Cleared when a worker joins. */
  #isLossLogged = false;

  constructor(private readonly options: ClusterLogOptions) {}

  joined(worker: WorkerName, allowsPrivateNetwork: boolean): void {
    this.#isLossLogged = false;
    this.#log('info', `${nameOf(worker)} has joined.`);
    this.#warnOfEviction();
    if (this.options.allowPrivateNetwork && !allowsPrivateNetwork)
      this.#logOnce('warning', `${nameOf(worker)} lacks --allow-private-network, so private addresses fail there.`);
  }

  left(worker: WorkerName): void {
    this.#log('info', `${nameOf(worker)} has left.`);
  }

  silent(worker: WorkerName): void {
    this.#log('warning', `${nameOf(worker)} no longer answers. Its pages go to other workers.`);
  }

  refusal(worker: WorkerName, reason: string): void {
    this.#logOnce('warning', `${nameOf(worker)} refuses this run: ${reason.slice(0, LONGEST_REASON)}`);
  }

  missed(worker: WorkerName, url: string, cause: string): void {
    if (this.#named.has(worker.id)) return;
    this.#named.add(worker.id);
    this.#log(
      'info',
      `${nameOf(worker)} failed ${url} (${cause.slice(0, LONGEST_REASON)}), and another worker fetched it.`,
    );
  }

  setAside(worker: WorkerName, url: string, cause: string): void {
    const fact = `it keeps failing pages that other workers fetch, such as ${url} (${cause.slice(0, LONGEST_REASON)})`;
    const advice =
      'Check its secrets, network and browser. Its pages go to the others, and it is tried again now and then.';
    this.#log('warning', `${nameOf(worker)} is set aside: ${fact}. ${advice}`);
  }

  restored(worker: WorkerName): void {
    this.#log('info', `${nameOf(worker)} fetches pages again, and is no longer set aside.`);
  }

  badMessage(fault: string): void {
    this.#logOnce('warning', `Ignored: ${fault}.`);
  }

  redisLost(cause: unknown): void {
    const { server } = this.options;
    if (this.#isLossLogged) return;
    this.#isLossLogged = true;
    this.#log('warning', `Lost Redis at ${server.label}: ${server.explain(cause)}. The run goes on when it is back.`);
  }

  /** `capacity` is that of the workers in good standing. */
  review(capacity: number, underWay: number, isConnected: boolean, setAside: WorkerName[] = []): void {
    const { server, concurrency } = this.options;
    if (underWay >= concurrency && capacity > underWay) {
      const bound = `The spider's \`concurrency\` allows ${concurrency} requests at once, over all workers`;
      this.#logOnce('info', `${bound}, and they have room for more.`);
    }
    if (capacity > 0) this.#isWaitLogged = false;
    this.#idleSince = capacity === 0 && isConnected ? (this.#idleSince ?? performance.now()) : undefined;
    if (this.#isWaitLogged || performance.now() - (this.#idleSince ?? Infinity) < JOINING_MS) return;
    this.#isWaitLogged = true;
    const others = setAside.length > 0 ? ` All that are left are set aside: ${setAside.map(nameOf).join(', ')}.` : '';
    this.#log(
      'warning',
      `The run is waiting for a worker.${others} Start one with \`crawl worker --redis ${server.label}\`.`,
    );
  }

  #warnOfEviction(): void {
    const { label, evictionPolicy = 'noeviction' } = this.options.server;
    if (evictionPolicy === 'noeviction') return;
    const risk = `Redis at ${label} has maxmemory-policy ${evictionPolicy}, so it drops the run's keys when it is full`;
    this.#logOnce('warning', `${risk}. Their pages are sent again, which is slow; set the policy to noeviction.`);
  }

  #logOnce(level: LogLevel, message: string): void {
    if (this.#logged.has(message) || this.#logged.size >= MOST_REMEMBERED) return;
    this.#logged.add(message);
    this.#log(level, message);
  }

  #log(level: LogLevel, message: string): void {
    this.options.events.emit('log', { level, message: this.options.conceal(message) });
  }
}
