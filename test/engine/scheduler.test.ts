import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Scheduler } from '../../src/engine/requests/scheduler.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'performance'] }));
afterEach(() => void vi.useRealTimers());

/** Runs jobs of `{host, connectMs, answerMs}` on a fake clock, and gives when each was sent and the peak load. */
async function simulate(jobs, rates, concurrency = { total: 100, perHost: 100 }, prepare = (_scheduler) => {}) {
  const queues = new Map(jobs.map(({ host }) => [host, jobs.filter((job) => job.host === host)]));
  const sent = [];
  const peak = { total: 0, perHost: 0 };
  const open = [];
  const start = performance.now();
  const run = (job) => (permit) => {
    open.push(job.host);
    peak.total = Math.max(peak.total, open.length);
    peak.perHost = Math.max(peak.perHost, open.filter((host) => host === job.host).length);
    setTimeout(() => {
      permit.sent();
      sent.push({ host: job.host, at: performance.now() - start });
      setTimeout(() => {
        open.splice(open.indexOf(job.host), 1);
        permit.pace.adapt(job.answerMs, job.isTroubled);
        permit.release();
      }, job.answerMs ?? 0);
    }, job.connectMs ?? 0);
  };
  const scheduler = new Scheduler({ scope: 'host', hosts: [], adaptive: false, ...rates }, concurrency, {
    mayStart: () => true,
    next: (host) => (queues.get(host).length > 0 ? run(queues.get(host).shift()) : undefined),
    hostCount: () => [...queues].filter(([host, queue]) => queue.length > 0 || open.includes(host)).length,
    limited: () => {},
    crashed: (error) => expect.fail(error),
  });
  prepare(scheduler);
  for (const host of queues.keys()) scheduler.wake(host);
  vi.runAllTimers();
  return { sent, peak, timesOf: (host) => sent.filter((request) => request.host === host).map(({ at }) => at) };
}

const repeat = (amount, job) => Array.from({ length: amount }, () => job);

test('no window ever holds more starts than the limit, and every request is made', async () => {
  const job = fc.record({ host: fc.constantFrom('a', 'b', 'c'), connectMs: fc.nat(300), answerMs: fc.nat(2000) });
  const rate = fc.record({ requests: fc.integer({ min: 1, max: 6 }), perMs: fc.integer({ min: 1, max: 3000 }) });
  const concurrency = fc.record({ total: fc.integer({ min: 1, max: 9 }), perHost: fc.integer({ min: 1, max: 9 }) });
  const scope = fc.constantFrom('host', 'crawl');
  const property = fc.asyncProperty(
    fc.array(job, { maxLength: 60, size: 'max' }),
    rate,
    concurrency,
    scope,
    async (jobs, rate, concurrency, scope) => {
      const { sent, peak, timesOf } = await simulate(jobs, { rate, scope }, concurrency);
      expect(sent).toHaveLength(jobs.length);
      expect(peak.total).toBeLessThanOrEqual(concurrency.total);
      expect(peak.perHost).toBeLessThanOrEqual(concurrency.perHost);
      for (const times of scope === 'crawl' ? [sent.map(({ at }) => at)] : ['a', 'b', 'c'].map(timesOf)) {
        const crowded = times.filter(
          (at, index) => index >= rate.requests && at - times[index - rate.requests] < rate.perMs,
        );
        expect(crowded).toEqual([]);
      }
    },
  );
  await fc.assert(property, { seed: 20260304, numRuns: 300 });
});

test('the rate that the limit allows is used', async () => {
  const { timesOf } = await simulate(repeat(101, { host: 'a', answerMs: 100 }), {
    rate: { requests: 10, perMs: 1000 },
  });
  expect(timesOf('a').at(-1)).toBeLessThan(10_500);
});

test('a domain has its own limit, also under a limit for the whole crawl', async () => {
  const rates = { rate: { requests: 1, perMs: 1000 }, scope: 'crawl', hosts: [['free.example', 'none']] };
  const { timesOf } = await simulate(
    [...repeat(5, { host: 'cdn.free.example' }), ...repeat(3, { host: 'a' }), ...repeat(3, { host: 'b' })],
    rates,
  );
  expect(timesOf('cdn.free.example').at(-1)).toBeLessThan(50);
  expect(timesOf('b')[0]).toBeLessThan(timesOf('a')[2]);
});

test('a paused host holds no slot', async () => {
  const jobs = [...repeat(2, { host: 'paused' }), ...repeat(5, { host: 'other', answerMs: 10 })];
  const pause = (scheduler) => scheduler.paceOf('paused').pauseUntil(performance.now() + 5000);
  const { timesOf } = await simulate(jobs, {}, { total: 1, perHost: 1 }, pause);
  expect(timesOf('other').at(-1)).toBeLessThan(100);
  expect(timesOf('paused')[0]).toBeGreaterThanOrEqual(5000);
});

test('an adaptive limit follows the latency, and backs off at errors', async () => {
  const gaps = async (job) => {
    const times = (await simulate(repeat(8, { host: 'a', ...job }), { adaptive: true })).timesOf('a');
    return times.at(-1) - times.at(-2);
  };
  expect(await gaps({ answerMs: 20 })).toBeLessThan(30);
  expect(await gaps({ answerMs: 900 })).toBeGreaterThanOrEqual(900);
  expect(await gaps({ answerMs: 20, isTroubled: true })).toBeGreaterThan(10_000);
});

test('a resumed run lets the last window pass', async () => {
  const rates = { rate: { requests: 5, perMs: 3000 }, hosts: [['free', 'none']] };
  const { timesOf } = await simulate([{ host: 'a' }, { host: 'free' }], rates, undefined, (scheduler) =>
    scheduler.continueAfter(1000),
  );
  expect(timesOf('a')[0]).toBeGreaterThanOrEqual(2000);
  expect(timesOf('free')[0]).toBeLessThan(50);
});
