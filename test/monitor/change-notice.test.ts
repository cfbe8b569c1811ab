import { describe, expect, test } from 'vitest';
import { crawl, loadSpider } from '../../src/index.ts';
import { Outbox } from '../../src/monitor/notify/outbox.ts';
import { project } from '../support/command.ts';
import { anchors, respond, serve } from '../support/site.ts';

const product = (name, price) => `<h1>${name}</h1><b>${price}</b>`;

/** Gives the function that runs the spider, and gives the bodies of the notices that this run sent. */
async function watchShop(site, notice = {}, rule = {}, keys = {}) {
  const hook = await serve({ '/': 'ok' });
  const { at, dir } = project({
    start_urls: site.url,
    retries: 0,
    rules: [{ match: '/p', scrape: { name: 'h1', price: { css: 'b', type: 'number' } }, ...rule }],
    pipeline: [{ dedupe: ['name'] }],
    notify: [{ webhook: hook.url, on: 'change', ...notice }],
    ...keys,
  });
  return async (params = {}) => {
    for await (const _item of crawl(await loadSpider(at('spider.yaml'), { params }), { cwd: dir }));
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
  expect(await run()).toEqual([{ text: '1 changed:\n~ Kettle\n    price: 20 → 15' }]);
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

test.each([[[]], [[{ dedupe: ['name'] }]]])(
  'the time of the fetch is no change, with the pipeline %j',
  async (pipeline) => {
    const site = await shop();
    const scrape = { name: 'h1', price: 'b', seen: { page: 'fetched_at' } };
    const run = await watchShop(site, {}, { scrape }, { pipeline });
    expect([await run(), await run()]).toEqual([[], []]);
    site.routes['/p1'] = product('Kettle', 15);
    expect(JSON.stringify(await run())).toMatch(/Kettle.*"15"/);
  },
);

test('many long changes give a short notice, in which no kind crowds out another and text stays text', async () => {
  const rows = (first, price) =>
    Array.from({ length: 60 }, (_, n) => `<li>${product(`&lt;!here> ${first + n} ${'x'.repeat(5000)}`, price)}`).join(
      '',
    );
  const site = await serve({ '/p': rows(0, 1) });
  const slack = await serve({ '/': 'ok' });
  const hook = await serve({ '/': 'ok' });
  const notify = [
    { slack: slack.url, on: 'change' },
    { webhook: hook.url, on: 'change' },
  ];
  const run = await watchShop(site, {}, { each: 'li' }, { start_urls: `${site.url}/p`, notify });
  await run();
  site.routes['/p'] = rows(30, 2);
  await run();
  const [{ body }] = slack.requests;
  const sections = JSON.parse(body).blocks.map(({ text }) => text);
  expect(sections.every(({ type, text }) => type === 'plain_text' && text.length <= 3000)).toBe(true);
  expect(sections.slice(0, 4).map(({ text }) => text)).toEqual([
    'test: 30 changed, 30 added, 30 removed',
    expect.stringMatching(/^~ &lt;!here&gt; 30 x+…\n {4}price: 1 → 2\n.*… and \d+ more changed$/s),
    expect.stringMatching(/^\+ .*price: 2\n… and \d+ more added$/s),
    expect.stringMatching(/^- .*… and \d+ more removed$/s),
  ]);
  expect(body).not.toMatch(/[<>]/);
  expect(hook.requests[0].body.length).toBeLessThan(70_000);
});

describe('a notice that could not be delivered', () => {
  const textsOf = (hook) => hook.requests.splice(0).map(({ body }) => JSON.parse(body).text);
  const noticeTo = (webhook) => ({ webhook, on: 'change', body: { json: { text: '{{ run.summary }}' } } });

  test('is sent once by a later run, in order, and only to the receiver that lacks it', async () => {
    const site = await shop();
    const [broken, working] = [await serve({ '/': respond(403) }), await serve({ '/': 'ok' })];
    const run = await watchShop(site, {}, {}, { notify: [noticeTo(working.url), noticeTo(broken.url)] });
    for (const price of [20, 15, 20]) {
      site.routes['/p1'] = product('Kettle', price);
      await run();
    }
    expect(textsOf(working)).toHaveLength(2);
    textsOf(broken);
    broken.routes['/'] = 'ok';
    site.routes['/p1'] = product('Kettle', 12);
    await run();
    await run();
    expect(textsOf(broken)).toEqual([
      expect.stringMatching(/^test: 1 changed\n\nThis notice is late\..*20 → 15/s),
      expect.stringMatching(/is late.*15 → 20/s),
      expect.stringMatching(/^test: 1 changed\n\n~ Kettle\n {4}price: 20 → 12/),
    ]);
    expect(textsOf(working)).toEqual([expect.stringContaining('20 → 12')]);
  });

  test('outlasts its run, a mended address, and a `once` that never reads the page again', async () => {
    const site = await shop();
    const hook = await serve({ '/right': 'ok' });
    const keys = { params: { to: 'wrong' }, remember_by: [], keep_runs: 1 };
    const notify = [noticeTo(`${hook.url}/{{ params.to }}`)];
    const run = await watchShop(site, {}, { once: true }, { ...keys, notify });
    await run();
    site.routes['/'] += anchors('/p4');
    for (let runs = 0; runs < 3; runs++) await run();
    textsOf(hook);
    await run({ to: 'right' });
    expect(textsOf(hook)).toEqual([expect.stringContaining('+ Lid')]);
  });

  test('does not go to the receiver of other params', async () => {
    const site = await shop();
    const hook = await serve({ '/bob': 'ok' });
    const notify = [noticeTo(`${hook.url}/{{ params.to }}`)];
    const run = await watchShop(site, {}, {}, { params: { to: 'ann' }, notify });
    await run();
    site.routes['/p1'] = product('Kettle', 15);
    await run();
    await run({ to: 'bob' });
    expect(hook.paths()).toEqual(['/ann']);
  });

  test('makes room for a newer one when 20 wait', () => {
    const outbox = new Outbox(project({}).at('unsent'));
    const dropped = Array.from({ length: 21 }, (_, index) => outbox.add(index + 1, {}));
    expect([dropped.slice(-2), outbox.runs()[0], outbox.runs().at(-1)]).toEqual([[0, 1], 2, 21]);
  });
});

test('a run that fails, or that a limit ends, reports nothing as removed', async () => {
  const site = await shop();
  const run = await watchShop(site, {}, {}, { limits: { pages: 4 } });
  await run();
  const index = site.routes['/'];
  site.routes['/'] = respond(500);
  expect(await run().catch(() => [])).toEqual([]);
  site.routes['/'] = anchors('/p4') + index;
  expect((await run())[0].changes.counts).toEqual({ added: 1, removed: 0, changed: 0 });
});
