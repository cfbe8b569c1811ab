// Keeps connections away from private and loopback addresses, unless they are allowed.
import type { LookupAddress } from 'node:dns';
import net from 'node:net';
import ipaddr from 'ipaddr.js';
import { PageError } from '../core/errors.ts';
import { isLocalhostName, withoutBrackets } from './address.ts';
import { AllowedAddresses } from './allowed-addresses.ts';
import type { AddressPolicy } from './types.ts';

export type Lookup = (hostname: string) => Promise<LookupAddress[]>;
export type Connect = (options: net.TcpNetConnectOpts) => net.Socket;
type AddressKind = 'public' | 'loopback' | 'private';

const LOOPBACK = [
  { address: '127.0.0.1', family: 4 },
  { address: '::1', family: 6 },
];
/** Node drops an attempt when it begins the next, so its 250 ms would never reach a distant server. */
const NEXT_ADDRESS_MS = 2500;

function kindOfV4(address: ipaddr.IPv4): AddressKind {
  const range = address.range();
  if (range === 'loopback') return range;
  return range === 'unicast' ? 'public' : 'private';
}

function kindOf(text: string): AddressKind {
  if (net.isIPv4(text)) return kindOfV4(ipaddr.IPv4.parse(text));
  // Through the URL parser, because ipaddr.js reads `::1.2.3.4` as `::ffff:1.2.3.4`.
  const hex = URL.parse(`http://[${text}]`)?.hostname;
  if (!hex) return 'private';
  const address = ipaddr.IPv6.parse(withoutBrackets(hex));
  const bytes = address.toByteArray();
  const embeddedAt = (start: number) => kindOfV4(new ipaddr.IPv4(bytes.slice(start, start + 4)));
  const range = address.range();
  if (range === 'loopback') return range;
  if (range === 'ipv4Mapped') return embeddedAt(12);
  // NAT64 and 6to4 lead to an IPv4 address by way of a gateway, whose loopback is not ours.
  if (address.match(ipaddr.IPv6.parseCIDR('64:ff9b::/96'))) return embeddedAt(12) === 'public' ? 'public' : 'private';
  if (range === '6to4') return embeddedAt(2) === 'public' ? 'public' : 'private';
  return range === 'unicast' && address.match(ipaddr.IPv6.parseCIDR('2000::/3')) ? 'public' : 'private';
}

/** Opens connections to the addresses that a policy allows, and to no other. */
export class AddressGuard {
  /** Only a guard for services has them. */
  readonly #allowed: AllowedAddresses | undefined;

  constructor(
    private readonly policy: AddressPolicy,
    private readonly lookup: Lookup,
    private readonly open: Connect = net.connect,
  ) {
    this.#allowed = policy.allowAddresses && new AllowedAddresses(policy.allowAddresses);
  }

  /** The addresses of a host that may be used: at least one. */
  async resolve(host: string): Promise<[LookupAddress, ...LookupAddress[]]> {
    const found = await this.#addressesOf(host);
    const [first, ...others] = found.filter(({ address }) => this.#allows(host, address));
    if (first) return [first, ...others];
    throw found[0] ? this.#refusal(host, found[0].address) : new PageError('dns', `${host} has no address`);
  }

  /** For a host that a proxy connects to. The proxy may pick any address, and may know names that we don't. */
  async check(host: string): Promise<void> {
    if (this.policy.allowPrivateNetwork) return;
    const found = await this.#addressesOf(host).catch(() => []);
    const refused = found.find(({ address }) => !this.#allows(host, address));
    if (refused) throw this.#refusal(host, refused.address);
  }

  /** The socket is handed the very addresses that were checked, so a second look-up can't change them. */
  async connect(host: string, port: number, signal?: AbortSignal): Promise<net.Socket> {
    const addresses = await this.resolve(host);
    signal?.throwIfAborted();
    const socket = this.open({
      host: addresses.length === 1 ? addresses[0].address : host,
      port,
      noDelay: true,
      autoSelectFamily: true,
      autoSelectFamilyAttemptTimeout: NEXT_ADDRESS_MS,
      lookup: (_host, _options, callback) => setImmediate(callback, null, addresses),
    });
    return ready(socket, 'connect', signal);
  }

  #refusal(host: string, address: string): PageError {
    const name = withoutBrackets(host);
    const kind = kindOf(address) === 'loopback' ? 'a loopback address' : 'not a public address';
    const subject = name === address ? address : `${host} leads to ${address}, which`;
    const flag = this.#allowed ? `--allow-address ${name}` : '--allow-private-network';
    return new PageError('private_address', `${subject} is ${kind}; pass ${flag} to reach it`);
  }

  #allows(host: string, address: string): boolean {
    if (this.policy.allowPrivateNetwork || this.#allowed?.has(host, address)) return true;
    const kind = kindOf(address);
    return kind === 'public' || (kind === 'loopback' && this.policy.allowLoopback);
  }

  async #addressesOf(host: string): Promise<LookupAddress[]> {
    const address = withoutBrackets(host);
    const family = net.isIP(address);
    if (family) return [{ address, family }];
    // RFC 6761, 6.3.
    return isLocalhostName(host) ? LOOPBACK : this.lookup(host);
  }
}

/** Waits for a socket's event. The error listener stays, so that no later error goes unhandled. */
export function ready<S extends net.Socket>(socket: S, event: string, signal?: AbortSignal): Promise<S> {
  return new Promise((resolve, reject) => {
    signal?.addEventListener('abort', () => socket.destroy(), { once: true });
    const closed = () => reject(new PageError('connection', 'the connection closed while it was being set up', true));
    socket.on('error', reject).once('close', closed);
    socket.once(event, () => resolve(socket.off('close', closed)));
  });
}
