import fs from 'node:fs';
import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { emptyCounters } from '../../src/core/summary.ts';
import { Events } from '../../src/monitor/events.ts';
import { ConsoleLog } from '../../src/monitor/log/console.ts';
import { keepRunLog } from '../../src/monitor/log/file.ts';
import { parseLines, project } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { anchors, serve } from '../support/site.ts';

const INFO = { level: 'info', scrapingRules: [] };
const WARNED = { rules: [{ scrape: { title: 'h1' }, follow: true, once: true }], outputs: ['items.jsonl'] };

test('every line of the log is dated and printable, and the log is bounded', () => {
  const scratch = folder();
  const events = new Events();
  const close = keepRunLog(events, scratch.at('runs/run.log'), INFO, 1000);
  expect([events.isHeard('request'), events.isHeard('skip')]).toEqual([false, false]);
  for (let n = 0; n < 200; n++) events.emit('log', { level: 'warning', message: `${n} \x1b[2J\nsecond` });
  close();
  expect(fs.readdirSync(scratch.at('runs'))).toEqual(['run.log', 'run.log.1']);
  expect(scratch.read('runs/run.log.1').length).toBeLessThan(1100);
  expect(scratch.read('runs/run.log')).toMatch(/^\d{4}\S+Z WARNING 199 \\u001b\[2J\n\d{4}\S+Z WARNING {3}second\n$/m);
});

test('a log that cannot be written costs one warning', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  const { code, items, stderr } = await project({ start_urls: site.url }, { '.crawl/test/runs': 'a file' }).run();
  expect([code, items.length, stderr.match(/goes on without its log/g).length]).toEqual([0, 1, 1]);
});

test('with --log-format json every line is JSON, and no log has a secret', async () => {
  const site = await serve({ '/?key=hunter22': `<h1>x</h1>${anchors('/gone')}` });
  const spider = project({ ...WARNED, secrets: 'key', start_urls: `${site.url}/?key={{ secrets.key }}` });
  const flags = ['--log-format', 'json', '--log-level', 'debug'];
  const { stderr, summary } = await spider.run(flags, { CRAWL_SECRET_KEY: 'hunter22' });
  const lines = parseLines(stderr);
  expect(lines[0]).toMatchObject({ level: 'warning', file: 'spider.yaml', code: 'conflict' });
  expect(lines).toContainEqual(expect.objectContaining({ event: 'request', status: 404, run: summary.run }));
  expect(lines).toContainEqual(expect.objectContaining({ event: 'failure', url: `${site.url}/gone` }));
  expect(lines.at(-1)).toMatchObject({ event: 'end', summary });
  const log = spider.read(`.crawl/test/runs/${summary.run}/run.log`);
  expect(log).toMatch(/DEBUG +200 GET .*⟦secret:key/);
  expect(log + stderr).not.toContain('hunter22');
});

test.each([[['--set', 'rules=5']], [['--offline']], [['-a', 'x']], [['--summary', '.']]])(
  'an error is JSON too: %j',
  async (args) => {
    const site = await serve({});
    const { code, stderr } = await project({ start_urls: site.url }).start([...args, '--log-format=json']);
    expect([code, parseLines(stderr)]).toEqual([2, [expect.objectContaining({ level: 'error' })]]);
  },
);

test("a run begins with the spider's warnings, unless the level is error", async () => {
  const spider = project({ ...WARNED, start_urls: (await serve({ '/': '<h1>x</h1>' })).url });
  expect((await spider.run(['--quiet'])).stderr).toMatch(/^spider\.yaml:\d+:\d+: warning: `once`/);
  expect((await spider.run(['--log-level', 'error'])).stderr).toBe('');
});

test('a report that could not be written is refused before any request', async () => {
  const site = await serve({});
  const { code, stderr } = await project({ start_urls: site.url }).start(['--report', 'spider.yaml/report.html']);
  expect([code, site.robotsRequests, stderr]).toEqual([2, [], expect.stringContaining('is not a folder')]);
});

test('the live line makes room for items, and never erases part of one', () => {
  vi.stubEnv('TERM', 'xterm').stubEnv('NO_COLOR', '1');
  onTestFinished(() => void vi.unstubAllEnvs());
  const terminal = Object.assign(new PassThrough({ encoding: 'utf8' }), { isTTY: true, columns: 12 });
  const events = new Events();
  const report = new ConsoleLog(terminal);
  report.listen(events, INFO, true);
  const progress = () => events.emit('progress', { counters: emptyCounters(), durationMs: 0 });
  progress();
  report.share(terminal).write('{"a":1}\n');
  progress();
  report.share(terminal).write('[{"a":2}');
  progress();
  const line = '\r0s  0 pages\x1b[K\r\x1b[K';
  expect(terminal.read()).toBe(`${line}{"a":1}\n${line}[{"a":2}`);
});
