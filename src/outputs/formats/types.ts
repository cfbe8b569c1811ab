// The interfaces that a file format implements.
import type { JournalEntry } from '../../state/journal-entries.ts';
import type { OldFile } from '../files/old-file.ts';

/** Text is written as UTF-8. */
export type Chunk = string | Uint8Array;

/** Turns entries into the bytes of one file: its head, what `add` gave for each batch, and its foot. */
export interface Encoder {
  head: Chunk;
  add(entries: readonly JournalEntry[]): Chunk | Promise<Chunk>;
  foot(): Chunk | Promise<Chunk>;
}

/** Encodes records for the end of a file that exists. Its head is whatever must come between the old records and the new. */
export interface Appender extends Encoder {
  /** How many bytes at the end of the old file are its foot, which the new records replace. */
  footLength: number;
  /** The old file's content in a new form, if it cannot take these entries as it is. */
  rewriteFor?(entries: readonly JournalEntry[]): AsyncIterable<Uint8Array> | undefined;
}

export interface Format {
  begin(): Encoder;
  /** Refuses a file that is not of this format. */
  extend?(old: OldFile): Appender | Promise<Appender>;
  /** For a format that cannot grow in place. */
  merge?(file: string): Promise<Merge>;
}

/** How to write a new file with the records of an old one, and the run's. */
export interface Merge {
  encoder: Encoder;
  /** The old records, which are written in place of the encoder's head. */
  kept?: AsyncIterable<Chunk>;
  /** The old file has this run's entries up to this `seq`. */
  through?: number;
}

export const toBytes = (chunk: Chunk): Uint8Array => (typeof chunk === 'string' ? Buffer.from(chunk) : chunk);

export const itemsOf = (entries: readonly JournalEntry[]) => entries.filter((entry) => entry.kind === 'item');
