import fs from 'node:fs';
import { expect, test } from 'vitest';
import { sqliteFileOutput } from '../../../src/outputs/services/compile.ts';
import { openDatabase } from '../../../src/state/database.ts';
import { folder } from '../../support/folder.ts';
import { spiderPathOf } from '../../support/spider-path.ts';
import { columnsFrom, create, deliver, entriesOf } from './harness.ts';
import { querySqlite } from './sqlite-query.ts';
import { testTableBehaviour } from './table-behaviour.ts';

function database(files = {}) {
  const { dir, at } = folder(files);
  const query = (sql) => querySqlite(at('items.db'), sql);
  return { entry: { sqlite: 'items.db' }, context: { cwd: dir }, query, at };
}

testTableBehaviour(database);

test('makes columns by type, in a dated table in a new folder', async () => {
  const { context, at } = database();
  const types = { s: 'string', n: 'number', i: 'integer', b: 'boolean', d: 'date', j: 'json', u: 'unknown' };
  const item = { s: '007', n: 1.5, i: 3, b: true, d: '2026-03-04', j: ['a'], u: '12' };
  await deliver({ sqlite: 'out/all.db', table: 'day {{ run.date }}' }, types, [item], context);
  // The file alone, without its write-ahead log, is whole.
  fs.copyFileSync(at('out/all.db'), at('copy.db'));
  expect(querySqlite(at('copy.db'), 'SELECT *, typeof(i) FROM "day 2026-03-04"')).toEqual([
    ['007', 1.5, 3, 1, '2026-03-04', '["a"]', '12', 'integer'],
  ]);
});

test('refuses a value that a strict table cannot hold', async () => {
  const { entry, context, query } = database();
  query('CREATE TABLE test (n INTEGER) STRICT');
  const warnings = await deliver(entry, { n: 'unknown' }, [{ n: 'many' }, { n: 2 }], context);
  expect([query('SELECT n FROM test'), warnings.length]).toEqual([[[2]], 1]);
});

test('waits while another program has locked the file', async () => {
  const { entry, context, query, at } = database();
  const other = openDatabase(at('items.db'));
  other.exec('CREATE TABLE own (a); BEGIN IMMEDIATE');
  setTimeout(() => other.close(), 300);
  await deliver(entry, { a: 'string' }, [{ a: 'x' }], context);
  expect(query('SELECT a FROM test')).toEqual([['x']]);
});

test('explains a file that is no database, and leaves it alone', async () => {
  const text = 'sku,title\n'.repeat(100);
  const { entry, context, at } = database({ 'items.db': text });
  await expect(deliver(entry, { a: 'string' }, [], context)).rejects.toThrow('is no SQLite database');
  expect(fs.readFileSync(at('items.db'), 'utf8')).toBe(text);
});

test('overwriting swaps the table only when the run finishes', async () => {
  const { context, query, at } = database();
  const setUp = openDatabase(at('items.db'));
  setUp.exec("CREATE TABLE test (a); INSERT INTO test VALUES ('old'); CREATE VIEW seen AS SELECT a FROM test");
  setUp.close();
  const plan = sqliteFileOutput(at('items.db'), columnsFrom({ a: 'string' }), spiderPathOf({}, context).context, true);
  const stopped = await create(plan);
  await stopped.open();
  await stopped.write(entriesOf([{ a: 'new' }]));
  const position = await stopped.close('stopped');
  expect([query('SELECT a FROM seen'), stopped.warnings]).toEqual([
    [['old']],
    [expect.stringContaining('test.partial')],
  ]);

  const resumed = await create(plan);
  expect((await resumed.open(position)).through).toBe(1);
  await resumed.write(entriesOf([{ a: 'newer' }], 2));
  await resumed.close();
  expect(query('SELECT a FROM seen')).toEqual([['new'], ['newer']]);
  expect((await (await create(plan)).open(position)).rewind).toBe(true);
});
