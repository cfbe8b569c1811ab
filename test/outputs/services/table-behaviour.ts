import { expect, test } from 'vitest';
import { deliver, entriesOf, outputOf } from './harness.ts';

/** What SQLite and PostgreSQL do alike. `makeDatabase` gives an empty one: `{ entry, context, query }`. */
export function testTableBehaviour(makeDatabase) {
  const TEXTS = { sku: 'string', title: 'string' };
  async function database() {
    const { entry, context, query } = await makeDatabase();
    let runs = 0;
    const run = (keys, types, items) => deliver({ ...entry, ...keys }, types, items, { ...context, run: `r${runs++}` });
    return { query, run, output: (keys = {}) => outputOf({ ...entry, ...keys }, TEXTS, context) };
  }
  const titled = (...titles) => titles.map((title) => ({ sku: title, title }));

  test('upserts by key, across runs and within a batch, and adds new columns', async () => {
    const { run, query } = await database();
    await run({ key: 'sku' }, TEXTS, titled('a', 'b'));
    const items = ['first', 'second', 'last'].map((colour) => ({ sku: 'a', title: null, colour }));
    await run({ key: 'sku' }, { ...TEXTS, colour: 'string' }, [...items, { sku: 'c', title: 'c', colour: 'red' }]);
    expect(await query('SELECT sku, title, colour FROM test ORDER BY sku')).toEqual([
      ['a', null, 'last'],
      ['b', 'b', null],
      ['c', 'c', 'red'],
    ]);
  });

  test('leaves alone the columns of fields that an item does not have', async () => {
    const { run, query } = await database();
    await run({ key: 'sku' }, { ...TEXTS, stock: 'string' }, [...titled('a'), { sku: 'a', stock: 'few' }]);
    expect(await query('SELECT * FROM test')).toEqual([['a', 'a', 'few']]);
  });

  test('keeps every item whose key is all null, and matches a key that is partly null', async () => {
    const { run, query } = await database();
    const keys = ['a', 'a', null, null].map((sku, index) => ({ sku, size: null, title: `t${index}` }));
    await run({ key: ['sku', 'size'] }, { ...TEXTS, size: 'string' }, keys);
    expect((await query('SELECT title FROM test ORDER BY title')).flat()).toEqual(['t1', 't2', 't3']);
  });

  test('takes a path into a field as a key', async () => {
    const { run, query } = await database();
    const items = ['old', 'new'].map((title) => ({ maker: { id: 7 }, title }));
    await run({ key: 'maker.id' }, { maker: 'json', title: 'string' }, items);
    expect(await query('SELECT title, "maker.id" FROM test')).toEqual([['new', 7]]);
  });

  test('upserts into a table that has duplicates, other columns and no index', async () => {
    const { run, query } = await database();
    await query("CREATE TABLE test (sku text, note text DEFAULT 'new')");
    await query("INSERT INTO test VALUES ('a', 'one'), ('a', 'two')");
    await run({ key: 'SKU' }, { SKU: 'string', title: 'string' }, [
      { SKU: 'a', title: 'A' },
      { SKU: 'b', title: 'B' },
    ]);
    expect(await query('SELECT * FROM test ORDER BY sku, note')).toEqual([
      ['a', 'one', 'A'],
      ['a', 'two', 'A'],
      ['b', 'new', 'B'],
    ]);
  });

  test('gives odd, long and colliding names their own columns, the same in each run', async () => {
    const { run, query } = await database();
    const long = 'é'.repeat(70);
    const names = [
      'Title',
      'title',
      'a"; DROP TABLE x; --',
      `${long}1`,
      `${long}2`,
      'xmin',
      '__proto__',
      '$1?',
      'n\0l',
      '',
    ];
    const types = Object.fromEntries(names.map((name) => [name, 'string']));
    const values = names.map((_, index) => `v${index}`);
    const item = Object.fromEntries(names.map((name, index) => [name, values[index]]));
    await run({ table: 'odd "one"' }, types, [item]);
    await run({ table: 'odd "one"' }, Object.fromEntries(Object.entries(types).reverse()), [item]);
    expect(await query('SELECT * FROM "odd ""one"""')).toEqual([values, values]);
  });

  test('stores NUL and half a surrogate pair as U+FFFD, and other text as it is', async () => {
    const { run, query } = await database();
    await run({}, TEXTS, [{ sku: "'\\u0000 $1 😀", title: 'a\0b\ud800' }]);
    expect(await query('SELECT * FROM test')).toEqual([["'\\u0000 $1 😀", 'a\ufffdb\ufffd']]);
  });

  test('keeps every digit of large integers', async () => {
    const { run, query } = await database();
    const integers = [9007199254740993n, 2n ** 70n];
    const items = integers.map((n) => ({ a: n, b: n, c: n }));
    expect(await run({}, { a: 'integer', b: 'number', c: 'unknown' }, items)).toEqual([]);
    const rows = await query('SELECT CAST(a AS text), CAST(b AS text), CAST(c AS text) FROM test');
    expect(rows).toEqual(integers.map((n) => Array(3).fill(String(n))));
  });

  test('stores a batch once when it comes again with other boundaries', async () => {
    const { output, query } = await database();
    const entries = entriesOf(titled('a', 'a', 'b', 'c'));
    const killed = await output();
    const { position } = await killed.open();
    await killed.write(entries.slice(0, 3));
    const resumed = await output();
    expect((await resumed.open(position)).through).toBe(3);
    await resumed.write(entries.slice(1));
    expect((await query('SELECT title FROM test ORDER BY title')).flat()).toEqual(['a', 'a', 'b', 'c']);
  });

  test('keeps a cursor for each route into one table', async () => {
    const { output, query } = await database();
    const [late, early] = [await output({ rule: 'late' }), await output({ rule: 'early' })];
    await Promise.all([late.open(), early.open()]);
    await Promise.all([late.write(entriesOf(titled('b'), 9)), early.write(entriesOf(titled('a')))]);
    expect(await query('SELECT sku FROM test')).toHaveLength(2);
  });

  test('asks for the whole journal when the table has gone', async () => {
    const { output, query } = await database();
    const stopped = await output();
    await stopped.open();
    await stopped.write(entriesOf(titled('a')));
    const position = await stopped.close('stopped');
    await query('DROP TABLE test');
    const opened = await (await output()).open(position);
    expect([opened.rewind, opened.through]).toEqual([true, undefined]);
  });

  test('names the items that the table refuses, and stores the others', async () => {
    const { run, query } = await database();
    await query("CREATE TABLE test (sku text PRIMARY KEY, title text CHECK (title <> 'bad'))");
    const warnings = await run({ key: 'sku' }, TEXTS, titled('a', 'bad', 'c', 'd'));
    expect((await query('SELECT sku FROM test ORDER BY sku')).flat()).toEqual(['a', 'c', 'd']);
    expect(warnings).toEqual([
      expect.stringMatching(/refused the item with sku bad from https:\/\/site.example\/2: .*check constraint/i),
      expect.stringContaining('refused 1 item; `crawl export'),
    ]);
  });

  test('fails when every item is refused, and takes them all on a resume', async () => {
    const { output, query } = await database();
    await query('CREATE TABLE test (sku text, title text, owner text NOT NULL)');
    const failed = await output();
    await failed.open();
    const position = await failed.write(entriesOf(titled('a', 'b')));
    await expect(failed.close()).rejects.toThrow(/refused every item.*owner/);
    await query('ALTER TABLE test DROP COLUMN owner');
    const resumed = await output();
    expect((await resumed.open(position)).rewind).toBe(true);
    await resumed.write(entriesOf(titled('a', 'b')));
    await resumed.close();
    expect([await query('SELECT sku FROM test'), resumed.warnings]).toEqual([[['a'], ['b']], []]);
  });
}
