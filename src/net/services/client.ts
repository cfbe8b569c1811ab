// Connects to a service through the address guard, by socket or by HTTP.
import type { LookupFunction, Socket } from 'node:net';
import { PageError } from '../../core/errors.ts';
import type { ResponseHeaders } from '../../core/response.ts';
import { VERSION } from '../../core/version.ts';
import { isLoopbackHost } from '../address.ts';
import { AddressGuard, type Connect, type Lookup } from '../address-guard.ts';
import { basicAuthorization, credentialsOf } from '../credentials.ts';
import { Resolver } from '../resolver.ts';
import { Routes } from '../routes.ts';
import { toPageError } from '../transport/failure.ts';
import { Transport } from '../transport/transport.ts';
import { toHeaderValue } from '../transport/wire.ts';
import type { ServiceAccess } from '../types.ts';

const TIMEOUT_MS = 30_000;
const MOST_ANSWER_BYTES = 32 * 2 ** 20;

interface GuardOptions extends ServiceAccess {
  /** Stand-ins for DNS and `net.connect`. */
  lookup?: Lookup;
  connect?: Connect;
}

export interface ServiceClient {
  /** `url` may be relative, and must be on the client's origin. A failure is a PageError. */
  request(request: {
    url?: string;
    method: string;
    headers?: Record<string, string>;
    body?: string | Uint8Array;
  }): Promise<{ status: number; headers: ResponseHeaders; text: string }>;
  close(): Promise<void>;
}

function guardOf(host: string, options: GuardOptions): AddressGuard {
  const { allowPrivateNetwork, allowAddresses = [], lookup = new Resolver().lookup, connect } = options;
  return new AddressGuard(
    { allowLoopback: isLoopbackHost(host), allowPrivateNetwork, allowAddresses },
    lookup,
    connect,
  );
}

/**
 * The address guard for the server of an output or a monitor, which may be on loopback only if `host` says so.
 * Node calls no `lookup` for an IP address, so prefer `connect`, which checks those too.
 */
export function serviceGuard(
  host: string,
  options: GuardOptions,
): { lookup: LookupFunction; connect(port: number, host?: string, signal?: AbortSignal): Promise<Socket> } {
  const guard = guardOf(host, options);
  return {
    lookup: (hostname, { all }, callback) =>
      void guard.resolve(hostname).then(
        (found) => (all ? callback(null, found) : callback(null, found[0].address, found[0].family)),
        (error) => callback(error, []),
      ),
    async connect(port, other = host, signal) {
      // The caller's signal ends the connecting only: an open socket is the caller's to close.
      const connecting = new AbortController();
      const abort = () => connecting.abort();
      signal?.throwIfAborted();
      signal?.addEventListener('abort', abort);
      try {
        return await guard.connect(other, port, connecting.signal);
      } catch (error) {
        throw toPageError(error);
      } finally {
        signal?.removeEventListener('abort', abort);
      }
    },
  };
}

/** An HTTP client for one such server. It follows no redirect, and uses no proxy. */
export function createServiceClient(
  url: string,
  options: GuardOptions & { signal?: AbortSignal; timeoutMs?: number },
): ServiceClient {
  const { signal, timeoutMs = TIMEOUT_MS } = options;
  const base = new URL(url);
  // A spider's `tls.ca` is for the sites that it crawls, and not for services.
  const route = new Routes(guardOf(base.hostname, options), { whereToAdd: 'in NODE_EXTRA_CA_CERTS' }).direct(base);
  const transport = new Transport({ timeoutMs, maxBytes: MOST_ANSWER_BYTES });
  const close = async () => {
    signal?.removeEventListener('abort', close);
    transport.close();
  };
  if (signal?.aborted) transport.close();
  else signal?.addEventListener('abort', close);
  return {
    async request({ url: given = url, method, headers: own = {}, body }) {
      const target = URL.parse(given, url);
      if (target?.origin !== base.origin) throw new PageError('bad_url', `the URL is not on ${base.origin}`);
      const credentials = credentialsOf(target) ?? credentialsOf(base);
      const headers: Record<string, string> = { host: base.host, 'user-agent': `spiderfile/${VERSION}` };
      if (credentials) headers.authorization = basicAuthorization(credentials);
      for (const [name, value] of Object.entries(own)) headers[name.toLowerCase()] = toHeaderValue(value);
      const wire = { method, path: target.pathname + target.search, headers, body };
      const response = await transport.send(target.href, route, wire, {});
      return { status: response.status, headers: response.headers, text: new TextDecoder().decode(response.body) };
    },
    close,
  };
}
