// Writes a file under a hidden name, and then renames it into place.
import fs from 'node:fs';
import path from 'node:path';
import type { Chunk } from '../formats/types.ts';
import { ChunkBatcher } from './batcher.ts';
import { type FileTarget, hiddenBeside } from './names.ts';

/** Writes every byte, at `position` or else at the file's current offset. */
export function writeAll(fd: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; )
    done += fs.writeSync(fd, bytes, done, bytes.length - done, position === undefined ? null : position + done);
}

/** Opens a new file, never one that a link at that name leads to. */
export function createAnew(file: string): number {
  fs.rmSync(file, { force: true });
  return fs.openSync(file, 'wx+');
}

function syncFolder(folder: string): void {
  let fd: number | undefined;
  try {
    fd = fs.openSync(folder, 'r');
    fs.fsyncSync(fd);
  } catch {
    // Windows and some network file systems cannot sync a folder.
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}

/** A file that is written under a hidden name, and appears whole or not at all. */
export class StagedFile {
  readonly fd: number;
  readonly #file: string;
  readonly #batcher: ChunkBatcher;
  #isOpen = true;

  constructor(target: FileTarget, gzip: boolean) {
    this.#batcher = new ChunkBatcher(gzip);
    this.#file = hiddenBeside(target, 'tmp');
    fs.mkdirSync(path.dirname(target.file), { recursive: true });
    const old = fs.statSync(target.file, { throwIfNoEntry: false });
    // A rename would get past a read-only file, and would find a folder only at the end of the run.
    if (old) fs.closeSync(fs.openSync(target.file, 'r+'));
    this.fd = createAnew(this.#file);
    if (old && old.mode !== fs.fstatSync(this.fd).mode) fs.fchmodSync(this.fd, old.mode & 0o777);
  }

  static clear(target: FileTarget): void {
    fs.rmSync(hiddenBeside(target, 'tmp'), { force: true });
  }

  add(chunk: Chunk): void {
    this.#batcher.add(chunk);
    if (this.#batcher.isDue) this.flush();
  }

  flush(): void {
    writeAll(this.fd, this.#batcher.take());
  }

  publish(file: string): void {
    this.flush();
    fs.fsyncSync(this.fd);
    this.#close();
    fs.renameSync(this.#file, file);
    syncFolder(path.dirname(file));
  }

  /** Does nothing after `publish`. */
  abandon(): void {
    this.#close();
    fs.rmSync(this.#file, { force: true });
  }

  #close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    fs.closeSync(this.fd);
  }
}
