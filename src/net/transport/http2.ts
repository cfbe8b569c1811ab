// An HTTP/2 connection, on Node's client.
import type { ClientHttp2Session, ClientHttp2Stream } from 'node:http2';
import http2 from 'node:http2';
import type { Socket } from 'node:net';
import { cutShort } from './failure.ts';
import { type Connection, IDLE_MS, MOST_HEADER_BYTES, type Receiver, type WireRequest } from './wire.ts';

const STREAM_WINDOW = 2 ** 20;
const SESSION_WINDOW = 16 * 2 ** 20;

/**
 * One HTTP/2 session, which carries all of a route's requests. It uses Node's client, because undici's drops the
 * responses under way when a server says GOAWAY, as nginx does after every thousand requests.
 */
export class Http2Connection implements Connection {
  used = false;
  readonly #session: ClientHttp2Session;
  readonly #idleTimer: NodeJS.Timeout;
  #streams = 0;
  #retired = false;

  constructor(
    readonly socket: Socket,
    private readonly onIdle: (connection: Http2Connection) => void,
  ) {
    this.#session = http2.connect('https://connected.invalid', {
      createConnection: () => socket,
      maxHeaderListPairs: 4096,
      maxSessionMemory: 64,
      settings: { enablePush: false, initialWindowSize: STREAM_WINDOW, maxHeaderListSize: MOST_HEADER_BYTES },
    });
    // Each stream hears of the session's errors.
    this.#session.on('error', () => {});
    this.#session.once('connect', () => this.#session.destroyed || this.#session.setLocalWindowSize(SESSION_WINDOW));
    this.#idleTimer = setTimeout(() => this.#streams === 0 && this.destroy(), IDLE_MS).unref();
    socket.once('close', () => clearTimeout(this.#idleTimer));
  }

  get isOpen(): boolean {
    return !this.#retired && !this.#session.closed && !this.#session.destroyed;
  }

  send({ method, path, headers, body }: WireRequest, receiver: Receiver): (timedOut: boolean) => void {
    this.used = true;
    const { host, te: _te, 'proxy-connection': _proxy, 'http2-settings': _settings, ...others } = headers;
    const length = body === undefined ? undefined : { 'content-length': Buffer.byteLength(body) };
    const stream = this.#session.request(
      { ':method': method, ':scheme': 'https', ':authority': host, ':path': path, ...others, ...length },
      { endStream: body === undefined },
    );
    if (this.#streams++ === 0) this.#session.ref();
    this.#listen(stream, receiver);
    if (body !== undefined) stream.end(body);
    receiver.onSent();
    return (timedOut) => {
      // The session itself may be dead, so the next request gets a new one.
      this.#retired ||= timedOut;
      stream.close(http2.constants.NGHTTP2_CANCEL);
      stream.destroy();
    };
  }

  destroy(): void {
    this.#session.destroy();
    this.socket.destroy();
  }

  #listen(stream: ClientHttp2Stream, receiver: Receiver): void {
    let answered = false;
    stream.on('error', (error) => receiver.onError(error));
    stream.once('response', ({ ':status': status, ...headers }) => {
      answered = true;
      receiver.onHead(Number(status), Object.fromEntries(Object.entries(headers)), () => stream.resume());
    });
    stream.on('data', (chunk: Buffer) => receiver.onData(chunk) || stream.pause());
    // Node also ends a stream that was reset, or whose socket closed.
    stream.once('end', () => answered && !stream.rstCode && !stream.destroyed && receiver.onEnd());
    stream.once('close', () => {
      receiver.onError(cutShort());
      if (--this.#streams > 0) return;
      if (!this.isOpen) return this.destroy();
      this.#session.unref();
      this.#idleTimer.refresh();
      this.onIdle(this);
    });
  }
}
