import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { readXlsx, writeXlsx } from 'hucre/xlsx';
import { describe, expect, test } from 'vitest';
import { xlsx } from '../../src/outputs/formats/xlsx.ts';
import { bench, entriesOf, shapeOf } from './harness.ts';
import { workbookItems, zipOf } from './workbook.ts';

const sheetsOf = async (bytes) => (await readXlsx(bytes)).sheets;
const rowsIn = async (scratch) => (await sheetsOf(fs.readFileSync(scratch.at('o.xlsx'))))[0].rows;
const named = (amount, first = 0) => Array.from({ length: amount }, (_, index) => ({ name: `n${first + index}` }));

async function cellFor(type, value) {
  const scratch = bench('o.xlsx', { types: { value: type } });
  await scratch.run([{ value }]);
  return (await rowsIn(scratch))[1][0];
}

test.each([
  ['number', 19.99, 19.99],
  ['integer', 4006381333931, 4006381333931],
  ['integer', 1234567890123456, '1234567890123456'],
  ['unknown', 12345678901234567890n, '12345678901234567890'],
  ['boolean', false, false],
  ['string', '00501', '00501'],
  ['string', '2026-03-04', '2026-03-04'],
  ['date', '2026-03-04', new Date('2026-03-04')],
  ['date', '2026-03-04T09:30:15.000Z', new Date('2026-03-04T09:30:15Z')],
  ['date', '1815-06-18', '1815-06-18'],
  ['json', ['a', { b: 1 }], '["a",{"b":1}]'],
])('a cell of type %s holds %s', async (type, value, expected) => {
  expect(await cellFor(type, value)).toEqual(expected);
});

test.each([
  '=1+1',
  '#N/A',
  '</t></is><f>A1</f>',
  ' a\r\nb\t',
  '\0\x1b\uffff',
  '_x0041_',
  '_x005F_x0041_',
  '_x0041\x01',
])('the text %j stays that text', async (text) => expect(await cellFor('string', text)).toBe(text));

test('the header is frozen, and each column is as wide as its first values', async () => {
  const types = { id: 'integer', name: 'string', at: 'date', body: 'string', 名前: 'string' };
  const scratch = bench('o.xlsx', { types });
  const item = {
    id: 1,
    name: 'n'.repeat(20),
    at: '2026-03-04T09:30:00.000Z',
    body: 'b'.repeat(999),
    名前: '東'.repeat(9),
  };
  await scratch.run([item]);
  const sheet = String(zipOf(scratch.at('o.xlsx')).read('xl/worksheets/sheet1.xml'));
  expect(sheet).toMatch(/<pane ySplit="1" topLeftCell="A2" state="frozen"/);
  expect([...sheet.matchAll(/ width="(\d+)"/g)].map(([, width]) => Number(width))).toEqual([10, 22, 21, 60, 20]);
});

test('with no items it has its header', async () => {
  const scratch = bench('o.xlsx');
  await scratch.run([]);
  expect(await rowsIn(scratch)).toEqual([['name', 'price']]);
});

test('bytes come out while rows go in', async () => {
  const encoder = xlsx(shapeOf({ name: 'string' }).columns, { spiderName: 'shop', warn() {} }).begin();
  let early = 0;
  for (let batch = 0; batch < 20; batch++) {
    const items = Array.from({ length: 500 }, () => ({ name: randomBytes(100).toString('hex') }));
    early += (await encoder.add(entriesOf(items))).length;
  }
  expect((await encoder.foot()).length).toBeLessThan(early / 3);
});

