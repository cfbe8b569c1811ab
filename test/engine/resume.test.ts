import { execFile } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { openDatabase } from '../../src/state/database.ts';
import { CRAWL, parseLines, project } from '../support/command.ts';
import { anchors, page, respond, serve } from '../support/site.ts';

const PATIENT = { timeout: 30_000 };
const LEAVES = [{ match: '/p', scrape: { title: 'h1' } }];
const titlesIn = (text) =>
  parseLines(text)
    .map(({ title }) => title)
    .sort();

/** A site whose second page answers only when the test lets it. */
async function halfStuckSite() {
  const held = [];
  const site = await serve({
    '/': anchors('/p1', '/p2', '/p3'),
    '/p1': '<h1>1</h1>',
    '/p2': (...exchange) => held.push(exchange),
    '/p3': '<h1>3</h1>',
  });
  const free = () => {
    site.routes['/p2'] = '<h1>2</h1>';
    for (const exchange of held) page('<h1>2</h1>')(...exchange);
  };
  return { ...site, free, untilStuck: () => expect.poll(() => held.length, PATIENT).toBe(1) };
}

test('SIGTERM lets the request under way finish, and --resume fetches only the rest', async () => {
  const site = await halfStuckSite();
  const spider = project(
    { start_urls: site.url, rules: LEAVES, concurrency: 1, graceful_shutdown: '1m', outputs: 'out.jsonl' },
    { 'out.jsonl': 'old\n' },
  );
  const first = spider.start();
  await site.untilStuck();
  first.child.kill('SIGTERM');
  await expect.poll(() => first.printed.stderr, PATIENT).toContain('Stopping');
  site.free();
  expect((await first).code).toBe(143);
  expect([spider.read('out.jsonl'), titlesIn(spider.read('out.partial.jsonl'))]).toEqual(['old\n', ['1', '2']]);
  expect((await spider.run(['--resume'])).summary).toMatchObject({ status: 'finished', pages: 4, items: 3 });
  expect([titlesIn(spider.read('out.jsonl')), spider.has('out.partial.jsonl')]).toEqual([['1', '2', '3'], false]);
  expect(site.paths()).toEqual(['/', '/p1', '/p2', '/p3']);
});

test('a second Ctrl-C waits for nothing', async () => {
  const site = await halfStuckSite();
  const spider = project({ start_urls: site.url, rules: LEAVES, graceful_shutdown: '1h', timeout: '1h' });
  const run = spider.start();
  await site.untilStuck();
  run.child.kill('SIGINT');
  await expect.poll(() => run.printed.stderr, PATIENT).toContain('Stopping');
  run.child.kill('SIGINT');
  expect((await run).code).toBe(130);
});

