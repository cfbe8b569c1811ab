// Writes to standard output, a pipe or a device.
import fs from 'node:fs';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { codeOf } from '../../core/errors.ts';
import type { Json } from '../../core/json.ts';
import { printable } from '../../core/terminal.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import type { Chunk, Encoder } from '../formats/types.ts';
import { type Opened, type Output, type OutputContext, ReaderGoneError } from '../types.ts';

const { O_WRONLY, O_NONBLOCK = 0 } = fs.constants;
const GONE = new Set(['EPIPE', 'ECONNRESET', 'ERR_STREAM_DESTROYED', 'EOF']);
const LAST_WRITE_MS = 500;

type Stream = NodeJS.WritableStream & { isTTY?: boolean; destroy?(): void };

/** Keeps only the tabs and line ends that lay the text out. */
const forTerminal = (chunk: Chunk) =>
  (typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString()).replace(/[^\t\n]+/g, printable);

/** A blocking open of a pipe that has no reader could not be interrupted. */
async function openPipe(file: string, signal: AbortSignal): Promise<Stream> {
  for (;;) {
    try {
      return new net.Socket({ fd: fs.openSync(file, O_WRONLY | O_NONBLOCK), readable: false });
    } catch (error) {
      if (codeOf(error) !== 'ENXIO') throw error;
      await sleep(50, undefined, { signal });
    }
  }
}

export async function openDevice(file: string, signal: AbortSignal): Promise<Stream> {
  if (fs.statSync(file).isFIFO()) return openPipe(file, signal);
  const fd = fs.openSync(file, 'a');
  const { isatty } = await import('node:tty');
  return Object.assign(fs.createWriteStream(file, { fd }), { isTTY: isatty(fd) });
}

/** Standard output, a pipe or a device. Nothing can be taken back, so each start writes a whole document. */
export class StreamOutput implements Output {
  #stream: Stream | undefined;
  #head: Chunk;

  constructor(
    /** Undefined for standard output. */
    private readonly device: string | undefined,
    private readonly encoder: Encoder,
    private readonly gzip: boolean,
    private readonly context: OutputContext,
  ) {
    this.#head = encoder.head;
  }

  async open(): Promise<Opened> {
    this.#stream = this.device === undefined ? this.context.stdout : await openDevice(this.device, this.context.signal);
    this.#stream.on('error', this.#ignore);
    return { position: {} };
  }

  async write(entries: readonly JournalEntry[]): Promise<Json> {
    await this.#send(await this.encoder.add(entries));
    return {};
  }

  async close(): Promise<Json> {
    const stream = this.#stream;
    if (!stream) return {};
    try {
      await this.#send(await this.encoder.foot());
      stream.off('error', this.#ignore);
    } catch (error) {
      if (!(error instanceof ReaderGoneError)) throw error;
    } finally {
      this.#release();
    }
    return {};
  }

  /** Failures come to the callback of the write as well. */
  readonly #ignore = () => {};

  #release(): void {
    if (this.device !== undefined) this.#stream?.destroy?.();
    this.#stream = undefined;
  }

  async #send(chunk: Chunk): Promise<void> {
    const head = this.#head;
    this.#head = '';
    try {
      for (const part of [head, chunk]) if (part.length > 0) await this.#flush(part);
    } catch (error) {
      this.#release();
      throw GONE.has(codeOf(error) ?? '') ? new ReaderGoneError() : error;
    }
  }

  /** Settles when the reader has taken the bytes, so a slow reader slows the crawl. */
  #flush(chunk: Chunk): Promise<void> {
    const stream = this.#stream;
    if (!stream) throw new Error('it is not open');
    const bytes = stream.isTTY ? forTerminal(chunk) : this.gzip ? gzipSync(chunk) : chunk;
    // After the run was told to end at once, a reader that keeps up still gets the rest.
    const signal = this.context.signal.aborted ? AbortSignal.timeout(LAST_WRITE_MS) : this.context.signal;
    return new Promise((resolve, reject) => {
      const giveUp = () => reject(new Error('the run ended before its reader took everything'));
      signal.addEventListener('abort', giveUp, { once: true });
      stream.write(bytes, (error) => {
        signal.removeEventListener('abort', giveUp);
        if (error) reject(error);
        else resolve();
      });
    });
  }
}
