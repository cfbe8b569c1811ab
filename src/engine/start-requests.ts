// Puts a spider's start requests into the frontier.
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { FoundRequest } from '../core/request.ts';
import type { RunRecord } from '../state/runs.ts';
import type { Enqueuer } from './records/enqueuer.ts';

const STARTS_AT_A_TIME = 1000;
/** Up to this many are queued before any is fetched, or a link to one would take its place, at a greater depth. */
const STARTS_BEFORE_FETCHING = 20_000;

interface StartOptions {
  enqueuer: Enqueuer;
  /** How far an earlier process got. It is updated here. */
  progress: RunRecord['starts'];
  stopping: AbortSignal;
  isAtPageLimit(): boolean;
  /** Called part of the way through a long list, so that fetching need not wait for its end. */
  beginFetching(): void;
}

/** Queues the start requests that are not queued yet. Unless the run stops first, `progress` is then complete. */
export async function queueStartRequests(requests: AsyncIterable<FoundRequest>, options: StartOptions): Promise<void> {
  const { enqueuer, progress, stopping } = options;
  let index = 0;
  for await (const found of requests) {
    if (stopping.aborted) return;
    if (options.isAtPageLimit()) break;
    if (index === STARTS_BEFORE_FETCHING) options.beginFetching();
    if (index++ < progress.queued) continue;
    enqueuer.start(found);
    if (++progress.queued % STARTS_AT_A_TIME === 0) await yieldToEventLoop();
  }
  if (!stopping.aborted) progress.complete = true;
}
