import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { emptyCounters } from '../../src/core/summary.ts';
import { pointsOf } from '../../src/dashboard/client/series.ts';
import { distributionOf } from '../../src/dashboard/data/distribution.ts';
import { viewFields } from '../../src/dashboard/data/fields.ts';
import { LISTS } from '../../src/dashboard/data/lists.ts';
import { SpiderFolder } from '../../src/state/folder.ts';
import { StateStore } from '../../src/state/state-store.ts';
import { folder } from '../support/folder.ts';

const range = (length) => Array.from({ length }, (_, index) => index);

/** A store with a finished run for each list of items. The last run is given. */
function stored(...runs) {
  const spider = new SpiderFolder(folder().dir, 'test');
  spider.make();
  const store = new StateStore(spider);
  onTestFinished(() => store.close());
  let run = { lastSeq: 0 };
  for (const [index, items] of runs.entries()) {
    const columns = Object.keys(items[0]).map((name) => ({ name, type: 'unknown' }));
    const coverage = Object.fromEntries(columns.map(({ name }) => [name, items.filter((item) => item[name]).length]));
    const counters = { ...emptyCounters(), items: items.length, coverage };
    const places = { firstSeq: run.lastSeq, lastSeq: run.lastSeq, releasedSeq: run.lastSeq + 2 };
    run = store.runs.add({
      id: `${index}`,
      status: 'finished',
      params: {},
      shapes: [{ columns }],
      counters,
      ...places,
    });
    store.database.transaction(() => {
      for (const item of items) store.journal.addItem(run, item, ['rule'], 'https://me:secret@site.example/');
    });
    store.runs.save(run);
  }
  const list = (name, query = {}) => LISTS[name](store, run, { after: 0, limit: 2, search: '', ...query });
  return { store, run, list };
}

test("pages through a run's own items", () => {
  const { list } = stored([{ n: 'earlier' }], [{ n: 1 }, { n: 2 }, { n: 3 }]);
  expect(list('items')).toMatchObject({ entries: [{ item: { n: 1 }, held: false }, { item: { n: 2 } }], next: 2 });
  expect(list('items', { after: 2 })).toEqual({
    entries: [{ position: 3, url: 'https://me:***@site.example/', held: true, item: { n: 3 } }],
    next: null,
  });
});

test('searches values at any depth and in any case, but not field names', () => {
  const { list } = stored([{ title: 'ÉCLAIR "deluxe"' }, { title: { parts: ['50%', 12345678901234567890n] } }]);
  const found = (search) => list('items', { search }).entries.map(({ position }) => position);
  expect(['éclair "d', '%', '4567890', 'title', 'parts'].map(found)).toEqual([[1], [2], [2], [], []]);
});

test('a large run is searched a stretch at a time, and sampled evenly', () => {
  const items = range(20_010).map((n) => ({ n, half: n < 10_005 ? 'early' : 'late', parity: n % 2 ? 'odd' : 'even' }));
  const { store, run, list } = stored(items);
  expect(list('items', { search: '20005' })).toEqual({ entries: [], next: 20_000 });
  expect(list('items', { search: '20005', after: 20_000 })).toMatchObject({ entries: [{ item: { n: 20_005 } }] });
  const { sampled, fields } = viewFields(store, run);
  expect(sampled).toBe(2000);
  for (const { bins } of fields.slice(1))
    expect(bins.map(({ share }) => share)).toEqual([expect.closeTo(0.5, 1), expect.closeTo(0.5, 1)]);
});

test('pages and searches skipped URLs', () => {
  const { store, run, list } = stored([{ n: 1 }]);
  for (const n of range(5)) store.incidents.addSkip(run, { url: `/${n}`, reason: n % 2 ? 'robots' : 'offsite' });
  expect(list('skips', { search: 'OFF' })).toMatchObject({ entries: [{ url: '/0' }, { url: '/2' }], next: 4 });
  expect(list('skips', { after: 3 })).toMatchObject({ entries: [{ url: '/3' }, { url: '/4' }], next: null });
});

test('sets each field beside the previous run', () => {
  const { store, run } = stored([{ tags: ['a', 'b'] }], [{ tags: ['a'], fresh: 1 }, { tags: null }]);
  const bins = [
    { label: 'a', share: 1, previous_share: 0.5 },
    { label: 'b', share: 0, previous_share: 0.5 },
  ];
  expect(viewFields(store, run).fields).toMatchObject([
    { name: 'tags', coverage: 0.5, previous_coverage: 1, bins },
    { name: 'fresh', previous_coverage: null },
  ]);
});

test.each([
  ['numbers', 'number', [...range(99), 1e9], '0 to 19,20 to 39,40 to 59,60 to 79,80 to 99,100 or more'],
  ['values', 'integer', [10, 9, 9], '9,10'],
  ['values', 'string', range(40).map((n) => `v${n % 10}`), 'v0,v1,v2,v3,v4,v5,v6,(3 others)'],
  ['dates', 'date', range(20).map((n) => `2026-0${1 + (n % 2)}-${10 + n}`), '2026-01,2026-02'],
  ['lengths', 'string', range(20).map((n) => `text ${n}`), '6,7'],
  ['values', 'string', [], ''],
])('bins %s of type %s', (kind, type, values, labels) => {
  const found = distributionOf(values, [], type);
  expect([found.kind, found.bins.map(({ label }) => label).join()]).toEqual([kind, labels]);
});

test('every number falls into one of a few bins', () => {
  const lists = [fc.double({ noNaN: true }), fc.integer(), fc.double({ min: 0, max: 1, noNaN: true })].map((number) =>
    fc.array(number, { minLength: 1, size: 'medium' }),
  );
  fc.assert(
    fc.property(fc.oneof(...lists), (values) => {
      const { bins } = distributionOf(values, [], 'number');
      expect(bins.length).toBeLessThan(13);
      expect(bins.reduce((sum, { share }) => sum + share, 0)).toBeCloseTo(1);
    }),
  );
});

test('turns counters into rates', () => {
  const samples = [
    { duration_ms: 2000, pages: 10, items: 4, queued: 7, requests: 10, latency_ms: 500, statuses: { 200: 10 } },
    {
      duration_ms: 4000,
      pages: 12,
      items: 4,
      queued: 0,
      requests: 16,
      latency_ms: 1100,
      statuses: { 200: 12, 503: 2 },
    },
  ];
  expect(pointsOf(samples)).toEqual([
    { ms: 2000, pages: 5, items: 2, queued: 7, latency: 50, statuses: [5, 0, 0, 0, 0] },
    { ms: 4000, pages: 1, items: 0, queued: 0, latency: 100, statuses: [1, 0, 0, 1, 1] },
  ]);
});
