import { expect, onTestFinished, test, vi } from 'vitest';
import { crawl, project } from '../support/command.ts';
import { page, serve } from '../support/site.ts';
import { usePostgres } from './postgres-server.ts';

const server = usePostgres();
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });
const range = (length) => Array.from({ length }, (_, n) => n);
const RULE = { each: 'p', scrape: { id: 'i', value: 'b' } };
const rowsOf = (values) => values.map((value, n) => `<p><i>${n}</i><b>${value}</b></p>`).join('');

/** A table whose column is too short for `long` of the 100 items. */
async function shortColumn(long, output = {}, rule = {}) {
  const { entry, query } = await server.database();
  await query('CREATE TABLE test (id text, value varchar(5))');
  const list = rowsOf(range(100).map((n) => (n < long ? 'a long value' : 'short')));
  const site = await serve({ '/': '<a href="/list">list</a>', '/list': list });
  const rules = [{ match: '/list', ...RULE, ...rule }, { follow: true }];
  const spider = project({ start_urls: `${site.url}/`, rules, outputs: [{ ...entry, ...output }] });
  const stored = async () => (await query('SELECT count(*)::int, count(DISTINCT id)::int FROM test'))[0];
  return { spider, site, stored, widen: () => query('ALTER TABLE test ALTER value TYPE text') };
}

test('a run that loses most items to refusals fails, and a resume stores just those', async () => {
  const { spider, stored, widen } = await shortColumn(90);
  expect(await spider.run()).toMatchObject({ code: 1, summary: { reason: 'incomplete', lost: 90 } });
  await widen();
  const { code, summary } = await spider.run(['--resume']);
  expect([code, summary.complete, summary.lost, summary.dropped]).toEqual([0, true, 0, {}]);
  expect(await stored()).toEqual([100, 100]);
});

test.each([
  ['changed', { changed: ['id'] }, {}],
  ['once', { key: 'id' }, { once: true }],
])('with `%s`, the next run offers the refused items again', async (_name, output, rule) => {
  const { spider, stored, widen } = await shortColumn(5, output, rule);
  expect(await spider.run()).toMatchObject({ code: 0, summary: { complete: false, lost: 5 } });
  await widen();
  expect(await spider.run()).toMatchObject({ code: 0, summary: { lost: 0 } });
  expect(await stored()).toEqual([100, 100]);
});

test('`crawl export --to` stores the refused items once, with no request', async () => {
  const { spider, site, stored, widen } = await shortColumn(5, { changed: ['id'] });
  expect((await spider.run()).stderr).toContain('--to OUTPUT');
  const requests = site.requests.length;
  const exportTo = (name) => crawl(['export', 'spider.yaml', '--to', name], { cwd: spider.dir });
  expect(await exportTo('mongo')).toMatchObject({ code: 2, stderr: expect.stringMatching(/1 {2}table test in Post/) });
  expect(await exportTo('1')).toMatchObject({ code: 1, stderr: expect.stringContaining('refused 5 more') });
  await widen();
  expect(await exportTo('postgres')).toMatchObject({ code: 0 });
  expect([await stored(), site.requests.length]).toEqual([[100, 100], requests]);
  await spider.run();
  expect(await stored()).toEqual([100, 100]);
});

test('`crawl export --to` adds no unchanged item to a table of changes', async () => {
  const { entry, query } = await server.database();
  await query('CREATE TABLE test (id text, value varchar(5))');
  const values = ['a', 'b', 'c'];
  const site = await serve({ '/': (...exchange) => page(rowsOf(values))(...exchange) });
  const spider = project({ start_urls: `${site.url}/`, rules: [RULE], outputs: [{ ...entry, changed: ['id'] }] });
  await spider.run();
  values[0] = 'too long';
  expect(await spider.run()).toMatchObject({ code: 0, summary: { lost: 1 } });
  await query('ALTER TABLE test ALTER value TYPE text');
  const { stderr } = await crawl(['export', 'spider.yaml', '--to', '1'], { cwd: spider.dir });
  expect(stderr).toMatch(/Wrote 1 item .*, which already had 2/);
  expect((await query('SELECT value FROM test ORDER BY value')).flat()).toEqual(['a', 'b', 'c', 'too long']);
});

/** A crawl that stops the server while its page is being fetched. */
async function outage(keys = {}) {
  const { entry, query } = await server.database();
  let isStopped = false;
  const list = (request, response) => {
    if (!isStopped) server.stop();
    isStopped = true;
    page(rowsOf(range(3000)))(request, response);
  };
  const site = await serve({ '/': list });
  const spider = project(
    { start_urls: `${site.url}/`, rules: [RULE], outputs: [entry, 'o.csv'], ...keys },
    { 'o.csv': 'old' },
  );
  let isBack = false;
  const restart = () => {
    if (!isBack) server.start();
    isBack = true;
  };
  onTestFinished(restart);
  const stored = async () => (await query('SELECT count(*)::int FROM test'))[0][0];
  return { spider, restart, stored, csvRows: () => spider.read('o.csv').trim().split('\n').length - 1 };
}

test('a server that is away is waited for, while the file beside it is finished', async () => {
  const { spider, restart, stored, csvRows } = await outage({ limits: { time: '7m' } });
  const run = spider.start();
  await eventually(() => expect(csvRows()).toBe(3000));
  expect(run.printed.stderr).toContain('It is tried again for up to 7m');
  restart();
  expect(await run).toMatchObject({ code: 0, stderr: expect.stringContaining('is back') });
  expect(await stored()).toBe(3000);
});

test('after `limits.outage` the run fails, the file is still replaced, and a resume catches up', async () => {
  const { spider, restart, stored, csvRows } = await outage({ limits: { outage: '1s' } });
  expect(await spider.run()).toMatchObject({ code: 1, summary: { reason: 'output' } });
  expect(csvRows()).toBe(3000);
  restart();
  expect(await spider.run(['--resume'])).toMatchObject({ code: 0 });
  expect([await stored(), csvRows()]).toEqual([3000, 3000]);
});

test('a table that does not fit is refused before the first request', async () => {
  const { entry, query } = await server.database();
  await query('CREATE TABLE test (id text, value integer)');
  const site = await serve({ '/': rowsOf(['01001']) });
  const { code, stderr } = await project({ start_urls: `${site.url}/`, rules: [RULE], outputs: [entry] }).run();
  expect([code, site.requests]).toEqual([1, []]);
  expect(stderr).toContain('ALTER TABLE "test" ALTER "value" TYPE text;');
});
