import { expect, test } from 'vitest';
import { crawl, loadSpider } from '../../src/index.ts';
import { project } from '../support/command.ts';
import { anchors, respond, serve } from '../support/site.ts';

const product = (name, price) => `<h1>${name}</h1><b>${price}</b>`;

/** Gives the function that runs the spider, and gives the bodies of the notices that this run sent. */
async function watchShop(site, notice = {}, rule = {}) {
  const hook = await serve({ '/': 'ok' });
  const { at, dir } = project({
    start_urls: site.url,
    retries: 0,
    rules: [{ match: '/p', scrape: { name: 'h1', price: { css: 'b', type: 'number' } }, ...rule }],
    pipeline: [{ dedupe: ['name'] }],
    notify: [{ webhook: hook.url, on: 'change', ...notice }],
  });
  return async () => {
    for await (const _item of crawl(await loadSpider(at('spider.yaml')), { cwd: dir }));
    return hook.requests.splice(0).map(({ body }) => JSON.parse(body));
  };
}

const shop = () =>
  serve({
    '/': anchors('/p1', '/p2', '/p3'),
    '/p1': product('Kettle', 20),
    '/p2': product('Pot', 7),
    '/p3': product('Pan', 9),
    '/p4': product('Lid', 1),
  });

test('a notice comes only when something changed, and has the change', async () => {
  const site = await shop();
  const run = await watchShop(site);
  expect([await run(), await run()]).toEqual([[], []]);
  Object.assign(site.routes, { '/': anchors('/p1', '/p2', '/p4'), '/p1': product('Kettle', 17.49) });
  expect((await run())[0].changes).toEqual({
    counts: { added: 1, removed: 1, changed: 1 },
    key: ['name'],
    added: [{ name: 'Lid', price: 1 }],
    removed: [{ name: 'Pan', price: 9 }],
    changed: [{ item: { name: 'Kettle', price: 17.49 }, changes: { price: { old: 20, new: 17.49 } } }],
  });
});

test('what a bad day missed is neither removed nor added, and what it found is told once', async () => {
  const site = await shop();
  const run = await watchShop(site, { body: { json: { text: '{{ run.changes }}' } } });
  await run();
  Object.assign(site.routes, { '/p1': product('Kettle', 15), '/p2': respond(500) });
  expect(await run()).toEqual([{ text: '0 added, 0 removed, 1 changed:\n~ Kettle\n    price: 20 → 15' }]);
  site.routes['/p2'] = product('Pot', 7);
  expect(await run()).toEqual([]);
});

test('with `once`, only new items are a change', async () => {
  const site = await shop();
  const run = await watchShop(site, {}, { once: true });
  expect([await run(), await run()]).toEqual([[], []]);
  site.routes['/'] += anchors('/p4');
  expect((await run())[0].changes.counts).toEqual({ added: 1, removed: 0, changed: 0 });
});
