import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { compileExtraction as compileRules } from '../../src/extract/compile.ts';
import { createExtractor } from '../../src/threads/pool.ts';
import { spiderPathOf } from '../support/spider-path.ts';
import { compileExtraction } from './misbehaving-plan.ts';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pool-'));
const entryFile = path.join(folder, 'entry.mjs');
const here = (name) => fileURLToPath(new URL(name, import.meta.url));

// The real entry point, around rules that misbehave.
beforeAll(async () => {
  const setup = (bundler) =>
    bundler.onResolve({ filter: /extract\/compile\.ts$/ }, () => ({ path: here('misbehaving-plan.ts') }));
  const entryPoints = [here('../../src/threads/entry.ts')];
  await build({
    entryPoints,
    outfile: entryFile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    plugins: [{ name: 'plan', setup }],
  });
});
afterAll(() => fs.rmSync(folder, { recursive: true }));

const large = (text) => text.padEnd(2 ** 20 + 1);
const pageOf = (text) => ({
  request: { url: 'https://site.example/', rule: 0, depth: 0 },
  response: {
    url: 'https://site.example/',
    status: 200,
    headers: { 'content-type': 'text/html' },
    body: Buffer.from(text),
  },
  fetchedAt: 0,
});

async function poolOf(options = {}) {
  const pool = createExtractor(spiderPathOf().context, await compileExtraction(), {
    entryFile,
    mostThreads: 1,
    mainThreadMs: 30_000,
    ...options,
  });
  onTestFinished(() => pool.close());
  const read = (text) =>
    pool.extract(pageOf(text)).then(
      ({ rows: [{ item }] }) => `${item.order} on ${item.isMainThread ? 'main' : 'thread'}`,
      (error) => `${error.name} ${error.reason}`,
    );
  return { pool, read, readAll: (...texts) => Promise.all(texts.map(read)) };
}

test('a quiet crawl stays on the main thread, and a large page does not', async () => {
  const { readAll } = await poolOf();
  expect(await readAll('a', large('b'), 'c')).toEqual(['a on main', 'b on thread', 'c on main']);
});

test('a busy crawl moves to a thread', async () => {
  const { readAll } = await poolOf();
  const places = new Set();
  while (!places.has('slow on thread'))
    for (const spiderPath of await readAll(...Array(8).fill('slow'))) places.add(spiderPath);
  expect([...places]).toEqual(['slow on main', 'slow on thread']);
});

test('a queue of heavy pages waits for a thread, unless there may be none', async () => {
  const heavy = Array(6).fill('a'.padEnd(100_000));
  expect((await (await poolOf()).readAll(...heavy))[0]).toBe('a on thread');
  expect(await (await poolOf({ mostThreads: 0 })).readAll(...heavy)).toEqual(Array(6).fill('a on main'));
});

test('heavy pages do not wait for a thread that cannot start or has died', async () => {
  const heavy = Array(6).fill('a'.padEnd(100_000));
  const withoutThread = await poolOf({ entryFile: path.join(folder, 'missing.mjs') });
  expect(await withoutThread.readAll(...heavy)).toEqual(Array(6).fill('a on main'));
  const results = await (await poolOf()).readAll('die'.padEnd(100_000), ...heavy);
  expect(results.map((result) => result.replace(/ on .*/, ''))).toEqual([
    'PageError extraction',
    ...Array(6).fill('a'),
  ]);
});

test('errors keep their reason on either side', async () => {
  const { readAll } = await poolOf();
  const orders = ['refuse', 'throw', 'flood'];
  const reasons = ['PageError nesting', 'PageError extraction', 'PageError too_complex'];
  expect(await readAll(...orders, ...orders.map(large))).toEqual([...reasons, ...reasons]);
});

test.each([
  ['die', 'extraction', {}],
  ['hoard', 'too_complex', { heapMb: 32 }],
  ['hang', 'extraction_timeout', { pageMs: 1500 }],
])('a page that makes its thread %s fails alone', async (order, reason, options) => {
  const { read, readAll } = await poolOf(options);
  await read(large('start'));
  const others = Array(5).fill('a');
  const results = await readAll(...others, order, 'a', ...others);
  expect(results.map((result) => result.replace(/ on .*/, ''))).toEqual([
    ...others,
    `PageError ${reason}`,
    'a',
    ...others,
  ]);
  expect(await read(large('b'))).toBe('b on thread');
});

test('time in which a thread does not run is not held against its page', async () => {
  const { read } = await poolOf({ pageMs: 400 });
  expect(await read(large('wait'))).toBe('wait on thread');
});

test('a page that hangs before any thread has started fails alone', async () => {
  const { readAll } = await poolOf({ mainThreadMs: 50, pageMs: 1500 });
  expect(await readAll('hang', 'a')).toEqual(['PageError extraction_timeout', 'a on thread']);
});

test('pages are still read if no thread can start', async () => {
  const { readAll } = await poolOf({ entryFile: path.join(folder, 'missing.mjs'), pageMs: 1000 });
  expect(await readAll(large('a'), large('hang'))).toEqual(['a on main', 'PageError extraction_timeout']);
});

test('closing fails what is left', async () => {
  const { pool, read } = await poolOf();
  await read(large('start'));
  const waiting = read(large('hang'));
  await new Promise(setImmediate);
  await pool.close();
  expect([await waiting, await read('a')]).toEqual(['PageError stopped', 'PageError stopped']);
});

test("the built thread gives what the spider's rules give, and leaves the body readable", async () => {
  const spiderPath = spiderPathOf({ rules: [{ scrape: { title: 'h1' }, follow: true }] });
  const pool = createExtractor(spiderPath.context, await compileRules(spiderPath));
  onTestFinished(() => pool.close());
  // The misnested tags take the page through parse5, which is not bundled with the rest.
  const page = pageOf(large('<h1>Café</h1><b><p></b><a href=/next>x</a>'));
  expect(await pool.extract(page)).toMatchObject({
    rows: [{ item: { title: 'Café' } }],
    links: ['https://site.example/next'],
  });
  expect(page.response.body.toString('utf8', 0, 4)).toBe('<h1>');
});
