// The coordinator's parts that give out visits, with a list of jobs in the place of Redis.
import { onTestFinished, vi } from 'vitest';
import { Assignments } from '../../src/cluster/coordinator/assignments.ts';
import { SecondOpinions } from '../../src/cluster/coordinator/second-opinions.ts';
import { WorkerRegistry } from '../../src/cluster/coordinator/worker-registry.ts';
import { CookieJar } from '../../src/fetch/cookies.ts';

export const PAGE = { outcome: { kind: 'page', result: { rows: [], links: [] } }, status: 200, elapsedMs: 1, bytes: 1 };

export const requestFor = (path = '/') => ({ kind: 'page', url: `https://shop.example${path}`, rule: 0, depth: 0 });

export function fakeCluster({ hasSecrets = false } = {}) {
  let now = 100_000;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => ++now);
  onTestFinished(() => clock.mockRestore());
  const registry = new WorkerRegistry(new CookieJar());
  const log = { missed: vi.fn(), setAside: vi.fn(), restored: vi.fn() };
  const jobs = [];
  const opinions = new SecondOpinions(registry, log, hasSecrets);
  const assignments = new Assignments(registry, opinions, (job, requests, target) =>
    jobs.push({ job, requests, target }),
  );
  const join = (id, slots = 4) =>
    Object.assign(
      registry.add(id, { id, host: 'here' }, () => {}),
      { slots },
    );
  const add = (request = requestFor(), windowMs = Infinity) => {
    const watch = { sent: vi.fn(), received() {}, mayBegin: vi.fn(() => true), windowMs };
    const results = [];
    assignments.add({ request, packed: request.url, watch, resolve: (visit) => results.push(visit) });
    return { watch, results };
  };
  return { registry, assignments, log, jobs, join, add, pass: (ms) => (now += ms) };
}
