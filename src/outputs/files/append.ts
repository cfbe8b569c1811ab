// Appends to a file, so that a kill neither loses nor repeats a record.
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { CrawlError } from '../../core/errors.ts';
import type { Json } from '../../core/json.ts';
import type { RunSummary } from '../../core/summary.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import { type Appender, type Format, toBytes } from '../formats/types.ts';
import type { Ending, Opened, Output } from '../types.ts';
import { type Checkpoint, checkpointAt, LastWrite, matchesCheckpoint, undo, type WriteRecord } from './last-write.ts';
import type { FileTarget } from './names.ts';
import { OldFile, readAt } from './old-file.ts';
import { StagedFile, writeAll } from './staged.ts';

const { O_RDWR, O_CREAT, O_APPEND, O_WRONLY, O_NOFOLLOW = 0 } = fs.constants;

/** This run's records lie between `start` and `end`. */
type Position = Checkpoint & { start: number };

export interface AppendOptions {
  target: FileTarget;
  runId: string;
  format: Format;
  extend: NonNullable<Format['extend']>;
  /** The file is a series of gzip members. */
  isCompressed: boolean;
  /** Each write is to be made such a member. */
  gzip: boolean;
  warn(message: string): void;
}

/** The open file as it was last seen. */
interface OpenFile {
  fd: number;
  size: number;
  appender: Appender;
}

/** A file that grows in place and is whole after every write. It is truncated only to undo its own torn write. */
export class AppendedFile implements Output {
  readonly #lastWrite: LastWrite;
  #view: OpenFile | undefined;
  #position: Position = { start: 0, end: 0, mark: '' };
  #seq = 0;
  #isMidWrite = false;

  constructor(private readonly options: AppendOptions) {
    this.#lastWrite = new LastWrite(options.target);
  }

