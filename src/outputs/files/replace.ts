// Replaces a file as a whole when the run ends.
import fs from 'node:fs';
import { CrawlError } from '../../core/errors.ts';
import { isObject, type Json } from '../../core/json.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import type { Encoder, Format } from '../formats/types.ts';
import type { Ending, Opened, Output } from '../types.ts';
import { type FileTarget, partialName } from './names.ts';
import { StagedFile } from './staged.ts';

type Position = {
  /** The size and time of the file that a stop left under the output's own name. */
  own?: string;
  /** A stop left a partial file. */
  partial?: true;
};

export interface ReplaceOptions {
  target: FileTarget;
  gzip: boolean;
  /** The new file holds the old one's records too, so a stopped run may replace it. */
  merges: boolean;
  format: Format;
  warn(message: string): void;
}

function stampOf(file: string): string | undefined {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  return stats && `${stats.size}@${stats.mtimeMs}`;
}

/**
 * A file that is built under a hidden name and renamed into place. A resumed run builds it again from the journal,
 * so nothing that a kill, a full disk or a person did to the earlier attempt matters.
 */
export class ReplacedFile implements Output {
  #position: Position = {};
  #isResumed = false;
  #stampAtOpen: string | undefined;
  #work: { staged: StagedFile; encoder: Encoder } | undefined;

  constructor(private readonly options: ReplaceOptions) {}

  async open(saved: Json | undefined): Promise<Opened> {
    this.#isResumed = saved !== undefined;
    this.#position = isObject(saved) ? saved : {};
    const { target, format, merges, gzip } = this.options;
    this.#stampAtOpen = stampOf(target.file);
    const staged = new StagedFile(target, gzip);
    try {
      const hasOld = merges && fs.statSync(target.file, { throwIfNoEntry: false })?.size;
      const merge = hasOld ? await format.merge?.(target.file) : undefined;
      const encoder = merge?.encoder ?? format.begin();
      for await (const chunk of merge?.kept ?? [encoder.head]) staged.add(chunk);
      this.#work = { encoder, staged };
      return { position: this.#position, ...(this.#isResumed && { rewind: true, through: merge?.through }) };
    } catch (error) {
      staged.abandon();
      throw error;
    }
  }

  async write(entries: readonly JournalEntry[]): Promise<Json> {
    if (!this.#work) throw new Error('it is not open');
    try {
      this.#work.staged.add(await this.#work.encoder.add(entries));
    } catch (error) {
      // A file with a gap must never be published, and a full disk needs the room.
      this.#work.staged.abandon();
      this.#work = undefined;
      throw error;
    }
    return this.#position;
  }

  async close(ending: Ending): Promise<Json> {
    const work = this.#work;
    this.#work = undefined;
    if (!work) return this.#position;
    try {
      if (ending === 'failed') return this.#position;
      work.staged.add(await work.encoder.foot());
      return this.#publish(work.staged, ending);
    } finally {
      work.staged.abandon();
    }
  }

  async discard(saved: Json): Promise<undefined> {
    StagedFile.clear(this.options.target);
    if (isObject(saved) && saved.partial) fs.rmSync(partialName(this.options.target.file), { force: true });
  }

  #publish(staged: StagedFile, ending: Ending): Position {
    const { target, merges, warn } = this.options;
    const old = stampOf(target.file);
    if (merges && old !== this.#stampAtOpen)
      throw new CrawlError(`${target.label} was changed during the run, and is left as it is`);
    if (ending === 'stopped' && !merges && old !== undefined && old !== this.#position.own) {
      staged.publish(partialName(target.file));
      warn(`${target.label} is as it was; what this run has so far is in ${partialName(target.label)}`);
      return { partial: true };
    }
    staged.publish(target.file);
    // The position may not tell of a partial file: a kill can come before it is saved.
    if (this.#isResumed && !merges) fs.rmSync(partialName(target.file), { force: true });
    return ending === 'stopped' ? { own: stampOf(target.file) ?? '' } : {};
  }
}
