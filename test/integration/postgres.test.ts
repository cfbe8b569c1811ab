import net from 'node:net';
import tls from 'node:tls';
import { expect, onTestFinished, test, vi } from 'vitest';
import { deliver, entriesOf, outputOf } from '../outputs/services/harness.ts';
import { testTableBehaviour } from '../outputs/services/table-behaviour.ts';
import { folder } from '../support/folder.ts';
import { listen } from '../support/site.ts';
import { PASSWORD, usePostgres } from './postgres-server.ts';

vi.mock('node:timers/promises', () => ({ setTimeout: async () => {} }));

const server = usePostgres();
const TYPES = { sku: 'string' };

testTableBehaviour(server.database);

test('makes columns by type, in a schema', async () => {
  const { entry, query } = await server.database();
  await query('CREATE SCHEMA raw');
  const types = { n: 'number', b: 'boolean', day: 'date', time: 'date', j: 'json', u: 'unknown', none: 'json' };
  const time = '2026-03-04T09:30:00.000Z';
  const item = { n: 0.1, b: false, day: '2026-03-04', time, j: [{ 'a\0': 'b\0' }], u: '12', none: null };
  await deliver({ ...entry, table: 'raw.items' }, types, [item]);
  expect(await query('SELECT *, none IS NULL FROM raw.items')).toEqual([
    ['0.1', false, new Date('2026-03-04T00:00Z'), new Date(time), [{ 'a\ufffd': 'b\ufffd' }], '12', null, true],
  ]);
});

test('says which new columns are jsonb, and how to convert them once their fields have a type', async () => {
  const { entry, query } = await server.database();
  const keyed = { ...entry, key: 'id' };
  const items = [{ id: 5, zip: '01001', tags: ['a'] }];
  const untyped = { id: 'unknown', zip: 'unknown', tags: 'json' };
  const typed = { id: 'integer', zip: 'string', tags: 'json' };
  expect(await deliver(keyed, untyped, items)).toEqual([expect.stringContaining('jsonb columns: "id", "zip".')]);
  expect(await deliver(keyed, untyped, items, { run: 'second' })).toEqual([]);
  const [note] = await deliver(keyed, typed, items, { run: 'third' });
  await query(note.split('run: ')[1]);
  expect(await deliver(keyed, typed, items, { run: 'fourth' })).toEqual([]);
  expect(await query("SELECT tags FROM test WHERE id = 5 AND zip = '01001'")).toEqual([[['a']]]);
});

test('fills the types of a table that was there, and refuses what does not fit them', async () => {
  const { entry, query } = await server.database();
  await query('CREATE TABLE test (id serial PRIMARY KEY, n integer UNIQUE, code varchar(3), tags text[])');
  const items = [{ n: '1', code: 7, tags: ['a'] }, { n: 'many' }, { n: 2, code: 'long' }, { n: '1', tags: ['b'] }];
  const warnings = await deliver({ ...entry, key: 'n' }, { n: 'unknown', code: 'unknown', tags: 'json' }, items);
  expect(await query('SELECT n, code, tags FROM test')).toEqual([[1, '7', ['b']]]);
  expect(warnings.join('\n')).toMatch(/invalid input syntax.*\n.*value too long/);
});

test('an account that may only write rows can use tables that are there', async () => {
  const { entry, query, urlFor } = await server.database();
  await deliver(entry, TYPES, [{ sku: 'a' }]);
  await query("CREATE USER writer PASSWORD 'w'; GRANT SELECT, INSERT, UPDATE ON test, spiderfile_cursors TO writer");
  await deliver({ postgres: urlFor('writer:w'), key: 'sku' }, TYPES, [{ sku: 'a' }, { sku: 'b' }], { run: 'second' });
  expect(await query('SELECT sku FROM test')).toHaveLength(2);
});

test('names the table of cursors when the account may not make it', async () => {
  const { query, urlFor } = await server.database();
  await query("CREATE USER limited PASSWORD 'l'; CREATE TABLE test (sku text); GRANT ALL ON test TO limited");
  const run = () => deliver({ postgres: urlFor('limited:l') }, TYPES, [{ sku: 'a' }]);
  const { message } = await run().catch((error) => error);
  expect(message).toMatch(/^the table spiderfile_cursors, .*permission denied/);
  await query(/run: (.*)/.exec(message)[1]);
  await run();
  expect(await query('SELECT sku FROM test')).toEqual([['a']]);
});

test('widens a table as version 0.1 made it, unless a view is in the way', async () => {
  const { entry, query } = await server.database();
  await query(`CREATE TABLE test (sku text, price bigint, UNIQUE (sku)); CREATE VIEW prices AS SELECT price FROM test;
    CREATE TABLE spiderfile_cursors (table_name text, output text, seq bigint, PRIMARY KEY (table_name, output));
    INSERT INTO spiderfile_cursors VALUES ('test', 'test old 1a2b3c4d', 1)`);
  const run = () => deliver({ ...entry, key: 'sku' }, { ...TYPES, price: 'number' }, [{ sku: 'a', price: 1.5 }]);
  await expect(run()).rejects.toThrow(/used by a view.*ALTER TABLE "test" ALTER "price" TYPE numeric/);
  await query('DROP VIEW prices');
  await run();
  expect(await query('SELECT price FROM test')).toEqual([['1.5']]);
});

