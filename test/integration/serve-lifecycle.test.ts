import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { gatedSite, hasEnded, isAtGate, spiderFolder, until } from '../server/serving.ts';
import { parseLines } from '../support/command.ts';

/** A served spider whose run waits for its last page. */
async function underWay(keys = {}) {
  const [site, spiders] = [await gatedSite(), spiderFolder()];
  const define = (changed = {}) =>
    spiders.define('s', { start_urls: [site.url], outputs: ['out.jsonl'], ...keys, ...changed });
  define();
  const server = await spiders.start();
  await server.api('/s/start', 'POST');
  const [run] = (await server.when('s', isAtGate)).runs;
  const titles = () => parseLines(spiders.read('out.jsonl')).map(({ title }) => title);
  return { site, spiders, server, run, define, titles };
}

describe('a run that is cut off', () => {
  test.each([
    ['SIGTERM to the server', async ({ server }) => expect((await server.kill('SIGTERM')).code).toBe(0)],
    ['a kill of the server alone', ({ server }) => server.kill('SIGKILL')],
    [
      'a kill of the server and its crawl',
      async ({ server, run }) => {
        await server.kill('SIGKILL');
        process.kill(run.pid, 'SIGKILL');
      },
    ],
  ])('is completed after %s', async (_name, cutOff) => {
    const scene = await underWay();
    await cutOff(scene);
    const server = await scene.spiders.start();
    await server.when('s', isAtGate);
    scene.site.open();
    expect((await server.when('s', hasEnded)).runs.map(({ run }) => run)).toEqual([scene.run.run]);
    expect(scene.titles()).toEqual(['first', 'second', 'third']);
    expect(scene.site.paths().filter((path) => path === '/')).toHaveLength(1);
  });

  test('is resumed when it dies, but not for ever', async () => {
    const { server, run } = await underWay();
    let { pid } = run;
    for (let deaths = 1; deaths < 3; deaths++) {
      process.kill(pid, 'SIGKILL');
      pid = (await server.when('s', (spider) => isAtGate(spider) && spider.runs[0].pid !== pid)).runs[0].pid;
    }
    process.kill(pid, 'SIGKILL');
    const spider = await server.when('s', ({ error }) => error);
    expect(spider).toMatchObject({ error: expect.stringContaining('died 3 times'), runs: [{ status: 'dead' }] });
  });

  test('starts afresh if the spider has changed', async () => {
    const { site, spiders, server, define, titles } = await underWay();
    await server.kill('SIGTERM');
    define({ rules: [{ scrape: { title: { css: 'h1', transform: ['uppercase'] } }, follow: true }] });
    site.open();
    const { runs } = await (await spiders.start()).when('s', hasEnded);
    expect(runs.map(({ status }) => status)).toEqual(['finished', 'interrupted']);
    expect(titles()).toEqual(['FIRST', 'SECOND', 'THIRD']);
  });

  test.each([
    ['the API', ({ server }) => server.api('/s/stop', 'POST')],
    ['a signal', ({ run }) => process.kill(run.pid, 'SIGTERM')],
  ])('waits to be continued if someone stopped it through %s', async (_name, stop) => {
    const scene = await underWay();
    await stop(scene);
    await scene.server.when('s', ({ state }) => state === 'idle');
    await scene.server.kill('SIGKILL');
    scene.site.open();
    // By the time that another spider has run on its schedule, a resume would have begun.
    scene.spiders.define('clock', { start_urls: [scene.site.url], schedule: '* * * * * *' });
    const server = await scene.spiders.start();
    await server.when('clock', ({ runs }) => runs.length > 0);
    expect(await server.api('/s')).toMatchObject({ state: 'idle', runs: [{ status: 'interrupted' }] });
    await server.api('/s/continue', 'POST');
    expect((await server.when('s', hasEnded)).runs).toMatchObject([{ run: scene.run.run, items: 3 }]);
  });
});

test('a due run waits for one that was started by hand, and only one waits', async () => {
  const [site, spiders] = [await gatedSite(), spiderFolder()];
  spiders.define('s', { start_urls: [site.url], schedule: '* * * * * *' });
  const byHand = spiders.command(['run', 'spiders/s.yaml']);
  await until(() => site.paths().includes('/gate'));
  const server = await spiders.start();
  const { next_runs } = await server.when('s', ({ waiting }) => waiting);
  await server.when('s', (spider) => spider.next_runs[0] > next_runs[1]);
  expect(await server.api('/s/start', 'POST')).toEqual({ error: '`s` is already running.' });
  spiders.define('s', { start_urls: [site.url] });
  await server.when('s', ({ schedule }) => schedule === null);
  site.open();
  expect((await byHand).code).toBe(0);
  const { runs } = await server.when('s', (spider) => hasEnded(spider) && !spider.waiting);
  expect(runs).toHaveLength(2);
  expect(runs[0].started_at >= runs[1].ended_at).toBe(true);
});

