import fs from 'node:fs';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { openDatabase } from '../../src/state/database.ts';
import { servedApi } from './stored-runs.ts';

vi.mock('../../src/server/child.ts', async (original) => ({ ...(await original()), startCrawl: vi.fn() }));

const ITEMS = [
  { name: 'Töpfchen; groß', price: -7.5 },
  { name: '=1+1', price: null },
];
const EXPORT = '/runs/latest/export';
const many = (length) => Array.from({ length }, (_, index) => ({ name: `Pot ${index}`.padEnd(200) }));
const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());

test('every format that is offered gives a file with the items', async () => {
  const { addRun, request, url, at } = await servedApi();
  addRun([{ name: 'earlier' }]);
  const { id } = addRun(ITEMS);
  const { formats } = await (await fetch(`${url}api/spiders`)).json();
  expect(formats).toEqual(expect.arrayContaining(['csv', 'xlsx', 'parquet', 'sqlite']));
  const marks = { xlsx: 'xl/workbook.xml', parquet: 'PAR1' };
  for (const format of formats) {
    const response = await request(`${EXPORT}?format=${format}`);
    expect(response.headers.get('content-disposition')).toBe(`attachment; filename="shop-${id}.${format}"`);
    const bytes = await bytesOf(response);
    expect([format, bytes.includes(marks[format] ?? 'Töpfchen'), bytes.includes('earlier')]).toEqual([
      format,
      true,
      false,
    ]);
    fs.writeFileSync(at(`items.${format}`), bytes);
  }
  const database = openDatabase(at('items.sqlite'));
  expect(database.value('SELECT count(*) FROM shop')).toBe(2);
  database.close();
}, 60_000);

test('a CSV for European spreadsheets has a byte-order mark, semicolons, decimal commas and no formula', async () => {
  const { addRun, request } = await servedApi();
  addRun(ITEMS, { complete: false });
  const response = await request(`${EXPORT}?format=csv&separator=;&decimal=,&bom=true`);
  expect(response.headers.get('content-disposition')).toContain('-incomplete.csv"');
  expect((await bytesOf(response)).toString()).toBe('\ufeffname;price\n"Töpfchen; groß";-7,5\n\'=1+1;\n');
});

test('a bad format or option is refused, and HEAD gives the headers alone', async () => {
  const { addRun, request } = await servedApi();
  addRun(ITEMS);
  for (const query of [
    'format=warc',
    'format=constructor',
    'format=json&bom=true',
    'format=xlsx&decimal=,',
    'format=csv&separator=x',
  ])
    expect((await request(`${EXPORT}?${query}`)).status, query).toBe(400);
  const head = await request(`${EXPORT}?format=csv`, { method: 'HEAD' });
  expect([head.status, head.headers.get('content-type')]).toEqual([200, 'text/csv; charset=utf-8']);
});

test('a download that fails is broken off, or is an error if nothing was sent yet', async () => {
  const { addRun, request, stores } = await servedApi();
  const run = addRun(many(2500));
  const damage = (seq) => stores.of('shop').database.run("UPDATE journal SET data = '{' WHERE seq = ?", [seq]);
  damage(run.lastSeq);
  const begun = await request(`${EXPORT}?format=csv`);
  expect(begun.status).toBe(200);
  await expect(begun.text()).rejects.toThrow();
  damage(1);
  const refused = await request(`${EXPORT}?format=csv`);
  expect([refused.status, refused.headers.get('content-disposition')]).toEqual([500, null]);
  expect((await refused.json()).error).toContain('The download failed');
});

test('a client of HTTP/1.0 is told the length', async () => {
  const { addRun, url } = await servedApi();
  addRun(ITEMS);
  const socket = net.connect(Number(new URL(url).port), '127.0.0.1');
  socket.write(`GET /api/spiders/shop${EXPORT}?format=json HTTP/1.0\r\nHost: localhost\r\n\r\n`);
  const [head, body] = (await text(socket)).split('\r\n\r\n');
  expect(head).toContain(`content-length: ${Buffer.byteLength(body)}\r\n`);
  expect(JSON.parse(body)).toEqual(ITEMS);
});
