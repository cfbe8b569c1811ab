// Decompresses gzip, deflate, Brotli and zstd bodies, including mislabelled ones.
import type { Transform } from 'node:stream';
import zlib from 'node:zlib';
import { codeOf, PageError } from '../../core/errors.ts';
import { headerValue, type ResponseHeaders } from '../../core/response.ts';
import { ByteReader } from './byte-reader.ts';

type Decompressor = Transform & zlib.Zlib;

const { createZstdDecompress } = zlib as { createZstdDecompress?(): Decompressor };
export const ACCEPTED_ENCODINGS = `gzip, deflate, br${createZstdDecompress ? ', zstd' : ''}`;

const KNOWN = /^(x-)?gzip$|^deflate$|^br$|^zstd$/;
const MOST_LAYERS = 5;
const SNIFFED_BYTES = 256;
/** Above this, decompressing at once would hold up the main thread. */
const MOST_BYTES_AT_ONCE = 2 * 2 ** 20;
const MOST_BELIEVED_RATIO = 20;

const cutShort = () => new PageError('bad_encoding', 'the compressed body is cut short', true);
const damaged = () => new PageError('bad_encoding', 'the compressed body is damaged', true);

const isGzip = (start: Buffer) => start[0] === 0x1f && start[1] === 0x8b;
const isZstd = (start: Buffer) => start.length >= 4 && start.readUInt32LE() === 0xfd2fb528;
const isZlib = (start: Buffer) =>
  start.length >= 2 && ((start[0] ?? 0) & 0x8f) === 8 && start.readUInt16BE() % 31 === 0;

/** Brotli and raw deflate have no signature, but never read as text. */
function isText(start: Buffer): boolean {
  const text = start.toString('utf8', 0, SNIFFED_BYTES);
  if (/^\s*<(!doctype|html|\?xml)/i.test(text)) return true;
  // The cut may fall inside a character.
  return !/[^\P{Cc}\t\n\r]|\ufffd/u.test(start.length < SNIFFED_BYTES ? text : text.slice(0, -1));
}

/** The compressions to undo, outermost first. Unknown labels are ignored. */
export function encodingsOf(headers: ResponseHeaders): string[] | undefined {
  const transfer = headerValue(headers, 'transfer-encoding');
  if (headers['content-encoding'] === undefined && (transfer === undefined || transfer === 'chunked')) return undefined;
  const labels = `${headerValue(headers, 'content-encoding') ?? ''},${transfer ?? ''}`.toLowerCase().split(/[\s,]+/);
  const known = labels.filter((label) => KNOWN.test(label)).reverse();
  if (known.length > MOST_LAYERS)
    throw new PageError('bad_encoding', `the body is compressed more than ${MOST_LAYERS} times over`);
  return known.length > 0 ? known : undefined;
}

/** Runs one compressed stream through a decompressor, and leaves what follows it in the input. */
async function* inflate(decompressor: Decompressor, input: ByteReader): AsyncGenerator<Buffer> {
  let wake = () => {};
  decompressor.once('close', () => wake());
  const writeInput = async () => {
    let written = 0;
    for (let chunk = await input.next(); chunk; chunk = await input.next()) {
      written += chunk.length;
      await new Promise<void>((resolve) => {
        wake = resolve;
        decompressor.write(chunk, () => resolve());
      });
      const unused = written - decompressor.bytesWritten;
      if (unused > 0) input.putBack(chunk.subarray(chunk.length - unused));
      if (unused > 0 || decompressor.destroyed) break;
    }
    decompressor.end();
  };
  const writing = writeInput().catch((error) => decompressor.destroy(error));
  try {
    yield* decompressor;
  } catch (error) {
    if (error instanceof PageError) throw error;
    throw codeOf(error) === 'Z_BUF_ERROR' ? cutShort() : damaged();
  }
  await writing;
}

