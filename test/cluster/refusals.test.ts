import { expect, test } from 'vitest';
import { WIRE_VERSION } from '../../src/cluster/wire/messages.ts';
import { codecFor, openWorkerContext } from '../../src/cluster/worker/worker-context.ts';
import { VERSION } from '../../src/core/version.ts';
import { project } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { serve } from '../support/site.ts';

test('what needs one machine is refused by name, before Redis is asked', async () => {
  const { url } = await serve({});
  const keys = {
    start_urls: [url],
    local_sites: { 'https://shop.example': 'site' },
    cache: true,
    rules: [{ scrape: { image: 'img::attr(src)' }, render: { actions: [{ screenshot: 'shots' }] } }],
    pipeline: [{ download: { field: 'image', to: 'images' } }],
  };
  const { code, stderr } = await project(keys, { 'site/index.html': '' }).run([
    '--redis',
    url.replace('http', 'redis'),
  ]);
  expect(code).toBe(2);
  expect(stderr.match(/(?<=^ {2}`)\w+/gm)).toEqual(['local_sites', 'cache', 'screenshot', 'download']);
});

function open(keys, version = WIRE_VERSION) {
  const spider = { name: 'shop', start_urls: ['https://shop.example/'], rules: [{ follow: true }], ...keys };
  const config = { spider, params: {}, run: { id: 'one', date: '2026-03-04' }, origins: [], keepResponses: false };
  const announcement = { version, name: 'shop', secrets: [], briefing: JSON.stringify(config) };
  return openWorkerContext(announcement, codecFor(announcement, {}), { env: {}, denyLoopback: true });
}

test.each([
  [{ rules: [{ scrape: { title: 'h1[' } }] }, 'h1['],
  [{ cache: true }, '`cache`'],
  [{ local_sites: { 'https://shop.example': '.' } }, '`local_sites`'],
  [{ allowed_domains: ['localhost'] }, '--deny-loopback'],
  [{ proxy: 'http://127.0.0.1:3128' }, '--deny-loopback'],
])('a worker refuses %j', async (keys, reason) => {
  await expect(open(keys)).rejects.toThrow(reason);
});

test('a spider can read no file of the worker', async () => {
  const file = folder().write('urls.txt', 'https://shop.example/');
  await expect(open({ start_urls: [{ file }] })).rejects.toThrow('leads outside');
  await expect(open({ start_urls: [{ file: 'package.json' }] })).rejects.toThrow('does not exist');
});

test('a worker refuses a run of another version', () => {
  expect(() => open({}, '0.0.1')).toThrow(`the run is spiderfile 0.0.1, and this worker is ${VERSION}`);
  expect(() => open({}, VERSION)).toThrow(`the run is spiderfile ${VERSION}, and this worker is ${WIRE_VERSION}`);
});
