import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { bench, entriesOf } from './harness.ts';

describe('appending', () => {
  test.each([
    ['o.jsonl', '{"a":1}', '{"a":1}\n{"name":"x"}\n'],
    ['o.jsonl', '\ufeff{"a":1}\r\n', '\ufeff{"a":1}\r\n{"name":"x"}\r\n'],
    ['o.json', '[]', '[\n{"name":"x"}\n]\n'],
    ['o.json', '\n', '\n[\n{"name":"x"}\n]\n'],
    ['o.json', '\ufeff[\r\n  {"a": []}\r\n]\r\n', '\ufeff[\r\n  {"a": []},\n{"name":"x"}\n]\n'],
    ['o.json', `[1]${' '.repeat(999)}`, '[1,\n{"name":"x"}\n]\n'],
    ['o.xml', '<items />', '<items>\n<item><name>x</name></item>\n</items>\n'],
  ])('to %s case %#', async (file, old, expected) => {
    for (const encoding of ['utf8', 'utf16le']) {
      const mark = encoding === 'utf16le' && !old.startsWith('\ufeff') ? '\ufeff' : '';
      const scratch = bench({ file, mode: 'append' }, { files: { [file]: Buffer.from(mark + old, encoding) } });
      await scratch.run([{ name: 'x' }]);
      expect(fs.readFileSync(scratch.at(file), encoding)).toBe(mark + expected);
    }
  });

  test.each([
    ['o.jsonl', '[\n{"a":1}\n]\n', 'it holds a JSON array'],
    ['o.jsonl', 'name,price\n', 'its first line is not a JSON object'],
    ['o.jsonl', '{"a":1}\n{"a":', 'its last line is cut off'],
    ['o.jsonl', '{"a":"é"}\n', 'it is not in UTF-8 or UTF-16'],
    ['o.jsonl.gz', '{"a":1}\n', 'it is not a gzip file'],
    ['o.json', '{"a":1}\n', 'it does not hold a JSON array'],
    ['o.json', '[{"a":1},', 'its JSON array has no closing `]`'],
    ['o.json', '[1]\n[2]', 'it is not valid JSON'],
    ['o.xml', '<rss></rss>', 'it is not an XML document that ends with `</items>`'],
    ['o.warc', 'text', 'it is not a WARC file'],
    ['o.parquet', 'text', 'it is not a Parquet file'],
    ['o.rss', '<feed/>', 'it is not an RSS 2.0 feed'],
    ['o.rss', '<rss><channel><item><title>a', 'it is cut off'],
  ])('refuses %s that holds %j', async (file, old, cause) => {
    const scratch = bench({ file, mode: 'append' }, { files: { [file]: Buffer.from(old, 'latin1') } });
    await expect(scratch.run([{ name: 'x' }])).rejects.toThrow(`cannot append to ${file}: ${cause}`);
    expect([fs.readFileSync(scratch.at(file), 'latin1'), fs.readdirSync(scratch.dir)]).toEqual([old, [file]]);
  });
});

test('a file larger than what is read of it is appended to, wherever a character is cut', async () => {
  for (const padding of ['', 'x', 'xx', 'xxx']) {
    const old = `[{"name":"${padding}${'😀'.repeat(300_000)}"}]`;
    const scratch = bench({ file: 'o.json', mode: 'append' }, { files: { 'o.json': old } });
    await scratch.run([{ name: 'x' }]);
    expect(JSON.parse(scratch.read('o.json'))).toEqual([...JSON.parse(old), { name: 'x' }]);
  }
});

test('XML is valid whatever the names and characters', async () => {
  const scratch = bench('o.xml');
  await scratch.run([{ 'a "b"': '<&]]>\r\0\ud800😀', 'x:y': null, list: [1, { '1st': true }] }]);
  expect(scratch.read('o.xml').split('\n')[2]).toBe(
    '<item><field name="a &quot;b&quot;">&lt;&amp;]]&gt;&#13;\ufffd\ufffd😀</field><field name="x:y"/>' +
      '<list><value>1</value><value><field name="1st">true</field></value></list></item>',
  );
});

