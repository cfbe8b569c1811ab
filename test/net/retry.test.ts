import { expect, test, vi } from 'vitest';
import { CrawlError } from '../../src/core/errors.ts';
import { retrying, TransientError } from '../../src/net/services/retry.ts';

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
  await expect(retrying(attempt, new AbortController().signal, [0, 0])).rejects.toEqual(new CrawlError(message));
  expect(attempt).toHaveBeenCalledTimes(times);
});
