import { expect, test } from 'vitest';
import { LinkFilter } from '../../src/cluster/worker/link-filter.ts';
import { planSpiderData } from '../../src/spider/load.ts';
import { fingerprintOf, RecentFingerprints } from '../../src/urls/fingerprints.ts';
import { folder } from '../support/folder.ts';

const SHOP = 'https://shop.example';
const OFFSITE = 'https://other.example/p';

async function linkFilter(keys = {}, hasAllKeyRules = true) {
  const { dir } = folder();
  const rules = [{ match: '/p', scrape: { title: 'h1' }, follow: true }];
  const context = { run: { id: 'one', date: '2026-03-04' }, params: {}, env: {}, dir, cwd: dir };
  const plan = await planSpiderData({ name: 'shop', start_urls: [SHOP], rules, ...keys }, context);
  const filter = new LinkFilter(plan, { hasAllKeyRules, conceal: (text) => text });
  const read = (id, links, marks = {}) => {
    const request = { kind: 'page', url: `${SHOP}/p`, rule: 0, depth: 1, ...marks };
    const { result, filtered } = filter.filter(id, request, { kind: 'page', result: { rows: [], links } });
    return { links: result.links, ...filtered };
  };
  return { filter, read };
}

test('a link is a repeat only once the run has recorded it', async () => {
  const { filter, read } = await linkFilter();
  const links = [`${SHOP}/p1`];
  read('dropped', links);
  expect(read('kept', links)).toMatchObject({ links, repeats: 0 });
  filter.noteRecorded('kept');
  expect(read('next', [...links, `${SHOP}/p1?utm_source=a`, `${SHOP}/p2`])).toMatchObject({
    links: [`${SHOP}/p2`],
    repeats: 2,
  });
  expect(read('start', links, { start: true })).toEqual({ links });
});

test.each([
  ['limits.depth', { limits: { depth: 3 } }, true, '/p1', '/p1'],
  ['once', { rules: [{ scrape: { title: 'h1' }, once: true }] }, true, '/p1', '/p1?utm_source=a'],
  ['a file of key rules', {}, false, '/p1', '/p1?utm_source=a'],
  ['a session id', {}, true, '/p1?sid=1', '/p1?sid=1&utm_source=a'],
  ['a trap', {}, true, '/p/p/p/p/p/p/p/p/p/p/p/p', '/p/p/p/p/p/p/p/p/p/p/p/p'],
])('with %s, the run sees the link again', async (_name, keys, hasAllKeyRules, first, second) => {
  const { filter, read } = await linkFilter(keys, hasAllKeyRules);
  read('first', [SHOP + first]);
  filter.noteRecorded('first');
  expect(read('second', [SHOP + second]).links).toEqual([SHOP + second]);
});

test('a `once` page that only selects links keeps them, so that it does not look blank', async () => {
  const { filter, read } = await linkFilter({ rules: [{ follow: 'a.next', once: true }] });
  const links = [`${SHOP}/p1`];
  read('first', links);
  filter.noteRecorded('first');
  expect(read('second', links)).toEqual({ links });
});

test('skipped links travel as fingerprints once the run has listed enough, until the scope takes them in', async () => {
  const { filter, read } = await linkFilter();
  const links = [OFFSITE, `${SHOP}/about`];
  filter.updateRouting({ addedHosts: [], unlisted: ['no_rule'] });
  expect(read('a', links)).toEqual({ links: [OFFSITE], repeats: 0, skipped: { no_rule: [fingerprintOf(links[1])] } });
  filter.noteRecorded('a');
  expect(read('b', [OFFSITE])).toEqual({ links: [], repeats: 0, skipped: { offsite: [fingerprintOf(OFFSITE)] } });
  filter.updateRouting({ addedHosts: ['other.example'], unlisted: ['offsite'] });
  expect(read('c', [OFFSITE]).links).toEqual([OFFSITE]);
});

test('fingerprints tell similar URLs apart, and the latest 250,000 are remembered', () => {
  const recent = new RecentFingerprints();
  const all = Array.from({ length: 600_000 }, (_, index) => fingerprintOf(`${SHOP}/p?id=${index}`));
  expect(all.every((value) => recent.addIfNew(value))).toBe(true);
  expect([recent.addIfNew(all.at(-250_000)), recent.addIfNew(all[0])]).toEqual([false, true]);
});
