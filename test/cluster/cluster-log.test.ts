import { expect, onTestFinished, test, vi } from 'vitest';
import { ClusterLog } from '../../src/cluster/coordinator/cluster-log.ts';
import { RedisServer } from '../../src/cluster/wire/server.ts';
import { Events } from '../../src/monitor/events.ts';

const worker = { id: 'one', host: 'here' };

function clusterLog() {
  const warnings = [];
  const events = new Events().on('log', ({ level, message }) => level === 'warning' && warnings.push(message));
  const server = new RedisServer('redis://:sesame@queue.example');
  const conceal = (text) => text.replaceAll('hush', '***');
  return { warnings, log: new ClusterLog({ events, server, conceal, concurrency: 8, allowPrivateNetwork: false }) };
}

test('a run without workers warns once, after they have had the time to join', () => {
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => clock.mockRestore());
  const { log, warnings } = clusterLog();
  const counts = [0, 1999, 2000, 9000].map((now) => {
    clock.mockReturnValue(now);
    log.review(0, 0, true);
    return warnings.length;
  });
  expect(counts).toEqual([0, 0, 1, 1]);
  expect(warnings[0]).toContain('`crawl worker --redis redis://queue.example`');
});

test('a run that has only set-aside workers left says so, and names them', () => {
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => clock.mockRestore());
  const { log, warnings } = clusterLog();
  for (const now of [0, 2000]) {
    clock.mockReturnValue(now);
    log.review(0, 0, true, [worker]);
  }
  expect(warnings).toEqual([expect.stringContaining('All that are left are set aside: Worker one on here.')]);
});

test('a lost Redis is logged once, until a worker joins again', () => {
  const { log, warnings } = clusterLog();
  log.redisLost(new Error('first'));
  log.redisLost(new Error('second'));
  log.joined(worker, false);
  log.redisLost(new Error('third'));
  expect(warnings).toEqual([expect.stringContaining('first'), expect.stringContaining('third')]);
});

test('a refusal is logged once, without secrets', () => {
  const { log, warnings } = clusterLog();
  log.refusal(worker, 'bad key hush');
  log.refusal(worker, 'bad key hush');
  expect(warnings).toEqual(['Worker one on here refuses this run: bad key ***']);
});
