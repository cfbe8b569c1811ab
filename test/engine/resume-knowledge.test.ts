import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { SecretMask } from '../../src/core/secrets.ts';
import { SavedCookies } from '../../src/engine/run/saved-cookies.ts';
import { CookieJar } from '../../src/fetch/cookies.ts';
import { Codec } from '../../src/state/codec.ts';
import { SpiderFolder } from '../../src/state/folder.ts';
import { parseLines, project } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { anchors, page, respond, serve } from '../support/site.ts';

const PATIENT = { timeout: 30_000 };
const PRODUCT = { match: '/p\\d', scrape: { title: 'h1' } };
const titlesIn = (text) =>
  parseLines(text)
    .map(({ title }) => title)
    .sort();

/** Runs the spider until it asks for /p2, which does not answer, and stops it there. */
async function stopAtSecond(site, spider) {
  const route = site.routes['/p2'];
  site.routes['/p2'] = () => {};
  const run = spider.start(['--set', 'graceful_shutdown=false', '--set', 'concurrency=1']);
  await expect.poll(site.paths, PATIENT).toContain('/p2');
  await expect
    .poll(async () => (await spider.command(['status', 'spider.yaml'])).stdout, PATIENT)
    .toMatch(/ 2 +1 +0\n/);
  run.child.kill('SIGTERM');
  await run;
  site.routes['/p2'] = route;
}

const shop = (routes = {}) =>
  serve({
    '/': anchors('/p1', '/p2', '/p3', '/p4'),
    '*': (request, response) => page(`<h1>${request.headers.cookie ?? request.url}</h1>`)(request, response),
    ...routes,
  });

describe('cookies', () => {
  test('last over a resume in a file for the user alone, which goes when the run finishes', async () => {
    const headers = { 'content-type': 'text/html', 'set-cookie': 'money=EUR' };
    const site = await shop({ '/': respond(200, headers, anchors('/p1', '/p2', '/p3')) });
    const spider = project({ start_urls: site.url, rules: [PRODUCT], outputs: 'out.jsonl' });
    await stopAtSecond(site, spider);
    expect(fs.statSync(`${spider.dir}/.crawl/test/cookies.json`).mode & 0o777).toBe(0o600);
    await spider.run(['--resume']);
    expect(titlesIn(spider.read('out.jsonl'))).toEqual(['money=EUR', 'money=EUR', 'money=EUR']);
    expect(spider.has('.crawl/test/cookies.json')).toBe(false);
  });

  test('of a new login win over saved ones, and secrets are not written', () => {
    const state = {
      folder: new SpiderFolder(folder().dir, 'shop'),
      codec: new Codec(new SecretMask({ key: 'hunter2-key' })),
    };
    state.folder.make();
    const url = 'https://shop.example/';
    const logIn = (session) => {
      const jar = new CookieJar();
      for (const cookie of [`session=${session}`, 'money=USD']) jar.store(url, cookie);
      const saved = new SavedCookies(jar, state, 'run');
      saved.restore();
      return { jar, saved };
    };
    const first = logIn('old');
    for (const cookie of ['money=EUR', 'key=hunter2-key']) first.jar.store(url, cookie);
    first.saved.save({ isLast: true });
    expect(fs.readFileSync(state.folder.cookies, 'utf8')).not.toContain('hunter2');
    expect(logIn('new').jar.header(url)).toBe('session=new; money=EUR; key=hunter2-key');
  });
});

test('a resume after `limits.errors` asks again for the pages that had failed', async () => {
  const site = await shop({ '/p1': respond(404), '/p2': respond(400) });
  const keys = { start_urls: site.url, rules: [PRODUCT], outputs: 'out.jsonl', concurrency: 1, limits: { errors: 2 } };
  const spider = project(keys);
  expect((await spider.run()).summary.reason).toBe('error_limit');
  Object.assign(site.routes, { '/p1': undefined, '/p2': undefined });
  expect((await spider.run(['--resume'])).summary).toMatchObject({ complete: true, failed: 0 });
  expect(titlesIn(spider.read('out.jsonl'))).toEqual(['/p1', '/p2', '/p3', '/p4']);
});