test('one run at a time; a killed one blocks nothing, and is not resumed with other rules', async () => {
  const site = await halfStuckSite();
  const spider = project({ start_urls: site.url, rules: LEAVES, outputs: 'out.jsonl' });
  const first = spider.start();
  await site.untilStuck();
  expect(await spider.run()).toMatchObject({ code: 1, stderr: expect.stringContaining('already running') });
  first.child.kill('SIGKILL');
  await first;
  site.free();
  spider.define({ rules: [{ match: '/p', scrape: { heading: 'h1' } }] });
  expect(await spider.run(['--resume'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('has changed since'),
  });
  spider.define({ concurrency: 2 });
  expect((await spider.run(['--resume'])).code).toBe(0);
  expect(titlesIn(spider.read('out.jsonl'))).toEqual(['1', '2', '3']);
});

test('--retry-failed fetches only the failed pages, and an overwritten file keeps the rest', async () => {
  const site = await serve({ '/': anchors('/p1', '/p2'), '/p1': '<h1>1</h1>', '/p2': respond(500) });
  const spider = project({
    start_urls: site.url,
    rules: LEAVES,
    retries: 0,
    outputs: ['whole.jsonl', { file: 'log.jsonl', mode: 'append' }],
  });
  expect((await spider.run()).summary.failed).toBe(1);
  site.routes['/p2'] = '<h1>2</h1>';
  site.requests.length = 0;
  expect((await spider.run(['--retry-failed'])).summary).toMatchObject({ failed: 0, items: 2 });
  expect(site.paths()).toEqual(['/p2']);
  expect([titlesIn(spider.read('whole.jsonl')), titlesIn(spider.read('log.jsonl'))]).toEqual([
    ['1', '2'],
    ['1', '2'],
  ]);
  expect((await spider.run(['--retry-failed'])).code).toBe(0);
  expect([site.paths(), titlesIn(spider.read('whole.jsonl'))]).toEqual([['/p2'], ['1', '2']]);
});

test('an output that is down stops no other, and catches up with no request', async () => {
  const site = await serve({ '/': anchors('/p1', '/p2'), '*': '<h1>x</h1>' });
  const outputs = [{ file: 'good.jsonl', mode: 'append' }, 'blocked/out.jsonl'];
  const spider = project(
    { start_urls: site.url, rules: LEAVES, outputs },
    { blocked: 'a file where a folder must be' },
  );
  expect(await spider.run()).toMatchObject({ code: 1, summary: { reason: 'output', resumable: true } });
  fs.rmSync(spider.at('blocked'));
  expect((await spider.run(['--resume'])).code).toBe(0);
  expect([titlesIn(spider.read('good.jsonl')), titlesIn(spider.read('blocked/out.jsonl'))]).toEqual([
    ['x', 'x'],
    ['x', 'x'],
  ]);
  expect(site.requests).toHaveLength(3);
});

test('a newer or damaged state database is refused and left as it is', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  const spider = project({ start_urls: site.url });
  await spider.run();
  const database = openDatabase(spider.at('.crawl/test/state.db'));
  database.exec('PRAGMA user_version = 999');
  database.close();
  expect(await spider.run()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('written by a newer spiderfile'),
  });
  spider.write('other/test/state.db', 'not a database '.repeat(100));
  const { code, stderr } = await spider.run(['--state-dir', 'other']);
  expect([code, spider.read('other/test/state.db')]).toEqual([1, 'not a database '.repeat(100)]);
  expect(stderr).toMatch(/^other\/test\/state.db: it is damaged.*\n$/);
});

test('a secret is sent and resumed, but is in no file or message', async () => {
  const secret = 'p@ss word/42';
  const echo = (request, response) =>
    page(`<h1>${request.url}</h1>${anchors(`/gone${request.url}`)}`)(request, response);
  const path = `/?key=${encodeURIComponent(secret)}`;
  const site = await serve({ [path]: echo });
  const spider = project({ start_urls: `${site.url}/?key={{ secrets.key }}`, secrets: 'key' });
  const first = await spider.run([], { CRAWL_SECRET_KEY: secret });
  const second = await spider.run(['--retry-failed'], { CRAWL_SECRET_KEY: secret });
  expect(first.items).toEqual([{ title: path }]);
  expect(site.paths()).toEqual([path, `/gone${path}`, `/gone${path}`]);
  const files = fs.readdirSync(spider.dir, { recursive: true }).filter((file) => fs.statSync(spider.at(file)).isFile());
  expect([first.stderr, second.stderr, ...files.map(spider.read)].filter((text) => /p(@|%40)ss/.test(text))).toEqual(
    [],
  );
});

test('when no more can be written to the state, the run says so, and --resume completes it', async () => {
  const paths = Array.from({ length: 150 }, (_, index) => `/p${index}`);
  const site = await serve({
    '/': anchors(paths),
    '*': (request, response) => page(`<h1>${request.url}</h1><p>${'x'.repeat(20_000)}`)(request, response),
  });
  const rules = [{ match: '/p', scrape: { title: 'h1', text: 'p' } }];
  const spider = project({
    start_urls: site.url,
    rules,
    concurrency: 1,
    outputs: { file: 'out.jsonl', mode: 'append' },
  });
  // A limit on the size of files stands in for a full disk.
  const limited = ['-c', 'ulimit -f 2000; exec "$@"', 'sh', process.execPath, CRAWL, 'run', 'spider.yaml'];
  const { code, stderr } = await promisify(execFile)('sh', limited, { cwd: spider.dir }).catch((error) => error);
  expect(code).toBe(1);
  expect(stderr).toMatch(/state\.db: .*the disk (is|may be) full\n.*--resume/s);
  expect((await spider.run(['--resume'])).summary).toMatchObject({ status: 'finished', items: 150 });
  expect(titlesIn(spider.read('out.jsonl'))).toEqual(paths.sort());
});

