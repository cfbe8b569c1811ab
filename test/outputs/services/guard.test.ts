import { expect, test, vi } from 'vitest';
import { PageError } from '../../../src/core/errors.ts';
import { serviceGuard } from '../../../src/net/services/client.ts';
import { bench } from '../harness.ts';
import { deliver } from './harness.ts';
import { mongodbStandIn } from './mongodb-stand-in.ts';

const connect = vi.hoisted(() => vi.fn());

vi.mock('../../../src/net/services/client.ts', async (importOriginal) => {
  const real = await importOriginal();
  const lookup = async () => [{ address: '127.0.0.1', family: 4 }];
  return {
    serviceGuard: vi.fn((host, options) => real.serviceGuard(host, { ...options, lookup })),
    createServiceClient: (url, options) => real.createServiceClient(url, { ...options, lookup, connect }),
  };
});

test.each([
  ['postgres', 'postgres://me@'],
  ['mongodb', 'mongodb://'],
  ['elasticsearch', 'http://'],
  ['webhook', 'http://'],
])('a %s name that leads to loopback is refused', async (kind, start) => {
  const { address } = await mongodbStandIn();
  const entry = { [kind]: `${start}${address.replace('127.0.0.1', 'db.example')}/shop` };
  await expect(deliver(entry, { n: 'integer' }, [{ n: 1 }])).rejects.toThrow('is a loopback address');
  expect(connect).not.toHaveBeenCalled();
});

test('an S3 endpoint whose name leads to loopback is refused', async () => {
  const entry = { s3: 's3://shop/items.csv', endpoint: 'http://files.example' };
  await expect(bench(entry).feed([])).rejects.toThrow('is a loopback address');
  expect(connect).not.toHaveBeenCalled();
});

test('the guard is asked about a primary that is named by its bare address', async () => {
  const primary = await mongodbStandIn();
  const secondary = await mongodbStandIn({ hello: { ismaster: false, setName: 'rs', primary: primary.address } });
  const refuse = vi.fn(() => Promise.reject(new PageError('private_address', 'refused')));
  const guard = vi.mocked(serviceGuard);
  guard.mockImplementationOnce(guard.getMockImplementation()).mockReturnValueOnce({ connect: refuse });
  await expect(deliver({ mongodb: secondary.url }, {}, [{ n: 1 }])).rejects.toThrow('refused');
  const [port, host] = refuse.mock.calls[0];
  expect([`${host}:${port}`, primary.commands]).toEqual([primary.address, []]);
});
