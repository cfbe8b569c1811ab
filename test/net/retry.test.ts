import { expect, test, vi } from 'vitest';
import { CrawlError } from '../../src/core/errors.ts';
import { BusyError, Retrier, retrying, TransientError } from '../../src/net/services/retry.ts';

vi.mock('node:timers/promises', () => ({
  // Short pauses pass at once, and long ones only end with the signal.
  setTimeout: (ms, _value, { signal }) =>
    new Promise((resolve) => (ms < 60_000 ? resolve() : signal.addEventListener('abort', resolve))),
}));

function watched(limitMs) {
  const outage = { limitMs, waiting: vi.fn(), ended: vi.fn() };
  return { outage, retrier: new Retrier({ signal: new AbortController().signal, outage }) };
}

test('a service that has answered is waited for through an outage', async () => {
  const { outage, retrier } = watched(600_000);
  await retrier.run(async () => {});
  let failures = 12;
  const attempt = async () => (failures-- > 0 ? Promise.reject(new TransientError('refused')) : 'stored');
  expect(await retrier.run(attempt)).toBe('stored');
  expect(outage.waiting.mock.calls[0][0].cause).toBe('refused');
  expect(outage.ended.mock.calls).toEqual([[true]]);
});

test('a silent server is an outage from its first long try, so that the crawl goes on', async () => {
  const { outage, retrier } = watched(600_000);
  await retrier.run(async () => {});
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const silence = async () => {
    clock.mockReturnValue(120_000);
    throw new TransientError('no answer');
  };
  await retrier.run(vi.fn().mockImplementationOnce(silence).mockResolvedValue('stored'));
  clock.mockRestore();
  expect(outage.waiting).toHaveBeenCalledOnce();
});

test.each([
  [new BusyError('503'), 60_000, '503 (tried for 1m; see `limits.outage`)'],
  [new BusyError('503'), 0, '503 (tried 5 times)'],
  [new TransientError('never there'), 60_000, 'never there (tried 5 times)'],
])('%s is given up on with a limit of %i ms', async (error, limitMs, message) => {
  await expect(watched(limitMs).retrier.run(() => Promise.reject(error))).rejects.toThrow(message);
});

test.each([
  ['an attempt that hangs', () => new Promise(() => {})],
  ['a pause', () => Promise.reject(new TransientError('busy', 100_000))],
])('the signal ends %s', async (_name, attempt) => {
  const controller = new AbortController();
  setImmediate(() => controller.abort());
  await expect(retrying(attempt, controller.signal)).rejects.toThrow('the run was stopped');
});

test.each([
  [Object.assign(new Error('failed'), { code: 'ECONNRESET' }), 3, 'failed (tried 3 times)'],
  [new Error('wrong password'), 1, 'wrong password'],
  [new TransientError('busy', 3_600_000), 1, 'busy, and asks for a pause of 1h'],
])('%s is tried %i times', async (error, times, message) => {
  const attempt = vi.fn(() => Promise.reject(error));
  const failure = await retrying(attempt, new AbortController().signal, [0, 0]).catch((thrown) => thrown);
  expect([failure instanceof CrawlError, failure.message]).toEqual([true, message]);
  expect(attempt).toHaveBeenCalledTimes(times);
});
