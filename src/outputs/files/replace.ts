import fs from 'node:fs';
import { isObject, type Json } from '../../language/json.ts';
import type { Encoder } from '../formats/types.ts';
import type { Ending, JournalEntry, Opened, Output } from '../types.ts';
import { partialName, type Target } from './names.ts';
import { StagedFile } from './staged.ts';

type Position = {
  /** The size and time of the file that a stop left under the output's own name. */
  own?: string;
  /** A stop left a partial file. */
  partial?: true;
};

export interface Replacement {
  target: Target;
  gzip: boolean;
  /** The new file holds the old one's records too, so a stopped run may replace it. */
  merges: boolean;
  begin(): Encoder | Promise<Encoder>;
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
  #work: { staged: StagedFile; encoder: Encoder } | undefined;

  constructor(private readonly how: Replacement) {}

  async open(saved: Json | undefined): Promise<Opened> {
    this.#isResumed = saved !== undefined;
    this.#position = isObject(saved) ? saved : {};
    const encoder = await this.how.begin();
    this.#work = { encoder, staged: new StagedFile(this.how.target, this.how.gzip) };
    this.#add(() => encoder.head);
    return { position: this.#position, rewind: this.#isResumed };
  }

  async write(entries: readonly JournalEntry[]): Promise<Json> {
    this.#add((encoder) => encoder.add(entries));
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

  async discard(saved: Json): Promise<void> {
    StagedFile.clear(this.how.target);
    if (isObject(saved) && saved.partial) fs.rmSync(partialName(this.how.target.file), { force: true });
  }

  #add(encode: (encoder: Encoder) => Encoder['head']): void {
    if (!this.#work) throw new Error('it is not open');
    try {
      this.#work.staged.add(encode(this.#work.encoder));
    } catch (error) {
      // A file with a gap must never be published, and a full disk needs the room.
      this.#work.staged.abandon();
      this.#work = undefined;
      throw error;
    }
  }

  #publish(staged: StagedFile, ending: Ending): Position {
    const { target, merges, warn } = this.how;
    const old = stampOf(target.file);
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
