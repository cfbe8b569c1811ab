import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, respond, serve } from '../support/site.ts';

test('the next page of a list is no deeper than the first', async () => {
  const site = await serve({ '/': `${anchors('/b')}<p>${anchors('/deeper')}`, '/b': anchors('/c'), '*': 'end' });
  const rules = [{ follow: 'p a', paginate: { next: 'a' } }];
  await project({ start_urls: site.url, rules, limits: { depth: 0 } }).run();
  expect(site.paths()).toEqual(['/', '/b', '/c']);
});

test('robots.txt leads through an index to a gzipped sitemap, whose URLs pass the rules', async () => {
  const site = await serve({ '*': '<h1>tool</h1>' });
  const urls = ['/tools/1', '/contact'].map((path) => `<url><loc>${site.url}${path}</loc></url>`).join('');
  Object.assign(site.routes, {
    '/robots.txt': `Sitemap: ${site.url}/all`,
    '/all': `<sitemapindex><sitemap><loc>${site.url}/part.gz</loc></sitemap></sitemapindex>`,
    '/part.gz': respond(200, { 'content-type': 'application/octet-stream' }, gzipSync(`<urlset>${urls}</urlset>`)),
  });
  const rules = [{ match: '/tools/', scrape: { title: 'h1' } }];
  await project({ start_urls: { sitemap: `${site.url}/robots.txt` }, rules }).run();
  expect(site.paths()).toEqual(['/all', '/part.gz', '/tools/1']);
});

test('links that `canonicalize` makes alike are fetched once, by the first of them', async () => {
  const site = await serve({ '/': anchors('/t?ref=a&id=1', '/t?id=1&ref=b', '/t?id=2'), '*': 'tool' });
  await project({ start_urls: site.url, canonicalize: [{ drop_params: 'ref' }] }).run();
  expect(site.paths()).toEqual(['/', '/t?id=2', '/t?ref=a&id=1']);
});

const listing = (root, tag, ...paths) =>
  `<${root}>${paths.map((path) => `<${tag}><loc>${path}</loc></${tag}>`).join('')}</${root}>`;

test.each([respond(404), 'User-agent: *\nDisallow:'])(
  '/sitemap.xml is tried if robots.txt names none',
  async (robots) => {
    const site = await serve({
      '/robots.txt': robots,
      '/sitemap.xml': listing('urlset', 'url', '/a'),
      '/a': '<h1>a</h1>',
    });
    const { items, summary } = await project({ start_urls: { sitemap: `${site.url}/robots.txt` } }).run();
    expect([items, summary.failed]).toEqual([[{ title: 'a' }], 0]);
  },
);

test('`only` picks the sitemaps of an index that robots.txt names', async () => {
  const site = await serve({
    '/robots.txt': 'Sitemap: /index.xml\nSitemap: /news.xml',
    '/index.xml': listing('sitemapindex', 'sitemap', '/läden.xml', '/tags.xml'),
    '/news.xml': listing('urlset', 'url', '/news'),
    '/l%C3%A4den.xml': listing('urlset', 'url', '/ely'),
    '/ely': '<h1>Ely</h1>',
  });
  await project({ start_urls: { sitemap: `${site.url}/robots.txt`, only: '/läden' } }).run();
  expect(site.paths()).toEqual(['/ely', '/index.xml', '/l%C3%A4den.xml', '/news.xml']);
});

test('a deny rule takes letters as the address bar shows them', async () => {
  const site = await serve({ '/': anchors('/каталог/1', '/b%c3%bccher/2', '/a'), '*': 'page' });
  await project({ start_urls: site.url, rules: [{ match: ['/[а-я]+/', '/bücher/'] }, { follow: true }] }).run();
  expect(site.paths()).toEqual(['/', '/a']);
});
