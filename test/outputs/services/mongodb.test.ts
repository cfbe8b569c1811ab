import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import tls from 'node:tls';
import { ObjectId } from 'mongodb';
import { expect, test, vi } from 'vitest';
import { readConnectionUrl } from '../../../src/net/services/connection-url.ts';
import { MONGODB_URL } from '../../../src/net/services/database-urls.ts';
import { resolveSeedList } from '../../../src/outputs/services/mongodb-connection.ts';
import { folder } from '../../support/folder.ts';
import { listen } from '../../support/site.ts';
import { spiderPathOf } from '../../support/spider-path.ts';
import { deliver } from './harness.ts';
import { mongodbStandIn } from './mongodb-stand-in.ts';

vi.mock('node:timers/promises', () => ({ setTimeout: async () => {} }));

const TYPES = { sku: 'unknown', n: 'unknown' };
const ID = expect.any(ObjectId);

test('upserts by key into a dated collection', async () => {
  const server = await mongodbStandIn();
  const entry = { mongodb: server.url, collection: 'day_{{ run.date }}', key: 'sku' };
  await deliver(
    entry,
    TYPES,
    [...'aba'].map((sku, n) => ({ sku, n })),
  );
  await deliver(entry, TYPES, [{ sku: 'b', n: 9 }], { run: 'second' });
  expect(server.collections).toEqual({
    'shop.day_2026-03-04': [
      { _id: ID, sku: 'a', n: 2 },
      { _id: ID, sku: 'b', n: 9 },
    ],
  });
  expect(server.commands[0].indexes[0].key).toEqual({ sku: 1 });
});

test('without a key, an item has one id in its run', async () => {
  const server = await mongodbStandIn();
  for (const run of ['first', 'first', 'second'])
    await deliver({ mongodb: server.url }, TYPES, [{ n: 1 }, { n: 1 }], { run });
  expect(server.collections['shop.test']).toHaveLength(4);
});

test('keeps types, and scraped objects as data', async () => {
  const server = await mongodbStandIn();
  const item = { _id: { $ne: null }, day: '2026-03-04', n: [2n ** 60n, 2n ** 70n], o: { _bsontype: 'Code', 'a\0': 1 } };
  await deliver({ mongodb: server.url }, { _id: 'json', day: 'date', n: 'json', o: 'json' }, [item]);
  const [{ q, u }] = server.commands.at(-1).updates;
  expect(q).toEqual({ _id: { $eq: { $ne: null } } });
  expect([u.$set.day, u.$set.o]).toEqual([new Date('2026-03-04T00:00Z'), { _bsontype: 'Code', 'a\ufffd': 1 }]);
  expect(u.$set.n.map(String)).toEqual(item.n.map(String));
});

test('names the items that are refused, too deep or too large, and stores the others', async () => {
  const server = await mongodbStandIn({ refuse: ({ n }) => n === 'bad' && { code: 121, errmsg: 'failed validation' } });
  const deep = JSON.parse('['.repeat(120) + ']'.repeat(120));
  const items = [1, 'bad', deep, 'x'.repeat(18e6), 'bad', 2].map((n) => ({ n }));
  const warnings = await deliver({ mongodb: server.url }, TYPES, items);
  expect(server.collections['shop.test'].map(({ n }) => n)).toEqual([1, 2]);
  expect(warnings.join('\n')).toMatch(/3: .*100 levels.*\n.*4: .*16MB\n.*2: failed validation\n.*5: failed/);
});

test('goes on after a lost connection and an election, but not without permission', async () => {
  const answers = [
    'hang up',
    { ok: 0, code: 10107, errmsg: 'not primary' },
    undefined,
    { ok: 0, code: 13, errmsg: 'not authorized' },
  ];
  const server = await mongodbStandIn({ intercept: () => answers.shift() });
  await deliver({ mongodb: server.url }, TYPES, [{ n: 1 }]);
  expect(server.collections['shop.test']).toHaveLength(1);
  await expect(deliver({ mongodb: server.url }, TYPES, [{ n: 1 }])).rejects.toThrow(/^not authorized$/);
});

test('finds the primary of a replica set', async () => {
  const primary = await mongodbStandIn({ hello: { setName: 'rs' } });
  const secondary = await mongodbStandIn({
    hello: { ismaster: false, secondary: true, setName: 'rs', primary: primary.address },
  });
  await deliver({ mongodb: `${secondary.url}?replicaSet=rs` }, TYPES, [{ n: 1 }]);
  expect([primary.collections['shop.test'].length, secondary.collections]).toEqual([1, {}]);
  await expect(deliver({ mongodb: `${primary.url}?replicaSet=other` }, TYPES, [])).rejects.toThrow('no member');
});

test('refuses a socket file that a server names as its primary', async () => {
  const primary = folder().at('mongodb.sock');
  const server = await mongodbStandIn({ hello: { ismaster: false, setName: 'rs', primary, hosts: [primary] } });
  await expect(deliver({ mongodb: server.url }, TYPES, [])).rejects.toThrow('is no host and port');
});

test('reads SRV and TXT records, within the domain', async () => {
  const url = readConnectionUrl('mongodb+srv://c.db.example/shop?authSource=mine', MONGODB_URL, spiderPathOf());
  const resolver = (name) => ({
    resolveSrv: async () => [{ name, port: 27018 }],
    resolveTxt: async () => [['authSource=admin&replica', 'Set=rs&tlsCAFile=x']],
  });
  expect(await resolveSeedList(url, resolver('one.db.example'))).toEqual({
    servers: [{ host: 'one.db.example', port: 27018 }],
    options: { tls: 'true', authSource: 'mine', replicaSet: 'rs' },
  });
  await expect(resolveSeedList(url, resolver('otherdb.example'))).rejects.toThrow('outside db.example');
});

test('checks the server against `tlsCAFile`, and shows the certificate in `tlsCertificateKeyFile`', async () => {
  const server = await mongodbStandIn();
  const { dir } = folder({ 'other.pem': tls.rootCertificates[0] });
  const request =
    'req -x509 -newkey rsa:2048 -nodes -subj /CN=db.example -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out ca.pem';
  execFileSync('openssl', request.split(' '), { cwd: dir, stdio: 'ignore' });
  const [key, cert] = ['key.pem', 'ca.pem'].map((name) => fs.readFileSync(path.join(dir, name), 'utf8'));
  fs.writeFileSync(path.join(dir, 'client.pem'), cert + key);
  const front = tls.createServer({ key, cert, ca: cert, requestCert: true }, (client) => {
    const upstream = net.connect(Number(new URL(server.url).port), '127.0.0.1').on('error', () => {});
    client.on('error', () => {}).on('close', () => upstream.destroy());
    client.pipe(upstream).pipe(client);
  });
  const url = `mongodb://127.0.0.1:${await listen(front)}/shop?tlsCertificateKeyFile=client.pem`;
  const run = (options) => deliver({ mongodb: `${url}&${options}` }, TYPES, [{ n: 1 }], { dir });
  await expect(run('tlsCAFile=other.pem&connectTimeoutMS=1000')).rejects.toThrow(/self.signed certificate/);
  await run('tlsCAFile=ca.pem');
  expect(server.collections['shop.test']).toHaveLength(1);
});
