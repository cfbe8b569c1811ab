import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, moved, page, respond, serve } from '../support/site.ts';
import { serveAs } from './named-host.ts';

const numbered = (amount) => Array.from({ length: amount }, (_, index) => `/p${index}`);

test('hosts that never answer leave room for another', async () => {
  const stuck = await Promise.all(
    ['first', 'second'].map((name) => serveAs(name, { '/': anchors(numbered(20)), '*': () => {} })),
  );
  const chain = (request, response) =>
    page(anchors(`/p${Math.min(20, Number(request.url.slice(2)) + 1)}`))(request, response);
  const lively = await serve({ '*': chain });
  const start_urls = [...stuck.map(({ url }) => url), `${lively.url}/p0`];
  project({ start_urls, concurrency: 4, timeout: '5m' }).start();
  await expect.poll(() => lively.requests.length, { timeout: 30_000 }).toBe(21);
});

test('a pause of over five minutes fails the URLs of that host alone', async () => {
  const closed = await serveAs('other', { '/': anchors(numbered(3)), '*': respond(429, { 'retry-after': '3600' }) });
  const open = await serve({ '/': '<h1>open</h1>' });
  const { code, summary, stderr } = await project({ start_urls: [closed.url, open.url], concurrency: 1 }).run();
  expect([code, summary.pages, summary.failures]).toEqual([0, 2, { retry_after: 3 }]);
  expect(closed.requests).toHaveLength(2);
  expect(stderr).toContain('asked for a pause of 1h');
});

test('a status that the spider handles is retried first', async () => {
  const site = await serve({ '/': respond(503) });
  const keys = {
    start_urls: site.url,
    retries: 1,
    handle_status_codes: 503,
    rules: [{ scrape: { status: { page: 'status' } } }],
  };
  expect((await project(keys).run()).items).toEqual([{ status: 503 }]);
  expect(site.requests).toHaveLength(2);
});

test.each([
  ['is missing', respond(404), 1],
  ['is forbidden', respond(403), 1],
  ['redirects for ever', moved('/robots.txt'), 1],
  ['redirects to a file that disallows', moved('/rules.txt'), 0],
  ['keeps failing', respond(500), 0],
])('when robots.txt %s', async (_case, robots, pages) => {
  const site = await serve({ '/robots.txt': robots, '/rules.txt': 'User-agent: *\nDisallow: /', '/': 'x' });
  const { code, summary } = await project({ start_urls: site.url, retries: 0 }).run();
  expect([summary.pages, code]).toEqual([pages, pages ? 0 : 1]);
});

test('Crawl-delay spaces out the requests to a host', async () => {
  const site = await serve({ '/robots.txt': 'User-agent: *\nCrawl-delay: 0.4', '/': anchors(numbered(3)), '*': 'x' });
  await project({ start_urls: site.url }).run();
  expect(site.requests).toHaveLength(4);
  // From the start of the first gap, with one to spare, as a busy server may notice a request late.
  expect(site.requests[3].at - site.robotsRequests[0].at).toBeGreaterThan(3 * 400);
});

test('Retry-After pauses the whole host, and the page is then asked for again', async () => {
  let tries = 0;
  const busy = (request, response) =>
    (++tries === 1 ? respond(429, { 'retry-after': '2' }) : page('x'))(request, response);
  const site = await serve({ '/': anchors(numbered(2)), '/p0': busy, '/p1': 'x' });
  const { summary } = await project({ start_urls: site.url, concurrency: 1 }).run();
  const [, refused, next] = site.requests;
  expect([refused.path, site.paths(), summary.failed]).toEqual(['/p0', ['/', '/p0', '/p0', '/p1'], 0]);
  expect(next.at - refused.at).toBeGreaterThan(1950);
});

test('a Crawl-delay of over five minutes fails instead of hanging', async () => {
  const site = await serve({ '/robots.txt': 'User-agent: *\nCrawl-delay: 86400' });
  const { code, stderr } = await project({ start_urls: site.url }).run();
  expect(code).toBe(1);
  expect(stderr).toContain('Crawl-delay of 24h');
});

test('the default rate limit is 5 requests in 3 seconds, and says once that it bounds the crawl', async () => {
  const site = await serve({ '/': anchors(numbered(8)), '*': 'x' });
  const { stderr } = await project({ start_urls: site.url, rate_limit: undefined }).run();
  expect(stderr.match(/default rate limit, 5 requests in 3s/g)).toHaveLength(1);
  expect(site.requests.at(-1).at - site.robotsRequests[0].at).toBeGreaterThan(2850);
});

test('a repeat after a closed connection costs no retry, but waits for the rate limit', async () => {
  const times: number[] = [];
  const closing = (request, response) =>
    times.push(performance.now()) === 1 ? request.socket.destroy() : page('<h1>a</h1>')(request, response);
  const site = await serve({ '/': anchors('/a'), '/a': closing });
  const keys = { start_urls: site.url, robots: false, retries: 0, rate_limit: { requests: 1, per: '1s' } };
  const started = performance.now();
  const { summary } = await project(keys).run();
  expect([summary.pages, summary.failed, times.length]).toEqual([2, 0, 2]);
  expect(times[1] - started).toBeGreaterThan(2000);
});

test('indexes that list ever new indexes end, and their pages are at depth 1', async () => {
  const index = (request, response) =>
    page(`<sitemapindex><sitemap><loc>${request.url}x</loc></sitemap></sitemapindex>`)(request, response);
  const site = await serve({
    '/': '<sitemapindex><sitemap><loc>/x</loc></sitemap><sitemap><loc>/pages</loc></sitemap></sitemapindex>',
    '/pages': '<urlset><url><loc>/a</loc></url></urlset>',
    '/a': '<h1>a</h1>',
    '*': index,
  });
  const rules = [{ scrape: { depth: { page: 'depth' } } }];
  const { items, summary } = await project({ start_urls: [{ sitemap: site.url }], rules }).run();
  expect([items, summary.skipped, site.requests.length]).toEqual([[{ depth: 1 }], { sitemap_depth: 1 }, 13]);
});
