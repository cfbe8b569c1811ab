import { expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { page, respond, serve } from '../support/site.ts';
import { catalogue, says, slowly, startRedis, startWorker, startWorkers, titles } from './cluster.ts';

const FRESH = { CRAWL_SECRET_TOKEN: 'fresh-token' };
const STALE = { CRAWL_SECRET_TOKEN: 'stale-token' };
const PAGES = 200;

/** A site that wants the fresh token, and forbids one page to everybody. With no retries, any cost would show. */
async function setUp() {
  const { routes, titles: all } = catalogue(PAGES, 0);
  const site = await serve({
    '*': (request, response) => {
      if (request.headers['x-token'] !== 'fresh-token') return respond(401)(request, response);
      if (request.url === '/7') return respond(403)(request, response);
      slowly(20, request.url === '/' ? routes['/'] : `<h1>${request.url}</h1>`)(request, response);
    },
  });
  const redis = await startRedis();
  const spider = project({
    secrets: ['token'],
    start_urls: [`${site.url}/`],
    headers: { 'x-token': '{{ secrets.token }}' },
    retries: 0,
    concurrency: 6,
  });
  const expectWhole = async (run) => {
    const { code, stdout } = await run;
    expect([code, titles(parseLines(stdout))]).toEqual([0, all.filter((title) => title !== '/7')]);
    expect(JSON.parse(spider.read('summary.json'))).toMatchObject({ failed: 1, failures: { http_403: 1 }, retries: 0 });
  };
  return { redis, spider, expectWhole, start: () => spider.start(['--redis', redis.url], FRESH) };
}

const idOf = ({ printed }) => /Worker (\w+) is ready/.exec(printed.stderr)[1];
const setAside = ({ printed }) =>
  Array.from(printed.stderr.matchAll(/Worker (\w+) on \S+ is set aside/g), ([, id]) => id);

test('a worker with a stale secret is named and set aside, and costs no page', async () => {
  const { redis, spider, start, expectWhole } = await setUp();
  const [stale] = await Promise.all([STALE, FRESH].map((env) => startWorker(redis.url, ['--concurrency', '3'], env)));
  const run = start();
  await expectWhole(run);
  expect(setAside(run)).toEqual([idOf(stale)]);
  expect(run.printed.stderr).toMatch(/is set aside: .*401/);
  expect(run.printed.stderr).toContain(`Worker set aside: ${idOf(stale)} on`);
  expect(JSON.parse(spider.read('summary.json')).workers_set_aside).toMatchObject([
    { id: idOf(stale), reason: 'http_401' },
  ]);
});

test('when the last good worker leaves, the run says that it waits, and goes on with the next', async () => {
  const { redis, spider, start, expectWhole } = await setUp();
  const [stale, fresh] = await Promise.all(
    [STALE, FRESH].map((env) => startWorker(redis.url, ['--concurrency', '3'], env)),
  );
  const run = start();
  await says(run, 'is set aside');
  fresh.child.kill('SIGKILL');
  await says(run, `All that are left are set aside: Worker ${idOf(stale)}`);
  const [runId] = /\d{8}-\d{6}-\w+/.exec((await spider.command(['status', 'test'])).stdout);
  const { stdout } = await spider.command(['status', runId]);
  expect(stdout).toMatch(new RegExp(`${idOf(stale)} on .*set aside \\(http_401\\)`));
  await startWorker(redis.url, [], FRESH);
  await expectWhole(run);
});

test('a worker whose proxy reaches nothing is set aside', async () => {
  const { routes, titles: all } = catalogue(PAGES, 20);
  const site = await serve(routes);
  const proxy = await serve({ '*': respond(502) });
  const redis = await startRedis();
  const [broken] = await Promise.all(
    [{ HTTP_PROXY: proxy.url }, {}].map((env) => startWorker(redis.url, ['--concurrency', '3'], env)),
  );
  const run = project({ start_urls: [`${site.url}/`], retries: 0, concurrency: 6 }).start(['--redis', redis.url]);
  expect(titles(parseLines((await run).stdout))).toEqual(all);
  expect(setAside(run)).toEqual([idOf(broken)]);
});

test.each([1, 2])('with %i workers, all of them stale, the run fails as a local one would', async (count) => {
  const { redis, spider, start } = await setUp();
  await startWorkers(count, redis.url, [], STALE);
  const run = start();
  expect([(await run).code, setAside(run)]).toEqual([1, []]);
  expect(JSON.parse(spider.read('summary.json'))).toMatchObject({ reason: 'no_start_url', failures: { http_401: 1 } });
});

test('a worker that is let in again is restored, and finishes the run alone', async () => {
  const { routes, titles: all } = catalogue(PAGES, 20);
  let isBlocked = true;
  const site = await serve({
    '*': (request, response) => {
      if (isBlocked && request.headers['x-token'] === 'stale-token') return respond(403)(request, response);
      (request.url === '/' ? page(routes['/']) : (routes[request.url] ?? respond(404)))(request, response);
    },
  });
  const redis = await startRedis();
  const [blocked, other] = await Promise.all(
    [STALE, FRESH].map((env) => startWorker(redis.url, ['--concurrency', '3'], env)),
  );
  const keys = { secrets: ['token'], start_urls: [`${site.url}/`], headers: { 'x-token': '{{ secrets.token }}' } };
  const run = project({ ...keys, retries: 0, concurrency: 6 }).start(['--redis', redis.url], FRESH);
  await says(run, 'is set aside');
  other.child.kill('SIGKILL');
  isBlocked = false;
  expect(titles(parseLines((await run).stdout))).toEqual(all);
  expect(run.printed.stderr).toMatch(new RegExp(`${idOf(blocked)} on \\S+ fetches pages again`));
});
