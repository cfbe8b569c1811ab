import fs from 'node:fs';
import { expect, test } from 'vitest';
import { readControl, writeControl } from '../../src/state/control.ts';
import { lockSpider } from '../../src/state/lock.ts';
import { emptyState } from './states.ts';

const idsOf = (runs) => runs.map(({ id }) => id);

test("pruning keeps the drift guard's baseline, however many runs have failed since", () => {
  const { state, addRun, itemsOf } = emptyState();
  addRun('older', {}, [{ price: 1 }]);
  const baseline = addRun('baseline', {}, [{ price: 2 }]);
  for (const id of ['bad 1', 'bad 2', 'bad 3']) addRun(id, { status: 'failed' }, [{ price: 0 }]);
  state.prune(2);
  expect(idsOf(state.runs.all())).toEqual(['bad 3', 'bad 2', 'baseline']);
  expect(itemsOf(baseline)).toEqual([{ price: 2 }]);
});

test("pruning removes a run's items, URLs, samples and files, but not what `once` remembers", () => {
  const { state, addRun, itemsOf } = emptyState();
  const old = addRun('old', {}, [{ price: 1 }]);
  state.incidents.addSkip(old, { url: '/a', reason: 'robots' });
  state.samples.add(old);
  state.runPages.add('/b', { url: '/b' }, 'finished');
  state.finishedPages.addFromRun('');
  fs.mkdirSync(state.folder.runDir('old'), { recursive: true });
  addRun('baseline');
  const newest = addRun('newest', {}, [{ price: 3 }]);
  state.prune(1);
  expect([itemsOf(old), state.incidents.skips(old), state.samples.of(old)]).toEqual([[], [], []]);
  expect(fs.existsSync(state.folder.runDir('old'))).toBe(false);
  expect([itemsOf(newest), state.finishedPages.has('/b', ['', ''], 0)]).toEqual([[{ price: 3 }], true]);
});

test('pruning keeps the newest and the last complete run of each set of params', () => {
  const { state, addRun } = emptyState();
  for (const shop of ['north', 'south']) {
    for (const [index, complete] of [true, true, false, false].entries())
      addRun(`${shop} ${index}`, { params: { shop }, complete, status: complete ? 'finished' : 'failed' });
  }
  state.prune(1);
  expect(idsOf(state.runs.all())).toEqual(['south 3', 'south 1', 'north 3', 'north 1']);
  expect(state.runs.lastComplete({ number: Infinity, params: { shop: 'north' } }).id).toBe('north 1');
});

test('pruning keeps one run in which the selectors worked, however many days `remember_by` joins', () => {
  const { state, addRun } = emptyState();
  for (let day = 1; day <= 9; day++) {
    const warnings = day > 3 ? [{ code: 'never_matched' }] : [];
    addRun(`day ${day}`, { params: { day }, countedParams: {}, complete: true, warnings });
    state.prune(2);
  }
  expect(idsOf(state.runs.all())).toEqual(['day 9', 'day 8', 'day 3']);
});

test('a run is running only while it is the newest, holds the lock and has a heartbeat', () => {
  const { state, addRun } = emptyState();
  const [older, run] = ['older', 'newest'].map((id) => addRun(id, { status: 'running' }));
  const unlock = lockSpider(state.folder);
  const statuses = [run, older, { ...run, heartbeatAt: 0 }].map((one) => state.statusOf(one));
  unlock();
  expect(statuses).toEqual(['running', 'dead', 'dead']);
  expect(state.statusOf(run)).toBe('dead');
  state.runs.save({ ...run, status: 'finished' });
  expect(state.statusOf(run)).toBe('finished');
});

test('control commands add up, and reach only their own run', () => {
  const { folder } = emptyState().state;
  writeControl(folder, { run: 'a', paused: true });
  writeControl(folder, { run: 'a', concurrency: 2 });
  expect(readControl(folder, 'a')).toEqual({ run: 'a', paused: true, concurrency: 2 });
  expect(readControl(folder, 'b')).toBeUndefined();
  fs.writeFileSync(folder.control, '{"run":');
  expect(readControl(folder, 'a')).toBeUndefined();
});
