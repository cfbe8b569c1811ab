import fs from 'node:fs';
import zlib from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { startNginx } from '../support/servers.ts';
import { anchors } from '../support/site.ts';
import { POSTS, startWordPress } from '../support/wordpress.ts';

describe('WordPress', () => {
  let wordpress;
  beforeAll(async () => {
    wordpress = await startWordPress();
    return wordpress.stop;
  });

  const POST_ROWS = { each: 'article', scrape: { title: '.entry-title' } };
  test.each([
    ['a next link', '/', { ...POST_ROWS, paginate: 'a.next' }],
    ['a number in the path', '/', { ...POST_ROWS, paginate: { url: 'page/{{ n }}/' } }],
    ['a parameter', '/', { ...POST_ROWS, paginate: { param: 'paged' } }],
    ['its API', '/wp-json/wp/v2/posts', { each: '$[*]', scrape: { title: '$.id' }, paginate: { param: 'page' } }],
  ])('is paged by %s without a warning', async (_, path, rule) => {
    const { items, summary } = await project({ start_urls: wordpress.url + path, rules: [rule] }).run();
    expect(summary).toMatchObject({ complete: true, warnings: [], items: POSTS.length });
    expect(new Set(items.map(({ title }) => title)).size).toBe(POSTS.length);
  });

  test('gives the posts of its sitemap index', async () => {
    const start = { sitemap: `${wordpress.url}/robots.txt`, only: 'posts-post-' };
    const { summary } = await project({ start_urls: start, rules: [{ scrape: { title: 'h1' } }] }).run();
    expect(summary).toMatchObject({ complete: true, warnings: [], items: POSTS.length });
  });

  test('is no trap', async () => {
    const rules = [{ match: 'wp-(admin|login)' }, { follow: true, scrape: { title: 'title' } }];
    expect((await project({ start_urls: wordpress.url, rules }).run()).summary.warnings).toEqual([]);
  });
});

describe('nginx', () => {
  test('that answers every path with one page is a trap', async () => {
    const { dir } = folder({ 'index.html': `<h1>Shop</h1>${anchors('shop/', 'help/')}` });
    const { url } = await startNginx({ root: dir, server: 'try_files $uri /index.html;' });
    const { summary } = await project({ start_urls: url, limits: { pages: 500 } }).run();
    expect(summary.warnings.map(({ code }) => code)).toEqual(['trap']);
    expect(summary.pages).toBeLessThan(150);
  });

  test('serves a gzipped table that only /sitemap.xml lists', async () => {
    const { dir } = folder({ 'sitemap.xml': '<urlset><url><loc>/towns.csv.gz</loc></url></urlset>' });
    fs.writeFileSync(`${dir}/towns.csv.gz`, zlib.gzipSync('id;name\n1;Ely\n'));
    const { url } = await startNginx({ root: dir });
    const rules = [{ each: { as: 'table' }, scrape: { name: '$.name' } }];
    const { items } = await project({ start_urls: { sitemap: `${url}/robots.txt` }, rules }).run();
    expect(items).toEqual([{ name: 'Ely' }]);
  });
});
