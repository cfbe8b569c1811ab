// Unpacks a gzip file or a zip file, within a limit on size.
import zlib from 'node:zlib';
import { codeOf, messageOf, PageError } from '../core/errors.ts';
import { count, formatSize } from '../core/units.ts';

const DIRECTORY_END = Buffer.from('PK\x05\x06', 'latin1');
const DIRECTORY_END_64 = Buffer.from('PK\x06\x06', 'latin1');
const DIRECTORY_END_LENGTH = 22;
const PIECE_BYTES = 1 << 18;
const DIRECTORY_ENTRY = 0x02014b50;
/** In the place of a size or an offset, this says that the Zip64 field has it. */
const IN_ZIP_64 = 0xffffffff;
const MOST_TRAILING_BLANKS = 64;
const [STORED, DEFLATED] = [0, 8];
/** Folders, and what macOS and Windows add unasked. */
const NO_FILE = /\/$|^__MACOSX\/|(?:^|\/)(?:\.DS_Store|Thumbs\.db)$/;

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;
export const isZip = (bytes: Uint8Array): boolean =>
  bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3 && bytes[3] === 4;

export function unpackingError(error: unknown, mostBytes: number): PageError {
  if (error instanceof PageError) return error;
  if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE')
    return new PageError(
      'too_large',
      `the file is larger than ${formatSize(mostBytes)} when unpacked (limits.response_size)`,
    );
  const cause = error instanceof RangeError ? 'it is cut short' : messageOf(error);
  return new PageError('bad_archive', `the file cannot be unpacked: ${cause}`);
}

/** Scripts often print a line break after the file, which zlib takes for the start of another. */
function gunzipOnce(packed: Buffer, maxOutputLength: number): Buffer {
  try {
    return zlib.gunzipSync(packed, { maxOutputLength });
  } catch (error) {
    const blanks = /[\t\n\r ]+$/.exec(packed.subarray(-MOST_TRAILING_BLANKS).toString('latin1'))?.[0];
    if (!blanks || codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw error;
    return zlib.gunzipSync(packed.subarray(0, -blanks.length), { maxOutputLength });
  }
}

/** Servers often compress a gzip file once more. */
export function gunzip(packed: Buffer, mostBytes: number): Buffer {
  const bytes = gunzipOnce(packed, mostBytes);
  return isGzip(bytes) ? gunzipOnce(bytes, mostBytes) : bytes;
}

interface ZipEntry {
  isEncrypted: boolean;
  method: number;
  checksum: number;
  packedSize: number;
  offset: number;
}

/** The numbers of an entry's Zip64 field, which are there only for those that did not fit. */
function wideNumbers(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const length = Math.floor(extra.readUInt16LE(at + 2) / 8);
    return Array.from({ length }, (_, index) => Number(extra.readBigUInt64LE(at + 4 + 8 * index)));
  }
  return [];
}

function directoryStart(bytes: Buffer): number {
  const end = bytes.lastIndexOf(DIRECTORY_END);
  if (end < 0) throw new Error('it is cut short');
  const start = bytes.readUInt32LE(end + 16);
  return start === IN_ZIP_64 ? Number(bytes.readBigUInt64LE(bytes.lastIndexOf(DIRECTORY_END_64, end) + 48)) : start;
}

/** The files in a zip. All that are read from it share one limit, whatever sizes it claims for them. */
export class ZipFile {
  /** How many bytes have been read from it. */
  size = 0;
  readonly #entries = new Map<string, ZipEntry>();

  constructor(
    private readonly bytes: Buffer,
    private readonly mostBytes: number,
  ) {
    for (let at = directoryStart(bytes); bytes.readUInt32LE(at) === DIRECTORY_ENTRY; ) {
      const nameEnd = at + 46 + bytes.readUInt16LE(at + 28);
      const extraEnd = nameEnd + bytes.readUInt16LE(at + 30);
      const wide = wideNumbers(bytes.subarray(nameEnd, extraEnd));
      const [, packedSize = 0, offset = 0] = [24, 20, 42]
        .map((field) => bytes.readUInt32LE(at + field))
        .map((number) => (number === IN_ZIP_64 ? wide.shift() : number));
      const name = bytes.toString('utf8', at + 46, nameEnd).replaceAll('\\', '/');
      const isEncrypted = (bytes.readUInt16LE(at + 8) & 1) === 1;
      const [method, checksum] = [bytes.readUInt16LE(at + 10), bytes.readUInt32LE(at + 16)];
      if (!NO_FILE.test(name)) this.#entries.set(name, { isEncrypted, method, checksum, packedSize, offset });
      at = extraEnd + bytes.readUInt16LE(at + 32);
    }
  }

  has(name: string): boolean {
    return this.#entries.has(name);
  }

  /** Throws if it holds more files than one, or none. */
  onlyName(): string {
    const names = [...this.#entries.keys()];
    if (names.length === 1 && names[0]) return names[0];
    const shown = names
      .slice(0, 3)
      .map((name) => JSON.stringify(name.slice(0, 60)))
      .join(', ');
    const held = `${count(names.length, 'file')} (${shown}${names.length > 3 ? ', …' : ''})`;
    throw new PageError('bad_archive', `only a zip of one file can be read, and this holds ${held}`);
  }

  get comment(): string {
    return this.bytes.toString('utf8', this.bytes.lastIndexOf(DIRECTORY_END) + DIRECTORY_END_LENGTH);
  }

  #packed(name: string): ZipEntry & { packed: Buffer } {
    const entry = this.#entries.get(name);
    if (!entry) throw new Error(`it has no ${name}`);
    const { isEncrypted, method, packedSize, offset } = entry;
    if (isEncrypted) throw new Error('it has a password');
    if (method !== STORED && method !== DEFLATED) throw new Error('it is not packed with Deflate');
    const start = offset + 30 + this.bytes.readUInt16LE(offset + 26) + this.bytes.readUInt16LE(offset + 28);
    return { ...entry, packed: this.bytes.subarray(start, start + packedSize) };
  }

  /** A file in pieces, of any size. A wrong checksum shows only after the last. */
  async *stream(name: string): AsyncIterable<Buffer> {
    const { method, checksum, packed } = this.#packed(name);
    const pieces: AsyncIterable<Buffer> | Buffer[] =
      method === STORED ? [packed] : zlib.createInflateRaw({ chunkSize: PIECE_BYTES }).end(packed);
    let sum = 0;
    for await (const piece of pieces) {
      sum = zlib.crc32(piece, sum);
      yield piece;
    }
    if (sum !== checksum) throw new Error('its checksum is wrong');
  }

  read(name: string): Buffer {
    const { method, checksum, packed } = this.#packed(name);
    const maxOutputLength = Math.max(1, this.mostBytes - this.size);
    const content = method === STORED ? packed : zlib.inflateRawSync(packed, { maxOutputLength });
    if (zlib.crc32(content) !== checksum) throw new Error('its checksum is wrong');
    this.size += content.length;
    return content;
  }
}
