import { describe, expect, test } from 'vitest';
import { HostPace } from '../../src/engine/requests/host-pace.ts';
import { parseLines, project } from '../support/command.ts';
import { anchors, page, respond, serve } from '../support/site.ts';

const PATIENT = { timeout: 30_000 };
const PRODUCTS = [{ match: '/p\\d', scrape: { title: 'h1' } }];
const paths = (count) => Array.from({ length: count }, (_, index) => `/p${index}`);
const product = (request, response) => page(`<h1>${request.url}</h1>`)(request, response);
const hitsOf = (site, path) => site.requests.filter((request) => request.path === path).length;

/** A shop that serves `good` products, and then answers with `failure` for as long as `isDown` is set. */
async function failingShop(count, good, failure = respond(503)) {
  const state = { isDown: true, served: 0, refused: 0 };
  const answer = (request, response) => {
    const fails = ++state.served > good && state.isDown;
    if (fails) state.refused++;
    (fails ? failure : product)(request, response);
  };
  return Object.assign(state, await serve({ '/': anchors(paths(count)), '*': answer }));
}

describe('an outage', () => {
  test.each([
    ['500', respond(500)],
    ['522', respond(522)],
    ['a closed connection', (request) => request.socket.destroy()],
  ])('of %s is waited out, and costs no page', async (_, failure) => {
    const shop = await failingShop(200, 10, failure);
    const spider = project({ start_urls: shop.url, rules: PRODUCTS, retries: 1 });
    const run = spider.start();
    await expect.poll(() => run.printed.stderr, PATIENT).toContain(`${shop.url} is failing`);
    expect(shop.refused).toBeLessThan(60);
    shop.isDown = false;
    expect(parseLines((await run).stdout)).toHaveLength(200);
    expect(JSON.parse(spider.read('summary.json'))).toMatchObject({ complete: true, failed: 0 });
  });

  test('is noticed at a rate so slow that one URL has all its tries before the next begins', async () => {
    const shop = await failingShop(3, 1);
    const spider = project({
      start_urls: shop.url,
      rules: PRODUCTS,
      retries: 1,
      rate_limit: { requests: 1, per: '700ms' },
    });
    const run = spider.start();
    await expect.poll(() => run.printed.stderr, PATIENT).toContain('is failing');
    shop.isDown = false;
    expect(parseLines((await run).stdout)).toHaveLength(3);
  });

  test('is shown while it lasts, and holds up no other host', async () => {
    const shop = await failingShop(50, 10);
    const other = await failingShop(100, Infinity);
    const otherHost = other.url.replace('127.0.0.1', 'localhost');
    const spider = project({ start_urls: [shop.url, otherHost], rules: PRODUCTS, concurrency: 2 });
    const run = spider.start();
    await expect.poll(() => run.printed.stderr, PATIENT).toContain('is failing');
    await expect.poll(() => other.served, PATIENT).toBe(100);
    const [id] = (await spider.command(['status', 'spider.yaml'])).stdout.match(/\d{8}-\d{6}-\w+/);
    const waiting = async () => (await spider.command(['status', id])).stdout;
    await expect.poll(waiting, PATIENT).toMatch(/waiting for http:\S+: .*giving up in .*\(HTTP 503/i);
  });

  test('past its limit loses the queue without asking for it, and a resume writes each joined row once', async () => {
    const shop = await failingShop(60, 5);
    const list = paths(60).map((path) => `<li><a href="${path}">${path}</a></li>`);
    shop.routes['/'] = list.join('');
    const rules = [...PRODUCTS, { each: 'li', scrape: { name: 'a' }, follow: { css: 'a', carry: true } }];
    const outputs = ['whole.jsonl', { file: 'log.jsonl', mode: 'append' }];
    const spider = project(
      { start_urls: shop.url, rules, outputs, limits: { outage: '2s' } },
      { 'whole.jsonl': 'old\n' },
    );
    const first = await spider.run();
    expect([first.code, spider.read('whole.jsonl')]).toEqual([1, 'old\n']);
    expect(first.summary).toMatchObject({ reason: 'incomplete', resumable: true, lost: 55 });
    expect(new Set(shop.paths()).size).toBeLessThan(30);
    shop.isDown = false;
    expect((await spider.run(['--resume'])).summary).toMatchObject({ complete: true, lost: 0, failed: 0, items: 60 });
    for (const file of ['whole.jsonl', 'log.jsonl']) {
      const rows = parseLines(spider.read(file)).map(({ name, title }) => `${name} ${title}`);
      expect(rows.sort()).toEqual(
        paths(60)
          .map((path) => `${path} ${path}`)
          .sort(),
      );
    }
  });

  test('of one of two hosts leaves its URLs for one resume, though the run finishes', async () => {
    const [shop, other] = [await failingShop(12, 5), await failingShop(30, Infinity)];
    const outputs = [{ file: 'log.jsonl', mode: 'append' }];
    const keys = { start_urls: [shop.url, other.url], rules: PRODUCTS, outputs, retries: 1, limits: { outage: '2s' } };
    const spider = project(keys);
    const first = await spider.run();
    expect(first.summary).toMatchObject({ status: 'finished', resumable: true, lost: 7 });
    expect(first.stderr).toContain('--resume fetches them again');
    const stillDown = (await spider.run(['--resume'])).summary;
    expect(stillDown).toMatchObject({ run: first.summary.run, lost: 7, resumable: false });

    shop.served = 0;
    const second = (await spider.run(['--resume'])).summary;
    expect(second.run).not.toBe(first.summary.run);
    shop.isDown = false;
    expect((await spider.run(['--resume'])).summary).toMatchObject({ run: second.run, complete: true, items: 42 });
    expect(parseLines(spider.read('log.jsonl'))).toHaveLength(35 + 42);
  });

  test('at the last two pages is waited out, though robots.txt still answers', async () => {
    const shop = await failingShop(5, 3);
    const run = project({ start_urls: shop.url, rules: PRODUCTS, retries: 1, concurrency: 1 }).start();
    await expect.poll(() => run.printed.stderr, PATIENT).toContain('is failing');
    shop.isDown = false;
    expect(parseLines((await run).stdout)).toHaveLength(5);
  });

  test('is noticed behind a cache that still has the pages that were read', async () => {
    const shop = await failingShop(60, 3);
    const hit = respond(200, { 'content-type': 'text/html', 'x-cache': 'HIT' }, '<h1>kept</h1>');
    for (const path of paths(3)) shop.routes[path] = hit;
    shop.served = 3;
    const run = project({ start_urls: shop.url, rules: PRODUCTS }).start();
    await expect.poll(() => run.printed.stderr, PATIENT).toContain('is failing');
    shop.isDown = false;
    expect(parseLines((await run).stdout)).toHaveLength(60);
  });

  test('that would fill most of `limits.time` fails the run', async () => {
    const shop = await failingShop(60, 5);
    const { summary } = await project({ start_urls: shop.url, rules: PRODUCTS, limits: { time: '8s' } }).run();
    expect(summary).toMatchObject({ reason: 'incomplete', lost: 55 });
  });

  test('is not waited for with `retries: 0`', async () => {
    const shop = await failingShop(30, 20);
    const { summary } = await project({ start_urls: shop.url, rules: PRODUCTS, retries: 0 }).run();
    expect([summary.lost, shop.refused]).toEqual([10, 10]);
  });
});

describe('on a host that works', () => {
  test.each([1, 25])('%i bad pages get exactly their retries', async (bad) => {
    const broken = paths(10 + bad).slice(10);
    const routes = Object.fromEntries(broken.map((path) => [path, respond(503)]));
    const site = await serve({ '/': anchors(paths(10 + bad)), '*': product, ...routes });
    const { summary, stderr } = await project({ start_urls: site.url, rules: PRODUCTS }).run();
    expect(broken.map((path) => hitsOf(site, path))).toEqual(broken.map(() => 3));
    expect([summary.lost, stderr.includes('is failing')]).toEqual([bad, false]);
  });

  test('a broken section that comes first does not cost the rest', async () => {
    const routes = Object.fromEntries(paths(14).map((path) => [path, respond(503)]));
    const site = await serve({ '/': anchors(paths(40)), '*': product, ...routes });
    const { summary } = await project({ start_urls: site.url, rules: PRODUCTS, concurrency: 2 }).run();
    expect(summary).toMatchObject({ items: 26, lost: 14 });
  });

  test.each([
    [503, { items: 2, lost: 0 }],
    [500, { items: 1, lost: 1 }],
  ])('a next page that answers %i outlasts its retries, unless that is 500', async (status, expected) => {
    let tries = 0;
    const site = await serve({
      '/': '<h1>1</h1><a href="/2">next</a>',
      '/2': (...exchange) => (++tries <= 2 ? respond(status) : page('<h1>2</h1>'))(...exchange),
    });
    const rules = [{ scrape: { title: 'h1' }, paginate: 'a' }];
    expect((await project({ start_urls: site.url, rules, retries: 1 }).run()).summary).toMatchObject(expected);
  });

  test.each([429, 503])('a rate limit that answers %i is adapted to', async (status) => {
    let [nextAt, refused] = [0, 0];
    const limited = (request, response) => {
      if (performance.now() < nextAt) return respond(++refused && status)(request, response);
      nextAt = performance.now() + 30;
      product(request, response);
    };
    const site = await serve({ '/': anchors(paths(60)), '*': limited });
    const { summary } = await project({ start_urls: site.url, rules: PRODUCTS }).run();
    expect(summary).toMatchObject({ items: 60, complete: true });
    if (status === 429) expect(refused).toBeLessThan(60);
  });
});

test('429s with no answer between them slow a host only so far, and hardly outlast an outage', () => {
  const pace = new HostPace(undefined, false);
  const gapAfter = (change, times = 1) => {
    for (let done = 0; done < times; done++) change();
    return pace.windows[0].perMs;
  };
  const complain = () => pace.slowDown(performance.now());
  expect(gapAfter(complain, 9)).toBe(400);
  pace.adapt(1, false);
  expect(gapAfter(complain, 9)).toBe(760);
  expect(gapAfter(() => pace.forgetComplaints())).toBe(100);
});

describe('401 and 403', () => {
  test('from every URL stop the requests, and stay lost until they are read', async () => {
    const shop = await failingShop(300, 10, respond(403));
    const spider = project({ start_urls: shop.url, rules: PRODUCTS });
    expect((await spider.run()).summary).toMatchObject({ reason: 'incomplete', lost: 290 });
    expect(shop.refused).toBeLessThan(60);
    shop.isDown = false;
    shop.routes['/p12'] = respond(403);
    expect((await spider.run(['--resume'])).summary).toMatchObject({ items: 299, lost: 1, complete: false });
  });

  test('from a closed section do not stop the rest', async () => {
    const closed = Object.fromEntries(
      paths(30)
        .slice(5)
        .map((path) => [path, respond(401)]),
    );
    const site = await serve({ '/': anchors(paths(80)), '*': product, ...closed });
    const { summary } = await project({ start_urls: site.url, rules: PRODUCTS, concurrency: 1 }).run();
    expect(summary).toMatchObject({ status: 'finished', items: 55 });
  });

  test('are losses only for pages that the last complete run read', async () => {
    const site = await serve({ '/': anchors(paths(5)), '/p0': respond(403), '*': product });
    const spider = project({ start_urls: site.url, rules: PRODUCTS });
    expect((await spider.run()).summary).toMatchObject({ complete: true, failed: 1, lost: 0 });
    site.routes['/p1'] = respond(403);
    expect((await spider.run()).summary).toMatchObject({ complete: false, failed: 2, lost: 1 });
  });
});

test('a Retry-After past `limits.outage` fails the run, and a resume still keeps the pause', async () => {
  const shop = await failingShop(40, 5, respond(429, { 'retry-after': '3600' }));
  const spider = project({ start_urls: shop.url, rules: PRODUCTS, concurrency: 1 });
  expect((await spider.run()).summary).toMatchObject({ reason: 'incomplete', failures: { retry_after: 35 } });
  expect((await spider.run(['--resume'])).summary).toMatchObject({ reason: 'incomplete', lost: 35 });
  expect(shop.refused).toBe(1);
});

test('a robots.txt that fails at a resume is waited for', async () => {
  const shop = await failingShop(40, 5);
  const spider = project({ start_urls: shop.url, rules: PRODUCTS, retries: 1 });
  await spider.run(['--set', 'retries=0']);
  let tries = 0;
  shop.isDown = false;
  shop.routes['/robots.txt'] = (...exchange) => respond(++tries <= 2 ? 500 : 404)(...exchange);
  expect((await spider.run(['--resume'])).summary).toMatchObject({ items: 40, complete: true });
});
