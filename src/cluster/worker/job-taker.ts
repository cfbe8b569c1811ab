// Takes jobs from a BullMQ queue, as fast as a worker has room for their pages.
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import type { QueueName } from '../wire/keys.ts';
import { HEARTBEAT_MS } from '../wire/timing.ts';

/** A killed worker's jobs are delivered again about when the run has decided that it is gone. */
const LEASES = { lockDuration: 4000, lockRenewTime: 1000, stalledInterval: 500, maxStalledCount: 1000 };

export interface JobHandler {
  /** Resolves when another job may be taken. */
  ready(): Promise<void>;
  /** Calls `onClaimed` once it is known how much room the job takes. Its lease is held until the promise settles. */
  process(job: string, data: unknown, onClaimed: () => void): Promise<void>;
}

/** BullMQ's own loop counts jobs, and a job holds any number of pages. So this one asks for each job in turn. */
export class JobTaker extends Worker<unknown> {
  #onClaimed = () => {};

  constructor(
    { name, prefix }: QueueName,
    connection: Redis,
    private readonly handler: JobHandler,
  ) {
    const options = { connection, prefix, autorun: false, skipVersionCheck: true, drainDelay: 1, ...LEASES };
    super(name, null, { ...options, runRetryDelay: HEARTBEAT_MS });
    this.processFn = ({ id = '', data }) => handler.process(id, data, this.#onClaimed);
    // A lost lock only has a job delivered again, and a lost connection shows in the link.
    this.on('error', () => {});
    void this.#takeJobs();
  }

  async #takeJobs(): Promise<void> {
    await this.startStalledCheckTimer();
    this.lockManager.start();
    for (let count = 0; !this.closing; count++) {
      await this.handler.ready();
      await this.#takeJob(`${this.id}:${count}`).catch(() => sleep(HEARTBEAT_MS, undefined, { ref: false }));
    }
  }

  async #takeJob(token: string): Promise<void> {
    const job = await this.getNextJob(token);
    if (!job) return;
    await new Promise<void>((resolve) => {
      this.#onClaimed = resolve;
      this.processJob(job, token, () => false).then(() => resolve(), resolve);
    });
  }
}
