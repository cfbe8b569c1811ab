// Records each write to an appended file beforehand, so that a torn one can be undone.
import fs from 'node:fs';
import { shortHash } from '../../core/hash.ts';
import { type FileTarget, hiddenBeside } from './names.ts';
import { readAt } from './old-file.ts';
import { createAnew, writeAll } from './staged.ts';

const MARKED_BYTES = 256;
const { O_RDONLY, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = fs.constants;

/** Where a run's records end, and a hash of the bytes just before, which shows whether the file has changed. */
export type Checkpoint = { end: number; mark: string };

export interface WriteRecord {
  run: string;
  /** Each with the last journal entry that the file has by then. */
  before: Checkpoint & { seq: number };
  after: Checkpoint & { seq: number };
  /** The size of the file after the write. */
  size: number;
  /** In base 64: how the write begins, and the foot that it replaces. */
  opening: string;
  foot: string;
}

const markedBytes = (fd: number, end: number) =>
  readAt(fd, Math.max(0, end - MARKED_BYTES), Math.min(end, MARKED_BYTES));

/** The point that the file will have once `added` is written at `offset`. */
export function checkpointAt(fd: number, offset: number, added: Uint8Array = Buffer.alloc(0)): Checkpoint {
  const bytes = Buffer.concat([markedBytes(fd, offset), added.subarray(-MARKED_BYTES)]).subarray(-MARKED_BYTES);
  return { end: offset + added.length, mark: shortHash(bytes) };
}

export const matchesCheckpoint = (fd: number, point: Checkpoint): boolean =>
  fs.fstatSync(fd).size >= point.end && checkpointAt(fd, point.end).mark === point.mark;

export function undo(fd: number, write: WriteRecord): void {
  fs.ftruncateSync(fd, write.before.end);
  writeAll(fd, Buffer.from(write.foot, 'base64'), write.before.end);
}

/** Whether the file ends in the middle of this write. */
function isTorn(fd: number, write: WriteRecord): boolean {
  if (fs.fstatSync(fd).size >= write.size || !matchesCheckpoint(fd, write.before)) return false;
  const opening = Buffer.from(write.opening, 'base64');
  const found = readAt(fd, write.before.end, opening.length);
  return found.length > 0 && found.equals(opening.subarray(0, found.length));
}

/**
 * A hidden note of the write that is about to be made to an appended file. Cutting the file back to its saved
 * length after a kill would destroy whatever others have added since; the note tells this run's bytes from theirs.
 */
export class LastWrite {
  readonly #file: string;
  #fd: number | undefined;

  constructor(target: FileTarget) {
    this.#file = hiddenBeside(target, 'note');
  }

  note(write: WriteRecord): void {
    // Padded to one length, so that one small write replaces all of the last note.
    const bytes = Buffer.from(`${JSON.stringify(write)}\n`.padEnd(512));
    if (this.#fd !== undefined) {
      writeAll(this.#fd, bytes, 0);
      return;
    }
    // The note of a killed attempt must stay until this one is whole.
    const fd = createAnew(`${this.#file}.tmp`);
    try {
      writeAll(fd, bytes, 0);
      fs.renameSync(`${this.#file}.tmp`, this.#file);
      this.#fd = fd;
    } catch (error) {
      fs.closeSync(fd);
      throw error;
    }
  }

  /** Notes that no write is under way, so that a file which is shortened later is not taken for torn. */
  settle(run: string, point: WriteRecord['after']): void {
    this.note({ run, before: point, after: point, size: 0, opening: '', foot: '' });
  }

  /** Undoes the noted write if it was cut short, and tells how far its run had come. */
  recover(fd: number): (WriteRecord['after'] & { run: string }) | undefined {
    const write = this.#read();
    if (!write) return undefined;
    if (isTorn(fd, write)) undo(fd, write);
    const reached = [write.after, write.before].find((point) => matchesCheckpoint(fd, point));
    return reached && { ...reached, run: write.run };
  }

  close(): void {
    if (this.#fd !== undefined) fs.closeSync(this.#fd);
    this.#fd = undefined;
  }

  remove(): void {
    this.close();
    for (const file of [this.#file, `${this.#file}.tmp`]) fs.rmSync(file, { force: true });
  }

  #read(): WriteRecord | undefined {
    let fd: number | undefined;
    try {
      fd = fs.openSync(this.#file, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
      const write: WriteRecord = JSON.parse(fs.readFileSync(fd, 'utf8').split('\n', 1)[0] ?? '');
      return write.before.end <= write.after.end ? write : undefined;
    } catch {
      return undefined;
    } finally {
      if (fd !== undefined) fs.closeSync(fd);
    }
  }
}
