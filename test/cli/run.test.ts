import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, page, serve } from '../support/site.ts';

test('ends quietly when its reader goes', async () => {
  const endless = (request, response) =>
    page(`<h1>x</h1>${anchors(`/${Number(request.url.slice(1)) + 1}`)}`)(request, response);
  const run = project({ start_urls: (await serve({ '*': endless })).url }).start();
  run.child.stdout.once('data', () => run.child.stdout.destroy());
  expect(await run).toMatchObject({ code: 0, stderr: '' });
});

test('the summary names fields that never matched, could not be read or were guessed', async () => {
  const site = await serve({ '/': '<h1>1.299</h1><b>many</b>' });
  const scrape = {
    price: { css: 'h1', type: 'number' },
    stock: { css: 'b', type: 'integer' },
    maker: '.maker',
  };
  const { stderr } = await project({ start_urls: site.url, rules: [{ name: 'shop', scrape }] }).run();
  expect(stderr).toMatch(/^test: Finished with warnings after .*, with 1 item from 1 page\n/);
  expect(stderr).toContain('`maker` of rule `shop` never matched');
  expect(stderr).toContain('`stock` of rule `shop` had 1 value that could not be read');
  expect(stderr).toMatch(/`price` of rule `shop` .* set `locale`/);
});

test.each([
  [{ rules: [{ follow: true }] }, 'no rule has `scrape`'],
  [{ rules: [{ match: '/product/', scrape: { title: 'h1' } }] }, "1 link matched no rule's `match`"],
  [{ rules: [{ each: '.row', scrape: { title: 'h1' } }] }, '`each` of rule 1 never matched'],
  [{ pipeline: [{ require: 'title' }] }, 'every row was dropped (2 require title)'],
])('a run with no items says why: %j', async (keys, why) => {
  const site = await serve({ '*': anchors('/about') });
  expect((await project({ start_urls: site.url, ...keys }).run()).stderr).toContain(why);
});

test('reasons that hold a comma are set apart by semicolons', async () => {
  const site = await serve({ '/': '<p>a</p><p>a</p><p></p>' });
  const rules = [{ each: 'p', scrape: { a: ':scope', b: ':scope' } }];
  const pipeline = [{ require: 'a' }, { dedupe: ['a', 'b'] }];
  expect((await project({ start_urls: site.url, rules, pipeline }).run()).stderr).toMatch(/Items dropped: 1 .*; 1 /);
});

test('--quiet shows only what went wrong, with no raw control character', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  expect((await project({ start_urls: site.url }).run(['--quiet'])).stderr).toBe('');
  const rules = [{ scrape: { title: 'h1' }, stats: { note: { value: 'a\u009b2J' } } }];
  const { stderr } = await project({ start_urls: site.url, rules, expect: { items: { min: '{{ stats.note }}' } } }).run(
    ['--quiet'],
  );
  expect(stderr).toContain('a\\u009b2J');
});

test.each([
  [['run']],
  [['run', 'absent.yaml']],
  [['run', 'spider.yaml', '-a', 'x']],
  [['run', 'spider.yaml', '--offline']],
  [['walk']],
])('bad usage exits 2 with no stack trace: %j', async (args) => {
  const site = await serve({});
  const { code, stderr } = await project({ start_urls: site.url }).command(args);
  expect([code, site.robotsRequests]).toEqual([2, []]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('a replay from the cache counts relative dates from the time of the response', async () => {
  const site = await serve({ '/': '<p>3 hours ago</p>' });
  const scrape = { posted: { css: 'p', type: 'date' }, fetched: { page: 'fetched_at' } };
  const spider = project({ start_urls: site.url, cache: true, rules: [{ scrape }] });
  const first = await spider.run();
  const { posted, fetched } = JSON.parse(first.stdout);
  expect(Math.floor((Date.parse(fetched) - Date.parse(posted)) / 1000)).toBe(3 * 3600);
  expect((await spider.run(['--offline'])).stdout).toBe(first.stdout);
});

test("the summary counts what the pipeline's arithmetic could not read", async () => {
  const site = await serve({ '/': '<li>1399<li>on request' });
  const rules = [{ name: 'shop', each: 'li', scrape: { price: ':scope' } }];
  const pipeline = [{ transform: { price: [{ multiply: 0.01 }] } }];
  const { items, stderr } = await project({ start_urls: site.url, rules, pipeline }).run();
  expect(items).toEqual([{ price: 13.99 }, { price: null }]);
  expect(stderr).toContain('`price` of rule `shop` had 1 value that could not be read');
});
