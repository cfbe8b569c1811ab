import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { page, respond, serve } from '../support/site.ts';
import {
  busiest,
  catalogue,
  eventually,
  says,
  startRedis,
  startWorker,
  startWorkers,
  timedHosts,
  titles,
} from './cluster.ts';

/** With no retries, a page that a fault cost an attempt would be missing. */
async function setUp(pages, ms, keys = {}) {
  const { routes, titles: all } = catalogue(pages, ms);
  const site = await serve(routes);
  const redis = await startRedis();
  const spider = project({ start_urls: [`${site.url}/`], retries: 0, outputs: ['items.jsonl'], ...keys });
  const start = (...args) => spider.start(['--redis', redis.url, ...args]);
  const seen = (count) => eventually(() => expect(site.requests.length).toBeGreaterThanOrEqual(count));
  const expectWhole = async (run) => {
    expect(await run).toMatchObject({ code: 0 });
    expect(titles(parseLines(spider.read('items.jsonl')))).toEqual(all);
    expect(JSON.parse(spider.read('summary.json'))).toMatchObject({ pages: all.length, failed: 0 });
  };
  const expectNoKeys = () => eventually(async () => expect(await redis.keys()).toEqual([]));
  return { site, redis, spider, start, seen, expectWhole, expectNoKeys };
}

test('three workers, one killed midway, give the items of a local run within the rate limit', async () => {
  const keys = { rules: [{ scrape: { title: 'title' }, follow: true }], retries: 0, concurrency: 12 };
  const local = await project({ ...keys, start_urls: (await timedHosts(2, 60, 0)).startUrls }).run();
  expect(local.items).toHaveLength(120);

  const site = await timedHosts(2, 60, 300);
  const redis = await startRedis();
  const workers = await startWorkers(3, redis.url, ['--concurrency', '4']);
  const spider = project({ ...keys, start_urls: site.startUrls, rate_limit: { requests: 10, per: '1s' } });
  const run = spider.start(['--redis', redis.url]);
  await eventually(() => expect(run.printed.stdout.split('\n').length).toBeGreaterThan(40));
  workers[0].child.kill('SIGKILL');
  const { code, stdout } = await run;
  expect(code).toBe(0);
  expect(titles(parseLines(stdout))).toEqual(titles(local.items));
  for (const times of await site.arrivals()) expect(busiest(times, 1000)).toBeLessThanOrEqual(10);
  await eventually(async () => expect(await redis.keys()).toEqual([]));
});

test('the pages of a killed worker go to one that joins later, and cost no retry', async () => {
  const { site, redis, spider, start, seen, expectWhole } = await setUp(8, 1500);
  const first = await startWorker(redis.url);
  const run = start();
  await seen(9);
  first.child.kill('SIGKILL');
  await startWorker(redis.url);
  await expectWhole(run);
  expect(run.printed.stderr).toContain('no longer answers');
  expect(site.requests).toHaveLength(17);
  expect(JSON.parse(spider.read('summary.json')).retries).toBe(0);
});

test('a request that Redis evicts is sent again, and the policy is warned of', async () => {
  const { site, redis, start, seen, expectWhole } = await setUp(12, 500);
  const client = redis.client();
  await client.config('SET', 'maxmemory-policy', 'allkeys-lru');
  const home = page(site.routes['/']);
  let answerHome;
  site.routes['/'] = (...exchange) => {
    answerHome = () => home(...exchange);
  };
  await startWorker(redis.url, ['--concurrency', '2']);
  const run = start();
  await seen(1);
  // The jobs that are queued for a frozen worker's slots have to wait.
  const frozen = await startWorker(redis.url, ['--concurrency', '8']);
  await eventually(() => expect(run.printed.stderr.match(/has joined/g)).toHaveLength(2));
  frozen.child.kill('SIGSTOP');
  answerHome();
  // Deletes the newest job, and leaves its id in the queue, as an eviction does.
  const evict = `for _, queue in ipairs(redis.call('KEYS', '*:wait')) do
    return redis.call('DEL', string.sub(queue, 1, -5) .. redis.call('LINDEX', queue, 0)) end return 0`;
  await eventually(async () => expect(await client.eval(evict, 0)).toBe(1));
  frozen.child.kill('SIGCONT');
  await expectWhole(run);
  expect(run.printed.stderr).toContain('has maxmemory-policy allkeys-lru');
});

test('a worker that was frozen repeats no item when it wakes, and joins again', async () => {
  const { redis, start, seen, expectWhole } = await setUp(20, 300);
  const worker = await startWorker(redis.url);
  const run = start();
  await seen(5);
  worker.child.kill('SIGSTOP');
  await says(run, 'no longer answers');
  worker.child.kill('SIGCONT');
  await expectWhole(run);
});

