import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SecretMask } from '../../src/core/secrets.ts';
import { Codec } from '../../src/state/codec.ts';
import { openVersioned } from '../../src/state/database.ts';
import { Frontier } from '../../src/state/frontier.ts';
import { MIGRATIONS } from '../../src/state/migrations.ts';

function open(database = openVersioned(':memory:', MIGRATIONS), mostHosts = undefined) {
  const frontier = new Frontier(database, new Codec(new SecretMask()), mostHosts);
  const woken = new Set();
  frontier.watch((host) => woken.add(host));
  const add = (host, priority, key) =>
    frontier.add(host, priority, { key, request: { kind: 'page', url: key, rule: 0, depth: 0 } });
  /** Finishes one request of a host that was announced, as the scheduler would. */
  const finishOne = () => {
    for (const host of woken) {
      const queued = frontier.take(host);
      if (queued) frontier.done(queued);
      if (queued) return queued.key;
      woken.delete(host);
    }
  };
  return { database, frontier, add, finishOne };
}

test('gives higher priorities first, and the rest in order, past its window in memory', () => {
  const { add, finishOne } = open();
  const low = Array.from({ length: 1000 }, (_, index) => `low ${index}`);
  for (const key of low) add('a', 0, key);
  expect(finishOne()).toBe('low 0');
  add('a', 1, 'high');
  expect(Array.from({ length: 1001 }, finishOne)).toEqual(['high', ...low.slice(1), undefined]);
});

test('gives each request once, with few hosts in memory and across reopenings', () => {
  const step = fc.oneof(
    { weight: 6, arbitrary: fc.tuple(fc.constantFrom(...'abcdefg'), fc.integer({ min: -1, max: 1 })) },
    { weight: 4, arbitrary: fc.constant('finish') },
    { weight: 1, arbitrary: fc.constant('reopen') },
  );
  const property = fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
    let queue = open(undefined, 2);
    const [added, finished] = [[], []];
    for (const one of steps) {
      if (one === 'reopen') queue = open(queue.database, 2);
      else if (one === 'finish') finished.push(queue.finishOne());
      else queue.add(...one, String(added.push(String(added.length + 1))));
      expect(queue.frontier.hostCount).toBeLessThanOrEqual(2);
    }
    for (let key = queue.finishOne(); key; key = queue.finishOne()) finished.push(key);
    expect(finished.filter(Boolean).sort()).toEqual(added.sort());
    expect(queue.frontier.size).toBe(0);
  });
  fc.assert(property, { seed: 20260304, numRuns: 150 });
});
