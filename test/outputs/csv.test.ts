import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { csv } from '../../src/outputs/formats/csv.ts';
import { bench, entriesOf } from './harness.ts';

const APPEND = { file: 'o.csv', mode: 'append' };
const utf16 = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text, 'latin1');

async function appended(old, item = { name: 'é', price: 2 }) {
  const scratch = bench(APPEND, { files: { 'o.csv': old } });
  await scratch.run([item]);
  return { bytes: fs.readFileSync(scratch.at('o.csv')), warnings: scratch.warnings };
}

test('any text comes back as it was written', () => {
  const text = fc.string({
    unit: fc.oneof(fc.constantFrom(...'",;\t\r\n =\'\ufeff'), fc.string({ unit: 'binary', maxLength: 1 })),
  });
  const table = fc
    .uniqueArray(text, { minLength: 1, maxLength: 4 })
    .chain((names) => fc.tuple(fc.constant(names), fc.array(fc.tuple(...names.map(() => text)))));
  const property = fc.property(table, fc.constantFrom(',', '\t'), ([names, rows], delimiter) => {
    const encoder = csv(names, { separator: delimiter, lineEnd: '\n', escapeFormulas: false }, false).begin();
    const items = rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]])));
    expect(parse(encoder.head + encoder.add(entriesOf(items)), { delimiter, bom: true })).toEqual([names, ...rows]);
  });
  fc.assert(property, { seed: 20260304, numRuns: 300 });
});

test('columns come from the spider, and lists are JSON', async () => {
  const scratch = bench('o.csv', { types: { constructor: 'string', tags: 'json', id: 'integer' } });
  await scratch.run([{ tags: ['a', 1], id: 2n ** 63n }, { constructor: true }]);
  expect(scratch.read('o.csv')).toBe('constructor,tags,id\n,"[""a"",1]",9223372036854775808\ntrue,,\n');
});

test('formulas are escaped unless the output says not to; numbers never are', async () => {
  const texts = ['=1', '+a', '-2+3', '@x', ' =1', '\tx', '-5', '-1.5', 'a=b'];
  const written = async (keys) => {
    const scratch = bench({ file: 'o.csv', ...keys }, { types: { '=h': 'string' } });
    await scratch.run(texts.map((text) => ({ '=h': text })));
    return parse(scratch.read('o.csv')).flat();
  };
  expect(await written({})).toEqual(["'=h", ...texts.slice(0, 6).map((text) => `'${text}`), ...texts.slice(6)]);
  expect(await written({ escape_formulas: false })).toEqual(['=h', ...texts]);
});

test.each([
  ['other order', 'price,name\n1,a\n', '2,é\n'],
  ['a column of its own', 'name,note,price\na,x,1\n', 'é,,2\n'],
  ['a retyped header', '" Name ",PRICE\n', 'é,2\n'],
  ['a byte-order mark', '\ufeff"name",price\r\na,1\r\n', 'é,2\r\n'],
  ['semicolons', 'name;price\r\n"a,\nb";1\r\n', 'é;2\r\n'],
  ['a declared separator', 'sep=:\nname:price\n', 'é:2\n'],
  ['tabs', 'name\tprice\n', 'é\t2\n'],
  ['a title above', 'Prices, March\n\nname,price\n', 'é,2\n'],
  ['old Mac line ends', 'name,price\ra,1\r', 'é,2\r'],
  ['no last line end', 'name,price\r\n5" disk,1', '\r\né,2\r\n'],
  ['only a byte-order mark', '\ufeff', 'name,price\né,2\n'],
])('appends to a file with %s', async (_, old, added) => {
  expect((await appended(old)).bytes.toString()).toBe(old + added);
});

test.each([
  ['UTF-16LE', utf16],
  ['UTF-16BE', (text) => utf16(text).swap16()],
  ['windows-1252', (text) => latin1(text.replace('\ufeff', '').replaceAll('€', '\x80'))],
])('keeps a file in %s, also when it gets a column', async (_, encode) => {
  const item = { name: 'é€', price: 2 };
  expect((await appended(encode('\ufeffname\tprice\r\nü€\t1'), item)).bytes).toEqual(
    encode('\ufeffname\tprice\r\nü€\t1\r\né€\t2\r\n'),
  );
  expect((await appended(encode('\ufeffname\r\nü€\r\n'), item)).bytes).toEqual(
    encode('\ufeffname,price\r\nü€,\r\né€,2\r\n'),
  );
});

