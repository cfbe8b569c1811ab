import { expect, test } from 'vitest';
import { fakeCluster, PAGE, requestFor } from './fake-cluster.ts';

const failure = (reason, status, retryable = false) => ({
  outcome: { kind: 'failed', reason, message: reason, retryable },
  status,
  elapsedMs: 1,
  bytes: 0,
});
const UNAUTHORIZED = failure('http_401', 401);
const UNAVAILABLE = failure('http_503', 503, true);

/** `answers` has a function for each worker, which gives its visit of a request. Workers take shared jobs in turn. */
function cluster(answers, options = {}) {
  const parts = fakeCluster(options);
  const { assignments, registry, jobs, add } = parts;
  const workers = Object.fromEntries(Object.keys(answers).map((id) => [id, parts.join(id)]));
  let turn = 0;
  /** One attempt, as the engine makes it. It has no visit if no worker would take the request. */
  async function attempt(request = requestFor()) {
    const asked = [];
    for (;;) {
      const { results } = add(request);
      await null;
      if (results.length === 0) {
        const { job, target } = jobs.shift();
        const takers = registry.present.filter(({ room }) => room > 0);
        const worker = target ?? takers[turn++ % takers.length];
        assignments.claim(job, worker);
        if (!worker) return { asked };
        asked.push(worker.name.id);
        assignments.finish(`${job}.0`, worker, answers[worker.name.id](request));
      }
      if (!results[0].requeued) return { asked, visit: results[0] };
    }
  }
  async function crawl(pages) {
    const attempts = [];
    for (let index = 0; index < pages; index++) attempts.push(await attempt(requestFor(`/${index}`)));
    return attempts;
  }
  const setAside = () => parts.log.setAside.mock.calls.map(([{ id }]) => id);
  return { ...parts, workers, attempt, crawl, setAside };
}

test.each([
  ['a stale secret', UNAUTHORIZED],
  ['a blocked address', failure('http_403', 403)],
  ['no DNS', failure('dns', undefined, true)],
  ['a dead proxy', failure('proxy', undefined, true)],
  ['a browser that crashes', failure('browser_crash', undefined, true)],
  ['a login that does not hold there', { ...PAGE, loggedOut: 'surely' }],
])('a worker with %s costs no page, and is set aside', async (_name, fault) => {
  const { crawl, setAside, registry } = cluster({ bad: () => fault, good: () => PAGE });
  const attempts = await crawl(40);
  expect(attempts.map(({ visit }) => visit)).toEqual(Array(40).fill(PAGE));
  expect(attempts.filter(({ asked }) => asked.includes('bad'))).toHaveLength(6);
  expect([setAside(), registry.capacity]).toEqual([['bad'], 4]);
});

test('the one good worker among many is found, and the others are set aside', async () => {
  const bad = Object.fromEntries(['a', 'b', 'c', 'd'].map((id) => [id, () => UNAUTHORIZED]));
  const { crawl, setAside } = cluster({ ...bad, good: () => PAGE });
  expect((await crawl(60)).map(({ visit }) => visit)).toEqual(Array(60).fill(PAGE));
  expect(setAside().sort()).toEqual(['a', 'b', 'c', 'd']);
});

test("a 404 is the page's, unless the spider has secrets and the worker has yet to read such a page", async () => {
  const answers = { bad: () => failure('http_404', 404), good: () => PAGE };
  expect((await cluster(answers).attempt()).asked).toEqual(['bad']);
  expect((await cluster(answers, { hasSecrets: true }).attempt()).asked).toEqual(['bad', 'good']);
});

test.each([failure('http_429', 429, true), { ...UNAVAILABLE, retryAfterMs: 1000 }])(
  'a site that asks for patience is not asked by another worker: $status',
  async (visit) => {
    expect(await cluster({ a: () => visit, b: () => PAGE }).attempt()).toEqual({ asked: ['a'], visit });
  },
);

test('a page that fails everywhere is a plain failure after three workers, and its retry goes to one', async () => {
  const answer = ({ url }) => (url.endsWith('/broken') ? UNAVAILABLE : PAGE);
  const { attempt, crawl } = cluster({ a: answer, b: answer, c: answer, d: answer });
  await crawl(1);
  const request = requestFor('/broken');
  const [first, retry] = [await attempt(request), await attempt(request)];
  expect([first.visit, retry.visit]).toEqual([UNAVAILABLE, UNAVAILABLE]);
  expect([new Set(first.asked).size, retry.asked.length]).toEqual([3, 1]);
});

test('in an outage, the failure that stands is one that is retried', async () => {
  const { attempt } = cluster({ good: () => UNAVAILABLE, stale: () => UNAUTHORIZED });
  expect((await attempt()).visit).toEqual(UNAVAILABLE);
});

test('an outage and its end set no worker aside', async () => {
  let isDown = true;
  const answer = () => (isDown ? UNAVAILABLE : PAGE);
  const { attempt, setAside } = cluster({ a: answer, b: answer, c: answer });
  const requests = Array.from({ length: 50 }, (_, index) => requestFor(`/${index}`));
  for (const request of requests) expect((await attempt(request)).visit).toEqual(UNAVAILABLE);
  isDown = false;
  for (const request of requests) expect((await attempt(request)).visit).toEqual(PAGE);
  expect(setAside()).toEqual([]);
});

test.each([UNAVAILABLE, UNAUTHORIZED])(
  'a site that fails each first request with $status sets no worker aside',
  async (fault) => {
    const asked = new Set();
    const answer = ({ url }) => (asked.has(url) ? PAGE : asked.add(url) && fault);
    const { crawl, setAside } = cluster({ a: answer, b: answer, c: answer });
    await crawl(300);
    expect(setAside()).toEqual([]);
  },
);

test('a worker that is well again comes back after a rest and a trial', async () => {
  let visit = UNAUTHORIZED;
  const { crawl, pass, workers, log } = cluster({ bad: () => visit, good: () => PAGE });
  await crawl(20);
  pass(5000);
  expect(workers.bad.allowedSlots).toBe(1);
  await crawl(4);
  pass(5000);
  expect(workers.bad.allowedSlots).toBe(0);
  pass(5000);
  visit = PAGE;
  await crawl(12);
  expect([workers.bad.allowedSlots, log.restored.mock.calls.length]).toEqual([4, 1]);
});

test('pages wait when only a worker that is set aside is left', async () => {
  const { crawl, attempt, pass, registry } = cluster({ bad: () => UNAUTHORIZED, good: () => PAGE });
  await crawl(20);
  registry.remove('good');
  pass(5000);
  expect(await attempt()).toEqual({ asked: ['bad'] });
});

test('the only worker is never set aside, and its failures stand', async () => {
  const { crawl, setAside } = cluster({ only: () => UNAUTHORIZED });
  expect(await crawl(20)).toEqual(Array(20).fill({ asked: ['only'], visit: UNAUTHORIZED }));
  expect(setAside()).toEqual([]);
});

test('at the start of a run, a failure waits for the workers that have yet to join', async () => {
  const { registry, assignments, workers, jobs, add, join } = cluster({ bad: () => UNAUTHORIZED });
  registry.noteOpened();
  const request = requestFor();
  const first = add(request);
  await null;
  assignments.claim(jobs[0].job, workers.bad);
  assignments.finish(`${jobs[0].job}.0`, workers.bad, UNAUTHORIZED);
  const second = add(request);
  await null;
  expect([first.results[0].requeued, second.results, jobs.length]).toEqual(['perhaps_sent', [], 1]);
  const late = join('late');
  assignments.review();
  await null;
  expect(jobs[1].target).toBe(late);
});
