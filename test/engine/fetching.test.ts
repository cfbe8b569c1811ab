import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, page, respond, serve } from '../support/site.ts';

const LEAVES = [{ match: '/p', scrape: { title: 'h1' } }];

test('a failure is retried and then named, and the crawl goes on', async () => {
  let tries = 0;
  const site = await serve({
    '/': anchors('/p1', '/p2', '/p3'),
    '/p1': (request, response) => (++tries < 2 ? respond(503) : page('<h1>back</h1>'))(request, response),
    '/p2': respond(500),
    '/p3': respond(404),
  });
  const { code, items, summary, stderr } = await project({ start_urls: site.url, rules: LEAVES, retries: 1 }).run();
  expect([code, items]).toEqual([0, [{ title: 'back' }]]);
  expect(site.paths()).toEqual(['/', '/p1', '/p1', '/p2', '/p2', '/p3']);
  expect(summary).toMatchObject({ retries: 2, failures: { http_500: 1, http_404: 1 } });
  expect(stderr).toContain('/p2');
});

test('only the handled statuses go to the rules, and `user_agent` is sent', async () => {
  const site = await serve({ '/': anchors('/p1', '/p2'), '/p1': respond(404), '/p2': respond(410) });
  const rules = [{ match: '/p', scrape: { status: { page: 'status' } } }];
  const { items } = await project({
    start_urls: site.url,
    rules,
    handle_status_codes: 404,
    user_agent: 'shopper/2',
  }).run();
  expect(items).toEqual([{ status: 404 }]);
  const agents = [...site.robotsRequests, ...site.requests].map(({ headers }) => headers['user-agent']);
  expect(new Set(agents)).toEqual(new Set(['shopper/2']));
});

test('`robots: false` neither reads nor obeys robots.txt', async () => {
  const site = await serve({ '/robots.txt': 'User-agent: *\nDisallow: /', '/': '<h1>a</h1>' });
  expect((await project({ start_urls: site.url, robots: false }).run()).items).toEqual([{ title: 'a' }]);
  expect(site.robotsRequests).toEqual([]);
});

test('`concurrency` is used and not exceeded', async () => {
  const held = [];
  let most = 0;
  // No page is answered before three are asked for, and a fourth is given time to arrive.
  const hold = (request, response) => {
    most = Math.max(
      most,
      held.push(() => page('<h1>a</h1>')(request, response)),
    );
    if (held.length !== 3) return;
    setTimeout(() => {
      for (const answer of held.splice(0)) answer();
    }, 50);
  };
  const site = await serve({ '/': anchors([...'abcdefghi'].map((name) => `/p${name}`)), '*': hold });
  const { items } = await project({ start_urls: site.url, rules: LEAVES, concurrency: 3 }).run();
  expect([items.length, most]).toEqual([9, 3]);
});

test('`limits.depth` ends an endless chain of links', async () => {
  const site = await serve({ '*': anchors('x/') });
  const { summary } = await project({ start_urls: site.url, limits: { depth: 2 } }).run();
  expect([site.paths(), summary.skipped]).toEqual([['/', '/x/', '/x/x/'], { depth: 1 }]);
});

test('a run whose start URL fails exits with 1, and leaves the old file', async () => {
  const site = await serve({ '/': respond(500) });
  const spider = project({ start_urls: site.url, retries: 0 }, { 'out.jsonl': '{"old":true}\n' });
  const { code, summary, stderr } = await spider.run(['-O', 'out.jsonl']);
  expect([code, summary.reason, spider.read('out.jsonl')]).toEqual([1, 'no_start_url', '{"old":true}\n']);
  expect(stderr).toContain('500');
});
