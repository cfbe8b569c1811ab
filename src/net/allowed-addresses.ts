// Reads and matches the host names, addresses and ranges that `--allow-address` gives.
import net from 'node:net';
import { UsageError } from '../core/errors.ts';
import { withoutBrackets } from './address.ts';

const HOST_NAME = /^([\w-]+\.)*[\w-]*[a-z_][\w-]*$/;
const RANGE = /^([^/]+)(?:\/(\d{1,3}))?$/;

const plainName = (host: string) => host.toLowerCase().replace(/\.$/, '');
const familyOf = (address: string) => (net.isIPv6(address) ? 'ipv6' : 'ipv4');

/** The places that are not public, but that the person who runs a spider has opened to its services. */
export class AllowedAddresses {
  readonly #names = new Set<string>();
  readonly #ranges = new net.BlockList();

  /** Throws a UsageError for an entry of another form. */
  constructor(entries: readonly string[]) {
    for (const entry of entries) this.#add(entry.trim());
  }

  /** A name is allowed wherever it leads; an address, under whatever name. */
  has(host: string, address: string): boolean {
    return this.#names.has(plainName(host)) || this.#ranges.check(address, familyOf(address));
  }

  #add(entry: string): void {
    const [, start = '', prefix] = RANGE.exec(entry) ?? [];
    const address = withoutBrackets(start);
    const allBits = net.isIPv6(address) ? 128 : 32;
    const bits = Number(prefix ?? allBits);
    if (net.isIP(address) && bits <= allBits) this.#ranges.addSubnet(address, bits, familyOf(address));
    else if (HOST_NAME.test(plainName(entry))) this.#names.add(plainName(entry));
    else
      throw new UsageError(
        `\`${entry}\` is no host name, address or range. Write it like db.internal, 10.0.0.5 or 10.0.0.0/24, with no port.`,
      );
  }
}
