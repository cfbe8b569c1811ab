import { expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { anchors, page, respond, serve } from '../support/site.ts';

const codesOf = ({ summary }) => summary.warnings.map(({ code }) => code);

/** A list of `shop.rows` rows, with `shop.pages` linked pages, of which the first `shop.broken` answer 500. */
async function shopProject(shop, keys = {}) {
  const paths = Array.from({ length: 30 }, (_, n) => `/p${n}`);
  const product = (n) => (request, response) => (n < shop.broken ? respond(500) : page('<li>x'))(request, response);
  const site = await serve({
    '/': (request, response) =>
      page('<li>row'.repeat(shop.rows) + anchors(...paths.slice(0, shop.pages ?? 0)))(request, response),
    ...Object.fromEntries(paths.map((path, n) => [path, product(n)])),
  });
  const rules = [{ each: 'li', scrape: { name: ':scope' }, follow: true }];
  return project({ start_urls: [site.url], retries: 0, rules, outputs: ['o.jsonl'], ...keys });
}

test('a lost page is told alike by a quiet run, its summary, its notice and status, and fails --strict', async () => {
  const hook = await serve({ '/': 'ok' });
  const { run, command } = await shopProject(
    { rows: 1, pages: 3, broken: 1 },
    { notify: [{ webhook: hook.url, on: 'warning' }] },
  );
  const { code, stderr, summary } = await run(['--quiet']);
  expect([code, summary]).toMatchObject([0, { status: 'finished', complete: false, lost: 1 }]);
  const [{ message }] = summary.warnings;
  expect(stderr).toContain('Finished with warnings, not complete');
  expect(stderr).toContain(`warning: ${message}`);
  expect(JSON.parse(hook.requests[0].body).warnings).toEqual(summary.warnings);
  const { stdout } = await command(['status']);
  expect(stdout).toContain('finished with warnings');
  expect(stdout).toContain(message);
  expect(await run(['--strict'])).toMatchObject({ code: 3, summary: { status: 'failed', reason: 'strict' } });
});

test('a run that loses most pages keeps the old file until a resume completes it', async () => {
  const shop = { rows: 1, pages: 16, broken: 12 };
  const { run, read, write } = await shopProject(shop);
  write('o.jsonl', 'old\n');
  const failed = await run();
  expect(failed).toMatchObject({ code: 1, summary: { reason: 'incomplete', resumable: true, lost: 12 } });
  expect([failed.summary.error, read('o.jsonl')]).toEqual([
    'The run lost 12 of 17 pages, and `limits.lost` is 50%.',
    'old\n',
  ]);
  shop.broken = 0;
  expect(await run(['--resume'])).toMatchObject({ code: 0, summary: { complete: true, lost: 0, warnings: [] } });
  expect(parseLines(read('o.jsonl'))).toHaveLength(17);
});

test('any loss fails a run with under half the items, unless limits.lost accepts all', async () => {
  const shop = { rows: 1, pages: 3, broken: 0 };
  const { run } = await shopProject(shop);
  await run();
  shop.broken = 3;
  expect(await run()).toMatchObject({ code: 1, summary: { reason: 'incomplete' } });
  const accepted = await run(['--set', 'limits.lost=100%']);
  expect([accepted.code, codesOf(accepted)]).toEqual([0, ['lost', 'fewer_items']]);
});

test('a site that is down from the start makes a later run incomplete, and a resume completes it', async () => {
  const site = await serve({ '/': '<h1>a</h1>' });
  const { run } = project({ start_urls: site.url, retries: 0, rules: [{ scrape: { title: 'h1' } }] });
  await run();
  site.routes['/'] = respond(503);
  const { code, summary } = await run();
  expect([code, summary.reason, summary.error]).toEqual([1, 'incomplete', expect.stringMatching(/No start URL.*503/)]);
  site.routes['/'] = '<h1>a</h1>';
  expect((await run(['--resume'])).summary).toMatchObject({ run: summary.run, complete: true, items: 1 });
});

test('a limit does not excuse a run that lost pages and has under half the items', async () => {
  const shop = { rows: 1, pages: 20, broken: 0 };
  const { run } = await shopProject(shop);
  await run();
  shop.broken = 2;
  expect(await run(['--set', 'limits.pages=5'])).toMatchObject({ code: 1, summary: { reason: 'incomplete' } });
});

test('`once` excuses few items if a page was lost, but not if a list was', async () => {
  const site = await serve({ '/': anchors('/p1', '/p2', '/p3'), '*': '<h1>a</h1>' });
  const rules = [
    { match: '/p', once: true, scrape: { title: 'h1' } },
    { follow: true, paginate: 'a.next' },
  ];
  const { run } = project({ start_urls: site.url, retries: 0, rules });
  await run();
  site.routes['*'] = respond(500);
  site.routes['/'] += anchors('/p4');
  expect((await run()).summary).toMatchObject({ reason: 'done', lost: 1 });
  site.routes['/'] += '<a class="next" href="/2">next</a>';
  expect((await run()).summary).toMatchObject({ reason: 'incomplete', lost: 2 });
});

test('fewer_items ends when three runs with items agree, or with --accept-changes', async () => {
  const shop = { rows: 100 };
  const { run } = await shopProject(shop, { keep_runs: 1 });
  const isCompleteWith = async (rows, args = []) => {
    shop.rows = rows;
    return (await run(args)).summary.complete;
  };
  const days = [];
  for (const rows of [100, 20, 0, 21, 20, 5]) days.push(await isCompleteWith(rows));
  expect(days).toEqual([true, false, false, false, true, false]);
  expect([await isCompleteWith(5, ['--accept-changes']), await isCompleteWith(5)]).toEqual([true, true]);
});

test('expect takes shares of the last complete run, which a run cut by a limit is not', async () => {
  const shop = { rows: 100 };
  const { run } = await shopProject(shop, { expect: { items: { max: '110%' } } });
  expect((await run()).code).toBe(0);
  expect((await run(['--set', 'limits.items=2'])).summary).toMatchObject({ complete: false, warnings: [] });
  shop.rows = 110;
  expect((await run()).code).toBe(0);
  shop.rows = 122;
  const { code, summary } = await run();
  expect([code, summary.error]).toEqual([3, expect.stringContaining("110% of the last complete run's 110 items")]);
});

test('an integer past 2^53 in a spider is sent and scraped with its exact digits', async () => {
  const site = await serve({ '/': '<h1>a</h1>' });
  const { write, start } = project({});
  const [big, negative] = ['1234567890123456789', '-9007199254740993'];
  write(
    'spider.yaml',
    `name: big
start_urls: [{ url: ${site.url}/, body: { json: { id: ${big} } } }]
rules: [{ scrape: { a: { value: ${big} }, b: { css: i, default: ${negative} } } }]
pipeline: [{ keep_if: { a: { equals: ${big} } } }, { set: { c: [${big}] } }]
`,
  );
  const { stdout, stderr } = await start();
  expect(stdout, stderr).toBe(`{"a":${big},"b":${negative},"c":[${big}]}\n`);
  expect(site.requests[0].body).toBe(`{"id":${big}}`);
});

test('an integer past 2^53 is refused as a count', async () => {
  const { code, stdout, stderr } = await project({ start_urls: 'https://shop.example/' }).command([
    'validate',
    'spider.yaml',
    '--set',
    'limits.pages=1234567890123456789',
  ]);
  expect([code, stdout + stderr]).toEqual([2, expect.stringContaining('`pages` is too large')]);
});