describe("past Excel's limits", () => {
  test('a long text is cut between characters, with a mark and a warning', async () => {
    const scratch = bench('o.xlsx');
    await scratch.run([{ name: `a${'😀'.repeat(20_000)}` }, { name: 'x'.repeat(32_767) }]);
    const [, [cut], [whole]] = await rowsIn(scratch);
    expect([cut, whole]).toEqual([`a${'😀'.repeat(16_382)}…`, 'x'.repeat(32_767)]);
    expect(scratch.warnings).toEqual([expect.stringContaining('o.xlsx has 1 value of `name` cut to the 32,767')]);
  });

  test('rows go on in further sheets, also when the file is appended to', async () => {
    const { at } = bench('o.xlsx');
    const warnings = [];
    const options = { spiderName: 'History', warn: (text) => warnings.push(text), rowsPerSheet: 3 };
    const format = xlsx(shapeOf({ name: 'string' }).columns, options);
    const first = format.begin();
    fs.writeFileSync(at('o.xlsx'), Buffer.concat([await first.add(entriesOf(named(3))), await first.foot()]));
    const { encoder, kept } = await format.merge(at('o.xlsx'));
    const chunks = [];
    for await (const chunk of kept) chunks.push(chunk);
    chunks.push(await encoder.add(entriesOf(named(2, 3))), await encoder.foot());
    expect((await sheetsOf(Buffer.concat(chunks))).map(({ name, rows }) => [name, ...rows.flat()])).toEqual([
      ['items', 'name', 'n0', 'n1'],
      ['items_2', 'name', 'n2', 'n3'],
      ['items_3', 'name', 'n4'],
    ]);
    expect(warnings.at(-1)).toBe('has 5 rows on 3 sheets, since one holds 2');
  });

  test('too many columns are refused at the start', async () => {
    const types = Object.fromEntries(named(16_385).map(({ name }) => [name, 'string']));
    await expect(bench('o.xlsx', { types }).feed([])).rejects.toThrow(
      'a sheet holds 16,384 columns, and it needs 16,385',
    );
  });
});

describe('appending', () => {
  const appended = { file: 'o.xlsx', mode: 'append' };

  async function workbookOf(types, items) {
    const scratch = bench('o.xlsx', { types });
    await scratch.run(items);
    return { 'o.xlsx': fs.readFileSync(scratch.at('o.xlsx')) };
  }

  test('keeps the old cells, and follows the fields that come and go', async () => {
    const old = { name: ' _x0041_\r\x01<', at: '2026-03-04T09:30:15.000Z', sold: true, size: 7 };
    const files = await workbookOf({ name: 'string', at: 'date', sold: 'boolean', size: 'integer' }, [old]);
    const scratch = bench(appended, { files, types: { price: 'number', name: 'string', size: 'date' } });
    await scratch.run([{ name: 'b', price: 2.5, size: '2026-01-02' }]);
    expect(await rowsIn(scratch)).toEqual([
      ['name', 'at', 'sold', 'size', 'price'],
      [old.name, new Date(old.at), true, '7', null],
      ['b', null, null, new Date('2026-01-02'), 2.5],
    ]);
    expect(scratch.warnings).toEqual(['o.xlsx gains `price`, which is empty in its old rows']);
  });

  test('adds to a workbook of many rows', async () => {
    const scratch = bench(appended);
    await scratch.run(named(9000));
    await scratch.run(named(10, 9000));
    expect(workbookItems(scratch.at('o.xlsx'))).toEqual(named(9010));
  });

  test.each([
    ['it is not an .xlsx workbook', async () => 'name,price\n'],
    ['it is damaged', async () => (await workbookOf({ name: 'string' }, named(9)))['o.xlsx'].subarray(0, -30)],
    ['another program has saved it', () => writeXlsx({ sheets: [{ name: 'mine', rows: [['name'], ['a']] }] })],
    ['none of its columns (title)', async () => (await workbookOf({ title: 'string' }, []))['o.xlsx']],
  ])('is refused if %s', async (cause, make) => {
    const old = Buffer.from(await make());
    const scratch = bench(appended, { files: { 'o.xlsx': old } });
    await expect(scratch.run(named(1))).rejects.toThrow(`cannot append to o.xlsx: ${cause}`);
    expect([fs.readFileSync(scratch.at('o.xlsx')), fs.readdirSync(scratch.dir)]).toEqual([old, ['o.xlsx']]);
  });
});
