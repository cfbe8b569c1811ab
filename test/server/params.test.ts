import { expect, test, vi } from 'vitest';
import { paramArguments } from '../../src/server/child.ts';
import { withParams } from '../../src/server/params.ts';
import { servedApi } from './stored-runs.ts';

vi.mock('../../src/server/child.ts', async (original) => ({ ...(await original()), startCrawl: vi.fn() }));

const KEYS = { params: { site: null, pages: 3, sale: false }, start_urls: ['{{ params.site }}'], secrets: ['key'] };
const SITE = 'https://shop.example/';
const env = { CRAWL_SECRET_KEY: 'hunter22' };

async function api(keys = {}, params = {}) {
  const served = await servedApi({ ...KEYS, ...keys }, { env, params });
  const post = async (action, body) => {
    const text = typeof body === 'object' ? JSON.stringify(body) : body;
    const response = await served.request(`/${action}`, { method: 'POST', body: text });
    return [response.status, (await response.json()).error];
  };
  return { ...served, post };
}

test('a start is refused unless `crawl run` would take its params', async () => {
  const { post, crawls } = await api();
  const refused = [
    [undefined, '`site` is required'],
    [{ params: { site: SITE, page: 1 } }, 'did you mean `pages`'],
    [{ params: { site: SITE, constructor: 1 } }, 'no param `constructor`'],
    [{ params: { site: SITE, pages: 'many' } }, '`pages` takes a number'],
    [{ params: { site: SITE, sale: 5 } }, '`sale` takes true or false'],
    [{ params: { site: [SITE] } }, 'must be text'],
    [{ params: { site: null } }, 'must be text'],
    [{ params: { site: `${SITE}\0` } }, 'a character'],
    [{ params: { site: 'ftp://shop.example/' } }, 'shop.yaml:1: '],
    ...[{ site: SITE }, { params: [] }, { param: { pages: 1 } }, 'site=x&pages=2', "'{params:{pages:1}}'"].map(
      (body) => [body, 'Send params as JSON'],
    ),
  ];
  for (const [body, message] of refused)
    expect(await post('start', body)).toEqual([400, expect.stringContaining(message)]);
  expect((await post('start', { params: { site: 'x'.repeat(70_000) } }))[0]).toBe(413);
  expect(crawls).toEqual([]);
});

test('a body that is not about params, as a webhook sends, starts a run with the defaults', async () => {
  const { post, crawls } = await api({}, { site: SITE });
  const event = { event: 'deploy', pages: 9, job: { params: { pages: 9 } } };
  const bodies = [
    event,
    { ...event, log: 'x'.repeat(300_000) },
    { params: null },
    'null',
    '[]',
    'go',
    'text=go&pages=9',
  ];
  for (const body of bodies) {
    expect(await post('start', body)).toEqual([202, null]);
    crawls.at(-1).begin().finish();
  }
  expect(crawls.map(({ params }) => params)).toEqual(bodies.map(() => ({ site: SITE })));
  await post('start', '\ufeff{"by": "me", "params": {"pages": 4}}');
  expect(crawls.at(-1).params).toEqual({ site: SITE, pages: '4' });
});

test('a value cannot become a flag', () => {
  expect(paramArguments({ a: '--allow-private-network', b: 'x --set=y' })).toEqual([
    '--arg=a=--allow-private-network',
    '--arg=b=x --set=y',
  ]);
});

test('a run keeps its params through a crash, a restart and Continue, and stores no secret', async () => {
  const { post, crawls, spider, openServer, read } = await api();
  const params = { site: `${SITE}?key=hunter22`, pages: 5 };
  expect((await post('start', { params }))[0]).toBe(202);
  expect(read('state/shop/serve.json')).not.toContain('hunter22');
  crawls[0].exit(null, 'SIGKILL');
  spider.tick();
  crawls[1].begin();
  spider.suspend();
  crawls[1].stop();
  const { spider: next } = await openServer({ env });
  next.tick();
  crawls[2].begin().stop();
  expect(next.continue(next.entry)).toBe(true);
  expect(crawls.map(({ resume }) => resume)).toEqual([false, false, true, true]);
  for (const crawl of crawls) expect(crawl.params).toEqual({ ...params, pages: '5' });
});

test('a start that finds the spider locked keeps its params, and the next start has none of them', async () => {
  const { post, crawls, spider } = await api({}, { site: SITE });
  await post('start', { params: { sale: true } });
  crawls[0].exit(75);
  spider.tick();
  crawls[1].begin().finish();
  await post('start');
  expect(crawls.map(({ params }) => params.sale)).toEqual(['true', 'true', undefined]);
});

test('Continue takes up a run that was started by hand with other params', async () => {
  const { post, crawls, spider, byHand } = await api();
  byHand(withParams(spider.entry, { site: SITE, pages: 9 })).stop();
  expect((await post('continue'))[0]).toBe(202);
  expect(crawls).toMatchObject([{ resume: true, params: { site: SITE, pages: '9', sale: 'false' } }]);
});

test('the params are described without secrets, and a schedule that lacks one is an error', async () => {
  const given = await api({}, { site: 'https://me:pw@shop.example/?key=hunter22' });
  expect((await given.get('')).params).toEqual([
    { name: 'site', type: 'string', default: 'https://me:***@shop.example/?key=⟦secret:key⟧' },
    { name: 'pages', type: 'number', default: 3 },
    { name: 'sale', type: 'boolean', default: false },
  ]);
  expect((await (await api({ schedule: '@daily' })).get('')).error).toContain('-a site=VALUE');
});
