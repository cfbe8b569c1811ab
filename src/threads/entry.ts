// The entry point of an extraction thread.
import { parentPort, workerData } from 'node:worker_threads';
import { compileExtraction } from '../extract/compile.ts';
import type { PageInput } from '../extract/types.ts';
import { SpiderPath } from '../spec/spider-path.ts';
import type { Answers, WorkerSetup } from './messages.ts';
import { outcomeOf } from './task.ts';

const { context, progress } = workerData as WorkerSetup;
const plan = await compileExtraction(new SpiderPath(context));
const answer = (answers: Answers) => parentPort?.postMessage(answers);

parentPort?.on('message', (batch: PageInput[]) => {
  answer(
    batch.map((page) => {
      Atomics.add(progress, 0, 1);
      return outcomeOf(plan, page);
    }),
  );
});
answer([]);
