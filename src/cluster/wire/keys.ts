// Names the keys in Redis, and removes those of runs that have ended.
import type { Redis } from 'ioredis';

export const PREFIX = 'spiderfile';
/** The set of the ids of open channels. A run has one channel at a time, and a new one after any break. */
export const CHANNELS = `${PREFIX}:channels`;

const CHANNEL_ID = /^[\da-f]{16}$/;

/** A channel's id is also the name of its BullMQ queue, so all its keys begin alike. */
export const keyOf = (channel: string, name: string): string => `${PREFIX}:${channel}:${name}`;
/** The channel is open for as long as this key exists. */
export const spiderKey = (channel: string): string => keyOf(channel, 'spider');
/** The mailbox of a worker's session, or else of the run. */
export const mailboxKey = (channel: string, session = 'run'): string => keyOf(channel, `mail:${session}`);

export interface QueueName {
  prefix: string;
  name: string;
}

/** The BullMQ queue that all workers of a run share, or else the one of a session, for pages that others have failed. */
export const queueName = (channel: string, session?: string): QueueName =>
  session === undefined ? { prefix: PREFIX, name: channel } : { prefix: keyOf(channel, 'own'), name: session };

export async function openChannels(redis: Redis): Promise<string[]> {
  const listed = (await redis.smembers(CHANNELS)).filter((id) => CHANNEL_ID.test(id));
  const exist = await Promise.all(listed.map((id) => redis.exists(spiderKey(id))));
  const closed = listed.filter((_id, index) => !exist[index]);
  if (closed.length > 0) await redis.srem(CHANNELS, closed);
  return listed.filter((_id, index) => exist[index]);
}

/** Removes the keys of every channel that is no longer open. */
export async function sweep(redis: Redis): Promise<void> {
  const batches: AsyncIterable<string[]> = redis.scanStream({ match: `${PREFIX}:*:*`, count: 1000 });
  for await (const keys of batches) {
    const byChannel = new Map<string, string[]>();
    for (const key of keys) {
      const [, id = ''] = key.split(':');
      if (CHANNEL_ID.test(id)) byChannel.set(id, [...(byChannel.get(id) ?? []), key]);
    }
    for (const [id, own] of byChannel) if (!(await redis.exists(spiderKey(id)))) await redis.unlink(own);
  }
  await openChannels(redis);
}
