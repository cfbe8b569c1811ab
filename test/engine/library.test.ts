import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import * as library from '../../src/index.ts';
import { project } from '../support/command.ts';
import { anchors, page, respond, serve } from '../support/site.ts';

const { crawl, loadSpider, CrawlError } = library;

async function spiderOf(keys) {
  const { at, dir, read } = project(keys);
  return { spider: await loadSpider(at('spider.yaml')), cwd: dir, read };
}

async function itemsOf(iterable, most = Infinity) {
  const items = [];
  for await (const item of iterable) if (items.push(item) >= most) break;
  return items;
}

const ROWS = [{ each: 'li', scrape: { text: ':scope' }, follow: true }];

test('the exports are the promised ones', () => {
  expect(Object.keys(library).sort()).toEqual(['CrawlError', 'SpiderError', 'crawl', 'loadSpider', 'validateSpider']);
});

test('several crawls run in one process, each with its own items, events and outputs', async () => {
  const run = async (text) => {
    const site = await serve({ '/': `<li>${text}</li>${anchors('/gone')}` });
    const { spider, cwd, read } = await spiderOf({ start_urls: site.url, rules: ROWS, outputs: 'out.jsonl' });
    const failures = [];
    const running = crawl(spider, { cwd }).on('failure', ({ reason }) => failures.push(reason));
    expect(await itemsOf(running)).toEqual([{ text }]);
    expect([failures, running.summary.status, read('out.jsonl')]).toEqual([
      ['http_404'],
      'finished',
      `{"text":"${text}"}\n`,
    ]);
  };
  await Promise.all(['a', 'b', 'c'].map(run));
});

test('leaving the loop stops the run, and a resume gives each remaining item once', async () => {
  const site = await serve({ '/': '<li>1<li>2<li>3<li>4' });
  const { spider, cwd } = await spiderOf({ start_urls: site.url, rules: ROWS });
  expect(await itemsOf(crawl(spider, { cwd }), 2)).toEqual([{ text: '1' }, { text: '2' }]);
  expect(await itemsOf(crawl(spider, { cwd, resume: true }))).toEqual([{ text: '3' }, { text: '4' }]);
  expect(site.requests).toHaveLength(1);
});

test('`continue` goes on with a run that `limits.time` ended', async () => {
  const site = await serve({ '/': `<li>1</li>${anchors('/slow')}`, '/slow': () => {} });
  const keys = { start_urls: site.url, rules: ROWS, limits: { time: '3s' }, graceful_shutdown: false };
  const { spider, cwd } = await spiderOf(keys);
  expect(await itemsOf(crawl(spider, { cwd }))).toEqual([{ text: '1' }]);
  site.routes['/slow'] = '<li>2';
  expect(await itemsOf(crawl(spider, { cwd, continue: true }))).toEqual([{ text: '2' }]);
});

test('an abort ends the loop, and a failed run throws', async () => {
  const controller = new AbortController();
  const site = await serve({ '/': () => controller.abort() });
  const { spider, cwd } = await spiderOf({ start_urls: site.url, graceful_shutdown: false, retries: 0 });
  const running = crawl(spider, { cwd, signal: controller.signal });
  expect([await itemsOf(running), running.summary.status]).toEqual([[], 'interrupted']);
  site.routes['/'] = respond(500);
  await expect(itemsOf(crawl(spider, { cwd }))).rejects.toThrow(CrawlError);
});

test('a reader that waits holds the crawl back', async () => {
  const endless = (request, response) =>
    page(`${'<li>x'.repeat(500)}${anchors(`/${Number(request.url.slice(1)) + 1}`)}`)(request, response);
  const site = await serve({ '*': endless });
  const { spider, cwd } = await spiderOf({ start_urls: site.url, rules: ROWS });
  const iterator = crawl(spider, { cwd })[Symbol.asyncIterator]();
  await iterator.next();
  await expect.poll(() => site.requests.length, { timeout: 30_000 }).toBeGreaterThan(4);
  await sleep(1000);
  const fetched = site.requests.length;
  await sleep(500);
  expect(site.requests).toHaveLength(fetched);
  await iterator.return();
});
