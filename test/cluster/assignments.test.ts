import { expect, test, vi } from 'vitest';
import { Assignments } from '../../src/cluster/coordinator/assignments.ts';
import { RegisteredWorker } from '../../src/cluster/coordinator/worker-registry.ts';

const request = { url: 'https://shop.example/', rule: 0, depth: 0 };
const visit = { outcome: { kind: 'page', result: { rows: [], links: [] } }, elapsedMs: 1, bytes: 1 };
const worker = () => new RegisteredWorker({ id: 'one', host: 'here' }, () => {});

function assign(assignments = new Assignments()) {
  const watch = { sent: vi.fn(), received() {}, mayBegin: vi.fn(() => true) };
  const resolve = vi.fn();
  const job = assignments.add(request, watch, resolve);
  return { assignments, watch, job, results: () => resolve.mock.calls.flat() };
}

test('a permit is good for one request, and only its holder is listened to', () => {
  const { assignments, watch, job, results } = assign();
  const [first, second] = [worker(), worker()];
  expect([assignments.claim(job, first), assignments.claim(job, second)]).toEqual([true, false]);
  assignments.sent(job, second, 9);
  assignments.sent(job, first, 3);
  expect(watch.sent.mock.calls).toEqual([[3]]);
  expect([second, first, first].map((from) => assignments.finish(job, from, visit))).toEqual([false, true, false]);
  expect(results()).toEqual([visit]);
});

test('a job that is claimed after a pause began is requeued unsent', () => {
  const { assignments, watch, job, results } = assign();
  watch.mayBegin.mockReturnValue(false);
  expect(assignments.claim(job, worker())).toBe(false);
  expect(results()).toMatchObject([{ requeued: 'unsent' }]);
});

test.each([
  ['is delivered again', (assignments, job) => assignments.claim(job, worker())],
  ['was in a Redis that is lost', (assignments) => assignments.cutOff()],
])('a job that %s keeps its permit until its holder can no longer send', (_name, fault) => {
  const { assignments, job, results } = assign();
  const holder = worker();
  assignments.claim(job, holder);
  fault(assignments, job);
  assignments.review(Infinity);
  expect(results()).toEqual([]);
  holder.goneAt = performance.now();
  assignments.review();
  expect(results()).toMatchObject([{ requeued: 'perhaps_sent' }]);
});

test('a job that is never delivered is requeued, and a late claim is denied', () => {
  const { assignments, job, results } = assign();
  assignments.review(performance.now() + 60_000);
  expect(results()).toMatchObject([{ requeued: 'unsent' }]);
  expect(assignments.claim(job, worker())).toBe(false);
});

test.each([
  [false, 'worker_lost'],
  [true, 'handed_back'],
])('after five workers have left a page (as planned: %s), its outcome is %s', (isPlanned, reason) => {
  const assignments = new Assignments();
  const reasons = Array.from({ length: 5 }, () => {
    const { job, results } = assign(assignments);
    const holder = worker();
    assignments.claim(job, holder);
    assignments.release(holder, isPlanned);
    return results()[0].outcome.reason;
  });
  expect(reasons).toEqual([...Array(4).fill('handed_back'), reason]);
});
