// Collects a response's body within its size limit.
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { messageOf, PageError } from '../../core/errors.ts';
import { formatSize } from '../../core/units.ts';
import { decode, decodeAtOnce } from './encodings.ts';

export const NO_BYTES = Buffer.alloc(0);
/** A compressed body up to this size is gathered first, and decompressed in one call. */
const MOST_GATHERED_BYTES = 384 * 1024;
const STREAM_BUFFER_BYTES = 128 * 1024;
const MOST_LOOSE_CHUNKS = 1024;

export interface BodyReaderOptions {
  maxBytes: number;
  truncate: boolean;
  encodings: string[] | undefined;
  sink: Writable | undefined;
  resume(): void;
}

export interface BodyListener {
  succeed(body: Buffer): void;
  fail(error: unknown): void;
}

export const tooLarge = (maxBytes: number) =>
  new PageError('too_large', `the response is larger than the limit of ${formatSize(maxBytes)}`);

/** Chunks in memory. Many small ones are joined as they come, or their overhead would dwarf the size limit. */
class Chunks {
  size = 0;
  readonly #chunks: Buffer[] = [];
  #joined = 0;

  add(chunk: Buffer): void {
    this.size += chunk.length;
    if (this.#chunks.push(chunk) - this.#joined >= MOST_LOOSE_CHUNKS)
      this.#chunks.push(Buffer.concat(this.#chunks.splice(this.#joined++)));
  }

  join(): Buffer {
    return this.#chunks.length > 1 ? Buffer.concat(this.#chunks, this.size) : (this.#chunks[0] ?? NO_BYTES);
  }
}

/** Takes a body as it is sent, and gives it decompressed and within its limit, to memory or to a sink. */
export class BodyReader {
  readonly #gathered = new Chunks();
  /** Only for a body that can't simply be gathered. */
  #stream: Readable | undefined;

  constructor(
    private readonly options: BodyReaderOptions,
    private readonly listener: BodyListener,
  ) {
    if (options.sink) this.#startStream();
  }

  /** False asks for a pause. */
  write(chunk: Buffer): boolean {
    if (this.#stream) return chunk.length === 0 || this.#stream.push(chunk);
    const { encodings, maxBytes, truncate } = this.options;
    this.#gathered.add(chunk);
    if (encodings) {
      if (this.#gathered.size > MOST_GATHERED_BYTES) this.#startStream();
    } else if (this.#gathered.size > maxBytes) {
      if (truncate) this.listener.succeed(this.#gathered.join().subarray(0, maxBytes));
      else this.listener.fail(tooLarge(maxBytes));
    }
    return true;
  }

  end(): void {
    if (!this.#stream) {
      const { encodings, maxBytes } = this.options;
      const sent = this.#gathered.join();
      const body = encodings && sent.length > 0 ? decodeAtOnce(encodings, sent, maxBytes) : sent;
      if (body) this.listener.succeed(body);
      else this.#startStream();
    }
    this.#stream?.push(null);
  }

  /** Also destroys a sink that has not got its whole body. */
  destroy(error?: PageError): void {
    this.#stream?.destroy();
    if (error) this.options.sink?.destroy(error);
  }

  #startStream(): void {
    const { encodings = [], resume } = this.options;
    // `read` may be called inside a parser's callback, where no parser can be resumed.
    this.#stream = new Readable({ highWaterMark: STREAM_BUFFER_BYTES, read: () => queueMicrotask(resume) });
    if (this.#gathered.size > 0) this.#stream.push(this.#gathered.join());
    this.#deliver(this.#limit(decode(encodings, this.#stream))).then(
      (body) => this.listener.succeed(body),
      (error) => this.listener.fail(error),
    );
  }

  async *#limit(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const { maxBytes, truncate } = this.options;
    let room = maxBytes;
    for await (const chunk of chunks) {
      if (chunk.length > room && !truncate) throw tooLarge(maxBytes);
      yield chunk.subarray(0, room);
      room -= chunk.length;
      if (room < 0) return;
    }
  }

  async #deliver(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
    const { sink } = this.options;
    const kept = new Chunks();
    if (!sink) for await (const chunk of chunks) kept.add(chunk);
    else {
      await pipeline(Readable.from(chunks, { objectMode: false }), sink).catch((error) => {
        if (error instanceof PageError) throw error;
        throw new PageError('not_saved', `the body could not be saved: ${messageOf(error)}`);
      });
    }
    return kept.join();
  }
}
