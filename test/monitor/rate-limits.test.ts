import { expect, test, vi } from 'vitest';
import { waitingOutPauses } from '../../src/monitor/notify/rate-limits.ts';
import { BusyError } from '../../src/net/services/retry.ts';

vi.mock('node:timers/promises', () => ({ setTimeout: async () => {} }));

function limited(...pauses) {
  const context = { events: { emit() {} }, conceal: String, allowPause: vi.fn() };
  const exchange = async () => (pauses.length > 0 ? Promise.reject(new BusyError('429', pauses.shift())) : 'sent');
  return { context, sent: waitingOutPauses('The message', context)(exchange) };
}

test('each pause that a server asks for is waited out, and puts off the end of the run', async () => {
  const { context, sent } = limited(30_000, 60_000, 1000, 1000);
  expect([await sent, context.allowPause.mock.calls.flat()]).toEqual(['sent', [30_000, 60_000, 1000, 1000]]);
});

test('pauses of over five minutes in all are not', async () => {
  await expect(limited(200_000, 120_000).sent).rejects.toThrow('429, and asks for a pause of 2m');
});
