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
    const warnings = await run({}, { a: 'integer', b: 'number', c: 'unknown' }, items);
    expect(warnings.filter((warning) => !warning.includes('get jsonb columns'))).toEqual([]);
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
    ]);
  });

  test('a resume stores the items that were refused, and no other twice', async () => {
    const { output, query } = await database();
    await query('CREATE TABLE test (sku text, title text)');
    await query('CREATE UNIQUE INDEX one_title ON test (title)');
    await query("INSERT INTO test VALUES ('old', 'b')");
    const entries = entriesOf(titled('a', 'b', 'c'));
    const killed = await output();
    const { position } = await killed.open();
    await killed.write(entries);
    await query('DROP INDEX one_title');
    const resumed = await output();
    expect([killed.refused, (await resumed.open(position)).through]).toEqual([[2], 1]);
    for (const _ of [1, 2]) await resumed.write(entries.slice(1));
    expect((await query('SELECT sku FROM test ORDER BY sku')).flat()).toEqual(['a', 'b', 'c', 'old']);
    expect((await (await output()).open(position)).through).toBe(3);
  });

  /** Offers these batches as `crawl export` does, and gives the titles in the table. */
  async function offer({ output, query }, ...batches) {
    const opened = await output();
    await opened.open();
    for (const batch of batches) await opened.write(batch);
    await opened.close('stopped');
    return (await query('SELECT title FROM test ORDER BY title')).flat().join('');
  }

  test.each([
    ['the last batch', "('b'), ('c')"],
    ['every batch', "('a'), ('b'), ('c')"],
  ])('items are stored once, however often they come after %s was refused whole', async (_name, blockers) => {
    const db = await database();
    await db.query('CREATE TABLE test (sku text, title text)');
    await db.query('CREATE UNIQUE INDEX one_title ON test (title)');
    await db.query(`INSERT INTO test (title) VALUES ${blockers}`);
    const batches = entriesOf(titled('a', 'b', 'c')).map((entry) => [entry]);
    await offer(db, ...batches);
    await db.query('DROP INDEX one_title');
    await db.query('DELETE FROM test WHERE sku IS NULL');
    expect([await offer(db, ...batches), await offer(db, ...batches)]).toEqual(['abc', 'abc']);
  });

  test('a table that was made again after a refusal gets every item, but a drained one gets none twice', async () => {
    const { output, query } = await database();
    await query("CREATE TABLE test (sku text, title text CHECK (title <> 'b'))");
    const entries = entriesOf(titled('a', 'b', 'c'));
    const failed = await output();
    await failed.open();
    const position = await failed.write(entries);
    await query('DROP TABLE test');
    await query('CREATE TABLE test (sku text, title text)');
    const resumed = await output();
    const { rewind, through } = await resumed.open(position);
    expect([rewind, through]).toEqual([true, undefined]);
    await resumed.write(entries.slice(0, 1));
    const later = await resumed.write(entries.slice(1));
    expect(await query('SELECT sku FROM test')).toHaveLength(3);

    await query('DELETE FROM test');
    expect((await (await output()).open(later)).through).toBe(3);
    expect(await offer({ output, query }, entries)).toBe('abc');
  });

  test('what version 0.1 lost from a table without a key stays lost', async () => {
    const { output, query } = await database();
    await offer({ output, query }, entriesOf(titled('c'), 3));
    const resumed = await output();
    await resumed.open({ taken: 1, refused: 2 });
    expect([resumed.refused.length, resumed.warnings]).toEqual([2, [expect.stringContaining('lacks the 2 items')]]);
  });

  test('a run of version 0.1 that had refusals is offered again from its start', async () => {
    const { output, query } = await database();
    const entries = entriesOf(titled('a', 'b'));
    const old = await output({ key: 'sku' });
    await old.open();
    await old.write(entries.slice(1));
    const resumed = await output({ key: 'sku' });
    const { rewind, through } = await resumed.open({ taken: 1, refused: 1 });
    await resumed.write(entries);
    expect([rewind, through, await query('SELECT sku FROM test ORDER BY sku')]).toEqual([
      true,
      undefined,
      [['a'], ['b']],
    ]);
  });

  test('a field that becomes text widens its column, and keeps the old values and the key', async () => {
    const { run, query } = await database();
    await run({ key: 'sku' }, { sku: 'string', zip: 'integer' }, [{ sku: 'a', zip: 2n ** 62n }]);
    await query('CREATE INDEX by_zip ON test (zip)');
    const warnings = await run({ key: 'sku' }, { sku: 'string', zip: 'string' }, [{ sku: 'b', zip: '01001' }]);
    expect(await query('SELECT zip FROM test ORDER BY sku')).toEqual([[String(2n ** 62n)], ['01001']]);
    expect(warnings).toEqual([expect.stringMatching(/the column "zip" from (bigint|integer) to text/i)]);
    await expect(async () => query("INSERT INTO test VALUES ('a', '1')")).rejects.toThrow(/unique/i);
    await query('DROP INDEX by_zip');
  });

  test.each([
    ['number', 19.99],
    ['unknown', '007'],
  ])('an integer field that becomes %s loses nothing', async (type, n) => {
    const { run, query } = await database();
    await run({}, { n: 'integer' }, [{ n: 20 }]);
    await run({}, { n: type }, [{ n }]);
    expect((await query('SELECT n FROM test')).flat().map(String)).toEqual(['20', String(n)]);
  });

  /** Runs the statements that an error names. */
  async function mend(failing, query, pattern) {
    const { message } = await failing.then(
      () => ({}),
      (error) => error,
    );
    expect(message).toMatch(pattern);
    for (const statement of /run: (.*);/.exec(message)[1].split('; ')) await query(statement);
  }

  test("a user's column of another type is refused, with a statement that mends it", async () => {
    const { run, query } = await database();
    await query('CREATE TABLE test (sku text, zip bigint)');
    await run({}, { sku: 'string', zip: 'integer' }, [{ sku: 'a', zip: 7 }]);
    const asText = () => run({}, { sku: 'string', zip: 'string' }, [{ sku: 'b', zip: '01001' }]);
    await mend(asText(), query, /the column "zip" is bigint, but the field is text/);
    await asText();
    expect((await query('SELECT zip FROM test ORDER BY sku')).flat()).toEqual(['7', '01001']);
  });

  test('a key that becomes text is refused, since its old rows would not be found', async () => {
    const { run } = await database();
    await run({ key: 'zip' }, { zip: 'integer' }, [{ zip: 1001 }]);
    await expect(run({ key: 'zip' }, { zip: 'string' }, [])).rejects.toThrow('the column "zip" is');
  });

  test('text with a leading zero is not stored as a number', async () => {
    const { run, query } = await database();
    await query('CREATE TABLE test (zip integer)');
    const warnings = await run({}, { zip: 'unknown' }, [{ zip: '01001' }, { zip: '10115' }]);
    expect(await query('SELECT zip FROM test')).toEqual([[10115]]);
    expect(warnings).toEqual([expect.stringContaining('would drop the leading zero of "01001"')]);
  });

  const SIZED = { sku: 'string', size: 'string' };
  const sized = (...sizes) => sizes.map((size) => ({ sku: 'a', size }));

  test('a key may grow, but not shrink onto different rows', async () => {
    const { run, query } = await database();
    await run({ key: 'sku' }, SIZED, sized('S'));
    const warnings = await run({ key: ['sku', 'size'] }, SIZED, sized('S', 'M'));
    expect(warnings).toEqual([expect.stringContaining('the key from ("sku") to ("sku", "size")')]);
    await expect(run({ key: 'sku' }, SIZED, sized('L'))).rejects.toThrow('different rows share a value of the `key`');
    expect((await query('SELECT size FROM test ORDER BY size')).flat()).toEqual(['M', 'S']);
  });

  test.each([
    ['our table, with no key', undefined, {}, /but the output has no `key`/],
    [
      "a user's table, with a longer key",
      'sku text PRIMARY KEY, size text',
      { key: ['sku', 'size'] },
      /one row for each \("sku"\)/,
    ],
  ])('%s, is refused with a statement that mends it', async (_name, columns, keys, pattern) => {
    const { run, query } = await database();
    if (columns) await query(`CREATE TABLE test (${columns})`);
    await run({ key: 'sku' }, SIZED, sized('S'));
    await mend(run(keys, SIZED, sized('M')), query, pattern);
    await run(keys, SIZED, sized('M'));
    expect(await query('SELECT size FROM test')).toHaveLength(2);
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
