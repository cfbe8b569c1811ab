// The interfaces between a run and its outputs.
import type { Json } from '../core/json.ts';
import type { RunSummary } from '../core/summary.ts';
import type { RetryContext } from '../net/services/retry.ts';
import type { ServiceAccess } from '../net/types.ts';
import type { ItemEntry, JournalEntry } from '../state/journal-entries.ts';

/** `stopped` is a signal, `failed` is exit code 1 or 3. After either, the run may be resumed. */
export type Ending = 'finished' | 'stopped' | 'failed';

export interface Opened {
  /** Saved before anything is written. */
  position: Json;
  /** What was written so far is gone or was discarded: the journal is read again from its start. */
  rewind?: boolean;
  /** The output itself knows that it has every entry up to this `seq`. With `rewind`, the journal is read from there. */
  through?: number;
}

/**
 * One destination. Each `position` that it gives is saved together with its cursor in the journal. After a kill,
 * `open` gets the last one saved and must undo or tolerate whatever was written past it. Failures are CrawlErrors.
 */
export interface Output {
  /** The `seq` of the first entry that `write` has accepted but not sent yet, if there is one. */
  readonly heldFrom?: number | undefined;
  open(saved: Json | undefined): Promise<Opened>;
  /** Gets a batch that is never empty, and is not called again before it settles. */
  write(entries: readonly JournalEntry[]): Promise<Json>;
  /** It has been offered all that is for it up to this `seq`. The rest it took in earlier runs, so no export may add them. */
  passOver?(seq: number): Promise<void>;
  /** Also called after a failed write. A kill may come before its position is saved. */
  close(ending: Ending, summary: RunSummary): Promise<Json>;
  /** Instead of `open`: removes the temporary files of an unfinished run that a new one replaces. */
  discard?(saved: Json): Promise<Pick<Opened, 'through'> | undefined>;
}

/** What a run gives its outputs. */
export interface OutputContext extends ServiceAccess, RetryContext {
  stdout: NodeJS.WritableStream;
  /** Something that the user should know, such as where a partial file is. */
  warn(message: string): void;
  /** The destination has refused this item. An output that holds entries back may say so in a later call. */
  onRefused?(seq: number): void;
  /** The destination had so many items of a batch already, and did not take them again. */
  onKnown?(count: number): void;
}

export interface OutputPlan {
  /** Names it in messages and in saved state. It is unique in the spider, and holds no credential. */
  label: string;
  /** The kinds of journal entry that it reads. */
  kinds: readonly JournalEntry['kind'][];
  /** It replaces what earlier runs wrote. */
  overwrites?: boolean;
  /** It can refuse items, and would get the others twice if it were offered them all again. */
  keepsRepeats?: boolean;
  /** Its `rule` and `when`. */
  accepts?(entry: ItemEntry): boolean;
  /** The key fields of its `changed`. */
  changedBy?: string[];
  /** Loads the code of this kind of output. It opens no file or connection before `open`. */
  create(context: OutputContext): Promise<Output>;
}

/** Thrown by `write` when whoever reads standard output has gone. The run ends quietly. */
export class ReaderGoneError extends Error {}
