import fs from 'node:fs';
import { expect, test } from 'vitest';
import { crawl, parseLines, ROOT } from '../support/command.ts';
import { folder } from '../support/folder.ts';

const sitemap = fs.readFileSync(`${ROOT}spiders/news-site/sitemap.xml`, 'utf8');
const articles = Array.from(sitemap.matchAll(/<loc>(.*?)<\/loc>/g), ([, url]) => url);

async function itemsOf(...args) {
  const { code, stdout, stderr } = await crawl(['run', `${ROOT}spiders/news.yaml`, ...args], { cwd: folder().dir });
  expect(code, stderr).toBe(0);
  return parseLines(stdout);
}

test('the demo spider gives every published article, and no draft', async () => {
  const items = await itemsOf();
  expect(items.map(({ url }) => url).sort()).toEqual(articles.toSorted());
  expect(items).toContainEqual({
    url: 'https://news.example/articles/cafes-and-bakers-share-one-delivery-van.html',
    title: 'Cafés & bakers share one delivery van',
    section: 'Business',
    published: '2026-03-16',
    summary: expect.stringMatching(/^Fourteen cafés/),
    tags: ['food', 'cycling'],
  });
});

test('the demo site can be crawled from its robots.txt, since a date', async () => {
  const items = await itemsOf('--set', 'start_urls={sitemap: "https://news.example/robots.txt", since: "2026-03-25"}');
  expect(items.map(({ published }) => published).sort()).toEqual(['2026-03-25', '2026-03-26']);
});
