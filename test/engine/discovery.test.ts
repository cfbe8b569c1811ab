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
