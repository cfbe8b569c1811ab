// Writes a file under a temporary name, and renames it when it is complete.
import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { Writable } from 'node:stream';
import { CrawlError, codeOf } from '../core/errors.ts';
import { resolveInside } from '../core/real-path.ts';

const PART_NAME = /^crawl-(\d+)-[\da-f]{12}\.part$/;
const OPENING_BYTES = 1024;
const ABANDONED_AFTER_MS = 86_400_000;

/** Makes a folder. It was inside the working directory when the spider was compiled, but a link may have come since. */
async function makeFolder(cwd: string, folder: string): Promise<void> {
  if (!resolveInside(cwd, folder)) throw new CrawlError('it leads outside the working directory');
  await fs.promises.mkdir(folder, { recursive: true });
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Removes the files among `names` that a killed run left half written. Another crawl may share the folder. */
export async function clearParts(folder: string, names: string[]): Promise<void> {
  for (const name of names) {
    const pid = Number(PART_NAME.exec(name)?.[1]);
    const file = pid ? path.join(folder, name) : undefined;
    const stats = file && (await fs.promises.lstat(file).catch(() => undefined));
    if (!file || !stats) continue;
    // In a container, each run has the same process id.
    const since = pid === process.pid ? performance.timeOrigin : Date.now() - ABANDONED_AFTER_MS;
    if (!isRunning(pid) || stats.mtimeMs < since) await fs.promises.rm(file, { force: true });
  }
}

/** A file that gets its name only when it is whole. */
export class PartFile extends Writable {
  size = 0;
  /** Its first bytes, by which its kind is known. */
  opening: Buffer = Buffer.alloc(0);
  readonly digest = createHash('sha256');
  /** Set if writing failed, which tells a disk error from a network error. */
  diskError: unknown;
  readonly #path: string;
  readonly #handle: Promise<fs.promises.FileHandle>;

  constructor(cwd: string, folder: string) {
    super({ highWaterMark: 256 * 1024 });
    this.#path = path.join(folder, `crawl-${process.pid}-${randomBytes(6).toString('hex')}.part`);
    this.#handle = makeFolder(cwd, folder).then(() => fs.promises.open(this.#path, 'wx'));
    // Both failures reach whoever writes.
    this.#handle.catch(() => {});
    this.on('error', () => {});
  }

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    if (this.size < OPENING_BYTES) this.opening = Buffer.concat([this.opening, chunk.subarray(0, OPENING_BYTES)]);
    this.size += chunk.length;
    this.digest.update(chunk);
    this.#handle
      .then((handle) => handle.writeFile(chunk))
      .then(
        () => done(),
        (error) => {
          this.diskError = error;
          done(error);
        },
      );
  }

  read(): Promise<Buffer> {
    return fs.promises.readFile(this.#path);
  }

  /** Renaming replaces a link of that name, and never follows it. */
  async keepAs(name: string): Promise<void> {
    const handle = await this.#handle;
    await handle.datasync();
    await handle.close();
    await fs.promises.rename(this.#path, path.join(path.dirname(this.#path), name));
  }

  async discard(): Promise<void> {
    await this.#handle.then((handle) => handle.close()).catch(() => {});
    await fs.promises.unlink(this.#path).catch(() => {});
  }
}
