// Opens, reuses and closes the connections of each route.
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { Http1Connection } from './http1.ts';
import type { Http2Connection } from './http2.ts';
import { LenientConnection } from './lenient.ts';
import type { Connection, Route } from './wire.ts';

/** Past this, the connection that has been idle longest is closed. */
const MOST_IDLE = 512;
const MOST_LENIENT_ROUTES = 4096;

/** Keeps open connections for reuse. A route with none takes no memory, however many hosts a crawl has. */
export class ConnectionPool {
  readonly #free = new Map<string, Http1Connection[]>();
  readonly #sessions = new Map<string, Http2Connection>();
  /** Oldest first. */
  readonly #idle = new Set<Connection>();
  readonly #sockets = new Set<Socket>();
  readonly #lenientRoutes = new Set<string>();

  /** An open connection that can take a request now. */
  take({ key }: Route): Connection | undefined {
    if (this.#lenientRoutes.has(key)) return undefined;
    const free = this.#free.get(key);
    for (let connection = free?.pop(); connection; connection = free?.pop()) {
      this.#idle.delete(connection);
      if (!connection.socket.destroyed) return connection;
    }
    const session = this.#sessions.get(key);
    if (!session?.isOpen) return undefined;
    this.#idle.delete(session);
    return session;
  }

  async open(route: Route, signal: AbortSignal): Promise<Connection> {
    const isLenient = this.#lenientRoutes.has(route.key);
    const socket = await route.dial(isLenient ? ['http/1.1'] : ['h2', 'http/1.1'], signal);
    this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
    if (isLenient) return new LenientConnection(socket);
    const isHttp2 = route.secure && (socket as TLSSocket).alpnProtocol === 'h2';
    return isHttp2 ? this.#addHttp2(route, socket, signal) : this.#addHttp1(route.key, socket);
  }

  /** From now on, this route's responses are read leniently. */
  useLenientParser({ key }: Route): void {
    if (this.#lenientRoutes.size >= MOST_LENIENT_ROUTES) this.#lenientRoutes.clear();
    this.#lenientRoutes.add(key);
  }

  close(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  #addHttp1(key: string, socket: Socket): Connection {
    const connection = new Http1Connection(socket, () => {
      if (!this.#free.get(key)?.push(connection)) this.#free.set(key, [connection]);
      this.#markIdle(connection);
    });
    socket.once('close', () => {
      this.#idle.delete(connection);
      const others = this.#free.get(key)?.filter((other) => other !== connection);
      if (others?.length) this.#free.set(key, others);
      else this.#free.delete(key);
    });
    return connection;
  }

  async #addHttp2({ key }: Route, socket: Socket, signal: AbortSignal): Promise<Connection> {
    const { Http2Connection } = await import('./http2.ts');
    signal.throwIfAborted();
    // Requests that began together each connected; one session serves them all.
    const earlier = this.#sessions.get(key);
    if (earlier?.isOpen) {
      socket.destroy();
      this.#idle.delete(earlier);
      return earlier;
    }
    const session = new Http2Connection(socket, this.#markIdle);
    this.#sessions.set(key, session);
    socket.once('close', () => {
      this.#idle.delete(session);
      if (this.#sessions.get(key) === session) this.#sessions.delete(key);
    });
    return session;
  }

  readonly #markIdle = (connection: Connection): void => {
    if (this.#idle.add(connection).size <= MOST_IDLE) return;
    const [oldest = connection] = this.#idle;
    this.#idle.delete(oldest);
    oldest.destroy();
  };
}
