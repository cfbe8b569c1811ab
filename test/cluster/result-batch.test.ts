import { expect, onTestFinished, test, vi } from 'vitest';
import { ResultBatch } from '../../src/cluster/worker/result-batch.ts';

function resultBatch(counts) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const sent = [];
  return { sent, batch: Object.assign(new ResultBatch(async (messages) => sent.push(messages)), counts) };
}

test.each([
  [0, 25],
  [1, 250],
])('with %i pages unread, results wait for a slow page for %i ms at most', (unread, ms) => {
  const { sent, batch } = resultBatch({ underWay: 8, unread });
  batch.addResult('a', 60_000);
  batch.addResult('b', 60_000);
  vi.advanceTimersByTime(ms - 1);
  expect(sent).toEqual([]);
  vi.advanceTimersByTime(1);
  expect(sent).toEqual([['a', 'b']]);
});

test('the last result goes at once, behind what was held', () => {
  const { sent, batch } = resultBatch({ underWay: 0 });
  batch.add('sent', 10);
  batch.addResult('done', 400);
  expect(sent).toEqual([['sent', 'done']]);
});

test('a result that is held does not count as sent', async () => {
  const { batch } = resultBatch({ underWay: 8 });
  batch.addResult('done', 400);
  const onSent = vi.fn();
  void batch.sent().then(onSent);
  await vi.advanceTimersByTimeAsync(1);
  expect(onSent).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(100);
  expect(onSent).toHaveBeenCalled();
});
