import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { runLogFile } from '../../src/monitor/log/file.ts';
import { servedApi } from './stored-runs.ts';

vi.mock('../../src/server/child.ts', async (original) => ({ ...(await original()), startCrawl: vi.fn() }));

/** Follows `next` to the end of a list. */
async function all(get, path) {
  const entries = [];
  for (let after = 0; after !== null; ) {
    const page = await get(`/runs/latest/${path}&after=${after}`);
    entries.push(...page.entries);
    after = page.next;
  }
  return entries;
}

test('items are sorted over the whole run, with a search and in pages', async () => {
  const { addRun, get, request } = await servedApi();
  addRun([{ name: 'earlier', price: 1 }]);
  const prices = Array.from({ length: 100 }, (_, index) => (index % 10 === 0 ? null : (index * 37) % 101));
  addRun(prices.map((price, index) => ({ name: index % 2 ? 'Pot' : 'Pan', price })));
  const sorted = async (query) => (await all(get, `items?limit=7&sort=price&${query}`)).map(({ item }) => item.price);
  const known = (values) => values.filter((price) => price !== null).sort((a, b) => a - b);
  expect(await sorted('order=desc')).toEqual([...known(prices).reverse(), ...Array(10).fill(null)]);
  expect(await sorted('search=pot')).toEqual(known(prices.filter((_, index) => index % 2)));
  for (const path of ['items?sort=prise', 'items?sort=price&order=up', 'log?sort=price', 'changes?kind=lost'])
    expect((await request(`/runs/latest/${path}`)).status, path).toBe(400);
});

test('a run that grows keeps its order for the later pages, and is sorted again for the first', async () => {
  const { addRun, addItems, get } = await servedApi();
  const run = addRun([{ n: 3 }, { n: 2 }]);
  const page = async (after) => (await get(`/runs/latest/items?sort=n&limit=1&after=${after}`)).entries[0].item.n;
  expect(await page(0)).toBe(2);
  addItems(run, [{ n: 1 }]);
  expect([await page(1), await page(0)]).toEqual([3, 1]);
});

test('changes are listed by kind, and a run that is not complete removes nothing', async () => {
  const { addRun, get } = await servedApi();
  const item = (url, price) => ({ url, price });
  addRun([item('kettle', 20), item('pan', 5), item('pot', 7), item('wok', 9)]);
  expect(await get('/runs/latest/changes')).toMatchObject({ entries: [], next: null, comparison: { from: null } });
  addRun([item('kettle', 17.49), { price: 7, url: 'pot' }, item('lid', 2), item('wok', 8)]);
  expect(await all(get, 'changes?limit=1')).toEqual([
    { kind: 'changed', item: item('kettle', 17.49), changes: { price: { old: 20, new: 17.49 } } },
    { kind: 'changed', item: item('wok', 8), changes: { price: { old: 9, new: 8 } } },
    { kind: 'added', item: item('lid', 2), changes: {} },
    { kind: 'removed', item: item('pan', 5), changes: {} },
  ]);
  const urls = async (query) => (await all(get, `changes?${query}`)).map((entry) => entry.item.url);
  expect([await urls('kind=removed'), await urls('search=20')]).toEqual([['pan'], ['kettle']]);
  addRun([item('lid', 3)], { complete: false });
  expect((await get('/runs/latest/changes')).comparison).toMatchObject({
    key: ['url'],
    counts: { changed: 1, added: 0, removed: 0 },
    lists_removed: false,
  });
});

test('the changes of a run that the guard stopped are those of its held items', async () => {
  const { addRun, get, stores } = await servedApi();
  addRun([{ url: 'pot', price: 7 }]);
  expect((await get('/runs/latest')).has_held_items).toBe(false);
  const run = addRun([{ url: 'pot', price: 700 }], { status: 'failed', reason: 'guard', complete: false });
  stores.of('shop').runs.save({ ...run, releasedSeq: run.firstSeq });
  expect((await get('/runs/latest')).has_held_items).toBe(true);
  expect((await get('/runs/latest/changes')).entries).toMatchObject([{ changes: { price: { old: 7, new: 700 } } }]);
});

test('the time of fetching is no change', async () => {
  const { addRun, get } = await servedApi({
    rules: [{ scrape: { url: 'a', price: 'b', at: { page: 'fetched_at' } } }],
  });
  for (const at of [1, 2])
    addRun([
      { url: 'pot', price: 7, at },
      { url: 'pan', price: at, at },
    ]);
  expect((await get('/runs/latest/changes')).entries.map(({ changes }) => changes)).toEqual([
    { price: { old: 1, new: 2 } },
  ]);
});

test('the log is read across its two files, with whole messages and no password', async () => {
  const { addRun, get, state } = await servedApi();
  const { id } = addRun([{ n: 1 }]);
  expect(await get('/runs/latest/log')).toEqual({ entries: [], next: null });
  const time = '2026-03-04T09:00:00.000Z';
  const line = (level, text) => `${time} ${level.padEnd(7)} ${text}\n`;
  const older = Array.from({ length: 3000 }, (_, index) => `Größe ${index}`.padEnd(100, '.'));
  fs.mkdirSync(state.runDir(id), { recursive: true });
  fs.writeFileSync(`${runLogFile(state, id)}.1`, older.map((text) => line('INFO', text)).join(''));
  const newer = [line('WARNING', 'failed https://me:pw@a.example/'), line('ERROR', 'Failed'), line('ERROR', '  why')];
  fs.writeFileSync(runLogFile(state, id), `${newer.join('')}${time} INFO    half a li`);
  const entries = await all(get, 'log?limit=1000');
  expect(entries.map(({ message }) => message)).toEqual([...older, 'failed https://me:***@a.example/', 'Failed\nwhy']);
  expect(await all(get, 'log?search=ERROR')).toEqual([{ time, level: 'error', message: 'Failed\nwhy' }]);
});
