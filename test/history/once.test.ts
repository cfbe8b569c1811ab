import { expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { anchors, moved, page, respond, serve } from '../support/site.ts';

const titles = ({ items }) => items.map(({ title }) => title).sort();
const echo = (request, response) => page(`<h1>${request.url}</h1>`)(request, response);
const onceRule = (once) => ({ match: '/p', once, scrape: { title: 'h1' } });

test('skips finished pages but not failed ones, until they are forgotten', async () => {
  const site = await serve({ '/': anchors('/p1', '/p2', '/p3'), '/p1': echo, '/p3': echo });
  const spider = project({ start_urls: site.url, rules: [onceRule(true)] });
  expect(titles(await spider.run())).toEqual(['/p1', '/p3']);
  site.routes['/p2'] = echo;
  expect(titles(await spider.run())).toEqual(['/p2']);
  expect((await spider.run()).stderr).toContain('3 links led to what an earlier run finished');
  expect((await spider.command(['forget', 'spider.yaml', 'p[12]$'])).stderr).toBe(
    'Forgot 2 finished pages of `test`.\n',
  );
  expect(titles(await spider.run())).toEqual(['/p1', '/p2']);
});

test('fetches a page again after its age', async () => {
  const site = await serve({ '/': anchors('/p1'), '*': echo });
  const spider = project({ start_urls: site.url, rules: [onceRule({ after: '1d' })] });
  await spider.run();
  expect(titles(await spider.run())).toEqual([]);
  spider.define({ rules: [onceRule({ after: '1ms' })] });
  expect(titles(await spider.run())).toEqual(['/p1']);
});

test('a key from the row knows a page under a new URL, and leaves its row out', async () => {
  const site = await serve({ '/': `<li><b>7</b>${anchors('/p?session=1')}`, '*': echo });
  const listing = { match: '/$', each: 'li', scrape: { sku: 'b' }, follow: [{ css: 'a', carry: true }] };
  const spider = project({ start_urls: site.url, rules: [listing, onceRule({ key: '{{ item.sku }}' })] });
  await spider.run();
  site.routes['/'] = `<li><b>7</b>${anchors('/p?session=2')}<li><b>8</b>${anchors('/p8')}`;
  expect((await spider.run()).items).toEqual([{ sku: '8', title: '/p8' }]);
});

test('a finished start URL is still fetched for its links, but gives no item again', async () => {
  const site = await serve({ '/': '<h1>home</h1>', '*': echo });
  const spider = project({ start_urls: site.url, rules: [{ once: true, scrape: { title: 'h1' }, follow: true }] });
  await spider.run();
  site.routes['/'] += anchors('/new');
  expect(titles(await spider.run())).toEqual(['/new']);
});

test('a page whose items never reached an output is not finished', async () => {
  const site = await serve({ '/': anchors('/p1'), '*': echo });
  const spider = project({ start_urls: site.url, rules: [onceRule(true)] }, { blocked: '' });
  expect((await spider.run(['-o', 'good.jsonl', '-o', 'blocked/out.jsonl'])).code).toBe(1);
  expect(titles(await spider.run())).toEqual(['/p1']);
});

test('a page whose items the guard held back is not finished', async () => {
  const site = await serve({ '/': anchors('/p1'), '*': '<b>k</b><h1>old</h1>' });
  const rules = [{ ...onceRule(true), scrape: { key: 'b', title: 'h1' } }];
  const spider = project({ start_urls: site.url, rules, guard: { key: 'key' } });
  await spider.run();
  Object.assign(site.routes, { '/': anchors('/p2'), '*': '<b>k</b><h1>new</h1>' });
  expect(await spider.run()).toMatchObject({ code: 3, items: [] });
  expect(titles(await spider.run(['--accept-changes']))).toEqual(['new']);
});

test('a finished start URL that now redirects to a new page gives its item', async () => {
  const site = await serve({ '/p': moved('/p1'), '*': echo });
  const spider = project({ start_urls: `${site.url}/p`, rules: [onceRule(true)] });
  await spider.run();
  expect(titles(await spider.run())).toEqual([]);
  site.routes['/p'] = moved('/p2');
  expect(titles(await spider.run())).toEqual(['/p2']);
});

const LISTING = { match: '/$', each: 'li', scrape: { sku: 'b' }, follow: [{ css: 'a', carry: true }] };
const WITH_FILE = {
  rules: [LISTING, { ...onceRule(true), scrape: { title: 'h1', image: 'img::attr(src)' } }],
  pipeline: [{ download: { field: 'image', to: 'images' } }],
};
const siteWithFile = (file) =>
  serve({ '/': `<li><b>7</b>${anchors('/p1')}`, '*': '<h1>old</h1><img src="/a.txt">', '/a.txt': file });

test('a detail page whose item still waited for a file is not finished', async () => {
  const site = await siteWithFile(() => {});
  const spider = project({ start_urls: site.url, ...WITH_FILE, graceful_shutdown: false });
  const first = spider.start();
  await expect.poll(site.paths, { timeout: 30_000 }).toContain('/a.txt');
  first.child.kill('SIGINT');
  await first;
  site.routes['/a.txt'] = respond(200, {}, 'a');
  expect(titles(await spider.run())).toEqual(['old']);
});

test('the guard and `changed` know an item from before the last run, and a held item’s page is not finished', async () => {
  const site = await siteWithFile(respond(200, {}, 'a'));
  const spider = project({ start_urls: site.url, ...WITH_FILE, guard: { key: 'sku', fields: { title: '5%' } } });
  await spider.run();
  expect(titles(await spider.run())).toEqual([]);
  Object.assign(site.routes, { '/': `<li><b>7</b>${anchors('/p2')}`, '*': '<h1>new</h1><img src="/a.txt">' });
  expect(await spider.run()).toMatchObject({ code: 3, items: [] });
  expect(titles(await spider.run(['--accept-changes']))).toEqual(['new']);
  await spider.run();
  await spider.command(['forget', 'spider.yaml']);
  spider.define({ outputs: [{ file: '-', changed: 'sku' }] });
  expect(await spider.run()).toMatchObject({ summary: { items: 1 }, items: [] });
});

test('after a kill, a new run appends only the items that the file lacks', async () => {
  const paths = Array.from({ length: 60 }, (_, index) => `/p${index}`);
  const site = await serve({
    '/': anchors(paths),
    '*': (...exchange) => setTimeout(() => echo(exchange[0], exchange[1]), 20),
  });
  const spider = project({ start_urls: site.url, rules: [onceRule(true)], concurrency: 1 });
  const first = spider.start(['-o', 'out.jsonl']);
  await expect.poll(() => site.requests.length, { timeout: 30_000 }).toBeGreaterThan(20);
  first.child.kill('SIGKILL');
  await first;
  await spider.run(['-o', 'out.jsonl']);
  expect(titles({ items: parseLines(spider.read('out.jsonl')) })).toEqual(paths.sort());
});
