// A buffered reader for parsing a stream of bytes.

/** Reads a stream of chunks by lines and lengths. It never closes its source. */
export class ByteReader {
  readonly #source: AsyncIterator<Buffer>;
  readonly #returned: Buffer[] = [];

  constructor(source: AsyncIterable<Buffer>) {
    this.#source = source[Symbol.asyncIterator]();
  }

  /** Undefined at the end. */
  async next(): Promise<Buffer | undefined> {
    return this.#returned.pop() ?? (await this.#source.next()).value;
  }

  putBack(bytes: Buffer): void {
    if (bytes.length > 0) this.#returned.push(bytes);
  }

  /** Fewer bytes only at the end. */
  async take(length: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for await (const chunk of this.rest(length)) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  async peek(length: number): Promise<Buffer> {
    const bytes = await this.take(length);
    this.putBack(bytes);
    return bytes;
  }

  /** The text before the next `end` byte, one character for each byte. Undefined if the stream ends first. */
  async until(end: number, most: number, tooLong: () => Error): Promise<string | undefined> {
    let text = '';
    for (let chunk = await this.next(); chunk; chunk = await this.next()) {
      const index = chunk.indexOf(end);
      text += chunk.toString('latin1', 0, index < 0 ? chunk.length : index);
      if (text.length > most) throw tooLong();
      if (index < 0) continue;
      this.putBack(chunk.subarray(index + 1));
      return text;
    }
    return undefined;
  }

  async line(most: number, tooLong: () => Error): Promise<string | undefined> {
    const text = await this.until(0x0a, most, tooLong);
    return text?.endsWith('\r') ? text.slice(0, -1) : text;
  }

  /** Returns how many bytes it gave. */
  async *rest(most = Number.POSITIVE_INFINITY): AsyncGenerator<Buffer, number> {
    let given = 0;
    while (given < most) {
      const chunk = await this.next();
      if (!chunk) break;
      const wanted = chunk.subarray(0, most - given);
      this.putBack(chunk.subarray(wanted.length));
      given += wanted.length;
      yield wanted;
    }
    return given;
  }

  async *exactly(length: number, tooShort: () => Error): AsyncGenerator<Buffer> {
    if ((yield* this.rest(length)) < length) throw tooShort();
  }
}
