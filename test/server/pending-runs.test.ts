import { expect, test } from 'vitest';
import { readPendingRuns, writePendingRuns } from '../../src/server/pending-runs.ts';
import { SpiderFolder } from '../../src/state/folder.ts';
import { folder } from '../support/folder.ts';

test('pending runs are kept in serve.json, even before the spider has any state', () => {
  const { dir, read } = folder();
  const state = new SpiderFolder(dir, 'shop');
  expect(readPendingRuns(state)).toEqual({});
  const pending = { launch: { run: 2, pid: 40, resumedFrom: 30, suspended: true }, waiting: true };
  writePendingRuns(state, pending);
  expect([JSON.parse(read('shop/serve.json')), readPendingRuns(state)]).toEqual([pending, pending]);
});

test.each(['', '{"launch": {"ru', 'null'])('a serve.json of %j has no pending runs', (text) => {
  const { dir } = folder({ 'shop/serve.json': text });
  expect(readPendingRuns(new SpiderFolder(dir, 'shop'))).toEqual({});
});
