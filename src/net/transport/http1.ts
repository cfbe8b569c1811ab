// An HTTP/1.1 connection, on undici's client.
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { Client, Dispatcher } from 'undici';
import { PageError } from '../../core/errors.ts';
import type { ResponseHeaders } from '../../core/response.ts';
import { cutShort } from './failure.ts';
import { addHeader, type Connection, IDLE_MS, MOST_HEADER_BYTES, type Receiver, type WireRequest } from './wire.ts';

// undici's index also loads fetch, WebSocket, caches and mocks, which takes three times as long.
const UndiciClient: typeof Client = createRequire(import.meta.url)('undici/lib/dispatcher/client.js');

/** One HTTP/1.1 socket, which carries one request at a time. It is its own undici handler, to allocate less. */
export class Http1Connection implements Connection, Dispatcher.DispatchHandler {
  used = false;
  readonly #client: Client;
  #receiver: Receiver | undefined;
  #endsWithSocket = false;

  constructor(
    readonly socket: Socket,
    private readonly onIdle: (connection: Http1Connection) => void,
  ) {
    // The origin is a placeholder: the socket is open already, and each request has its own `host`.
    this.#client = new UndiciClient('http://connected.invalid', {
      connect: (_options, callback) =>
        queueMicrotask(() => (socket.destroyed ? callback(cutShort(), null) : callback(null, socket))),
      maxHeaderSize: MOST_HEADER_BYTES,
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: IDLE_MS,
      keepAliveMaxTimeout: IDLE_MS,
    });
  }

  send(request: WireRequest, receiver: Receiver): () => void {
    this.used = true;
    this.#receiver = receiver;
    this.#client.dispatch(request, this);
    return this.destroy;
  }

  readonly destroy = (): void => {
    this.socket.destroy();
  };

  onConnect(): void {
    this.#receiver?.onSent();
  }

  onHeaders(status: number, raw: Buffer[], resume: () => void): boolean {
    // undici would fail an assertion on these, inside the parser that all connections share.
    if (status < 100 || status === 101)
      throw new PageError('bad_response', `the response has the status ${status}, which no page has`);
    if (status < 200) return true;
    const headers: ResponseHeaders = {};
    for (let index = 0; index < raw.length; index += 2) {
      const name = raw[index]?.toString('latin1').toLowerCase() ?? '';
      addHeader(headers, name, trimBlanks(raw[index + 1]?.toString('latin1') ?? ''));
    }
    this.#endsWithSocket = headers['content-length'] === undefined && headers['transfer-encoding'] === undefined;
    this.#receiver?.onHead(status, headers, resume);
    return true;
  }

  onData(chunk: Buffer): boolean {
    return this.#receiver?.onData(chunk) ?? true;
  }

  onComplete(): void {
    // undici takes a reset for the end of such a body.
    if (this.#endsWithSocket && this.socket.errored) {
      this.onError(this.socket.errored);
      return;
    }
    const receiver = this.#receiver;
    this.#receiver = undefined;
    if (!this.socket.destroyed) this.onIdle(this);
    receiver?.onEnd();
  }

  onError(error: Error): void {
    const receiver = this.#receiver;
    this.#receiver = undefined;
    this.socket.destroy();
    receiver?.onError(error);
  }
}

/** Not `trim`, which would take the byte 0xA0 off the end of a UTF-8 character. */
export function trimBlanks(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charCodeAt(start) <= 32) start++;
  while (end > start && text.charCodeAt(end - 1) <= 32) end--;
  return text.slice(start, end);
}
