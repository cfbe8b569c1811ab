import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { endlessSite } from '../monitor/support.ts';
import { CRAWL, crawl } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { anchors, serve } from '../support/site.ts';

const SHOP = `name: shop
params: { site: null }
start_urls: "{{ params.site }}"
rate_limit: none
rules: [{ scrape: { title: h1 }, follow: true }]`;
const NOBODY = { uid: 65534, gid: 65534 };

/** Only root can change user, and the program may lie in a folder that others can't read. */
function mayRunAsNobody() {
  try {
    return Boolean(execFileSync(process.execPath, [CRAWL, '--version'], { ...NOBODY, cwd: '/', stdio: 'pipe' }));
  } catch {
    return false;
  }
}

/** Starts a job as the platform does: with a real FIFO, in an empty home folder. */
function startJob(env, reader = ['cat']) {
  const image = folder({ 'spiders/a.yaml': SHOP });
  const [home, fifo] = [image.at('home'), image.at('fifo')];
  fs.mkdirSync(home);
  execFileSync('mkfifo', [fifo]);
  for (const file of [image.dir, home, fifo]) fs.chmodSync(file, 0o777);
  const platform = spawn(reader[0], [...reader.slice(1), fifo]);
  const job = spawn(process.execPath, [CRAWL, 'cloud', 'start-crawl'], {
    ...(mayRunAsNobody() && NOBODY),
    cwd: home,
    env: { HOME: home, CRAWL_SPIDERS: image.at('spiders'), SHUB_FIFO_PATH: fifo, SHUB_SPIDER: 'shop', ...env },
  });
  onTestFinished(() => void [job.kill('SIGKILL'), platform.kill()]);
  const all = Promise.all([once(job, 'exit'), text(platform.stdout), text(job.stdout), text(job.stderr)]);
  const ended = all.then(([[code], piped, stdout, stderr]) => {
    const lines = piped.split('\n').slice(0, -1);
    const sent = (command) => lines.filter((line) => line.startsWith(command)).map((line) => JSON.parse(line.slice(4)));
    return { code, piped, lines, sent, printed: stdout + stderr };
  });
  return Object.assign(ended, { job });
}

const jobData = (site) => JSON.stringify({ auth: 'hunter22', spider_args: { site } });

test('a job writes items, requests, logs, statistics and its outcome as ASCII lines of at most 1 MiB', async () => {
  const site = await serve({
    '/': `<h1>ключ 🔑</h1>${anchors('/huge', '/gone')}`,
    '/huge': `<h1>${'é'.repeat(200_000)}</h1>`,
  });
  const { code, piped, lines, sent, printed } = await startJob({
    SHUB_JOBKEY: '1/2/3',
    SHUB_JOB_DATA: jobData(site.url),
    SHUB_SETTINGS: JSON.stringify({ project_settings: { USER_AGENT: 'old' }, job_settings: { USER_AGENT: 'new' } }),
  });
  expect([code, printed, site.requests[0].headers['user-agent']]).toEqual([0, '', 'new']);
  expect(lines.filter((line) => !/^(ITM|LOG|REQ|STA|FIN) \{[ -~]*\}$/.test(line) || line.length >= 2 ** 20)).toEqual(
    [],
  );
  expect(piped).not.toContain('hunter22');
  expect(sent('ITM')).toEqual([{ title: 'ключ 🔑' }]);
  const [time, duration, fp] = [expect.any(Number), expect.any(Number), expect.any(String)];
  expect(sent('REQ')).toContainEqual({
    time,
    duration,
    fp,
    method: 'GET',
    url: `${site.url}/huge`,
    status: 200,
    rs: 400_009,
  });
  expect(sent('LOG')).toContainEqual({ time, level: 40, message: expect.stringContaining('/huge was left out') });
  expect(sent('LOG')).toContainEqual({ time, level: 20, message: 'This is job 1/2/3.' });
  expect(sent('STA').at(-1).stats).toMatchObject({ item_dropped_count: 1, 'scheduler/dequeued': 3 });
  expect(lines.at(-1)).toBe('FIN {"outcome":"finished_with_warnings"}');
});

test.each([
  [{ SHUB_SPIDER: 'shpo' }, 'did you mean `shop`'],
  [{}, 'the param `site` is required'],
])('a job that cannot begin says why in its log: %j', async (env, why) => {
  const { code, sent } = await startJob(env);
  expect([code, sent('FIN')]).toEqual([2, [{ outcome: 'failed' }]]);
  expect(sent('LOG')).toMatchObject([{ level: 40, message: expect.stringContaining(why) }]);
});

test('a cancelled job still gives its outcome, and one whose pipe breaks ends', async () => {
  const site = await endlessSite();
  const env = { SHUB_JOB_DATA: jobData(`${site.url}/0`) };
  const cancelled = startJob(env);
  await expect.poll(() => site.requests.length, { timeout: 30_000 }).toBeGreaterThan(0);
  cancelled.job.kill('SIGTERM');
  expect([(await cancelled).code, (await cancelled).lines.at(-1)]).toEqual([143, 'FIN {"outcome":"shutdown"}']);
  expect(await startJob(env, ['head', '-n1'])).toMatchObject({
    code: 1,
    printed: expect.stringContaining('pipe broke'),
  });
});

test('image-info lists the spiders by name, and refuses an invalid one', async () => {
  const image = folder({ 'spiders/a.yaml': SHOP, 'spiders/more/b.yaml': SHOP.replace('shop', 'news') });
  const info = (...args) => crawl(['cloud', 'image-info', ...args], { cwd: image.dir });
  expect(JSON.parse((await info()).stdout)).toEqual({ project_type: 'other', spiders: ['news', 'shop'] });
  expect(JSON.parse((await info('--debug')).stdout).debug).toContain(process.version);
  image.write('spiders/c.yaml', SHOP.replace('follow', 'folow'));
  expect(await info()).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('c.yaml:5:') });
});
