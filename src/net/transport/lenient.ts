// A forgiving HTTP/1.1 parser, for servers whose responses undici refuses.
import type { Socket } from 'node:net';
import { PageError } from '../../core/errors.ts';
import type { ResponseHeaders } from '../../core/response.ts';
import { ByteReader } from './byte-reader.ts';
import { cutShort, headersTooLarge } from './failure.ts';
import { trimBlanks } from './http1.ts';
import {
  addHeader,
  type Connection,
  declaredLength,
  hasNoBody,
  MOST_HEADER_BYTES,
  type Receiver,
  type WireRequest,
} from './wire.ts';

const MOST_CHUNK_LINE_BYTES = 16 * 1024;

const invalid = (what: string) => new PageError('bad_response', `the response is not valid HTTP: ${what}`);

export function formatHead({ method, path, headers }: WireRequest): Buffer {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
}

/** The first head that is not a 1xx. Folded lines are joined, and lines that are no header are passed over. */
export async function readHead(input: ByteReader): Promise<{ status: number; headers: ResponseHeaders }> {
  let room = MOST_HEADER_BYTES;
  const readLine = async () => {
    const line = await input.line(room, headersTooLarge);
    if (line === undefined) throw cutShort();
    room -= line.length + 1;
    return line;
  };
  for (;;) {
    let statusLine = '';
    while (trimBlanks(statusLine) === '') statusLine = await readLine();
    const status = Number(/^.{0,4}HTTP(?:\/[\d.]*)?[ \t]+([1-9]\d\d)(?!\d)/i.exec(statusLine)?.[1]);
    if (!status) throw invalid('it has no status line');
    const lines: string[] = [];
    for (let line = await readLine(); line !== ''; line = await readLine())
      lines.push(/^[ \t]/.test(line) && lines.length > 0 ? `${lines.pop()} ${trimBlanks(line)}` : line);
    if (status === 101) throw invalid('it switches to another protocol');
    if (status < 200) continue;
    const headers: ResponseHeaders = {};
    for (const line of lines) {
      const colon = line.indexOf(':');
      const name = trimBlanks(line.slice(0, Math.max(colon, 0))).toLowerCase();
      const value = trimBlanks(line.slice(colon + 1)).replace(/[\0\r]/g, ' ');
      if (/^[\w!#$%&'*+.^`|~-]+$/.test(name)) addHeader(headers, name, value);
    }
    return { status, headers };
  }
}

async function* readChunks(input: ByteReader): AsyncGenerator<Buffer> {
  const broken = () => invalid('its chunks are broken');
  for (;;) {
    const line = await input.line(MOST_CHUNK_LINE_BYTES, broken);
    if (line === undefined) throw cutShort();
    if (line === '') continue;
    const size = Number.parseInt(/^[ \t]*([\da-f]+)[ \t]*(;|$)/i.exec(line)?.[1] ?? '', 16);
    if (Number.isNaN(size)) throw broken();
    if (size === 0) return;
    yield* input.exactly(size, cutShort);
  }
}

function readBody(input: ByteReader, headers: ResponseHeaders): AsyncIterable<Buffer> {
  if (/chunked/i.test(String(headers['transfer-encoding']))) return readChunks(input);
  const lengths = new Set(String(headers['content-length']).split(',').map(trimBlanks));
  if (lengths.size > 1) throw invalid('it declares different lengths');
  const length = declaredLength(headers);
  return Number.isNaN(length) ? input.rest() : input.exactly(length, cutShort);
}

/** One HTTP/1.1 exchange, read as forgivingly as browsers do. The socket is not used again, as its framing is unsure. */
export class LenientConnection implements Connection {
  readonly used = false;

  constructor(private readonly socket: Socket) {}

  send(request: WireRequest, receiver: Receiver): () => void {
    this.#exchange(request, receiver)
      .then(
        () => receiver.onEnd(),
        (error) => receiver.onError(error),
      )
      .finally(this.destroy);
    return this.destroy;
  }

  readonly destroy = (): void => {
    this.socket.destroy();
  };

  async #exchange(request: WireRequest, receiver: Receiver): Promise<void> {
    const { method, body = '' } = request;
    const headers: Record<string, string> = { ...request.headers, connection: 'close' };
    if (body.length > 0 || method.startsWith('P')) headers['content-length'] = String(Buffer.byteLength(body));
    receiver.onSent();
    this.socket.write(Buffer.concat([formatHead({ ...request, headers }), Buffer.from(body)]));
    const input = new ByteReader(this.socket);
    const head = await readHead(input);
    const chunks = hasNoBody(method, head.status) ? [] : readBody(input, head.headers);
    let resume = () => {};
    receiver.onHead(head.status, head.headers, () => resume());
    for await (const chunk of chunks) {
      if (!receiver.onData(chunk)) await new Promise<void>((resolve) => (resume = resolve));
    }
  }
}
