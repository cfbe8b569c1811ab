import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, moved, page, respond, serve } from '../support/site.ts';

const numbered = (amount) => Array.from({ length: amount }, (_, index) => `/p${index}`);

test('limits.pages is exact, and counts neither retries nor hops', async () => {
  const tried = new Set();
  const flaky = (request, response) => {
    const answer = tried.has(request.url) ? page('<h1>x</h1>') : respond(503);
    tried.add(request.url);
    answer(request, response);
  };
  const site = await serve({ '/': moved('/home'), '/home': anchors(numbered(40)), '*': flaky });
  const { code, summary, items } = await project({ start_urls: site.url, limits: { pages: 6 } }).run();
  expect([code, items.length, tried.size]).toEqual([0, 6, 5]);
  expect(summary).toMatchObject({ status: 'finished', reason: 'page_limit', pages: 6, skipped: { page_limit: 35 } });
});

test('limits.items cuts within a page', async () => {
  const site = await serve({ '/': '<li>a<li>b<li>c' });
  const keys = { start_urls: site.url, limits: { items: 2 }, rules: [{ each: 'li', scrape: { text: ':scope' } }] };
  const { items, summary } = await project(keys).run();
  expect(items).toEqual([{ text: 'a' }, { text: 'b' }]);
  expect(summary).toMatchObject({ reason: 'item_limit', dropped: { item_limit: 1 } });
});

test('a link that was too deep on one page is still followed from a shallower one', async () => {
  const site = await serve({
    '/fast': anchors('/middle'),
    '/middle': anchors('/target'),
    '/slow': async (request, response) => {
      await expect.poll(() => site.paths(), { timeout: 20_000 }).toContain('/middle');
      setTimeout(() => page(anchors('/target'))(request, response), 200);
    },
    '/target': 'x',
  });
  await project({ start_urls: [`${site.url}/fast`, `${site.url}/slow`], limits: { depth: 1 } }).run();
  expect(site.paths()).toEqual(['/fast', '/middle', '/slow', '/target']);
});

test('limits.time finishes the run and puts its file in place', async () => {
  const site = await serve({ '/': `<h1>home</h1>${anchors('/never')}`, '/never': () => {} });
  const spider = project(
    { start_urls: site.url, limits: { time: '3s' }, graceful_shutdown: false },
    { 'out.jsonl': 'old\n' },
  );
  const { code, summary } = await spider.run(['-O', 'out.jsonl']);
  expect([code, summary.reason, summary.skipped]).toEqual([0, 'time_limit', { time_limit: 1 }]);
  expect(spider.read('out.jsonl')).toBe('{"title":"home"}\n');
});

test('limits.errors fails the run, and a resume goes on from there', async () => {
  const site = await serve({ '/': anchors(numbered(5)), '/p4': '<h1>last</h1>' });
  const spider = project({ start_urls: site.url, limits: { errors: 3 }, concurrency: 1 });
  const first = await spider.run();
  expect([first.code, first.summary.reason, first.summary.failed]).toEqual([1, 'error_limit', 3]);
  const second = await spider.run(['--resume']);
  expect([second.code, second.items, second.summary.failed]).toEqual([0, [{ title: 'last' }], 4]);
});

test('a huge range of start URLs stops at the page limit', async () => {
  const site = await serve({ '*': '<h1>x</h1>' });
  const start_urls = { url: `${site.url}/{{ n }}`, for: { n: { from: 1, to: 5_000_000 } } };
  const { summary } = await project({ start_urls, limits: { pages: 3 } }).run();
  expect(summary.reason).toBe('page_limit');
  expect(site.paths()).toEqual(['/1', '/2', '/3']);
});

test('a file that fails uses up no page', async () => {
  const numbered = (request, response) => {
    const n = Number(request.url.slice(2));
    (request.url.endsWith('.png') ? respond(404) : page(`<img src="/${n}.png">${anchors(`/p${n + 1}`)}`))(
      request,
      response,
    );
  };
  const site = await serve({ '*': numbered });
  const spider = project({
    start_urls: `${site.url}/p1`,
    rules: [{ scrape: { image: 'img::attr(src)' }, follow: true }],
    pipeline: [{ download: { field: 'image', to: 'images' } }],
    limits: { pages: 5 },
  });
  expect((await spider.run()).summary).toMatchObject({ pages: 5, items: 5, failed: 5 });
});

test('`errors` is kept when a whole host fails at once', async () => {
  const site = await serve({ '/robots.txt': respond(503) });
  const start_urls = [{ url: `${site.url}/{{ n }}`, for: { n: { from: 1, to: 40 } } }];
  const { summary } = await project({ start_urls, retries: 0, limits: { errors: 3 } }).run();
  expect(summary).toMatchObject({ reason: 'error_limit', failed: 3, queued: 37 });
});