test('a run that is killed while it reports its end is not run again by --resume', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  const listener = await serve({ '*': () => {} });
  const spider = project({ start_urls: site.url, notify: [{ webhook: listener.url }] });
  const first = spider.start(['-o', 'out.jsonl']);
  await expect.poll(() => listener.requests.length, PATIENT).toBe(1);
  first.child.kill('SIGKILL');
  await first;
  listener.routes['*'] = respond(200);
  expect((await spider.run(['-o', 'out.jsonl', '--resume'])).summary).toMatchObject({ status: 'finished', items: 1 });
  expect([titlesIn(spider.read('out.jsonl')), site.paths()]).toEqual([['x'], ['/']]);
  await spider.run(['-o', 'out.jsonl', '--resume']);
  expect(titlesIn(spider.read('out.jsonl'))).toEqual(['x', 'x']);
});

test('--retry-failed writes an item that lacked two files once more, with both', async () => {
  const site = await serve({ '/': '<img src="/a.txt"><img src="/b.txt">' });
  const spider = project({
    start_urls: site.url,
    rules: [{ scrape: { images: { css: 'img', attr: 'src', all: true } } }],
    pipeline: [{ download: { field: 'images', to: 'images', into: 'saved' } }],
  });
  expect((await spider.run()).items).toMatchObject([{ saved: [null, null] }]);
  site.routes['*'] = respond(200, {}, 'text');
  expect((await spider.run(['--retry-failed'])).items).toMatchObject([{ saved: [{ size: 4 }, { size: 4 }] }]);
});

test('a run with bad data leaves no hidden file beside an appended one', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  const spider = project({ start_urls: site.url, expect: { items: { min: 2 } } });
  expect((await spider.run(['-o', 'out/items.jsonl'])).code).toBe(3);
  expect(fs.readdirSync(spider.at('out'))).toEqual(['items.jsonl']);
});

test('--retry-failed puts the complete row in the place of the one without details', async () => {
  const site = await serve({ '/': `<li><b>a</b>${anchors('/p1')}<li><b>b</b>${anchors('/p2')}`, '/p1': '<h1>1</h1>' });
  const spider = project({
    start_urls: site.url,
    rules: [{ match: '/$', each: 'li', scrape: { sku: 'b' }, follow: [{ css: 'a', carry: true }] }, ...LEAVES],
    pipeline: [{ dedupe: 'sku' }],
    outputs: ['whole.jsonl', { file: 'log.jsonl', mode: 'append' }],
  });
  await spider.run();
  site.routes['/p2'] = (request, response) => setTimeout(() => page('<h1>2</h1>')(request, response), 300);
  expect((await spider.run(['--retry-failed'])).summary).toMatchObject({ items: 2, coverage: { sku: 2, title: 2 } });
  expect([titlesIn(spider.read('whole.jsonl')), titlesIn(spider.read('log.jsonl'))]).toEqual([
    ['1', '2'],
    ['1', '2', null],
  ]);
});

test('SIGTERM ends the process though nobody reads its output', async () => {
  const site = await serve({ '/': `<h1>${'x'.repeat(2_000_000)}</h1>` });
  const { child } = project({ start_urls: site.url, graceful_shutdown: false }).start();
  await once(child.stdout, 'data');
  child.stdout.pause();
  child.kill('SIGTERM');
  expect((await once(child, 'exit'))[0]).toBe(143);
});
