import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, respond, serve } from '../support/site.ts';

const row = (name, price) => `<li><b>${name}</b><i>${price}</i></li>`;
const until = (check) => vi.waitFor(check, { timeout: 20_000 });

test('shows fields, drops and the fate of every link, and writes nothing', async () => {
  const links = anchors('/p/1', '/p/1?utm_source=x', '/p/secret', '/logout', '/about', 'https://else.example/');
  const site = await serve({
    '/robots.txt': respond(200, {}, 'User-agent: *\nDisallow: /p/secret'),
    '/list': `${row('Tea', '3')}${row('Mug', 'ask')}${row('Tea', '4')}<nav>${links}</nav>
      <a rel=next href="?page=2">on</a>${anchors('/p/2', 'mailto:a@else.example')}`,
  });
  const scrape = { name: 'b', price: { css: 'i', type: 'number' }, note: 'em' };
  const spider = project({
    start_urls: [`${site.url}/list`],
    rules: [
      { match: '/logout' },
      { name: 'list', match: '/list', each: 'li', scrape, follow: 'nav', paginate: { next: '[rel=next]' } },
      { name: 'product', match: '/p/', scrape },
    ],
    pipeline: [{ require: ['price'] }, { dedupe: ['name'] }, { omit: ['note'] }],
    outputs: ['out.csv'],
  });
  const trial = JSON.parse((await spider.command(['try', 'spider.yaml', '--json'])).stdout);
  expect(trial).toMatchObject({ rule: 'list', items: [{ name: 'Tea', price: 3 }] });
  expect(trial.rows.map((each) => each.dropped_by)).toEqual([[], ['require price'], ['dedupe name']]);
  expect(trial.links.map(({ url, rule, skipped }) => [url.replace(site.url, ''), skipped ?? rule])).toEqual([
    ['/list?page=2', 'list'],
    ['/p/1', 'product'],
    ['/p/1?utm_source=x', 'duplicate'],
    ['/p/secret', 'robots'],
    ['/logout', 'denied'],
    ['/about', 'no_rule'],
    ['https://else.example/', 'offsite'],
    ['/p/2', 'not_selected'],
    ['mailto:a@else.example', 'scheme'],
  ]);
  const { code, stdout } = await spider.command(['try', 'spider.yaml', `${site.url}/list`]);
  expect(code).toBe(0);
  for (const text of ['null  `em` found nothing', 'could not read "ask"', 'dropped by `require price`', 'next page'])
    expect(stdout).toContain(text);
  expect(site.paths()).toEqual(['/list', '/list']);
  expect(fs.readdirSync(spider.dir)).toEqual(['spider.yaml']);
});

test('carried rows wait for their page, and --rule reads that page', async () => {
  const site = await serve({ '/': '<li><b>Tea</b><a href=/d>d</a><li><b>Mug</b>', '/d': '<p>Green</p>' });
  const spider = project({
    start_urls: [site.url],
    rules: [
      { match: '/$', each: 'li', scrape: { name: 'b' }, follow: [{ css: 'a', rule: 'detail', carry: true }] },
      { name: 'detail', scrape: { text: 'p' } },
    ],
    pipeline: [{ require: ['name'] }],
  });
  const tried = async (...args) => JSON.parse((await spider.command(['try', 'spider.yaml', '--json', ...args])).stdout);
  expect(await tried()).toMatchObject({
    rows: [{ carried_to: [`${site.url}/d`] }, {}],
    items: [{ name: 'Mug', text: null }],
  });
  expect((await tried(`${site.url}/d`, '--rule', 'detail')).rows).toMatchObject([
    { fields: { text: 'Green' }, dropped_by: [], carried_to: [] },
  ]);
  const misspelt = await spider.command(['try', 'spider.yaml', '--rule', 'detial']);
  expect(misspelt).toMatchObject({ code: 2, stderr: expect.stringContaining('did you mean `detail`') });
});

test('long output is cut, an odd row is still shown, and secrets and escapes stay off the terminal', async () => {
  const rows = Array.from({ length: 500 }, (_, n) => row(`\x1b[2J hunter2222 ${'x'.repeat(900)}`, n === 300 ? '' : n));
  const site = await serve({ '*': rows.join('') + anchors(rows.map((_, n) => `/${n}`)) });
  const spider = project({
    secrets: ['token'],
    start_urls: [`${site.url}/?key={{ secrets.token }}`],
    rules: [{ each: 'li', scrape: { name: 'b', price: 'i' }, follow: true }],
  });
  const { stdout } = await spider.command(['try', 'spider.yaml'], { CRAWL_SECRET_TOKEN: 'hunter2222' });
  expect(stdout).toContain('Row 301 of 500');
  expect(stdout.split('\n').length).toBeLessThan(50);
  for (const text of ['hunter2222', '\x1b', 'x'.repeat(200)]) expect(stdout).not.toContain(text);
});

test('--select tries one selector on a bare URL', async () => {
  const site = await serve({ '/': anchors('/a', '/b') });
  const { command } = project({});
  const select = (selector, ...more) => command(['try', site.url, '--select', selector, ...more]);
  expect(JSON.parse((await select('a::attr(href)', '--json')).stdout).matches).toEqual(['/a', '/b']);
  expect((await select('//a/@href')).stdout).toContain('2 matches');
  expect((await select('a[')).code).toBe(2);
  expect(site.requests).toHaveLength(2);
});

test('--watch reads the saved page again, after a bad edit and a save by renaming', async () => {
  const site = await serve({ '/': '<h1>First</h1><h2>Second</h2>' });
  const spider = project({ start_urls: [site.url] });
  const good = spider.read('spider.yaml');
  const { printed } = spider.command(['try', 'spider.yaml', '--watch']);
  await until(() => expect(printed.stdout).toContain('"First"'));
  spider.write('spider.yaml', good.replace('scrape', 'scrap'));
  await until(() => expect(printed.stderr).toContain('did you mean `scrape`'));
  fs.renameSync(spider.write('next', good.replace('h1', 'h2')), spider.at('spider.yaml'));
  await until(() => expect(printed.stdout).toContain('"Second"'));
  expect(site.requests).toHaveLength(1);
});

test('--watch follows the files that a spider extends, also through a bad edit', async () => {
  const site = await serve({ '/': '<h1>First</h1><h2>Second</h2>' });
  const spider = project({});
  const base = 'rules: [{ scrape: { title: h1 } }]\n';
  spider.write('base.yaml', base);
  spider.write('spider.yaml', `extends: base.yaml\nname: child\nstart_urls: ["${site.url}"]\n`);
  const { printed } = spider.command(['try', 'spider.yaml', '--watch']);
  await until(() => expect(printed.stdout).toContain('"First"'));
  spider.write('base.yaml', base.replace('scrape', 'scrap'));
  await until(() => expect(printed.stderr).toContain('base.yaml:1'));
  spider.write('base.yaml', base.replace('h1', 'h2'));
  await until(() => expect(printed.stdout).toContain('"Second"'));
});
