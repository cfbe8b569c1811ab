import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mongodbStandIn } from '../outputs/services/mongodb-stand-in.ts';
import { querySqlite } from '../outputs/services/sqlite-query.ts';
import { project } from '../support/command.ts';
import { anchors, page, respond, serve } from '../support/site.ts';
import { usePostgres } from './postgres-server.ts';

const server = usePostgres();
const ROWS = 7;
const range = (length) => Array.from({ length }, (_, n) => n);
const rowsOf = (n) => range(ROWS).map((row) => `${n}.${row}`);

/** A crawl into every service, with no keys, so that an item which arrives twice shows. */
async function crawlOf(pages, keys = {}) {
  const pageOf = (n) =>
    `${rowsOf(n).map((id) => `<p>${id}</p>`)}${anchors([n + 1, n + 2, n + 3, n + 4].filter((to) => to < pages).map((to) => `/${to}`))}`;
  const site = await serve({
    '*': (request, response) => setTimeout(page(pageOf(Number(request.url.slice(1)))), 15, request, response),
  });
  const [postgres, mongodb, hook] = await Promise.all([
    server.database(),
    mongodbStandIn(),
    serve({ '*': respond(204) }),
  ]);
  const spider = project({
    start_urls: [`${site.url}/0`],
    rules: [{ each: 'p', scrape: { id: ':scope' }, follow: true }],
    ...keys,
    outputs: [{ sqlite: 'items.db' }, postgres.entry, { mongodb: mongodb.url }, { webhook: hook.url }],
  });
  const posts = () => hook.requests.map(({ headers, body }) => [headers['idempotency-key'], JSON.parse(body).data]);

  async function expectEachItemOnce() {
    const all = range(pages).flatMap(rowsOf).sort();
    expect(querySqlite(spider.at('items.db'), 'SELECT id FROM test').flat().sort()).toEqual(all);
    expect((await postgres.query('SELECT id FROM test')).flat().sort()).toEqual(all);
    expect(mongodb.collections['shop.test'].map(({ id }) => id).sort()).toEqual(all);
    const byKey = new Map(posts());
    for (const [key, { items }] of posts()) expect(items).toEqual(byKey.get(key).items);
    expect([...byKey.values()].flatMap(({ items }) => items.map(({ id }) => id)).sort()).toEqual(all);
    expect(posts().at(-1)[1].stats).toMatchObject({ item_scraped_count: all.length, finish_reason: 'finished' });
  }
  return { spider, hook, expectEachItemOnce };
}

test.each([1, 2])('each item arrives once across kills (seed %i)', async (seed) => {
  const { spider, hook, expectEachItemOnce } = await crawlOf(400);
  const kills = fc.sample(fc.tuple(fc.integer({ min: 1, max: 12 }), fc.nat(20)), { seed, numRuns: 6 });
  for (const [posts, delayMs] of kills) {
    const running = spider.start(['--resume']);
    let left = posts;
    // The outputs are fed together, so a post marks a moment at which all of them are writing.
    hook.routes['*'] = (request, response) => {
      if (--left === 0) setTimeout(() => running.child.kill('SIGKILL'), delayMs);
      respond(204)(request, response);
    };
    expect(await running).toMatchObject({ code: null });
  }
  expect(await spider.run(['--resume'])).toMatchObject({ code: 0 });
  await expectEachItemOnce();
});

test('outputs that were down catch up on a resume', async () => {
  const { spider, hook, expectEachItemOnce } = await crawlOf(20, { retries: 0 });
  hook.routes['*'] = ({ socket }) => socket.destroy();
  server.stop();
  const failed = await spider.run();
  expect(failed).toMatchObject({ code: 1, summary: { reason: 'output' } });
  expect(failed.stderr).toMatch(/table test in PostgreSQL at 127.0.0.1:\d+\/shop\d: .*tried 5 times/);
  expect(failed.stderr).not.toContain('p%40ss');

  server.start();
  hook.routes['*'] = respond(204);
  hook.requests.length = 0;
  expect(await spider.run(['--resume'])).toMatchObject({ code: 0 });
  await expectEachItemOnce();
});
