import { expect, test, vi } from 'vitest';
import { AllowedAddresses } from '../../src/net/allowed-addresses.ts';
import { serviceGuard } from '../../src/net/services/client.ts';

/** What the guard of a service says of a name that leads to `address`. Nothing is connected to. */
function verdict(allowAddresses, host, address) {
  const lookup = async () => [{ address, family: address.includes(':') ? 6 : 4 }];
  const guard = serviceGuard(host, { allowPrivateNetwork: false, allowAddresses, lookup, connect: vi.fn() });
  return new Promise((resolve) => guard.lookup(host, {}, (error) => resolve(error?.message ?? 'allowed')));
}

test.each([
  ['DB.internal', '10.1.2.3'],
  ['10.1.2.3', '10.1.2.3'],
  ['10.1.0.0/16', '10.1.2.3'],
  ['10.1.0.0/16', '::ffff:10.1.2.3'],
  ['fd00::/8', 'fd12::1'],
])('%s lets a service reach %s', async (allowed, address) => {
  expect(await verdict([allowed], 'db.internal', address)).toBe('allowed');
});

test.each([[[]], [['other.internal', 'internal', '10.1.2.4', '10.2.0.0/16']]])(
  '%j leaves it closed',
  async (allowed) => {
    expect(await verdict(allowed, 'db.internal', '10.1.2.3')).toContain('pass --allow-address db.internal to reach it');
  },
);

test.each(['db.internal:5432', '10.0.0.0/33', '10.0.0', 'http://db', '*', ''])('`%s` is no address', (entry) => {
  expect(() => new AllowedAddresses([entry])).toThrow('is no host name, address or range');
});