test('a windows-1252 file becomes UTF-8 rather than lose a character', async () => {
  const { bytes, warnings } = await appended(latin1('name,price\nü,1\n'), { name: '東', price: 2 });
  expect(bytes.toString()).toBe('\ufeffname,price\nü,1\n東,2\n');
  expect(warnings).toEqual([expect.stringContaining('o.csv is converted from windows-1252 to UTF-8')]);
});

test('a new field gets a column, to the right of every old cell', async () => {
  const { bytes, warnings } = await appended('name,note\r\n"a\nb",x\r\n\r\nshort\r\nc,y,extra');
  expect(bytes.toString()).toBe('name,note,,price\r\n"a\nb",x,,\r\n\r\nshort,,,\r\nc,y,extra,\r\né,,,2\r\n');
  expect(warnings).toEqual([expect.stringContaining('gets a new column for price')]);
});

test('a gzipped file gets a column too, and a kill after that repeats nothing', async () => {
  const scratch = bench({ ...APPEND, file: 'o.csv.gz' }, { files: { 'o.csv.gz': gzipSync('name\na') } });
  const journal = entriesOf([{ name: 'b', price: 1 }, { name: 'c' }]);
  const [opened] = await scratch.feed(journal.slice(0, 1));
  await scratch.feed(journal, { from: opened, ending: 'finished' });
  expect(gunzipSync(fs.readFileSync(scratch.at('o.csv.gz'))).toString()).toBe('name,price\na,\nb,1\nc,\n');
});

test.each([
  ['x,y\n1,2\n', 'no header row that names any of the fields (name, price)'],
  ['{"name":"a"}\n', 'it holds JSON or markup'],
  ['name,price\n"a,1\n', 'it ends inside a quoted cell'],
  [Buffer.from([0x50, 0x4b, 3, 4, 0, 0, 0xff]), 'it is not a text file'],
])('refuses %j, and leaves it as it was', async (old, cause) => {
  const scratch = bench(APPEND, { files: { 'o.csv': old } });
  await expect(scratch.run([{ name: 'a' }])).rejects.toThrow(cause);
  expect(fs.readFileSync(scratch.at('o.csv'))).toEqual(Buffer.from(old));
});

describe('`separator` and `bom`', () => {
  const european = { file: 'o.csv', separator: ';', bom: true, mode: 'append' };

  test('the mark and the header come once, however many runs append', async () => {
    const scratch = bench(european);
    await scratch.run([{ name: 'Café; noir', price: 7.5 }]);
    await scratch.run([{ name: '=1+1', price: -2 }]);
    expect(fs.readFileSync(scratch.at('o.csv'), 'utf8')).toBe('\ufeffname;price\n"Café; noir";7.5\n\'=1+1;-2\n');
  });

  test.each([
    ['\n', '\ufeffname;price\nb;2\n'],
    ['\ufeff', '\ufeffname;price\nb;2\n'],
    ['name,price\r\na,1\r\n', '\ufeffname,price\r\na,1\r\nb,2\r\n'],
    ['\ufeff"name";"price"\n"a";1', '\ufeff"name";"price"\n"a";1\nb;2\n'],
  ])('an old file %j keeps its separator, and has one mark', async (old, expected) => {
    const scratch = bench(european, { files: { 'o.csv': old } });
    await scratch.run([{ name: 'b', price: 2 }]);
    expect(fs.readFileSync(scratch.at('o.csv'), 'utf8')).toBe(expected);
  });

  test('text is quoted where another separator would start a formula', async () => {
    const scratch = bench({ file: 'o.csv', separator: '|' });
    await scratch.run([{ name: 'a;=1+1' }, { name: 'a, @b' }, { name: 'a, b' }]);
    expect(scratch.read('o.csv')).toBe('name|price\n"a;=1+1"|\n"a, @b"|\na, b|\n');
  });
});
