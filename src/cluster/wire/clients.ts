// The Redis client and BullMQ's queue, from the one file that the build makes of them so that they load quickly.
import { createRequire } from 'node:module';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';

export const clients: { Redis: typeof Redis; Queue: typeof Queue } = createRequire(import.meta.url)(
  '#dist/redis-clients.cjs',
);
