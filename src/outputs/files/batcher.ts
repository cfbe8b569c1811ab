// Gathers the chunks of a file into pieces that are worth writing.
import { gzipSync } from 'node:zlib';
import { type Chunk, toBytes } from '../formats/types.ts';

/** Enough for gzip to find its repeats, however few items come at a time. */
const GZIP_MEMBER = 1 << 20;

/** Holds chunks until they are taken as one piece, which with `gzip` is a gzip member. */
export class ChunkBatcher {
  readonly #held: Uint8Array[] = [];
  #heldLength = 0;

  constructor(private readonly gzip: boolean) {}

  get isDue(): boolean {
    return !this.gzip || this.#heldLength >= GZIP_MEMBER;
  }

  add(chunk: Chunk): void {
    const bytes = toBytes(chunk);
    this.#held.push(bytes);
    this.#heldLength += bytes.length;
  }

  take(): Uint8Array {
    const held = this.#held.splice(0);
    this.#heldLength = 0;
    const bytes = Buffer.concat(held);
    return this.gzip && held.length > 0 ? gzipSync(bytes) : bytes;
  }
}
