import { expect, test } from 'vitest';
import { readConnectionUrl } from '../../../src/net/services/connection-url.ts';
import { MONGODB_URL } from '../../../src/net/services/database-urls.ts';
import { problemsOf, spiderPathOf } from '../../support/spider-path.ts';
import { columnsFrom, compileService } from './harness.ts';

const PASSWORD = 'p@ss/w:rd#1';
const POSTGRES = 'postgres://me:hunter2@db.example/shop';
const MONGODB = 'mongodb://me:hunter2@db.example/shop';

function compile(entry, types = { sku: 'string' }, secrets: object = { password: PASSWORD }) {
  const spiderPath = spiderPathOf(
    { name: 'My.Shop', secrets: ['password'], params: { host: null } },
    { secrets, params: { host: 'db.example:99' } },
  );
  const { label } = compileService(entry, columnsFrom(types), spiderPath);
  return { label, problems: problemsOf(spiderPath), resources: spiderPath.report.resources };
}

test.each([
  [{ sqlite: '{{ run.date }}.db' }, 'table My.Shop in 2026-03-04.db'],
  [
    {
      postgres: 'postgresql://me:{{ secrets.password }}@{{ params.host }}/shop?sslmode=require',
      table: 'raw.{{ spider.name }}',
    },
    'table raw.My.Shop in PostgreSQL at db.example:99/shop',
  ],
  [
    { mongodb: 'mongodb+srv://me:hunter2@c.db.example/shop?retryWrites=true&w=majority' },
    'collection My.Shop in MongoDB at c.db.example/shop',
  ],
  [
    { elasticsearch: 'https://me:hunter2@es.example:9200/' },
    'index my.shop in Elasticsearch at https://es.example:9200',
  ],
  [{ webhook: 'https://hooks.example/hunter2?token={{ secrets.password }}' }, 'webhook at https://hooks.example'],
])('labels %j without credentials', (entry, expected) => {
  const { label, problems, resources } = compile(entry);
  expect([label, problems, resources.length]).toEqual([expected, [], 1]);
  expect(JSON.stringify(resources)).not.toMatch(/hunter2|p%40ss/);
});

test.each([
  [{ sqlite: '../items.db' }, /^sqlite: .*leads outside/],
  [{ sqlite: ':memory:' }, /^sqlite: this must name a file/],
  [{ sqlite: 'a.db', key: ['sku', 'skus'] }, /^key.1: unknown field `skus`; did you mean `sku`/],
  [{ sqlite: 'a.db', table: 'Spiderfile_Cursors' }, /^table: .*cursors/],
  [{ sqlite: 'a.db', table: '{{ secrets.password }}' }, /^table: .*not used here/],
  [{ postgres: POSTGRES, table: 'x'.repeat(64) }, /^table: .*longer than 63 bytes/],
  [{ postgres: 'host=db.example password=hunter2' }, /^postgres: .*must look like/],
  [{ postgres: 'postgres://me:hunter2/x@db.example/shop' }, /must look like/],
  [{ postgres: 'postgres://db.example/shop' }, /needs a user/],
  [{ postgres: 'postgres://me:hunter2@%2Fsocket/shop' }, /socket files cannot be used/],
  [{ postgres: 'postgres://me:hunter2@/shop' }, /needs a host/],
  [{ postgres: `${POSTGRES}?sslmod=require` }, /did you mean `sslmode`/],
  [{ postgres: `${POSTGRES}?sslmode=yes` }, /`sslmode` must be one of/],
  ...['host', 'hostaddr', 'service', 'passfile', '__proto__'].map((option) => [
    { postgres: `${POSTGRES}?${option}=x` },
    /is not accepted/,
  ]),
  ...['PROXYHOST', 'authMechanismProperties'].map((option) => [
    { mongodb: `${MONGODB}?${option}=x` },
    /is not accepted/,
  ]),
  [{ mongodb: `${MONGODB}?authMechanism=MONGODB-AWS` }, /must be one of/],
  [{ postgres: `${POSTGRES}?sslrootcert=../ca.pem` }, /leads outside the spider's folder/],
  [{ postgres: `${POSTGRES}?sslrootcert=system&sslmode=require` }, /needs sslmode=verify-full/],
  [{ mongodb: `${MONGODB}?tlsCAFile=absent.pem` }, /does not exist/],
  [{ mongodb: `${MONGODB}?tlsCertificateKeyFile=.ssh/key` }, /is hidden/],
  [{ mongodb: `${MONGODB}?w=0` }, /`w` must be/],
  [{ mongodb: 'mongodb://db.example,local.sock/shop' }, /socket files/],
  [{ mongodb: 'mongodb://db.example' }, /needs the database/],
  [{ mongodb: MONGODB, collection: 'system.users' }, /^collection: /],
  [{ elasticsearch: 'https://es.example', index: 'Shop' }, /^index: .*lower case/],
  [{ elasticsearch: 'https://es.example', index: 'a/_doc' }, /^index: .*may not hold/],
  [{ elasticsearch: 'https://me:hunter2@es.example', api_key: 'k' }, /^api_key: give either/],
  [{ webhook: 'hooks.example/hunter2' }, /^webhook: .*whole URL/],
  [{ webhook: 'https://hooks.example', api_key: 'hunter2\r\nx: y' }, /^api_key: .*plain ASCII/],
])('reports %j', (entry, expected) => {
  const { problems } = compile(entry);
  expect(problems).toEqual([expect.stringMatching(expected)]);
  expect(problems[0]).not.toContain('hunter2');
});

test.each([
  { postgres: `${POSTGRES}?sslmode=require&channel_binding=require&options=endpoint%3Dep-1` },
  { postgres: `${POSTGRES}?sslmode=verify-full&sslrootcert=system&target_session_attrs=read-write&pgbouncer=true` },
  { mongodb: `${MONGODB}?tls=true&replicaSet=rs0&readPreference=secondaryPreferred&retryWrites=false` },
  { mongodb: `${MONGODB}?ssl=true&replicaSet=globaldb&retrywrites=false&maxIdleTimeMS=120000&appName=@shop@` },
])('takes the URL of a hosted database: %j', (entry) => {
  expect(compile(entry).problems).toEqual([]);
});

test('reports fields that a store cannot hold', () => {
  expect(compile({ mongodb: MONGODB }, { 'og.title': 'string' }).problems[0]).toContain('rename it');
  expect(compile({ mongodb: MONGODB, key: 'sku' }, { _id: 'string', sku: 'string' }).problems[0]).toMatch(/^key: /);
  expect(compile({ elasticsearch: 'https://es.example' }, { _id: 'string' }).problems[0]).toContain('rename it');
});

test.each(['postgres', 'mongodb', 'elasticsearch', 'webhook'])('validates a %s output without its secret', (kind) => {
  expect(compile({ [kind]: '{{ secrets.password }}' }, {}, {}).problems).toEqual([]);
});

test('takes a connection URL apart', () => {
  const text = `mongodb://me:${encodeURIComponent(PASSWORD)}@A.example,[2001:db8::1]:99/shop?REPLICASET=a+b`;
  expect(readConnectionUrl(text, MONGODB_URL, spiderPathOf())).toEqual({
    scheme: 'mongodb',
    hosts: [
      { host: 'a.example', port: 27017 },
      { host: '2001:db8::1', port: 99 },
    ],
    user: 'me',
    password: PASSWORD,
    database: 'shop',
    options: { replicaSet: 'a+b' },
  });
});
