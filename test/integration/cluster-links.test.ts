import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, moved, page, respond, serve } from '../support/site.ts';
import { catalogue, eventually, startRedis, startWorker, startWorkers, titles } from './cluster.ts';

const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Runs a spider here and on two workers, and expects the same of both. */
async function compare(keys) {
  const redis = await startRedis();
  await startWorkers(2, redis.url);
  const local = await project(keys).run();
  const spread = await project(keys).run(['--redis', redis.url]);
  const facts = ({ code, items, summary }) => ({
    code,
    titles: titles(items),
    skipped: summary.skipped,
    warnings: summary.warnings?.map((warning) => warning.code),
  });
  expect(facts(spread)).toEqual(facts(local));
  return facts(local);
}

test('links that workers filter are counted as in a local run', async () => {
  const site = await serve({
    '*': (request, response) => {
      const number = Number(/\d+/.exec(request.url)?.[0] ?? 0);
      const own = range(8).map((step) => `/p${(number * 8 + step) % 120}?utm_source=${number % 3}`);
      const others = range(30).map((step) => number * 20 + step);
      const skipped = others.flatMap((other) => [`http://other.invalid/${other}`, `/about/${other}`]);
      page(`<h1>${number}</h1>${anchors(own, skipped, '/private', '/p/a/a/a/a/a/a/a/a/a/a/a/a/a')}`)(request, response);
    },
  });
  const rules = [{ match: '/private' }, { match: '/p', scrape: { title: 'h1' }, follow: true }];
  const { titles: found, skipped } = await compare({ start_urls: [`${site.url}/p0`], rules });
  expect(found).toHaveLength(120);
  expect(skipped).toMatchObject({ offsite: 2410, no_rule: 2410, denied: 1, url_trap: 1 });
});

test('a page that is found nearer the start moves up, however often its link was met', async () => {
  const link = (path, ...to) => `<h1>${path}</h1>${anchors(to)}`;
  let answerShort;
  const site = await serve({
    '/': link('/', '/long1', '/short'),
    '/long1': link('/long1', '/long2'),
    '/long2': link('/long2', '/target'),
    '/target': (request, response) => {
      page(link('/target', '/behind'))(request, response);
      setTimeout(answerShort, 100);
    },
    '/short': (request, response) => {
      answerShort = () => page(link('/short', '/target'))(request, response);
    },
    '/behind': link('/behind'),
  });
  const redis = await startRedis();
  await startWorker(redis.url);
  const { items } = await project({ start_urls: [`${site.url}/`], limits: { depth: 3 } }).run(['--redis', redis.url]);
  expect(titles(items)).toContain('/behind');
});

test('a trap is cut off and warned of as in a local run', async () => {
  const site = await serve({ '*': `<h1>same</h1>${anchors('a/', 'b/', '/', 'http://other.invalid/')}` });
  const { warnings } = await compare({ start_urls: [`${site.url}/`], concurrency: 1 });
  expect(warnings).toContain('trap');
});

test('workers follow links on the host that a start URL has moved to', async () => {
  const next = await serve(
    { '/': anchors('/a'), '/a': anchors('/b'), '/b': anchors('/c'), '/c': '<h1>c</h1>' },
    '127.0.0.2',
  );
  const site = await serve({ '/': moved(`${next.url}/`) });
  expect((await compare({ start_urls: [`${site.url}/`] })).titles).toContain('c');
});

test('a link is not lost with the result that first had it', async () => {
  const html = { 'content-type': 'text/html' };
  const site = await serve({
    '/': anchors('/list'),
    '/list': (request, response) => {
      site.routes['/list'] = anchors('/item');
      respond(500, html, anchors('/item'))(request, response);
    },
    '/item': '<h1>item</h1>',
  });
  const redis = await startRedis();
  await startWorker(redis.url);
  const { items } = await project({ start_urls: [`${site.url}/`], handle_status_codes: [500] }).run([
    '--redis',
    redis.url,
  ]);
  expect(titles(items)).toContain('item');
});

test('a page that never answers holds back no other of its job', async () => {
  const site = await serve({ ...catalogue(8, 0).routes, '/0': () => {}, '/3': () => {} });
  const redis = await startRedis();
  await startWorker(redis.url);
  const run = project({ start_urls: [`${site.url}/`], timeout: '10m' }).start(['--redis', redis.url]);
  await eventually(() => expect(run.printed.stdout.trim().split('\n')).toHaveLength(7));
});

test('runs in a row on one worker each get all links, and `once` skips what it would in a local run', async () => {
  const lists = range(6).map((number) => `/list${number}`);
  const routes = Object.fromEntries(lists.map((path) => [path, anchors('/item')]));
  const site = await serve({ ...routes, '/': anchors(lists), '/item': '<h1>item</h1>' });
  const redis = await startRedis();
  await startWorker(redis.url);
  const rules = [
    { match: '/list', follow: 'a', once: true },
    { match: '/item', scrape: { title: 'h1' } },
  ];
  const start = () => project({ start_urls: [`${site.url}/`], concurrency: 1, rules });
  expect(titles((await start().run(['--redis', redis.url])).items)).toEqual(['item']);
  const spider = start();
  expect(titles((await spider.run(['--redis', redis.url])).items)).toEqual(['item']);
  expect((await spider.run(['--redis', redis.url])).summary).toMatchObject({ pages: 1, skipped: { once: 6 } });
});
