// What the database outputs share: batching, and counting the items that are refused.
import { CrawlError } from '../../core/errors.ts';
import { isObject, type Json, toText } from '../../core/json.ts';
import { printable, shorten } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { Ending, Opened, Output, OutputContext } from '../types.ts';
import { keyOf } from './keys.ts';
import type { SinkTarget } from './targets.ts';

/** An item that the destination will never take, however often it is sent. */
export interface Refusal {
  entry: ItemEntry;
  reason: string;
}

/** A table, index or collection. Putting an entry a second time changes nothing. */
export interface ItemSink {
  /** `isNewRun` is false on a resume. A sink that keeps a cursor says how far it has got. */
  open(isNewRun: boolean): Promise<Omit<Opened, 'position'>>;
  put(entries: readonly ItemEntry[]): Promise<Refusal[]>;
  /** Also called after `open` has failed. */
  close(ending: Ending): Promise<void>;
}

const MOST_NAMED = 20;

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

/**
 * Makes an output of a sink. A refused item is named and passed over, since it would block all later ones for good.
 * But a sink that refuses every item is set up wrongly: the run fails, and a resume sends them all again.
 */
export function sinkOutput(sink: ItemSink, target: SinkTarget, context: OutputContext): Output {
  let tally = { taken: 0, refused: 0 };
  let lastReason = '';

  function report({ entry, reason }: Refusal): void {
    lastReason = printable(shorten(reason, 300));
    if (++tally.refused > MOST_NAMED) return;
    const key = keyOf(entry.item, target.key)?.map((value, index) => `${target.key[index]} ${toText(value)}`);
    const item = `${key ? `with ${shorten(key.join(', '), 100)} ` : ''}from ${entry.url}`;
    context.warn(`${target.label} refused the item ${printable(item)}: ${lastReason}`);
  }

  return {
    async open(saved): Promise<Opened> {
      const opened = await sink.open(saved === undefined).catch(async (error: unknown) => {
        await sink.close('failed');
        throw error;
      });
      if (isObject(saved)) tally = { taken: Number(saved.taken), refused: Number(saved.refused) };
      // A kill may have come between the sink's commit and the saving of the position.
      if (opened.through !== undefined) tally.taken ||= 1;
      const rewind = saved !== undefined && (opened.rewind || (tally.taken === 0 && tally.refused > 0));
      if (rewind) tally = { taken: 0, refused: 0 };
      return { ...opened, rewind, position: { ...tally } };
    },

    async write(entries): Promise<Json> {
      const items = entries.filter((entry) => entry.kind === 'item');
      const refusals = await sink.put(items);
      for (const refusal of refusals) report(refusal);
      tally.taken += items.length - refusals.length;
      return { ...tally };
    },

    async close(ending): Promise<Json> {
      const refusedAll = ending === 'finished' && tally.taken === 0 && tally.refused > 0;
      await sink.close(refusedAll ? 'failed' : ending);
      if (refusedAll) throw new CrawlError(`it refused every item; the last because: ${lastReason}`);
      if (tally.refused > 0) {
        context.countRefused?.(tally.refused);
        const rescue = `crawl export SPIDER --run ${target.run} -O items.jsonl`;
        context.warn(
          `${target.label} refused ${count(tally.refused, 'item')}; \`${rescue}\` writes all the run's items`,
        );
      }
      return { ...tally };
    },
  };
}
