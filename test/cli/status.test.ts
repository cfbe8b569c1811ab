import { expect, test } from 'vitest';
import { SpiderFolder } from '../../src/state/folder.ts';
import { StateStore } from '../../src/state/state-store.ts';
import { endlessSite, eventually } from '../monitor/support.ts';
import { project } from '../support/command.ts';
import { anchors, serve } from '../support/site.ts';

const listed = async (spider, ...args) => JSON.parse((await spider.command(['status', '--json', ...args])).stdout);

test('lists runs newest first, and a damaged state hides no other', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  const spider = project({ start_urls: site.url });
  expect(await listed(spider)).toEqual([]);
  const first = await spider.run();
  const second = await spider.run(['--set', 'name=other', '--set', 'expect.items.min=5']);
  spider.write('.crawl/broken/state.db', 'not a database, though long enough to have a header');

  const { code, stdout, stderr } = await spider.command(['status']);
  expect(stdout).toMatch(/^SPIDER +RUN +STATUS .*\nother +\S+ +failed .*\ntest +\S+ +finished .* 1 +1 +0\n$/);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/`broken` could not be read.* damaged/)]);
  expect(await listed(spider)).toMatchObject([
    { spider: 'other', run: second.summary.run, status: 'failed', reason: 'expect' },
    { spider: 'test', status: 'finished', started_at: first.summary.started_at, pages: 1, items: 1 },
  ]);
  expect(await listed(spider, 'spider.yaml')).toMatchObject([{ run: first.summary.run }]);
  expect(await spider.command(['status', 'tset'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('`test`'),
  });
  expect((await spider.command(['status', '20200101-000000-abcd'])).code).toBe(2);
});

test('one run has its failed and skipped URLs with reasons and referrers, and its log', async () => {
  const site = await serve({ '/': `<h1>x\u009b2J</h1>${anchors('/gone', '/logout')}` });
  const rules = [{ match: '/logout' }, { scrape: { title: 'h1' }, follow: true, stats: { note: 'h1' } }];
  const spider = project({ start_urls: site.url, rules });
  const { run } = (await spider.run()).summary;
  const referrer = `${site.url}/`;
  expect(await listed(spider, run)).toMatchObject({
    statuses: { 200: 1 },
    log: `.crawl/test/runs/${run}/run.log`,
    failed_urls: [{ url: `${site.url}/gone`, message: expect.stringContaining('404'), referrer }],
    skipped_urls: [{ url: `${site.url}/logout`, reason: 'denied', referrer }],
  });
  const { stdout } = await spider.command(['status', run]);
  expect(stdout).toContain(`denied  ${site.url}/logout (linked from ${referrer})`);
  expect(stdout).toMatch(/Failed URLs\n.*\/gone: .*404.*linked from/);
  expect(stdout).not.toContain('\u009b');
});

test('a crawl is paused, steered, continued and stopped, and keeps its heartbeat while paused', async () => {
  const site = await endlessSite();
  const spider = project({ start_urls: `${site.url}/0` });
  const control = (...args) => spider.command(['control', 'test', ...args]);
  const running = spider.start();
  await eventually(() => site.requests.length).toBeGreaterThan(0);
  expect(await control('pause', '--concurrency', '3')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('is paused, with concurrency 3'),
  });

  const store = new StateStore(new SpiderFolder(spider.at('.crawl'), 'test'));
  await eventually(() => store.runs.latest().live.active).toBe(0);
  const [requests, beat] = [site.requests.length, store.runs.latest().heartbeatAt];
  await eventually(() => store.runs.latest().heartbeatAt).toBeGreaterThan(beat + 1000);
  store.close();
  expect(await listed(spider)).toMatchObject([{ status: 'running', ended_at: null, live: { paused: true } }]);
  expect(site.requests).toHaveLength(requests);

  expect((await control('continue')).stderr).toContain('is running, with concurrency 3');
  await eventually(() => site.requests.length).toBeGreaterThan(requests);
  expect((await control('stop')).stderr).toContain('has stopped');
  expect((await running).code).toBe(143);
  expect(await control('pause')).toMatchObject({ code: 1, stderr: expect.stringMatching(/not running.*interrupted/) });
  expect([(await control()).code, (await control('halt')).code]).toEqual([2, 2]);
});

test('a killed run is dead, and its log goes on when it is resumed', async () => {
  const site = await endlessSite();
  const spider = project({ start_urls: `${site.url}/0` });
  const running = spider.start();
  await eventually(() => site.requests.length).toBeGreaterThan(0);
  running.child.kill('SIGKILL');
  await running;
  const [dead] = await listed(spider);
  expect(dead).toMatchObject({ status: 'dead', resumable: true, pid: null });
  site.end();
  await spider.run(['--resume']);
  expect(spider.read(`.crawl/test/runs/${dead.run}/run.log`)).toMatch(/Started run.*Resumed run.*Finished/s);
});