test('leaves alone a table that the user has made in the place of ours', async () => {
  const { entry, query } = await server.database();
  await deliver(entry, { price: 'integer' }, [{ price: 1 }]);
  await query('DROP TABLE test; CREATE TABLE test (price bigint)');
  await expect(deliver(entry, { price: 'number' }, [])).rejects.toThrow('is left as it is');
});

test.each([
  ['our table', ''],
  ['a table that version 0.1 wrote to', "DELETE FROM spiderfile_cursors WHERE output = 'made by spiderfile'"],
])("keeps the user's unique constraint on %s", async (_name, makeOld) => {
  const { entry, query } = await server.database();
  const types = { sku: 'string', url: 'string' };
  await deliver(entry, types, [{ sku: 'a', url: '/a' }]);
  await query(`ALTER TABLE test ADD UNIQUE (url); ${makeOld}`);
  for (const [run, key] of [['b'], ['c', 'sku']]) {
    const items = [`/${run}`, '/a'].map((url) => ({ sku: run + url, url }));
    expect(await deliver({ ...entry, key }, types, items, { run })).toEqual([expect.stringContaining('duplicate key')]);
  }
  expect((await query('SELECT url FROM test ORDER BY url')).flat()).toEqual(['/a', '/b', '/c']);
});

test('passes `options` on to the server', async () => {
  const { entry, query } = await server.database();
  await query('CREATE SCHEMA raw');
  await deliver({ postgres: `${entry.postgres}?options=-c%20search_path%3Draw` }, TYPES, [{ sku: 'a' }]);
  expect(await query('SELECT sku FROM raw.test')).toEqual([['a']]);
});

test('takes nothing from PG* variables', async () => {
  const { entry, urlFor } = await server.database();
  const variables = {
    PGPASSWORD: PASSWORD,
    PGOPTIONS: '-c broken',
    PGSSLMODE: 'require',
    PGREPLICATION: 'true',
    PGBINARY: '1',
  };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  await deliver(entry, TYPES, [{ sku: 'a' }]);
  await expect(deliver({ postgres: urlFor('crawler') }, TYPES, [])).rejects.toThrow('asks for a password');
});

test('explains a wrong password, and does not fall back from TLS that is required', async () => {
  const { entry, urlFor } = await server.database();
  const wrong = deliver({ postgres: urlFor('crawler:wrong') }, TYPES, []);
  await expect(wrong).rejects.toThrow(/^password authentication failed for user "crawler"$/);
  await expect(deliver({ postgres: `${entry.postgres}?sslmode=require` }, TYPES, [])).rejects.toThrow('SSL');
});

test('stores a batch once when the answer to its COMMIT is lost', async () => {
  const { entry, query, port } = await server.database();
  let commits = 0;
  const relay = net.createServer((client) => {
    const upstream = net.connect(port, '127.0.0.1').on('error', () => {});
    client.pipe(upstream).pipe(client);
    client.on('data', (bytes) => {
      if (bytes.includes('COMMIT\0') && ++commits === 2) client.destroy();
    });
  });
  const postgres = entry.postgres.replace(`:${port}/`, `:${await listen(relay)}/`);
  await deliver({ postgres }, TYPES, [{ sku: 'a' }]);
  expect([commits, await query('SELECT sku FROM test')]).toEqual([3, [['a']]]);
});

test('goes on after the server has restarted', async () => {
  const { entry, query } = await server.database();
  const output = await outputOf(entry, TYPES);
  await output.open();
  server.stop();
  server.start();
  await output.write(entriesOf([{ sku: 'a' }]));
  expect(await query('SELECT sku FROM test')).toEqual([['a']]);
});

test('gives up on a server that says nothing', async () => {
  const postgres = `postgres://me@127.0.0.1:${await listen(net.createServer())}/shop?connect_timeout=1`;
  await expect(deliver({ postgres }, TYPES, [])).rejects.toThrow('did not answer in time (tried 5 times)');
});

test('uses TLS where it is offered, and checks the certificate when asked to', async () => {
  const { entry, query } = await server.database();
  const certificate = server.offerTls();
  const { dir } = folder({
    'ca.pem': `\ufeff${certificate.replaceAll('\n', '\r\n')}`,
    'other.pem': tls.rootCertificates[0],
  });
  await query(`CREATE FUNCTION is_tls() RETURNS boolean RETURN (SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid());
    CREATE TABLE test (sku text, tls boolean DEFAULT is_tls())`);
  const run = (option) =>
    deliver({ postgres: `${entry.postgres}?${option}` }, TYPES, [{ sku: option }], { run: option, dir });
  for (const option of ['', 'sslmode=require', 'sslmode=disable']) await run(option);
  expect((await query('SELECT tls FROM test')).flat()).toEqual([true, true, false]);
  for (const option of ['sslmode=verify-ca', 'sslmode=verify-full', 'sslmode=require&sslrootcert=other.pem'])
    await expect(run(option)).rejects.toThrow(/self.signed certificate.*sslrootcert/);
  for (const option of ['sslmode=verify-full&sslrootcert=ca.pem', 'sslmode=require&channel_binding=require'])
    await run(option);
  expect((await query('SELECT tls FROM test')).flat().slice(3)).toEqual([true, true]);
});