  async open(saved: Json | undefined): Promise<Opened> {
    const fd = this.#openFile();
    try {
      const noted = this.#lastWrite.recover(fd);
      const reached = saved !== undefined && noted?.run === this.options.runId && noted.end > 0 ? noted : undefined;
      const left = saved === undefined ? undefined : { ...(saved as Position), ...reached };
      const hasRecords = left !== undefined && (left.end > left.start || Boolean(reached?.seq));
      const isIntact = hasRecords && matchesCheckpoint(fd, left);
      if (hasRecords && !isIntact) this.#checkEmptied(fd, left);
      const end = this.#endOf(await this.#inspect(fd));
      if (isIntact) {
        this.#position = { start: left.start, ...checkpointAt(fd, end) };
        this.#seq = reached?.seq ?? 0;
        return { position: this.#position, through: reached?.seq };
      }
      this.#lastWrite.remove();
      this.#position = { start: end, ...checkpointAt(fd, end) };
      return { position: this.#position, rewind: saved !== undefined };
    } catch (error) {
      this.#view = undefined;
      fs.closeSync(fd);
      throw error;
    }
  }

  async write(entries: readonly JournalEntry[]): Promise<Json> {
    this.#isMidWrite = true;
    let view = await this.#current();
    const content = view.appender.rewriteFor?.(entries);
    if (content) view = await this.#rewrite(content);
    await this.#append(view, entries);
    this.#isMidWrite = false;
    return this.#position;
  }

  async close(ending: Ending, summary: RunSummary): Promise<Json> {
    if (!this.#view) return this.#position;
    try {
      if (ending !== 'failed') {
        const view = await this.#current();
        if (view.size === 0) await this.#append(view, []);
        fs.fsyncSync(view.fd);
      }
      // If the write or the saving of its position failed, only the note records the write.
      if (ending !== 'failed' || (!this.#isMidWrite && summary.reason !== 'error')) this.#lastWrite.remove();
      return this.#position;
    } finally {
      this.#lastWrite.close();
      this.#closeFile();
    }
  }

  async discard(): Promise<Pick<Opened, 'through'>> {
    StagedFile.clear(this.options.target);
    let through: number | undefined;
    if (fs.existsSync(this.options.target.file)) {
      const fd = this.#openFile();
      try {
        const noted = this.#lastWrite.recover(fd);
        if (noted?.run === this.options.runId) through = noted.seq;
      } finally {
        fs.closeSync(fd);
      }
    }
    this.#lastWrite.remove();
    return { through };
  }

  #openFile(): number {
    fs.mkdirSync(path.dirname(this.options.target.file), { recursive: true });
    return fs.openSync(this.options.target.file, O_RDWR | O_CREAT | O_NOFOLLOW);
  }

  #closeFile(): void {
    if (this.#view) fs.closeSync(this.#view.fd);
    this.#view = undefined;
  }

  #endOf({ size, appender }: OpenFile): number {
    return size - appender.footLength;
  }

  /** A file with none of this run's records gets them all again. One with only some is refused: which are missing is unknown. */
  #checkEmptied(fd: number, left: Position): void {
    const { label } = this.options.target;
    const { size } = fs.fstatSync(fd);
    if (size > 0 && size !== left.start)
      throw new CrawlError(
        `${label} was ${size < left.end ? 'shortened' : 'changed'} after this run wrote to it; put it back as it was, ` +
          "or move it away to have all of the run's items written to a new file",
      );
    this.options.warn(`${label} no longer has this run's items, so they are all written again`);
  }

  async #inspect(fd: number): Promise<OpenFile> {
    const { target, format, extend, isCompressed } = this.options;
    const { size } = fs.fstatSync(fd);
    const warn = (message: string) => this.options.warn(`${target.label} ${message}`);
    const appender =
      size === 0
        ? { ...format.begin(), footLength: 0 }
        : await extend(await OldFile.read({ file: target.file, isCompressed, warn }, fd));
    this.#view = { fd, size, appender };
    return this.#view;
  }

  async #reopen(): Promise<OpenFile> {
    this.#closeFile();
    const fd = this.#openFile();
    return this.#inspect(fd).catch((error) => {
      fs.closeSync(fd);
      throw error;
    });
  }

  /** Another program may have added to the file, or rotated it, since the last write. */
  async #current(): Promise<OpenFile> {
    const view = this.#view;
    if (!view) throw new Error('it is not open');
    const now = fs.statSync(this.options.target.file, { throwIfNoEntry: false });
    if (now?.ino !== fs.fstatSync(view.fd).ino) return this.#reopen();
    if (now.size === view.size) return view;
    const { head, footLength } = view.appender;
    if (now.size < view.size || view.size === 0 || head.length > 0 || footLength > 0) return this.#reopen();
    view.size = now.size;
    return view;
  }

  async #rewrite(content: AsyncIterable<Uint8Array>): Promise<OpenFile> {
    const staged = new StagedFile(this.options.target, this.options.gzip);
    try {
      for await (const bytes of content) staged.add(bytes);
      staged.flush();
      // The saved position will not fit the new file, so the note must.
      const point = { ...checkpointAt(staged.fd, fs.fstatSync(staged.fd).size), seq: this.#seq };
      this.#lastWrite.settle(this.options.runId, point);
      staged.publish(this.options.target.file);
    } finally {
      staged.abandon();
    }
    return this.#reopen();
  }

  async #append(view: OpenFile, entries: readonly JournalEntry[]): Promise<void> {
    const { fd, appender } = view;
    const plain = Buffer.concat([toBytes(appender.head), toBytes(await appender.add(entries))]);
    const records = this.options.gzip ? gzipSync(plain) : plain;
    const foot = toBytes(await appender.foot());
    const offset = this.#endOf(view);
    const after = { ...checkpointAt(fd, offset, records), seq: entries.at(-1)?.seq ?? this.#seq };
    const write: WriteRecord = {
      run: this.options.runId,
      before: { ...checkpointAt(fd, offset), seq: this.#seq },
      after,
      size: after.end + foot.length,
      opening: records.subarray(0, 48).toString('base64'),
      foot: readAt(fd, offset, appender.footLength).toString('base64'),
    };
    this.#lastWrite.note(write);
    try {
      if (foot.length > 0 || appender.footLength > 0) {
        writeAll(fd, Buffer.concat([records, foot]), offset);
        if (view.size > write.size) fs.ftruncateSync(fd, write.size);
      } else if (this.#addAtEnd(records) !== write.size) Object.assign(after, checkpointAt(fd, fs.fstatSync(fd).size));
    } catch (error) {
      undo(fd, write);
      throw error;
    }
    this.#lastWrite.settle(this.options.runId, after);
    Object.assign(appender, { head: '', footLength: foot.length });
    view.size = write.size;
    this.#seq = after.seq;
    this.#position = { start: Math.min(this.#position.start, offset), end: after.end, mark: after.mark };
  }

  /** With O_APPEND, two runs that share a file of lines never write over each other. Gives the new size. */
  #addAtEnd(bytes: Uint8Array): number {
    const fd = fs.openSync(this.options.target.file, O_WRONLY | O_APPEND | O_NOFOLLOW);
    try {
      writeAll(fd, bytes);
      return fs.fstatSync(fd).size;
    } finally {
      fs.closeSync(fd);
    }
  }
}
