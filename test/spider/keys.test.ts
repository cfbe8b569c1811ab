import { expect, test } from 'vitest';
import { FIXED_KEYS, localFeatures, spiderForWorkers } from '../../src/spider/keys.ts';
import { loadSpider, planSpider, planSpiderData } from '../../src/spider/load.ts';
import { folder } from '../support/folder.ts';

const RUN = { run: { id: 'r', date: '2026-03-04' }, env: {} };

test('every key of which a released run stores a digest is still fixed', () => {
  const released = [
    'start_urls',
    'allowed_domains',
    'rules',
    'pipeline',
    'canonicalize',
    'handle_status_codes',
    'respect_nofollow',
    'encoding',
    'locale',
    'timezone',
  ];
  expect(FIXED_KEYS).toEqual(expect.arrayContaining(released));
  for (const key of ['rate_limit', 'limits', 'outputs', 'headers']) expect(FIXED_KEYS).not.toContain(key);
});

test.for([
  [{ local_sites: { 'http://a.example': 'site' } }, '`local_sites`'],
  [{ cache: true }, '`cache`'],
  [{ pipeline: [{ require: 'a' }, { download: { field: 'a' } }] }, '`download`'],
  [{ rules: { render: { actions: { screenshot: 'a.png' } } } }, '`screenshot`'],
])('%j cannot run on workers', ([keys, name]) => {
  expect(localFeatures(keys)).toEqual([expect.stringContaining(name)]);
});

test('keys that are turned off do not tie a spider to one machine', () => {
  expect(localFeatures({ cache: false, local_sites: {}, rules: { render: true }, pipeline: [] })).toEqual([]);
});

test('workers get a spider that is valid without its files, outputs and pipeline', async () => {
  const shared = { name: 's', rules: { scrape: { a: 'h1' } }, retries: 1 };
  const spider = {
    ...shared,
    start_urls: ['https://a.example/', { file: 'urls.txt', method: 'POST' }],
    canonicalize: [{ file: 'rules.json' }, { strip_www: true }],
    pipeline: { require: 'a' },
    outputs: 'o.csv',
    schedule: '@daily',
  };
  const { dir } = folder({ 's.yaml': JSON.stringify(spider), 'urls.txt': 'https://b.example/\n', 'rules.json': '[]' });
  const sent = spiderForWorkers(await planSpider(await loadSpider('s.yaml', { cwd: dir }), { ...RUN, cwd: dir }));
  expect(sent).toEqual({
    ...shared,
    start_urls: ['https://a.example/', { url: 'https://start-file.invalid/', method: 'POST' }],
    canonicalize: [{ strip_www: true }],
    cookies: true,
  });
  const empty = folder().dir;
  expect((await planSpiderData(sent, { ...RUN, dir: empty, cwd: empty })).settings.retries).toBe(1);
});
