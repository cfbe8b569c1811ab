// The entry point of an extraction thread.
import { parentPort, workerData } from 'node:worker_threads';
import { compileExtraction } from '../extract/compile.ts';
import type { PageInput } from '../extract/types.ts';
import { SpiderPath } from '../spec/spider-path.ts';
import { ownThreadId } from './cpu-time.ts';
import type { BatchResults, ThreadSetup } from './messages.ts';
import { runTask } from './task.ts';

const { context, progress } = workerData as ThreadSetup;
Atomics.store(progress, 1, ownThreadId());
const plan = await compileExtraction(new SpiderPath(context));
const answer = (results: BatchResults) => parentPort?.postMessage(results);

parentPort?.on('message', (batch: PageInput[]) => {
  answer(
    batch.map((page) => {
      Atomics.add(progress, 0, 1);
      return runTask(plan, page);
    }),
  );
});
answer([]);