test('SIGTERM has a worker finish its pages and hand back those that take too long', async () => {
  const { site, redis, start, seen, expectWhole } = await setUp(4, 1000);
  site.routes['/0'] = () => {
    site.routes['/0'] = '<h1>/0</h1>';
  };
  const first = await startWorker(redis.url);
  const run = start();
  await seen(5);
  first.child.kill('SIGTERM');
  expect((await first.ended).code).toBe(143);
  await startWorker(redis.url);
  await expectWhole(run);
  expect(site.paths()).toEqual(['/', '/0', '/0', '/1', '/2', '/3']);
});

test('a killed run continues with --resume, and what it left is removed', async () => {
  const { redis, start, seen, expectWhole, expectNoKeys } = await setUp(60, 150);
  await startWorkers(2, redis.url);
  const killed = start();
  await seen(30);
  killed.child.kill('SIGKILL');
  await killed;
  await expectWhole(start('--resume'));
  await expectNoKeys();
});

test('the jobs of a killed run make no request, and its keys expire', async () => {
  const { site, redis, start, seen } = await setUp(20, 500, { concurrency: 2 });
  const worker = await startWorker(redis.url);
  const run = start();
  await seen(3);
  worker.child.kill('SIGKILL');
  await says(run, 'no longer answers');
  run.child.kill('SIGKILL');
  await run;
  const client = redis.client();
  const lives = await Promise.all((await redis.keys()).map((key) => client.pttl(key)));
  expect(lives).not.toContain(-1);
  const before = site.requests.length;
  await startWorker(redis.url);
  await eventually(async () => expect(await client.keys('*')).toEqual([]));
  expect(site.requests).toHaveLength(before);
});

test.each([
  ['restarts without its data', (redis) => redis.restart()],
  [
    'restarts with older data',
    (redis) =>
      redis
        .client()
        .save()
        .then(() => sleep(400))
        .then(redis.restart),
  ],
  ['is emptied', (redis) => redis.client().flushall()],
])('no item is lost or repeated when Redis %s', async (_name, fault) => {
  const { site, redis, start, seen, expectWhole, expectNoKeys } = await setUp(80, 200, {
    rate_limit: { requests: 30, per: '2s' },
  });
  await startWorkers(2, redis.url);
  const run = start();
  await seen(20);
  await fault(redis);
  await expectWhole(run);
  expect(run.printed.stderr).toContain('Lost Redis');
  // This site notes a request when it gets round to it, which may be late.
  expect(
    busiest(
      site.requests.map(({ at }) => at),
      1700,
    ),
  ).toBeLessThanOrEqual(30);
  await expectNoKeys();
});

test('a job that is delivered again during a Retry-After waits for its end', async () => {
  const { site, redis, start, seen, expectWhole } = await setUp(2, 0, { retries: 1 });
  let pausedAt = Infinity;
  site.routes['/0'] = () => {
    site.routes['/0'] = '<h1>/0</h1>';
  };
  site.routes['/1'] = (request, response) => {
    if (pausedAt < Infinity) return page('<h1>/1</h1>')(request, response);
    pausedAt = performance.now();
    respond(429, { 'retry-after': '10' })(request, response);
  };
  const first = await startWorker(redis.url);
  const run = start();
  await seen(3);
  await says(run, 'asked for a pause');
  first.child.kill('SIGKILL');
  await startWorker(redis.url);
  await expectWhole(run);
  expect(site.requests.slice(3).map(({ at }) => at - pausedAt >= 10_000)).toEqual([true, true]);
});

test('with no worker the run says so, and Ctrl-C stops it and leaves no key', async () => {
  const { site, redis, start } = await setUp(1, 0);
  const run = start('--quiet');
  await says(run, `waiting for a worker. Start one with \`crawl worker --redis ${redis.url}\``);
  run.child.kill('SIGINT');
  expect((await run).code).toBe(130);
  expect(site.robotsRequests).toEqual([]);
  expect(await redis.keys()).toEqual([]);
});

test('a run and a worker can be stopped while Redis is away', async () => {
  const { redis, start, seen } = await setUp(40, 300);
  const worker = await startWorker(redis.url);
  const run = start();
  await seen(3);
  await redis.stop();
  await Promise.all([says(run, 'Lost Redis'), says(worker, 'Lost Redis')]);
  run.child.kill('SIGINT');
  worker.child.kill('SIGINT');
  expect([(await run).code, (await worker.ended).code]).toEqual([130, 130]);
});
