// What the database outputs share: batching, and going back for the items that were refused.
import { isObject, type Json } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { Ending, Opened, Output, OutputContext } from '../types.ts';
import { type Refusal, RefusalReport } from './refusals.ts';
import type { SinkTarget } from './targets.ts';

/** A table, index or collection. Putting an entry a second time changes nothing. */
export interface ItemSink {
  /** `isNewRun` is false on a resume. A sink that keeps a cursor says up to where it has every item. */
  open(isNewRun: boolean): Promise<Omit<Opened, 'position'>>;
  put(entries: readonly ItemEntry[]): Promise<Refusal[]>;
  /** See `Output.passOver`. Only for a sink that keeps a cursor. */
  passOver?(seq: number): Promise<void>;
  /** Also called after `open` has failed. */
  close(ending: Ending): Promise<void>;
}

/** How many items the sink has taken, and the `seq` of the first that it refused. */
type Position = { taken: number; firstRefused?: number };

/** Consecutive runs of entries, each of at most `most` entries and, unless it is one entry, `characters` of JSON. */
export function* slices(entries: readonly ItemEntry[], most: number, characters: number): Generator<ItemEntry[]> {
  let slice: ItemEntry[] = [];
  let size = 0;
  for (const entry of entries) {
    if (slice.length > 0 && (slice.length === most || size + entry.json.length > characters)) {
      yield slice;
      [slice, size] = [[], 0];
    }
    slice.push(entry);
    size += entry.json.length;
  }
  if (slice.length > 0) yield slice;
}

/** These stay lost. They are counted under numbers that no entry has, so that no resume takes them for sent again. */
function reportOldRefusals(refused: number, { label }: SinkTarget, context: OutputContext): void {
  for (let seq = -refused; seq < 0; seq++) context.onRefused?.(seq);
  const lack = `${label} lacks the ${count(refused, 'item')} that it refused under version 0.1, which did not note which`;
  context.warn(`${lack}. Only a new run, or \`crawl export --to\` once the table is emptied, can send them again.`);
}

/**
 * Makes an output of a sink. A refused item is named and passed over, since it would block all later ones.
 * A resumed run goes back to the first of them.
 */
export function sinkOutput(sink: ItemSink, target: SinkTarget, context: OutputContext): Output {
  const report = new RefusalReport(target, context);
  const position: Position = { taken: 0 };

  return {
    async open(saved): Promise<Opened> {
      const opened = await sink.open(saved === undefined).catch(async (error: unknown) => {
        await sink.close('failed');
        throw error;
      });
      const { taken = 0, firstRefused, refused = 0 } = isObject(saved) ? saved : {};
      // Version 0.1 saved only how many items were refused, so all are offered. A table without a key passes them over.
      const startsOver = opened.rewind || refused !== 0;
      if (refused !== 0 && opened.through !== undefined && target.key.length === 0)
        reportOldRefusals(Number(refused), target, context);
      if (startsOver) return { rewind: saved !== undefined, position: { ...position } };
      // A kill may have come between the sink's commit and the saving of the position.
      position.taken = Number(taken) || Number(opened.through !== undefined);
      const through = opened.through ?? (typeof firstRefused === 'number' ? firstRefused - 1 : undefined);
      return { rewind: firstRefused !== undefined, through, position: { ...position } };
    },

    async write(entries): Promise<Json> {
      const items = entries.filter((entry) => entry.kind === 'item');
      const refusals = await sink.put(items);
      for (const refusal of refusals) {
        report.add(refusal);
        position.firstRefused = Math.min(position.firstRefused ?? Infinity, refusal.entry.seq);
      }
      position.taken += items.length - refusals.length;
      return { ...position };
    },

    async passOver(seq): Promise<void> {
      if (target.key.length === 0) await sink.passOver?.(seq);
    },

    async close(ending): Promise<Json> {
      const failure = report.failureIf(ending === 'finished' && position.taken === 0);
      await sink.close(failure ? 'failed' : ending);
      if (failure) throw failure;
      return { ...position };
    },
  };
}
