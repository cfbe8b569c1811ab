import { expect, test } from 'vitest';
import { fromStoredRequest, toStoredRequest } from '../../src/core/request.ts';
import { Frontier } from '../../src/state/frontier.ts';
import { PendingRows } from '../../src/state/pending-rows.ts';
import { SeenKeys } from '../../src/state/seen-keys.ts';
import { emptyState } from './states.ts';

const url = 'https://shop.example/';

test.each([
  ['page', { url, rule: 1, depth: 2, carried: true }],
  ['file', { url, rule: -1, depth: 0, download: 0 }],
  ['sitemap', { url, rule: -1, depth: 0, sitemap: 0 }],
])('a %s request is stored without its kind, and has it again when it is read', (kind, stored) => {
  const { state, addRun } = emptyState();
  const run = addRun('run');
  const request = { kind, ...stored };
  new Frontier(state.database, state.codec).add('shop.example', 0, { key: 'key', request });
  expect(JSON.parse(state.database.value('SELECT queued FROM frontier'))).toEqual(['key', stored]);
  const reopened = new Frontier(state.database, state.codec);
  reopened.watch(() => {});
  const queued = reopened.take('shop.example');
  expect(queued.request).toEqual(request);

  state.incidents.addFailure(run, { url, reason: 'timeout', message: 'too slow' }, queued);
  expect(JSON.parse(state.database.value('SELECT queued FROM failures')).request).toEqual(stored);
  expect([...state.incidents.takeFailures(run)]).toEqual([{ queued, reason: 'timeout', isLost: false }]);
  expect(state.incidents.failures(run)).toEqual([]);
});

test('a request for robots.txt goes to a worker with its flag', () => {
  const request = { kind: 'robots', url, rule: -1, depth: 0 };
  expect(toStoredRequest(request)).toEqual({ url, rule: -1, depth: 0, robots: true });
  expect(fromStoredRequest(toStoredRequest(request))).toEqual(request);
});

test('a page is finished only in its scope, and only until it is too old', () => {
  const { state } = emptyState();
  const has = (scope, since) => state.finishedPages.has('key', [scope, scope], since);
  state.runPages.add('key', { url }, 'finished');
  expect(has('north', 0)).toBe(false);
  state.finishedPages.addFromRun('north');
  expect([has('north', 0), has('south', 0), has('north', Date.now() + 1000)]).toEqual([true, false, false]);
});

test('pages whose items still wait are not finished, nor are those that led to them', () => {
  const { state } = emptyState();
  for (const key of ['other', 'list']) state.runPages.add(key, { url: `/${key}` }, 'finished');
  for (const key of ['waiting', 'joined']) state.runPages.add(key, { url: `/${key}`, referrer: '/list' }, 'finished');
  const partial = { url: '/waiting', once: ['joined'] };
  new PendingRows(state.database, state.codec).add({ key: 'file', partial, written: false });
  state.runPages.flawWaiting();
  state.runPages.reopenReferrersOfOpen();
  state.finishedPages.addFromRun('north');
  expect(state.database.rows('SELECT key FROM finished_pages')).toEqual([['other']]);
});

test('a run knows which URLs it read, over several commits', () => {
  const { state, addRun } = emptyState();
  const [first, second] = [addRun('first'), addRun('second')];
  for (const path of ['/a', '/b']) {
    state.readPages.add(path);
    state.readPages.save(first);
  }
  expect(['/a', '/b', '/c'].map((path) => state.readPages.has(first, path))).toEqual([true, true, false]);
  expect(state.readPages.has(second, '/a')).toBe(false);
});

test('rows that wait for a key come oldest first, without those that are added meanwhile', () => {
  const { state } = emptyState();
  const pending = new PendingRows(state.database, state.codec);
  const add = (key, name, written = false) => pending.add({ key, partial: { url: name }, written });
  add('a', 'first');
  add('b', 'other');
  add('a', 'second');
  const taken = [];
  for (const { partial } of pending.takeFor('a')) {
    taken.push(partial.url);
    add('a', partial.url, true);
  }
  expect(taken).toEqual(['first', 'second']);
  expect([...pending.takeUnwritten()].map(({ partial }) => partial.url)).toEqual(['other']);
});

test('a cursor is found again under a label with a secret, which is not stored', () => {
  const { state } = emptyState({ token: 'hunter2-hunter2' });
  const [label, cursor] = ['https://hook.example/hunter2-hunter2', { seq: 3, position: 120, overwrites: false }];
  state.cursors.save(label, cursor);
  expect([...state.cursors.all()]).toEqual([[label, cursor]]);
  expect(JSON.stringify(state.database.rows('SELECT * FROM cursors'))).not.toContain('hunter2');
});

test('the samples of a long run are thinned, and still reach from its start to its end', () => {
  const { state, addRun } = emptyState();
  const run = addRun('run');
  state.database.transaction(() => {
    for (let second = 1; second <= 1300; second++) state.samples.add({ ...run, durationMs: second * 1000 });
  });
  const seconds = state.samples.of(run).map(({ second }) => second);
  expect([seconds.length, seconds[0], seconds.at(-1)]).toEqual([325, 4, 1300]);
});

test('a key is seen at once although its row waits, and by a run that resumes', () => {
  const { database, codec, seen } = emptyState().state;
  database.exec('BEGIN');
  expect(['a', 'b', 'a'].map((key) => seen.addIfNew(key))).toEqual([true, true, false]);
  seen.addIfNew('c');
  seen.remove('c');
  expect([seen.has('b'), seen.has('c'), seen.addIfNew('c'), seen.addIfNew('d')]).toEqual([true, false, true, true]);
  database.exec('COMMIT');
  const resumed = new SeenKeys(database, codec);
  expect(['d', 'e'].map((key) => resumed.addIfNew(key))).toEqual([false, true]);
});
