import fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SecretMask } from '../../src/core/secrets.ts';
import { withCache } from '../../src/fetch/cache.ts';
import { openDatabase } from '../../src/state/database.ts';
import { folder } from '../support/folder.ts';
import { moved, respond, serve } from '../support/site.ts';
import { bytes, fetcherOf, textOf } from './support.ts';

/** `run` makes one request in a run of its own. */
async function setUp(routes, cache = {}, secrets = {}) {
  const [site, { dir, at }] = [await serve(routes), folder()];
  const run = async (path, { offline = false, request = {}, ...options } = {}) => {
    const inner = await fetcherOf({ cache }, { secrets });
    const fetcher = await withCache(inner, { dir, plan: inner.plan, offline, mask: new SecretMask(secrets) });
    return fetcher.fetch({ url: site.url + path, ...request }, options).finally(() => fetcher.close());
  };
  return { site, run, dir, at };
}

function skipHours(hours) {
  vi.setSystemTime(Date.now() + hours * 3_600_000);
  onTestFinished(() => void vi.useRealTimers());
}

test('a 304 gives the stored page', async () => {
  const validators = { etag: '"1"', 'last-modified': 'Wed, 04 Mar 2026 09:30:00 GMT' };
  const { site, run } = await setUp({ '/': respond(200, { ...validators, 'content-type': 'text/html' }, 'one') });
  await run('/');
  site.routes['/'] = respond(304, { 'content-type': 'text/plain', 'x-new': '1' });
  const response = await run('/', { wantsBody: ({ status }) => status === 200 });
  expect(response).toMatchObject({
    status: 200,
    cached: 'revalidated',
    headers: { 'content-type': 'text/html', 'x-new': '1' },
  });
  expect(textOf(response)).toBe('one');
  expect(site.requests[1].headers).toMatchObject({
    'if-none-match': '"1"',
    'if-modified-since': validators['last-modified'],
  });
});

test('max_age spares the request, and keep removes what is unused', async () => {
  const { site, run } = await setUp({ '*': 'x' }, { max_age: '1h', keep: '1d' });
  for (const path of ['/a', '/b']) await run(path);
  expect((await run('/a')).cached).toBe('fresh');
  skipHours(25);
  expect((await run('/a')).cached).toBeUndefined();
  expect(site.paths()).toEqual(['/a', '/a', '/b']);
  await expect(run('/b', { offline: true })).rejects.toMatchObject({ reason: 'not_cached' });
});

test('offline replays redirects, missing pages, empty pages and POSTs', async () => {
  const echo = (request, response) => response.end(request.body);
  const { site, run } = await setUp({ '/old': moved('/new'), '/api': echo, '/empty': '' });
  const post = (body) => ({ method: 'POST', body });
  const all = async (offline) => [
    (await run('/old', { offline, wantsBody: () => false })).headers.location,
    (await run('/none', { offline })).status,
    textOf(await run('/empty', { offline })),
    textOf(await run('/api', { offline, request: post('1') })),
    textOf(await run('/api', { offline, request: post('2') })),
  ];
  for (const offline of [false, true]) expect(await all(offline)).toEqual(['/new', 404, '', '1', '2']);
  expect(site.requests).toHaveLength(5);
});

test('neither an error nor a skipped body passes for the page', async () => {
  const { site, run } = await setUp({ '/': 'good' });
  await run('/', { wantsBody: () => false });
  await expect(run('/', { offline: true })).rejects.toMatchObject({ reason: 'not_cached' });
  await run('/');
  site.routes['/'] = respond(503);
  expect((await run('/')).status).toBe(503);
  expect(textOf(await run('/', { offline: true }))).toBe('good');
});

test.each([Buffer.from('é hunter2 ⟦secret:token⟧\0'), bytes('\xff\0hunter2\xe9')])(
  'no secret or cookie is stored (%#)',
  async (body) => {
    const headers = { 'set-cookie': 'sid=crumbs', link: '</?k=hunter2>; t=\xc3\xa9' };
    const { run, dir, at } = await setUp({ '*': respond(200, headers, body) }, true, { token: 'hunter2' });
    await run('/?k=hunter2');
    for (const file of fs.readdirSync(dir)) expect(fs.readFileSync(at(file), 'latin1')).not.toMatch(/hunter2|crumbs/);
    expect(await run('/?k=hunter2', { offline: true })).toMatchObject({ body, headers: { link: headers.link } });
  },
);

test('a newer cache is refused', async () => {
  const { run, at } = await setUp({});
  const database = openDatabase(at('cache.sqlite'));
  database.exec('PRAGMA user_version = 99');
  database.close();
  await expect(run('/')).rejects.toThrow('newer spiderfile');
});
