// Looks up host names, and caches the answers.
import type { LookupAddress } from 'node:dns';
import dns from 'node:dns/promises';
import { codeOf, PageError } from '../core/errors.ts';
import type { Lookup } from './address-guard.ts';

/** libuv runs two system look-ups at a time, and one that waits behind them can't be withdrawn. */
const SYSTEM_SLOTS = 2;
/** After this long, the name servers are also asked directly, which takes no thread. */
const ASK_DIRECTLY_AFTER_MS = 300;
/** How long the system, which also knows the hosts file, has left once the name servers have failed. */
const SYSTEM_GRACE_MS = 5000;
const KEPT_MS = 60_000;
const MOST_NAMES = 4096;

function failure(hostname: string, error: unknown): PageError {
  const code = codeOf(error);
  return code === 'ENOTFOUND' || code === 'ENODATA'
    ? new PageError('dns', `the host name ${hostname} was not found`)
    : new PageError('dns', `the host name ${hostname} could not be looked up (${code ?? 'no answer'})`, true);
}

/** Looks names up as the system does, but so that a slow one holds up no other. */
export class Resolver {
  readonly #known = new Map<string, { addresses: Promise<LookupAddress[]>; expires: number }>();
  readonly #waiting = new Set<() => void>();
  #running = 0;
  #nameServers: dns.Resolver | undefined;

  constructor(private readonly sources: { system?: Lookup; direct?: Lookup } = {}) {}

  readonly lookup: Lookup = (hostname) => {
    const known = this.#known.get(hostname);
    if (known && known.expires > Date.now()) return known.addresses;
    const addresses = this.#find(hostname).then((found) => found.toSorted((a, b) => a.family - b.family));
    addresses.catch(() => this.#known.delete(hostname));
    this.#known.delete(hostname);
    if (this.#known.size >= MOST_NAMES) this.#known.delete(this.#known.keys().next().value ?? '');
    this.#known.set(hostname, { addresses, expires: Date.now() + KEPT_MS });
    return addresses;
  };

  close(): void {
    this.#waiting.clear();
    this.#nameServers?.cancel();
  }

  #find(hostname: string): Promise<LookupAddress[]> {
    const { system = (name) => dns.lookup(name, { all: true }), direct = this.#askNameServers } = this.sources;
    const timers: NodeJS.Timeout[] = [];
    const later = (ms: number, work: () => void) => timers.push(setTimeout(work, ms).unref());
    let askSystem: () => void;
    return new Promise<LookupAddress[]>((resolve, reject) => {
      const fail = (error: unknown) => reject(failure(hostname, error));
      askSystem = () =>
        void system(hostname)
          .then(resolve, fail)
          .finally(() => {
            this.#running--;
            this.#startWaiting();
          });
      this.#waiting.add(askSystem);
      this.#startWaiting();
      later(ASK_DIRECTLY_AFTER_MS, () =>
        direct(hostname).then(resolve, (error) => later(SYSTEM_GRACE_MS, () => fail(error))),
      );
    }).finally(() => {
      this.#waiting.delete(askSystem);
      timers.forEach(clearTimeout);
    });
  }

  #startWaiting(): void {
    for (const start of this.#waiting) {
      if (this.#running >= SYSTEM_SLOTS) return;
      this.#waiting.delete(start);
      this.#running++;
      start();
    }
  }

  readonly #askNameServers: Lookup = async (hostname) => {
    this.#nameServers ??= new dns.Resolver({ timeout: 3000, tries: 2 });
    try {
      return (await this.#nameServers.resolve4(hostname)).map((address) => ({ address, family: 4 }));
    } catch (error) {
      if (codeOf(error) !== 'ENODATA') throw error;
      return (await this.#nameServers.resolve6(hostname)).map((address) => ({ address, family: 6 }));
    }
  };
}
