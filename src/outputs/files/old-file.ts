// Reads a file that is about to be appended to.
import fs from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf } from '../../core/errors.ts';
import { type UserFileEncoding, userFileEncoding } from '../../core/user-file.ts';
import type { Chunk, Encoder } from '../formats/types.ts';

/** How much of each end of a file is looked at. */
const WINDOW = 1 << 20;

/** The file that exists cannot be appended to. The message is the cause, as in "it is not valid JSON". */
export class CannotAppendError extends Error {
  constructor(
    cause: string,
    readonly remedy = 'mend it, move it away, or overwrite it',
  ) {
    super(cause);
  }
}

interface OldFileSource {
  file: string;
  isCompressed: boolean;
  warn(message: string): void;
}

interface Ends {
  first: Buffer;
  last: Buffer;
  size: number;
}

async function* bytesOf({ file, isCompressed }: OldFileSource): AsyncIterable<Buffer> {
  const stored = fs.createReadStream(file, { highWaterMark: WINDOW });
  try {
    yield* isCompressed ? pipeline(stored, createGunzip({ chunkSize: WINDOW }), () => {}) : stored;
  } catch (error) {
    throw codeOf(error)?.startsWith('Z_') ? new CannotAppendError('it is not a gzip file, or is cut off') : error;
  }
}

export function readAt(fd: number, start: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  return bytes.subarray(0, fs.readSync(fd, bytes, 0, length, start));
}

async function endsOf(source: OldFileSource, fd: number): Promise<Ends> {
  if (!source.isCompressed) {
    const { size } = fs.fstatSync(fd);
    return { first: readAt(fd, 0, WINDOW), last: readAt(fd, Math.max(0, size - WINDOW), WINDOW), size };
  }
  const ends = { first: Buffer.alloc(0), last: Buffer.alloc(0), size: 0 };
  for await (const bytes of bytesOf(source)) {
    if (ends.size < WINDOW) ends.first = Buffer.concat([ends.first, bytes]).subarray(0, WINDOW);
    ends.last = Buffer.concat([ends.last, bytes]).subarray(-WINDOW);
    ends.size += bytes.length;
  }
  return ends;
}

async function decoderFor(encoding: UserFileEncoding, ignoreBOM = false) {
  // Node's own decoder reads windows-1252 as Latin-1.
  const Decoder =
    encoding === 'windows-1252' ? (await import('@exodus/bytes/encoding-lite.js')).TextDecoder : TextDecoder;
  return new Decoder(encoding, { ignoreBOM });
}

/** A file that is to be appended to, as text: decompressed, decoded, and without its byte-order mark. */
export class OldFile {
  readonly head: string;
  readonly byteOrderMark: string;
  /** `head` and `tail` are each the whole text. */
  readonly isWhole: boolean;
  readonly isBlank: boolean;
  readonly isCompressed: boolean;

  private constructor(
    private readonly source: OldFileSource,
    private readonly ends: Ends,
    readonly encoding: UserFileEncoding,
    start: string,
    readonly tail: string,
  ) {
    this.byteOrderMark = start.startsWith('\ufeff') ? '\ufeff' : '';
    this.head = start.slice(this.byteOrderMark.length);
    this.isWhole = ends.size <= WINDOW;
    this.isBlank = this.isWhole && this.head.trim() === '';
    this.isCompressed = source.isCompressed;
  }

  /** Takes it for UTF-8 unless it is UTF-16: telling windows-1252 needs all of it read. */
  static async read(source: OldFileSource, fd: number): Promise<OldFile> {
    const ends = await endsOf(source, fd);
    const encoding = userFileEncoding(ends.first);
    return OldFile.#decode(source, ends, encoding === 'windows-1252' ? 'utf-8' : encoding);
  }

  static async #decode(source: OldFileSource, ends: Ends, encoding: UserFileEncoding): Promise<OldFile> {
    const start = (await decoderFor(encoding, true)).decode(ends.first);
    return new OldFile(source, ends, encoding, start, (await decoderFor(encoding)).decode(ends.last));
  }

  /** Whether its start, at least, is what `encode` would give. */
  get isUnicode(): boolean {
    // The window may end inside a character.
    const start = this.encode(this.byteOrderMark + this.head).subarray(0, WINDOW - 4);
    return this.ends.first.subarray(0, WINDOW - 4).equals(start);
  }

  async withCheckedEncoding(): Promise<OldFile> {
    if (this.encoding !== 'utf-8') return this;
    const strict = new TextDecoder('utf-8', { fatal: true });
    try {
      for await (const bytes of bytesOf(this.source)) strict.decode(bytes, { stream: true });
      strict.decode();
      return this;
    } catch (error) {
      if (!(error instanceof TypeError)) throw error;
      if (this.byteOrderMark) throw new CannotAppendError('it is marked as UTF-8, but some of it is not');
      if (this.head.includes('\0')) throw new CannotAppendError('it is not a text file');
      return OldFile.#decode(this.source, this.ends, 'windows-1252');
    }
  }

  async *texts(): AsyncIterable<string> {
    const decoder = await decoderFor(this.encoding);
    for await (const bytes of bytesOf(this.source)) yield decoder.decode(bytes, { stream: true });
    yield decoder.decode();
  }

  /** As UTF-16 if the file is, else as UTF-8. */
  readonly encode = (text: string): Uint8Array => {
    if (!this.encoding.startsWith('utf-16')) return Buffer.from(text);
    const bytes = Buffer.from(text.toWellFormed(), 'utf16le');
    return this.encoding === 'utf-16be' ? bytes.swap16() : bytes;
  };

  /** `message` is shown after the file's name. */
  warn(message: string): void {
    this.source.warn(message);
  }
}

export function inEncodingOf(old: OldFile, encoder: Encoder): Encoder {
  if (!old.isUnicode) throw new CannotAppendError('it is not in UTF-8 or UTF-16');
  const encode = (chunk: Chunk) => (typeof chunk === 'string' ? old.encode(chunk) : chunk);
  return {
    head: encode(encoder.head),
    add: async (entries) => encode(await encoder.add(entries)),
    foot: async () => encode(await encoder.foot()),
  };
}
