import { expect, test } from 'vitest';
import { fakeCluster, PAGE, requestFor } from './fake-cluster.ts';

async function oneJob() {
  const cluster = fakeCluster();
  const workers = [cluster.join('a'), cluster.join('b')];
  const added = cluster.add();
  await null;
  const { job } = cluster.jobs[0];
  return { ...cluster, ...added, workers, job, id: `${job}.0` };
}

test('a permit is good for one request, and only its holder is listened to', async () => {
  const { assignments, watch, job, id, results, workers } = await oneJob();
  const [first, second] = workers;
  expect([assignments.claim(job, first), assignments.claim(job, second)]).toEqual([[{ index: 0 }], []]);
  assignments.sent(id, second);
  expect(watch.sent).not.toHaveBeenCalled();
  assignments.sent(id, first);
  expect(watch.sent).toHaveBeenCalledOnce();
  expect([second, first, first].map((from) => assignments.finish(id, from, PAGE))).toEqual([false, true, false]);
  expect(results).toEqual([PAGE]);
});

test("a job holds a worker's share of the visits, and what its taker has no room for goes into the next", async () => {
  const { assignments, jobs, join, add } = fakeCluster();
  const small = join('small', 2);
  join('large', 8);
  const added = Array.from({ length: 6 }, (_, index) => add(requestFor(`/${index}`)));
  await null;
  expect(jobs.map(({ requests }) => requests.length)).toEqual([3, 3]);
  expect(assignments.claim(jobs[0].job, small)).toEqual([{ index: 0 }, { index: 1 }]);
  await null;
  expect(jobs[2].requests).toEqual(['https://shop.example/2']);
  assignments.finish(`${jobs[0].job}.1`, small, PAGE);
  expect(added.map(({ results }) => results.length)).toEqual([0, 1, 0, 0, 0, 0]);
});

test('a start is to be reported within a small part of the rate window that waits for it', async () => {
  const { assignments, jobs, join, add } = fakeCluster();
  const worker = join('a');
  for (const windowMs of [20, 200, 60_000, Infinity]) add(requestFor(), windowMs);
  await null;
  expect(assignments.claim(jobs[0].job, worker).map(({ reportMs }) => reportMs)).toEqual([0, 4, 10, undefined]);
});

test('a visit that is claimed after a pause began is requeued unsent', async () => {
  const { assignments, watch, job, results, workers } = await oneJob();
  watch.mayBegin.mockReturnValue(false);
  expect(assignments.claim(job, workers[0])).toEqual([]);
  expect(results).toMatchObject([{ requeued: 'unsent' }]);
});

test.each([
  ['is delivered again', (assignments, job, other) => assignments.claim(job, other)],
  ['was in a Redis that is lost', (assignments) => assignments.cutOff()],
])('a job that %s keeps its permit until its holder can no longer send', async (_name, fault) => {
  const { assignments, job, results, workers } = await oneJob();
  const [holder, other] = workers;
  assignments.claim(job, holder);
  fault(assignments, job, other);
  assignments.review(Infinity);
  expect(results).toEqual([]);
  holder.goneAt = performance.now();
  assignments.review();
  expect(results).toMatchObject([{ requeued: 'perhaps_sent' }]);
});

test('a job that is never delivered is requeued, and a late claim is denied', async () => {
  const { assignments, job, results, workers } = await oneJob();
  assignments.review(performance.now() + 60_000);
  expect(results).toMatchObject([{ requeued: 'unsent' }]);
  expect(assignments.claim(job, workers[0])).toEqual([]);
});

test.each([
  [false, 'worker_lost'],
  [true, 'handed_back'],
])('after five workers have left a page (as planned: %s), its outcome is %s', async (isPlanned, reason) => {
  const { assignments, jobs, join, add } = fakeCluster();
  const request = requestFor();
  const reasons = [];
  for (let round = 0; round < 5; round++) {
    const { results } = add(request);
    const holder = join(`w${round}`);
    await null;
    assignments.claim(jobs.at(-1).job, holder);
    assignments.release(holder, isPlanned);
    reasons.push(results[0].outcome.reason);
  }
  expect(reasons).toEqual([...Array(4).fill('handed_back'), reason]);
});
