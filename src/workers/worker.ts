// The entry point of an extraction thread.
import { parentPort, workerData } from 'node:worker_threads';
import { compileExtraction } from '../extract/compile.ts';
import type { PageInput } from '../extract/types.ts';
import { Place } from '../language/place.ts';
import { outcomeOf } from './job.ts';
import type { Answers, WorkerSetup } from './messages.ts';

const { context, progress } = workerData as WorkerSetup;
const plan = await compileExtraction(new Place(context));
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
