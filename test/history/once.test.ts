import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, page, serve } from '../support/site.ts';

const titles = ({ items }) => items.map(({ title }) => title).sort();
const echo = (request, response) => page(`<h1>${request.url}</h1>`)(request, response);
const onceRule = (once) => ({ match: '/p', once, scrape: { title: 'h1' } });

test('skips finished pages but not failed ones, until they are forgotten', async () => {
  const site = await serve({ '/': anchors('/p1', '/p2', '/p3'), '/p1': echo, '/p3': echo });
  const spider = project({ start_urls: site.url, rules: [onceRule(true)] });
  expect(titles(await spider.run())).toEqual(['/p1', '/p3']);
  site.routes['/p2'] = echo;
  expect(titles(await spider.run())).toEqual(['/p2']);
  expect((await spider.run()).stderr).toContain('3 links were finished by an earlier run');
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
