// Whole crawls in which a site must not get at credentials, reach this machine or stop the run.
import zlib from 'node:zlib';
import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, moved, respond, serve } from '../support/site.ts';

test("a request's own Cookie header stays behind at a redirect, even to another start URL's origin", async () => {
  const other = await serve({ '*': 'x' });
  const site = await serve({ '/': moved('/next'), '/next': moved(`${other.url}/landing`) });
  await project({ start_urls: [{ url: site.url, headers: { Cookie: 'basket=7' } }, other.url] }).run();
  expect(site.requests.map(({ headers }) => headers.cookie)).toEqual(['basket=7', 'basket=7']);
  expect(other.paths()).toEqual(['/', '/landing']);
  expect(other.requests.map(({ headers }) => headers.cookie)).toEqual([undefined, undefined]);
});

test("neither the spider's credentials nor a site's cookies reach the host that it redirects to", async () => {
  const other = await serve({ '*': 'x' });
  const location = other.url.replace('127.0.0.1', 'localhost');
  const site = await serve({ '/': respond(302, { location, 'set-cookie': 'session=5' }) });
  await project({ start_urls: site.url, auth: { bearer: 'key' } }).run();
  expect(site.requests[0].headers.authorization).toBe('Bearer key');
  const received = [...other.robotsRequests, ...other.requests];
  expect(received.map(({ path, headers }) => [path, headers.authorization, headers.cookie])).toEqual([
    ['/robots.txt', undefined, undefined],
    ['/', undefined, undefined],
  ]);
});

test('a link does not lead to loopback unless the spider names it', async () => {
  const local = await serve({ '*': '<h1>Admin</h1>' });
  const files = {
    'pages/index.html': `<h1>Shop</h1>${anchors(local.url, local.url.replace('127.0.0.1', 'localhost'))}`,
  };
  const origin = 'http://shop.example';
  const keys = { start_urls: origin, local_sites: { [origin]: 'pages' }, allowed_domains: '*' };
  const { items, summary } = await project(keys, files).run();
  expect([items, summary.failures]).toEqual([[{ title: 'Shop' }], { private_address: 2 }]);
  expect([...local.requests, ...local.robotsRequests]).toEqual([]);
});

test('a page that is too large, endless or too deeply nested fails alone', async () => {
  const filler = ' '.repeat(200_000);
  const endless = (_request, response) => {
    const timer = setInterval(() => response.write(filler), 5);
    response.writeHead(200, { 'content-type': 'text/html' }).on('close', () => clearInterval(timer));
  };
  const site = await serve({
    '/': anchors('/large', '/packed', '/endless', '/deep', '/plain'),
    '/large': `<h1>Large</h1>${filler}`,
    '/packed': respond(200, { 'content-type': 'text/html', 'content-encoding': 'gzip' }, zlib.gzipSync(filler)),
    '/endless': endless,
    '/deep': `<h1>${'<div>'.repeat(500)}`,
    '/plain': '<h1>Plain</h1>',
  });
  const limits = { response_size: '100KB', nesting: 100 };
  const { code, items, summary } = await project({ start_urls: site.url, limits }).run();
  expect([code, items]).toEqual([0, [{ title: null }, { title: 'Plain' }]]);
  expect(summary.failures).toEqual({ too_large: 3, nesting: 1 });
});

test('a secret comes from its own variable, and only if the spider declares it', async () => {
  const site = await serve({ '/': 'x' });
  const env = { KEY: 'plain variable', CRAWL_SECRET_KEY: 'declared secret' };
  const spider = project({ start_urls: site.url, headers: { 'x-key': '{{ secrets.key }}' } });
  expect((await spider.run([], env)).code).toBe(2);
  spider.define({ secrets: ['key'] });
  await spider.run([], env);
  expect(site.requests.map(({ headers }) => headers['x-key'])).toEqual(['declared secret']);
});