describe('Parquet', () => {
  const bufferOf = (scratch) => new Uint8Array(fs.readFileSync(scratch.at('o.parquet'))).buffer;

  test('has typed columns, and counts what does not fit them', async () => {
    const types = { s: 'string', n: 'number', i: 'integer', b: 'boolean', d: 'date', j: 'json', u: 'unknown' };
    const scratch = bench('o.parquet', { types });
    await scratch.run([
      { s: 'é', n: 1.5, i: 2n ** 60n, b: false, d: '2026-03-04', j: [2n ** 70n], u: 3 },
      { i: 2n ** 63n },
    ]);
    expect(await parquetReadObjects({ file: bufferOf(scratch) })).toEqual([
      { s: 'é', n: 1.5, i: 2n ** 60n, b: false, d: new Date('2026-03-04'), j: `[${2n ** 70n}]`, u: '3' },
      { s: null, n: null, i: null, b: null, d: null, j: null, u: null },
    ]);
    expect(scratch.warnings).toEqual([expect.stringContaining('null for 1 of the values of `i`')]);
  });

  test('holds one row group in memory at a time', async () => {
    const scratch = bench('o.parquet');
    await scratch.run(Array.from({ length: 10 }, (_, price) => ({ name: 'x'.repeat(1 << 20), price })));
    expect(parquetMetadata(bufferOf(scratch)).row_groups.map((group) => group.num_rows)).toEqual([8n, 2n]);
  });

  test('takes new columns, and keeps those that are no longer fields', async () => {
    const entry = { file: 'o.parquet', mode: 'append' };
    const first = bench(entry, { types: { sku: 'integer', gone: 'string' } });
    for (const sku of [1, 2]) await first.run([{ sku, gone: 'g' }]);
    const files = { 'o.parquet': Buffer.from(bufferOf(first)) };
    const later = bench(entry, { files, types: { price: 'number', sku: 'integer' } });
    for (const sku of [3, 4]) await later.run([{ sku, price: 1.5 }]);
    expect(await parquetReadObjects({ file: bufferOf(later) })).toEqual([
      ...[1n, 2n].map((sku) => ({ sku, gone: 'g', price: null })),
      ...[3n, 4n].map((sku) => ({ sku, gone: null, price: 1.5 })),
    ]);
    expect(later.warnings).toEqual(['o.parquet gains `price`, with null in its old rows']);
  });

  test('is not appended to if it has other columns, or changes during the run', async () => {
    const first = bench({ file: 'o.parquet', mode: 'append' }, { types: { sku: 'integer' } });
    await first.run([{ sku: 1 }]);
    const files = { 'o.parquet': Buffer.from(bufferOf(first)) };
    await expect(bench({ file: 'o.parquet', mode: 'append' }, { files }).run([])).rejects.toThrow(
      "none of its columns (sku) is one of the spider's (name, price)",
    );
    const retyped = bench({ file: 'o.parquet', mode: 'append' }, { files, types: { sku: 'string' } });
    await expect(retyped.run([])).rejects.toThrow('its column `sku` is INT64, and the field needs UTF8');
    const output = await first.create();
    await output.open(undefined);
    first.write('o.parquet', 'theirs');
    await expect(output.close('finished')).rejects.toThrow('was changed during the run');
    expect(first.read('o.parquet')).toBe('theirs');
  });
});

describe('WARC', () => {
  const response = (seq) => ({
    kind: 'response',
    seq,
    url: `https://me:word@site.example/${seq}#top`,
    method: 'GET',
    status: 200,
    headers: { 'content-encoding': 'gzip', 'content-length': '25', link: ['<a>', '<\xe9>'] },
    body: Buffer.from('abc'),
    at: Date.UTC(2026, 2, 4),
  });

  test('keeps a rendered page apart from the response, and marks a body that is cut', async () => {
    const scratch = bench({ warc: 'o.warc' });
    const entries = [response(1), { ...response(2), isRendered: true }, { ...response(3), isTruncated: true }];
    await scratch.feed(entries, { ending: 'finished' });
    const [, , served, rendered, cut] = scratch.read('o.warc').split('WARC/1.1\r\n');
    expect(rendered).toMatch(/^WARC-Type: conversion.*text\/html.*\r\n\r\nabc/s);
    expect(rendered).toContain(`WARC-Refers-To: ${/WARC-Record-ID: (.*)/.exec(served)[1]}`);
    expect(cut).toContain('WARC-Truncated: length');
  });

  test('has digests, and headers that are true to the stored body', async () => {
    const scratch = bench({ warc: 'o.warc' });
    await scratch.feed([response(1)], { ending: 'finished' });
    const [, info, record] = fs.readFileSync(scratch.at('o.warc'), 'latin1').split('WARC/1.1\r\n');
    const block =
      'HTTP/1.1 200 OK\r\nx-archive-orig-content-encoding: gzip\r\nx-archive-orig-content-length: 25\r\n' +
      'link: <a>\r\nlink: <\xe9>\r\ncontent-length: 3\r\n\r\nabc';
    expect(info).toContain('WARC-Type: warcinfo');
    expect(record).toContain('WARC-Date: 2026-03-04T00:00:00.000Z\r\nWARC-Target-URI: https://site.example/1\r\n');
    expect(record).toContain('WARC-Payload-Digest: sha1:VGMT4NSHA2AWVOR6EVYXQUGCNSONBWE5\r\n');
    expect(record.endsWith(`Content-Length: ${block.length}\r\n\r\n${block}\r\n\r\n`)).toBe(true);
  });

  test.each(['overwrite', 'append'])('%s has each record once, in its own gzip member, after a kill', async (mode) => {
    const journal = [1, 2, 3].map(response);
    for (const saved of [0, 1, 2]) {
      const scratch = bench({ warc: 'o.warc.gz', mode });
      const cursors = await scratch.feed(journal.slice(0, 2), { batch: 1 });
      await scratch.feed(journal, { from: cursors[saved], ending: 'finished' });
      const bytes = fs.readFileSync(scratch.at('o.warc.gz'));
      const text = gunzipSync(bytes).toString();
      expect(text.match(/(?<=site\.example\/)\d/g)).toEqual(['1', '2', '3']);
      expect(bytes.toString('latin1').split('\x1f\x8b\x08\0\0\0\0\0')).toHaveLength(text.split('WARC/1.1').length);
    }
  });
});

test("a secret in the page's URL reaches neither a feed nor a file's name", async () => {
  const journal = entriesOf([{ name: 'a' }]).map((entry) => ({ ...entry, url: 'https://site.example/?key=sesame' }));
  const secrets = { key: 'sesame' };
  const [feed, pages] = [bench('o.rss', { secrets }), bench({ folder: 'out', field: 'name' }, { secrets })];
  for (const scratch of [feed, pages]) await scratch.feed(journal, { ending: 'finished' });
  expect(feed.read('o.rss') + fs.readdirSync(pages.at('out'))).not.toContain('sesame');
});