test('a deny rule that is added before a resume applies to queued and to new URLs', async () => {
  const site = await shop({ '/p2': `<h1>/p2</h1>${anchors('/p1', '/p5', '/p6')}` });
  const rule = { ...PRODUCT, follow: true };
  const spider = project({ start_urls: site.url, rules: [rule], outputs: 'out.jsonl' });
  await stopAtSecond(site, spider);
  spider.define({ rules: [{ match: '/p[35]' }, { ...rule, scrape: { title: 'h2' } }] });
  expect((await spider.run(['--resume'])).stderr).toContain('The spider has changed');
  spider.define({ rules: [{ match: '/p[35]' }, rule] });
  expect((await spider.run(['--resume'])).summary).toMatchObject({ complete: true, skipped: { denied: 2 } });
  expect(titlesIn(spider.read('out.jsonl'))).toEqual(['/p1', '/p2', '/p4', '/p6']);
});

test.each([[['/cart']], ['/cart']])('so does a pattern that is added to the deny rule %j', async (match) => {
  const site = await shop();
  const spider = project({ start_urls: site.url, rules: [{ match }, PRODUCT], outputs: 'out.jsonl' });
  await stopAtSecond(site, spider);
  spider.define({ rules: [{ match: ['/p3', '/cart', '/p4'] }, PRODUCT] });
  expect((await spider.run(['--resume'])).summary).toMatchObject({ complete: true, skipped: { denied: 2 } });
  expect(titlesIn(spider.read('out.jsonl'))).toEqual(['/p1', '/p2']);
});

test('a fresh start says what it discards', async () => {
  const site = await shop();
  const spider = project({ start_urls: site.url, rules: [PRODUCT] });
  await stopAtSecond(site, spider);
  expect((await spider.run()).stderr).toMatch(/discards .*2 pages.*1 item.*3 URLs/);
});

test('a run that read no page is replaced without a word', async () => {
  const site = await serve({ '/': respond(401) });
  const spider = project({ start_urls: site.url, rules: [{ scrape: { title: 'h1' } }] });
  expect((await spider.run()).stderr).toContain('No start URL could be read');
  site.routes['/'] = page('<h1>Kettle</h1>');
  expect(await spider.run()).toMatchObject({ code: 0, stderr: expect.not.stringContaining('This is a new run') });
});

describe('a run that `limits.time` ended', () => {
  async function timedOut() {
    const rows = ['/p1', '/p2'].map((path) => `<li><a href="${path}">${path}</a></li>`);
    const site = await shop({ '/': rows.join(''), '/p2': () => {} });
    const rules = [PRODUCT, { each: 'li', scrape: { name: 'a' }, follow: { css: 'a', carry: true } }];
    const limits = { time: '3s' };
    const spider = project({ start_urls: site.url, rules, outputs: 'out.jsonl', limits, graceful_shutdown: false });
    const { summary } = await spider.run();
    expect(summary).toMatchObject({ reason: 'time_limit', items: 2, skipped: { time_limit: 1 } });
    site.routes['/p2'] = undefined;
    return { site, spider, first: summary.run };
  }

  test.each([[['--continue']], [['--resume', '--set', 'limits.time=1h']]])('goes on with %j', async (args) => {
    const { site, spider, first } = await timedOut();
    const { summary } = await spider.run(args);
    expect([summary.run, summary.complete, summary.skipped.time_limit]).toEqual([first, true, undefined]);
    expect(titlesIn(spider.read('out.jsonl'))).toEqual(['/p1', '/p2']);
    expect(site.paths()).toEqual(['/', '/p1', '/p2', '/p2']);
  });

  test('is not taken up by --resume alone', async () => {
    const { spider, first } = await timedOut();
    expect((await spider.run(['--resume'])).summary.run).not.toBe(first);
  });
});
