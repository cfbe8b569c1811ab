import { randomBytes } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { bench, entriesOf } from '../outputs/harness.ts';
import { workbookItems } from '../outputs/workbook.ts';
import { parseLines, project } from '../support/command.ts';
import { anchors, page, serve } from '../support/site.ts';
import { KEYS, startS3 } from './s3-server.ts';

let s3: Awaited<ReturnType<typeof startS3>>;
let buckets = 0;

beforeAll(async () => {
  s3 = await startS3();
  return s3.stop;
}, 120_000);

afterEach(() => vi.useRealTimers());

async function newBucket() {
  const name = `bucket-${++buckets}`;
  expect((await s3.send('PUT', `/${name}`)).status).toBe(200);
  const listed = async (query) => {
    const text = await (await s3.send('GET', `/${name}${query}`)).text();
    return [...text.matchAll(/<Key>([^<]*)/g)].map(([, key]) => key);
  };
  return {
    name,
    output: (key, keys = {}) => ({ s3: `s3://${name}/${key}`, endpoint: s3.endpoint, ...KEYS, ...keys }),
    read: async (key) => Buffer.from(await (await s3.send('GET', `/${name}/${encodeURIComponent(key)}`)).arrayBuffer()),
    objects: () => listed(''),
    uploads: () => listed('?uploads'),
  };
}

const large = (amount) => Array.from({ length: amount }, () => ({ name: randomBytes(500_000).toString('hex') }));

test('a killed run leaves no object, and its resume leaves whole ones and no unfinished upload', async () => {
  const bucket = await newBucket();
  const site = await serve({ '/': anchors('/p1', '/p2'), '/p1': '<h1>Café</h1>', '/p2': () => {} });
  const secret = { secret_key: '{{ secrets.s3 }}' };
  const spider = project({
    start_urls: site.url,
    secrets: ['s3'],
    rules: [{ match: '/p', scrape: { name: 'h1', size: { value: 7 } } }],
    outputs: [
      bucket.output("{{ spider.name }}/größe (1) + 50%'s?.csv", { ...secret, separator: ';', bom: true }),
      bucket.output('items.xlsx', secret),
      bucket.output('items.jsonl.gz', secret),
    ],
  });
  const env = { CRAWL_SECRET_S3: KEYS.secret_key };
  const killed = spider.start([], env);
  await vi.waitFor(() => expect(site.paths()).toContain('/p2'), { timeout: 60_000 });
  killed.child.kill('SIGKILL');
  await killed;
  expect([await bucket.objects(), (await bucket.uploads()).length]).toEqual([[], 3]);

  site.routes['/p2'] = page('<h1>Pot</h1>');
  const { code, stderr } = await spider.start(['--resume'], env);
  expect(code, stderr).toBe(0);
  const lines = String(await bucket.read("test/größe (1) + 50%'s?.csv")).split('\n');
  expect(lines.sort()).toEqual(['', 'Café;7', 'Pot;7', '\ufeffname;size']);
  const names = (items) => items.map(({ name }) => name).sort();
  expect(names(workbookItems(await bucket.read('items.xlsx')))).toEqual(['Café', 'Pot']);
  expect(names(parseLines(String(gunzipSync(await bucket.read('items.jsonl.gz')))))).toEqual(['Café', 'Pot']);
  expect(await bucket.uploads()).toEqual([]);
});

test('a large file goes in parts, and replaces the old one only when the run finishes', async () => {
  const bucket = await newBucket();
  const scratch = bench(bucket.output('items.jsonl'));
  await scratch.run([{ name: 'old' }]);
  const items = large(18);
  const stopped = await scratch.feed(entriesOf(items.slice(0, 9)), { ending: 'stopped' });
  expect([String(await bucket.read('items.jsonl')), await bucket.uploads()]).toEqual(['{"name":"old"}\n', []]);
  await scratch.feed(entriesOf(items), { from: stopped.at(-1), batch: 5, ending: 'finished' });
  const expected = items.map((item) => `${JSON.stringify(item)}\n`).join('');
  expect((await bucket.read('items.jsonl')).equals(Buffer.from(expected))).toBe(true);
});

test('the bucket may be in the host name', async () => {
  const bucket = await newBucket();
  const endpoint = `http://${bucket.name}.localhost:${s3.port}`;
  await bench(bucket.output('a b/items.jsonl', { endpoint, bucket_in_host: true })).run([{ name: 'Pot' }]);
  expect(String(await bucket.read('a b/items.jsonl'))).toBe('{"name":"Pot"}\n');
});

test.each([
  [{ secret_key: 'wrong-key' }, 'check `access_key` and `secret_key`'],
  [{ access_key: 'shop:nobody' }, 'check `access_key` and `secret_key`'],
  [{ access_key: 'shop:guest', secret_key: 'guest-key' }, 'these keys may not write there'],
  [{ region: 'us-west-2' }, 'the bucket is in another region; set `region: eu-central-1`'],
  [{ s3: 's3://absent/items.csv' }, 'there is no bucket `absent`'],
])('with %j it fails as it opens', async (keys, message) => {
  const bucket = await newBucket();
  await expect(bench(bucket.output('items.csv', keys)).feed([])).rejects.toThrow(message);
});

test.each([
  [1, 'ahead of'],
  [-1, 'behind'],
])('a clock that is %i hours off is named as the cause', async (hours, words) => {
  const bucket = await newBucket();
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + hours * 3_600_000 });
  await expect(bench(bucket.output('items.csv')).feed([])).rejects.toThrow(`clock is 1h ${words} the server's`);
});