test('reports the spiders that cannot run, and picks up changes', async () => {
  const spiders = spiderFolder();
  const start_urls = ['https://site.example/'];
  spiders.define('good', { start_urls, params: { town: null } });
  spiders.define('good', { start_urls }, 'a-copy');
  spiders.define('cron', { start_urls, schedule: '61 * * * *' });
  spiders.define('param', { start_urls, params: { other: null } });
  spiders.define('secret', { start_urls, secrets: ['key'] });
  const server = await spiders.start(['-a', 'town=Hull', '-a', 'typo=1']);
  const { spiders: served, problems } = await server.api();
  expect(served.map(({ file }) => file)).toEqual(['spiders/good.yaml', 'spiders/param.yaml']);
  expect(problems.map(({ message }) => message)).toEqual([
    expect.stringMatching(/^spiders\/cron.yaml:\d+:\d+: the schedule/),
    expect.stringContaining('CRAWL_SECRET_KEY'),
    'spiders/a-copy.yaml: the name `good` is taken by spiders/good.yaml',
  ]);
  expect(server.printed.stderr).toContain('no valid spider has the param `typo`');

  spiders.define('cron', { start_urls, schedule: { cron: '0 6 29 2 *', timezone: 'Asia/Tokyo' } });
  fs.rmSync(spiders.at('spiders/good.yaml'));
  expect((await server.when('cron', Boolean)).next_runs[0]).toMatch(/-02-28T21:00:00/);
  await server.when('good', ({ file }) => file === 'spiders/a-copy.yaml');
});

test('damaged state stops no other spider', async () => {
  const [site, spiders] = [await gatedSite(), spiderFolder()];
  site.open();
  spiders.write('.crawl/broken/state.db', 'This is no database. '.repeat(100));
  spiders.define('broken', { start_urls: [site.url], schedule: '* * * * * *' });
  spiders.define('sound', { start_urls: ['{{ params.url }}'], params: { url: null }, schedule: '* * * * * *' });
  const server = await spiders.start(['-a', `url=${site.url}`]);
  await server.when('sound', ({ runs }) => runs.some(({ items }) => items === 3));
  expect((await server.api('/broken')).error).toContain('damaged');
});

test('refuses to start where it must not', async () => {
  const spiders = spiderFolder();
  const refusal = async (...args) => {
    const { code, stderr } = await spiders.command(['serve', ...args]);
    return `${code} ${stderr}`;
  };
  expect(await refusal('nowhere')).toBe('2 nowhere: no such folder\n');
  expect(await refusal('spiders', '--host', 'dashboard.example')).toMatch(/^2 .*needs a token/);
  const { port } = new URL((await spiders.start()).url);
  expect(await refusal('spiders', '--port', '0')).toMatch(/^1 Another `crawl serve`/);
  expect(await refusal('spiders', '--port', port, '--state-dir', 'other')).toMatch(/^1 .*the port is in use/s);
});

test('guards every route with the token, and explains bad requests', async () => {
  const spiders = spiderFolder();
  spiders.define('s', { start_urls: ['https://site.example/'] });
  const { url } = await spiders.start([], { CRAWL_TOKEN: 'sesame' });
  const status = async (path, method = 'GET', headers = {}) =>
    (await fetch(url + path, { method, headers: { authorization: 'Bearer sesame', ...headers } })).status;
  expect([await status(''), await status('api/spiders')]).toEqual([200, 200]);
  for (const path of ['', 'api/spiders']) expect(await status(path, 'GET', { authorization: '' })).toBe(401);
  expect(await status('api/spiders/s/start', 'POST', { origin: 'https://other.example' })).toBe(403);
  expect(await status('api/spiders/s/start')).toBe(405);
  expect(await status('api/spiders/s/pause', 'POST')).toBe(409);
  for (const path of ['api', 'api/spiders/t', 'api/spiders/s/runs/latest', 'api/spiders/s/constructor'])
    expect(await status(path)).toBe(404);
});
