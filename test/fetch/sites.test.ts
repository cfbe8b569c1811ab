// Whole crawls of ordinary sites with awkward habits.
import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, moved, page, respond, serve } from '../support/site.ts';

const ARTICLES = [{ match: '/article', scrape: { title: 'h1' } }];

test('a URL is requested as the page spells it, and its other spellings are not', async () => {
  const distinct = ['/?/forum/7', '/find?sort=up&all', '/tea', '/tea/', '/a%2Fb', '/a/b', '/q?k=%c3%bc&n=2'];
  const respelled = ['/q?n=2&k=%C3%BC', '/x/../q?k=ü&n=2&utm_medium=mail'];
  const site = await serve({ '/': anchors(distinct, respelled), '*': 'end' });
  await project({ start_urls: site.url }).run();
  expect(site.paths()).toEqual(['/', ...distinct].sort());
});

test('a page that keeps adding to its own URL is left, and counted as a trap', async () => {
  const site = await serve({ '*': (request, response) => page(anchors(`${request.url}&view=all`))(request, response) });
  const { summary } = await project({ start_urls: `${site.url}/?shelf=3`, limits: { url_repeats: 2 } }).run();
  expect([summary.reason, summary.pages, summary.skipped]).toEqual(['done', 3, { url_trap: 1 }]);
});

test('a page that redirects to itself until it has set a cookie is read', async () => {
  const consent = respond(302, { location: '/', 'set-cookie': 'consent=yes' });
  const site = await serve({
    '/': (request, response) => (request.headers.cookie ? page('<h1>Shop</h1>') : consent)(request, response),
  });
  expect((await project({ start_urls: site.url }).run()).items).toEqual([{ title: 'Shop' }]);
});

test('a page that is linked, and that two redirects lead to, gives one item', async () => {
  const site = await serve({
    '/': anchors('/article-1', '/article', '/article-2'),
    '/article-1': moved('/article', 301),
    '/article-2': moved('/article'),
    '/article': '<h1>Tea</h1>',
  });
  expect((await project({ start_urls: site.url, rules: ARTICLES }).run()).items).toEqual([{ title: 'Tea' }]);
});

test('a redirect leads neither off site nor past robots.txt', async () => {
  const elsewhere = await serve({ '*': 'x' });
  const site = await serve({
    '/robots.txt': respond(200, {}, 'User-agent: *\nDisallow: /staff'),
    '/': anchors('/partner', '/team'),
    '/partner': moved(elsewhere.url.replace('127.0.0.1', 'localhost')),
    '/team': moved('/staff'),
  });
  const { summary } = await project({ start_urls: site.url }).run();
  expect(summary.skipped).toEqual({ offsite: 1, robots: 1 });
  expect(site.paths()).toEqual(['/', '/partner', '/team']);
  expect([...elsewhere.requests, ...elsewhere.robotsRequests]).toEqual([]);
});

test('robots.txt and a page that break off are both asked for again, and only the whole ones count', async () => {
  const brokenOnce = (half, whole) => {
    let calls = 0;
    return (request, response) =>
      calls++ > 0
        ? page(whole)(request, response)
        : request.socket.end(`HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nContent-Length: 900\r\n\r\n${half}`);
  };
  const site = await serve({
    '/robots.txt': brokenOnce('User-agent: *', 'User-agent: *\nDisallow: /staff'),
    '/': brokenOnce('<h1>Te', `<h1>Teapot</h1>${anchors('/staff')}`),
  });
  const { items, summary } = await project({ start_urls: site.url }).run();
  expect([items, summary.retries, summary.skipped]).toEqual([[{ title: 'Teapot' }], 2, { robots: 1 }]);
});

test('an id past 2^53 reaches the output with every digit, though its JSON is labelled as HTML', async () => {
  const site = await serve({ '/': '{"order":12345678901234567891}' });
  const { stdout } = await project({ start_urls: site.url, rules: [{ scrape: { order: '$.order' } }] }).run();
  expect(stdout).toBe('{"order":12345678901234567891}\n');
});