/** RFC 1952. The members are read here, because zlib fails on the bytes that servers add after the last. */
async function* gunzip(input: ByteReader): AsyncGenerator<Buffer> {
  do {
    const flags = (await input.take(10))[3] ?? 0;
    if (flags & 4) {
      const [low = 0, high = 0] = await input.take(2);
      await input.take(low + high * 256);
    }
    for (const textFlag of [8, 16]) if (flags & textFlag) await input.until(0, 2 ** 16, damaged);
    if (flags & 2) await input.take(2);
    if ((await input.peek(1)).length === 0) throw cutShort();
    let checksum = 0;
    for await (const chunk of inflate(zlib.createInflateRaw(), input)) {
      checksum = zlib.crc32(chunk, checksum);
      yield chunk;
    }
    // Without its trailer the content is still whole, and browsers show it.
    const trailer = await input.take(8);
    if (trailer.length >= 4 && trailer.readUInt32LE() !== checksum) throw damaged();
  } while (isGzip(await input.peek(2)));
}

/** One frame, by RFC 8878, 3.1.1. It is measured here, because Node's decoder accepts one that is cut short. */
async function* zstdFrame(input: ByteReader): AsyncGenerator<Buffer> {
  const flags = (await input.peek(5))[4] ?? 0;
  const isSingleSegment = flags & 32;
  const sizeBytes = flags >> 6 ? 2 ** (flags >> 6) : isSingleSegment ? 1 : 0;
  const dictionaryBytes = (1 << (flags & 3)) >> 1;
  yield* input.exactly(5 + (isSingleSegment ? 0 : 1) + dictionaryBytes + sizeBytes, cutShort);
  for (let block = 0; (block & 1) === 0; ) {
    const header = await input.peek(3);
    if (header.length < 3) throw cutShort();
    block = header.readUIntLE(0, 3);
    const isRun = (block & 6) === 2;
    yield* input.exactly(3 + (isRun ? 1 : block >> 3), cutShort);
  }
  if (flags & 4) yield* input.exactly(4, cutShort);
}

async function* unzstd(input: ByteReader): AsyncGenerator<Buffer> {
  if (!createZstdDecompress)
    throw new PageError('bad_encoding', 'the body is compressed with zstd, which needs Node 22.15 or later');
  do yield* inflate(createZstdDecompress(), new ByteReader(zstdFrame(input)));
  while (isZstd(await input.peek(4)));
}

/** The first bytes count for more than the label, which may be wrong. */
async function* decodeLayer(label: string, source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const input = new ByteReader(source);
  const start = await input.peek(SNIFFED_BYTES);
  if (isGzip(start)) yield* gunzip(input);
  else if (isZstd(start)) yield* unzstd(input);
  else if (isText(start)) yield* input.rest();
  else if (label === 'br') yield* inflate(zlib.createBrotliDecompress(), input);
  else if (label !== 'zstd' && isZlib(start)) yield* inflate(zlib.createInflate(), input);
  else if (label === 'deflate') yield* inflate(zlib.createInflateRaw(), input);
  else yield* input.rest();
}

export const decode = (encodings: string[], source: AsyncIterable<Buffer>): AsyncIterable<Buffer> =>
  encodings.reduce((inner, label) => decodeLayer(label, inner), source);

/** A gzip body ends with the size of its content. With room for it all, that need not be joined from pieces. */
function roomFor(gzip: Buffer): number {
  const claimed = gzip.readUInt32LE(gzip.length - 4);
  // A false claim must not make a small body hold much memory.
  const believed = Math.min(claimed, gzip.length * MOST_BELIEVED_RATIO, MOST_BYTES_AT_ONCE);
  return believed + zlib.constants.Z_MIN_CHUNK;
}

/** The quick way for a small, regular body. Undefined leaves it to `decode`, which also explains any failure. */
export function decodeAtOnce(encodings: string[], bytes: Buffer, maxBytes: number): Buffer | undefined {
  if (encodings.length > 1) return undefined;
  const options = { maxOutputLength: Math.min(maxBytes, MOST_BYTES_AT_ONCE) };
  try {
    if (isGzip(bytes)) return zlib.gunzipSync(bytes, { ...options, chunkSize: roomFor(bytes) });
    return encodings[0] === 'br' && !isText(bytes) ? zlib.brotliDecompressSync(bytes, options) : undefined;
  } catch {
    return undefined;
  }
}
