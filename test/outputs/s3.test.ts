import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { compileOutputs } from '../../src/outputs/compile.ts';
import { openDatabase } from '../../src/state/database.ts';
import { project } from '../support/command.ts';
import { listen, serve } from '../support/site.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';
import { bench, entriesOf, shapeOf } from './harness.ts';

const KEYS = { access_key: 'AKIDEXAMPLE', secret_key: 'very-secret' };
const errorBody = (code, more = '') => `<Error><Code>${code}</Code>${more}</Error>`;

/** Stands in for S3 where a real server cannot be made to fail. `fault` may give a status, a body and headers. */
async function standIn(fault = (_step) => undefined) {
  const store = { steps: [], headers: [], parts: [], object: undefined };
  const server = http.createServer(async (request, response) => {
    const body = await buffer(request);
    const query = new URL(request.url, 'http://host').searchParams;
    const steps = {
      DELETE: 'abort',
      PUT: query.has('partNumber') ? 'part' : 'put',
      POST: query.has('uploads') ? 'begin' : 'complete',
    };
    const step = steps[request.method];
    store.steps.push(step);
    store.headers.push(request.headers);
    const [status, text, headers] = fault(step) ?? [];
    if (status) return response.writeHead(status, headers).end(text);
    if (step === 'part') store.parts[Number(query.get('partNumber')) - 1] = body;
    if (step === 'put') store.object = body;
    if (step === 'complete') store.object = Buffer.concat(store.parts);
    response.writeHead(200, { etag: '"tag"' }).end(step === 'begin' ? '<R><UploadId>a+b</UploadId></R>' : '');
  });
  const endpoint = `http://127.0.0.1:${await listen(server)}`;
  return Object.assign(store, { output: (name, keys = KEYS) => ({ s3: `s3://shop/${name}`, endpoint, ...keys }) });
}

afterEach(() => vi.unstubAllEnvs());

describe('compiling', () => {
  function compiled(output) {
    const spiderPath = spiderPathOf({ outputs: [output] }, { run: { id: 'r', date: '2026-03-04' } });
    const [plan] = compileOutputs([shapeOf({ name: 'string' })], spiderPath);
    return { plan, problems: problemsOf(spiderPath), report: JSON.stringify(spiderPath.report) };
  }

  test.each([
    [{ s3: 's3://shop/{{ run.date }}.csv' }, 'https://shop.s3.us-east-1.amazonaws.com'],
    [{ s3: 's3://my.shop/{{ run.date }}.csv', region: 'cn-north-1' }, 'https://s3.cn-north-1.amazonaws.com.cn/my.shop'],
  ])('%j names its server among what the spider reaches', (output, server) => {
    const { plan, problems, report } = compiled(output);
    expect([plan.label, problems]).toEqual([output.s3.replace('{{ run.date }}', '2026-03-04'), []]);
    expect(report).toContain(`S3 at ${server}`);
  });

  test.each([
    [{ s3: 'https://shop.example/items.csv' }, 'must look like s3://bucket/path/items.csv'],
    [{ s3: 's3://shop/daily/' }, 'names no file'],
    [{ s3: 's3://shop/../other/items.csv' }, 'has a part that is empty'],
    [{ s3: 's3://shop/items' }, 'cannot tell the format'],
    [{ s3: 's3://shop/items.xlsx.gz' }, 'cannot be gzipped'],
    [{ separator: ';' }, '`separator` is only for CSV'],
    [{ region: 'evil.example/' }, 'the name of a region'],
    [{ access_key: 'id' }, '`access_key` needs `secret_key`'],
    [{ endpoint: 'minio.example' }, 'starts with http:// or https://'],
    [{ endpoint: 'https://me:pw@minio.example' }, 'takes no user'],
    [{ bucket_in_host: true }, 'only used with `endpoint`'],
    [{ endpoint: 'https://oss.example', bucket_in_host: true }, 'as in shop.oss.example'],
  ])('%j is refused', (keys, message) => {
    expect(JSON.stringify(compiled({ s3: 's3://shop/items.jsonl', ...keys }).problems)).toContain(message);
  });
});

