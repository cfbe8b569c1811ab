// Opens the socket to an origin, directly or through a proxy, with TLS where it is needed.
import { isIP, type Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { messageOf, PageError } from '../core/errors.ts';
import { withoutBrackets } from './address.ts';
import { type AddressGuard, ready } from './address-guard.ts';
import { basicAuthorization } from './credentials.ts';
import type { ProxyServer } from './proxies.ts';
import { ByteReader } from './transport/byte-reader.ts';
import { toPageError, toTlsError } from './transport/failure.ts';
import { formatHead, readHead } from './transport/lenient.ts';
import type { Route } from './transport/wire.ts';

const MOST_SESSIONS = 1024;

export const portOf = (url: URL): number => Number(url.port || (url.protocol === 'https:' ? 443 : 80));

async function tunnelHttp(socket: Socket, proxy: ProxyServer, url: URL): Promise<void> {
  const host = `${url.hostname}:${portOf(url)}`;
  const headers = { host, ...(proxy.credentials && { 'proxy-authorization': basicAuthorization(proxy.credentials) }) };
  socket.write(formatHead({ method: 'CONNECT', path: host, headers }));
  const chunks = socket.iterator({ destroyOnReturn: false });
  const { status } = await readHead(new ByteReader(chunks));
  await chunks.return?.();
  if (status === 407 || status === 401)
    throw new PageError('proxy', `it answered ${status}: check its user and password`);
  if (status >= 300) throw new PageError('proxy', `it answered ${status} when asked for ${host}`, status >= 429);
}

async function tunnelSocks(socket: Socket, { hostname, port, credentials }: ProxyServer, url: URL): Promise<void> {
  const { SocksClient } = await import('socks');
  try {
    await SocksClient.createConnection({
      command: 'connect',
      existing_socket: socket,
      proxy: { type: 5, host: hostname, port, userId: credentials?.user, password: credentials?.password },
      destination: { host: withoutBrackets(url.hostname), port: portOf(url) },
    });
    socket.resume();
  } catch (error) {
    if (/auth/i.test(messageOf(error))) throw new PageError('proxy', 'it refused us: check its user and password');
    throw new PageError('proxy', messageOf(error), true);
  }
}

/** Which certificate authorities are trusted, and how a user adds one. */
export interface TlsTrust {
  /** All the authorities to trust, if not Node's own. */
  authorities?: string[];
  /** Ends the advice about a refused certificate, as in "name the issuer in NODE_EXTRA_CA_CERTS". */
  whereToAdd: string;
}

/** Makes the route to an origin, direct or through a proxy. Both kinds pass the address guard. */
export class Routes {
  #secureContext: SecureContext | undefined;
  /** The newest TLS session of each route, which spares its next connection most of the handshake. */
  readonly #sessions = new Map<string, Buffer>();
  #proxied = 0;

  constructor(
    private readonly guard: AddressGuard,
    private readonly trust: TlsTrust,
  ) {}

  direct(url: URL): Route {
    const secure = url.protocol === 'https:';
    const dial: Route['dial'] = async (protocols, signal) => {
      const socket = await this.guard.connect(url.hostname, portOf(url), signal);
      return secure ? this.#secure(socket, url.hostname, protocols, signal, url.origin) : socket;
    };
    return { key: url.origin, secure, dial };
  }

  through(proxy: ProxyServer, proxyGuard: AddressGuard, url: URL): Route {
    const secure = url.protocol === 'https:';
    // Numbered, because the proxies of a rotation may differ in their credentials alone.
    const key = `${url.origin} ${this.#proxied++}`;
    const tunnel = proxy.kind === 'socks5' ? tunnelSocks : secure ? tunnelHttp : undefined;
    const dial: Route['dial'] = async (protocols, signal) => {
      await this.guard.check(url.hostname);
      let socket: Socket | undefined;
      try {
        socket = await proxyGuard.connect(proxy.hostname, proxy.port, signal);
        if (proxy.kind === 'https') socket = await this.#secure(socket, proxy.hostname, ['http/1.1'], signal);
        await tunnel?.(socket, proxy, url);
      } catch (error) {
        socket?.destroy();
        const { reason, message, retryable } = toPageError(error);
        throw new PageError(
          reason === 'private_address' ? reason : 'proxy',
          `proxy ${proxy.label}: ${message}`,
          retryable,
        );
      }
      return secure ? this.#secure(socket, url.hostname, protocols, signal, key) : socket;
    };
    const authorization = proxy.credentials && basicAuthorization(proxy.credentials);
    return { key, secure, dial, forward: tunnel ? undefined : { origin: url.origin, authorization } };
  }

  async #secure(
    socket: Socket,
    hostname: string,
    protocols: string[],
    signal: AbortSignal,
    routeKey?: string,
  ): Promise<Socket> {
    const { default: tls } = await import('node:tls');
    const host = withoutBrackets(hostname).replace(/\.$/, '');
    try {
      signal.throwIfAborted();
      this.#secureContext ??= tls.createSecureContext({ ca: this.trust.authorities });
      const secured = tls.connect({
        socket,
        host,
        servername: isIP(host) ? undefined : host,
        secureContext: this.#secureContext,
        rejectUnauthorized: true,
        ALPNProtocols: protocols,
        session: routeKey === undefined ? undefined : this.#sessions.get(routeKey),
      });
      // Node gives a session only once the certificate is accepted, and does not check the name again on resuming.
      if (routeKey !== undefined) secured.on('session', (session) => this.#keepSession(routeKey, session));
      return await ready(secured, 'secureConnect', signal);
    } catch (error) {
      socket.destroy();
      if (routeKey !== undefined) this.#sessions.delete(routeKey);
      throw toTlsError(error, hostname, this.trust.whereToAdd);
    }
  }

  #keepSession(routeKey: string, session: Buffer): void {
    this.#sessions.delete(routeKey);
    if (this.#sessions.set(routeKey, session).size <= MOST_SESSIONS) return;
    const [oldest = routeKey] = this.#sessions.keys();
    this.#sessions.delete(oldest);
  }
}
