import { expect, onTestFinished, test, vi } from 'vitest';
import { listen } from '../../src/server/http.ts';
import { routes } from '../../src/server/routes.ts';
import { servedFolder } from './fake-crawls.ts';

vi.mock('../../src/server/child.ts', async (original) => ({ ...(await original()), startCrawl: vi.fn() }));

async function api() {
  const served = servedFolder();
  const { supervisor } = await served.openServer();
  const server = await listen(routes(supervisor, served.stores), { host: '127.0.0.1', port: 0 });
  onTestFinished(server.close);
  const call = async (method, path) => {
    const response = await fetch(`${server.url}api/spiders${path}`, { method });
    return { status: response.status, allow: response.headers.get('allow'), body: await response.json() };
  };
  const post = (action) =>
    call('POST', `/shop/${action}`).then(({ status, body }) => [status, body.state ?? body.error]);
  return { ...served, supervisor, call, post };
}

test('the actions take a spider through its states, and are refused in the wrong one', async () => {
  const { post, crawls } = await api();
  expect(await post('pause')).toEqual([409, '`shop` is not running.']);
  expect(await post('start')).toEqual([202, 'starting']);
  expect(await post('start')).toEqual([409, '`shop` is already running.']);
  crawls[0].begin();
  expect(await post('pause')).toEqual([202, 'paused']);
  expect(await post('continue')).toEqual([202, 'running']);
  expect(await post('stop')).toEqual([202, 'stopping']);
  crawls[0].stop();
  expect((await post('continue'))[0]).toBe(202);
  expect(crawls.map(({ resume }) => resume)).toEqual([false, true]);
});

test('a GET starts nothing, and neither does a server that is stopping', async () => {
  const { call, post, supervisor, crawls } = await api();
  expect(await call('GET', '/shop/start')).toMatchObject({ status: 405, allow: 'POST' });
  supervisor.close();
  expect(await post('start')).toEqual([503, 'The server is stopping.']);
  expect(crawls).toEqual([]);
});

test('runs are found by id or as the latest, and bad paths and queries are refused', async () => {
  const { call, post, crawls } = await api();
  expect((await call('GET', '/shop/runs/latest')).status).toBe(404);
  for (const index of [0, 1]) {
    await post('start');
    crawls[index].begin().finish();
  }
  expect((await call('GET', '')).body.spiders).toMatchObject([
    { name: 'shop', runs: [{ run: 'run-2' }, { run: 'run-1' }] },
  ]);
  expect((await call('GET', '/shop/runs/latest')).body).toMatchObject({ run: 'run-2', previous: { run: 'run-1' } });
  expect((await call('GET', '/shop/runs/run-1/items?limit=1000')).body).toEqual({ entries: [], next: null });
  const refused = {
    '/other': 404,
    '/shop/restart': 404,
    '/shop/runs/run-3': 404,
    '/shop/runs/run-1/constructor': 404,
    '/shop/runs/run-1/items?limit=0': 400,
    '/shop/runs/run-1/items?limit=1001': 400,
    '/shop/runs/run-1/items?after=1e3': 400,
  };
  for (const [path, status] of Object.entries(refused)) expect((await call('GET', path)).status, path).toBe(status);
});

test('damaged state is an error of its spider, and not of the list', async () => {
  const { call, write } = await api();
  write('state/shop/state.db', 'This is no database. '.repeat(50));
  const { status, body } = await call('GET', '');
  expect([status, body.spiders]).toMatchObject([200, [{ name: 'shop', error: expect.stringContaining('state.db') }]]);
});
