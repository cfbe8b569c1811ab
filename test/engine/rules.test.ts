import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, moved, page, respond, serve } from '../support/site.ts';
import { serveAs } from './named-host.ts';

const titles = (items) => items.map((item) => item.title).sort();

test('the first matching rule decides, and each link that is left out has its reason', async () => {
  const other = await serveAs('other', {});
  const site = await serve({
    '/robots.txt': 'User-agent: *\nDisallow: /post/private',
    '/': anchors('/post/1', '/post/1?utm_source=x', '/post/draft', '/post/private', '/about', `${other.url}/post/2`),
    '/post/1': '<h1>One</h1>',
  });
  const rules = [{ match: 'draft' }, { match: '/post/', scrape: { title: 'h1' } }];
  const { items, summary } = await project({ start_urls: site.url, rules }).run();
  expect(items).toEqual([{ title: 'One' }]);
  expect(site.paths()).toEqual(['/', '/post/1']);
  expect(other.requests).toEqual([]);
  expect(summary.skipped).toEqual({ duplicate: 1, denied: 1, robots: 1, no_rule: 1, offsite: 1 });
});

test('a start URL is fetched though a deny rule matches it', async () => {
  const site = await serve({ '/?all': anchors('/a', '/b?x'), '/a': '<h1>a</h1>' });
  const rules = [{ match: '\\?' }, { scrape: { title: 'h1' } }];
  expect((await project({ start_urls: `${site.url}/?all`, rules }).run()).items).toEqual([{ title: 'a' }]);
});

test('the final URL picks the rule, and the first rule stays if it matches none', async () => {
  const site = await serve({
    '/': anchors('/a/1', '/a/2'),
    '/a/1': moved('/b/1'),
    '/a/2': moved('/b/2'),
    '/b/2': moved('/elsewhere'),
    '*': 'x',
  });
  const by = (name) => ({ match: `/${name}/`, scrape: { by: { value: name }, url: { page: 'url' } } });
  const { items } = await project({ start_urls: site.url, rules: [by('a'), by('b')] }).run();
  expect(items.map(({ by, url }) => `${by} ${new URL(url).pathname}`).sort()).toEqual(['a /elsewhere', 'b /b/1']);
});

test('a redirect is checked against deny rules, and a loop fails at the limit', async () => {
  const site = await serve({
    '/': anchors('/out', '/ping'),
    '/out': moved('/logout'),
    '/ping': moved('/pong'),
    '/pong': moved('/ping'),
  });
  const rules = [{ match: 'logout' }, { follow: true }];
  const { summary, stderr } = await project({ start_urls: site.url, rules, limits: { redirects: 3 } }).run();
  expect(site.paths()).toEqual(['/', '/out', '/ping', '/ping', '/pong', '/pong']);
  expect(summary).toMatchObject({ failures: { redirects: 1 }, skipped: { denied: 1 } });
  expect(stderr).toContain('more than 3 redirects');
});

test('an immediate refresh is a redirect, also for a rule that follows nothing', async () => {
  const site = await serve({
    '/meta': '<meta http-equiv=refresh content="0; url=/a">',
    '/header': respond(200, { refresh: '0;url=/b', 'content-type': 'text/html' }),
    '*': (request, response) => page(`<h1>${request.url}</h1>`)(request, response),
  });
  const start_urls = [`${site.url}/meta`, `${site.url}/header`];
  expect(titles((await project({ start_urls, rules: [{ scrape: { title: 'h1' } }] }).run()).items)).toEqual([
    '/a',
    '/b',
  ]);
});

test('where a start URL redirects to joins the scope only if the spider names no domains', async () => {
  const target = await serveAs('other', { '/': anchors('/a'), '/a': '<h1>a</h1>' });
  const site = await serve({ '/': moved(target.url) });
  const named = await project({ start_urls: site.url, allowed_domains: '127.0.0.1' }).run();
  expect(named.code).toBe(1);
  expect(named.stderr).toContain(`redirects to ${target.url}/, which was skipped (offsite)`);
  expect((await project({ start_urls: site.url }).run()).summary.pages).toBe(2);
});

test('pages that name one canonical URL give one item', async () => {
  const product = '<link rel=canonical href=/kettle><h1>Kettle</h1>';
  const site = await serve({ '/': anchors('/kettle', '/sale/kettle', '/pot'), '/pot': '<h1>Pot</h1>', '*': product });
  const keys = {
    start_urls: site.url,
    canonicalize: { rel_canonical: true },
    rules: [{ match: 'kettle|pot', scrape: { title: 'h1' } }],
  };
  const { items, summary } = await project(keys).run();
  expect(titles(items)).toEqual(['Kettle', 'Pot']);
  expect(summary.dropped).toEqual({ canonical: 1 });
});

test('detail pages go ahead of listings, unless priorities say otherwise', async () => {
  const site = await serve({ '/': anchors('/list/1', '/list/2', '/item/1'), '/list/1': anchors('/item/2'), '*': 'x' });
  const orderWith = async (priority) => {
    site.requests.length = 0;
    const rules = [
      { match: '/list', follow: true, priority },
      { match: '/item', scrape: { title: 'h1' } },
    ];
    await project({ start_urls: site.url, concurrency: 1, rules }).run();
    return site.requests.map(({ path }) => path);
  };
  expect((await orderWith(undefined)).slice(0, 3)).toEqual(['/', '/item/1', '/list/1']);
  expect((await orderWith(5)).slice(0, 4)).toEqual(['/', '/list/1', '/list/2', '/item/1']);
});

test('a 404 after the last numbered page ends the list, and is no failure', async () => {
  const site = await serve({ '/': '<h1>1</h1>', '/?page=2': '<h1>2</h1>' });
  const { items, summary } = await project({
    start_urls: site.url,
    rules: [{ scrape: { title: 'h1' }, paginate: { param: 'page' } }],
  }).run();
  expect([titles(items), summary.failed, summary.skipped]).toEqual([['1', '2'], 0, { past_last_page: 1 }]);
});
