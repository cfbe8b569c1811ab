import net from 'node:net';
import { describe, expect, test, vi } from 'vitest';
import { isLoopbackHost } from '../../src/net/address.ts';
import { AddressGuard } from '../../src/net/address-guard.ts';
import { Resolver } from '../../src/net/resolver.ts';
import { createServiceClient, serviceGuard } from '../../src/net/services/client.ts';
import { fetcherOf, toLoopback } from '../fetch/support.ts';
import { moved, serve } from '../support/site.ts';

const NOTHING = { allowLoopback: false, allowPrivateNetwork: false };
const REFUSED = { reason: 'private_address', message: expect.stringContaining('--allow-private-network') };
const answering =
  (...addresses) =>
  async () =>
    addresses.map((address) => ({ address, family: net.isIP(address) }));
/** A connector that opens nothing. */
const mockConnect = () =>
  vi.fn((_options) => {
    throw new Error('not connected');
  });
const guardOf = (policy, ...addresses) => new AddressGuard(policy, answering(...addresses), mockConnect());

test('loopback hosts are known in every spelling', () => {
  const loopback = [
    'localhost',
    'App.LOCALHOST.',
    '127.9.9.9',
    '127.1',
    '0x7f000001',
    '2130706433',
    '::1',
    '[0::1]',
    '::ffff:127.0.0.1',
  ];
  expect(loopback.filter((host) => !isLoopbackHost(host))).toEqual([]);
  expect(
    ['', '*', 'notlocalhost', 'localhost.example', '127.0.0.1.example', '0.0.0.0', '::'].filter(isLoopbackHost),
  ).toEqual([]);
});

describe('the guard', () => {
  test.each(
    `0.0.0.0 10.1.2.3 100.64.0.1 169.254.1.1 172.31.0.1 192.0.0.1 192.168.1.1 198.18.0.1 224.0.0.1 240.0.0.1
     255.255.255.255 :: ::127.0.0.1 ::ffff:10.0.0.1 64:ff9b::a00:1 64:ff9b::7f00:1 64:ff9b:1::1 2002:a00:1::1 2001::1
     fd00::1 fe80::1 fe80::1%eth0 fec0::1 ff02::1`.split(/\s+/),
  )('refuses %s without the flag', async (address) => {
    await expect(guardOf({ ...NOTHING, allowLoopback: true }, address).resolve('a.example')).rejects.toMatchObject(
      REFUSED,
    );
    expect(await guardOf({ ...NOTHING, allowPrivateNetwork: true }, address).resolve('a.example')).toHaveLength(1);
  });

  test.each(['172.32.0.1', '2606:4700::1', '::ffff:172.32.0.1', '64:ff9b::ac20:1', '2002:ac20:1::1'])(
    'allows %s',
    async (address) => {
      expect(await guardOf(NOTHING, address).resolve('a.example')).toHaveLength(1);
    },
  );

  test('hands the socket only what it checked', async () => {
    const connect = mockConnect();
    const lookup = vi.fn(answering('10.0.0.1', '172.32.0.1', '172.32.0.2'));
    await expect(new AddressGuard(NOTHING, lookup, connect).connect('a.example', 80)).rejects.toThrow('not connected');
    const given = await new Promise((resolve) =>
      connect.mock.calls[0][0].lookup('a.example', {}, (_, all) => resolve(all)),
    );
    expect(given).toEqual(await answering('172.32.0.1', '172.32.0.2')());
    expect(lookup).toHaveBeenCalledOnce();
  });

  test.each([undefined, 'http://127.0.0.1:3128', 'socks5://127.0.0.1'])(
    'comes before any connection (proxy: %s)',
    async (proxy) => {
      const connect = mockConnect();
      const { text } = await fetcherOf({ proxy }, { policy: NOTHING, lookup: answering('10.0.0.1'), connect });
      for (const host of ['localhost', '127.1', '[::ffff:7f00:1]', '10.0.0.1', 'inner.example'])
        await expect(text(`http://${host}/`)).rejects.toMatchObject(REFUSED);
      expect(connect).not.toHaveBeenCalled();
    },
  );

  test("refuses a spider's private proxy, but not the user's", async () => {
    const connect = mockConnect();
    const named = await fetcherOf({ proxy: 'http://10.0.0.1:3128' }, { connect });
    await expect(named.text('http://a.example/')).rejects.toMatchObject(REFUSED);
    expect(connect).not.toHaveBeenCalled();
    const own = await fetcherOf({}, { connect, env: { http_proxy: '10.0.0.1:3128' } });
    await expect(own.text('http://a.example/')).rejects.toMatchObject({ reason: 'proxy' });
    expect(connect.mock.calls[0][0]).toMatchObject({ host: '10.0.0.1', port: 3128 });
  });
});

describe('the resolver', () => {
  test('remembers answers, and is not held up by slow names', async () => {
    const system = vi.fn(() => new Promise(() => {}));
    const direct = (name) => (name === 'quick.example' ? toLoopback() : new Promise(() => {}));
    const { lookup } = new Resolver({ system, direct });
    for (const name of ['a.example', 'b.example', 'c.example']) lookup(name);
    expect(await lookup('quick.example')).toEqual(await toLoopback());
    expect(lookup('quick.example')).toBe(lookup('quick.example'));
    expect(system).toHaveBeenCalledTimes(2);
  });

  test.each([
    ['ENOTFOUND', false],
    ['EAI_AGAIN', true],
  ])('explains %s', async (code, retryable) => {
    const system = () => Promise.reject(Object.assign(new Error(code), { code }));
    await expect(new Resolver({ system, direct: system }).lookup('a.example')).rejects.toMatchObject({
      reason: 'dns',
      retryable,
    });
  });
});

describe('a service', () => {
  test('may be on loopback only if it says so', async () => {
    const refused = { reason: 'private_address', message: expect.stringContaining('--allow-address') };
    const options = { allowPrivateNetwork: false, lookup: toLoopback, connect: mockConnect() };
    const guard = serviceGuard('db.example', options);
    await expect(guard.connect(5432)).rejects.toMatchObject(refused);
    await expect(guard.connect(5432, '127.0.0.1')).rejects.toMatchObject(refused);
    expect(await new Promise((resolve) => guard.lookup('db.example', {}, resolve))).toMatchObject(refused);
    await expect(createServiceClient('http://db.example', options).request({ method: 'GET' })).rejects.toMatchObject(
      refused,
    );
    expect(options.connect).not.toHaveBeenCalled();
  });

  test('stops connecting when told to', async () => {
    const [stop, socket] = [new AbortController(), new net.Socket()];
    const connect = () => {
      setImmediate(() => stop.abort());
      return socket;
    };
    const guard = serviceGuard('127.0.0.1', { allowPrivateNetwork: false, connect });
    await expect(guard.connect(5432, undefined, stop.signal)).rejects.toMatchObject({ reason: 'connection' });
    expect(socket.destroyed).toBe(true);
  });

  test('gets its credentials, and its redirects are not followed', async () => {
    const site = await serve({ '/hook': moved('/other') });
    const stop = new AbortController();
    const client = createServiceClient(site.url.replace('//', '//me:p%40ss@'), {
      allowPrivateNetwork: false,
      signal: stop.signal,
    });
    expect(await client.request({ url: '/hook', method: 'POST', body: 'é' })).toMatchObject({ status: 302, text: '' });
    expect(site.requests).toMatchObject([{ body: 'é', headers: { authorization: `Basic ${btoa('me:p@ss')}` } }]);
    stop.abort();
    await expect(client.request({ method: 'GET' })).rejects.toMatchObject({ reason: 'stopped' });
  });
});