test("the machine's own AWS keys are never used", async () => {
  vi.stubEnv('AWS_ACCESS_KEY_ID', 'ambient');
  vi.stubEnv('AWS_SECRET_ACCESS_KEY', 'ambient');
  vi.stubEnv('AWS_SESSION_TOKEN', 'ambient');
  const s3 = await standIn(() => [403, errorBody('AccessDenied')]);
  await expect(bench(s3.output('o.csv', {})).feed([])).rejects.toThrow('never taken from the environment');
  await expect(bench(s3.output('o.csv')).feed([])).rejects.toThrow('may not write there');
  expect(s3.headers.map(({ authorization }) => authorization)).toEqual([
    undefined,
    expect.stringContaining('AKIDEXAMPLE'),
  ]);
  expect(JSON.stringify(s3.headers)).not.toContain('ambient');
});

test.each([
  [[301, errorBody('PermanentRedirect'), { 'x-amz-bucket-region': 'eu-west-1' }], 'set `region: eu-west-1`'],
  [[403, errorBody('InvalidAccessKeyId')], 'does not know this `access_key`'],
  [[400, errorBody('Odd', '<Message>No AKIDEXAMPLE\x1b.</Message>')], 'answered 400 Odd: No ***\\u001b'],
  [[403, errorBody('SecondLevelDomainForbidden')], '`bucket_in_host: true`'],
  [[404, '<html>Not found</html>'], 'not as an S3 server does'],
])('the answer %j is explained', async (answer, message) => {
  const s3 = await standIn(() => answer);
  await expect(bench(s3.output('o.csv')).feed([])).rejects.toThrow(message);
});

test('a part that fails, and an error inside an answer of 200, are tried again', async () => {
  const faults = { part: [503, errorBody('SlowDown')], complete: [200, errorBody('InternalError')] };
  const s3 = await standIn((step) => faults[step]?.splice(0));
  const items = Array.from({ length: 9 }, () => ({ name: randomBytes(500_000).toString('hex') }));
  await bench(s3.output('o.jsonl')).feed(entriesOf(items), { batch: 2, ending: 'finished' });
  expect(s3.steps).toEqual(['begin', 'part', 'part', 'part', 'complete', 'complete']);
  expect(String(s3.object) === items.map((item) => `${JSON.stringify(item)}\n`).join('')).toBe(true);
});

test('an outage as the run ends keeps the old object, and --resume sends the new one', async () => {
  let isAway = true;
  const s3 = await standIn((step) => (isAway && step !== 'begin' ? [503, '', { 'retry-after': '3600' }] : undefined));
  s3.object = 'old';
  const site = await serve({ '/': '<h1>Pot</h1>' });
  const spider = project({ start_urls: site.url, outputs: [s3.output('o.csv')] });
  expect([(await spider.run()).code, s3.object]).toEqual([1, 'old']);
  isAway = false;
  expect([(await spider.run(['--resume'])).code, String(s3.object), site.paths()]).toEqual([0, 'title\nPot\n', ['/']]);
});

test('a SQLite database is uploaded whole', async () => {
  const s3 = await standIn();
  const scratch = bench(s3.output('o.db'));
  await scratch.run([{ name: 'Pot', price: 7 }]);
  fs.writeFileSync(scratch.at('o.db'), s3.object);
  expect(openDatabase(scratch.at('o.db')).rows('SELECT name, price FROM test')).toEqual([['Pot', 7]]);
});

test('a wrong key ends the run before any page, and a failed upload is made up by --resume', async () => {
  let refused = 'begin';
  const s3 = await standIn((step) => (step === refused ? [403, errorBody('SignatureDoesNotMatch')] : undefined));
  const site = await serve({ '/': '<h1>Pot</h1>' });
  const spider = project({ start_urls: site.url, outputs: [s3.output('o.csv')] });
  const first = await spider.run();
  expect([first.code, first.stderr, site.paths()]).toEqual([1, expect.stringContaining('check `access_key`'), []]);
  refused = 'put';
  expect([(await spider.run()).code, s3.object]).toEqual([1, undefined]);
  refused = '';
  expect([(await spider.run(['--resume'])).code, String(s3.object), site.paths()]).toEqual([0, 'title\nPot\n', ['/']]);
});
