// Teaches the drift guard and the outputs with `changed` the items of a run that is over.
import type { SecretMask } from '../core/secrets.ts';
import type { ItemEntry } from '../state/journal-entries.ts';
import { type ItemSet, type KeyedValue, PARTIAL } from '../state/remembered-items.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { type Delivery, hasWarning } from './deliveries.ts';
import { keyText, valuesDigest } from './item-digests.ts';

/** The spider leaves these pages out, so their items may well be there still. */
const LEFT_OUT = ['once', 'depth', 'max_pages', 'since'] as const;

/** Whether an item that this run lacks is gone from the site. */
export function hasEveryItem(run: RunRecord): boolean {
  const { skipped, dropped } = run.counters;
  const mayLackSome = LEFT_OUT.some((reason) => skipped[reason]) || dropped.once || hasWarning(run, 'truncated');
  return Boolean(run.complete) && !mayLackSome;
}

/** What `changed` remembers of an item. One with no value for its key is known only by its whole. */
export function changedDigests({ item }: ItemEntry, { key }: ItemSet, mask: SecretMask): [key: string, values: string] {
  const values = valuesDigest(item, mask);
  return [keyText(item, key, mask) ?? values, values];
}

function* keyedValues(state: StateStore, run: RunRecord, keyed: (entry: ItemEntry) => KeyedValue | undefined) {
  for (const batch of state.journal.itemBatches(run.firstSeq, run.releasedSeq))
    yield batch.map(keyed).filter((value) => value !== undefined);
}

/** Makes a finished run's values the accepted ones. An item that lacks a lost page says nothing of its values. */
export function rememberAccepted(state: StateStore, set: ItemSet, run: RunRecord): void {
  if (run.status !== 'finished' || run.number <= set.through) return;
  const batches = keyedValues(state, run, ({ item, seq, isPartial }) => {
    const key = isPartial ? undefined : keyText(item, set.key, state.codec.mask);
    return key === undefined ? undefined : [key, seq];
  });
  state.rememberedItems.saveItems(set, run.number, batches);
}

/** Remembers what an output took. An item that is no longer for that output is forgotten, and so is news when it is again. */
export function rememberTaken(
  state: StateStore,
  set: ItemSet,
  run: RunRecord,
  delivery: Pick<Delivery, 'took' | 'tookAll'>,
  accepts: (entry: ItemEntry) => boolean,
): void {
  if (run.number <= set.through) return;
  const batches = keyedValues(state, run, (entry) => {
    if (!delivery.took(entry.seq)) return undefined;
    const [key, values] = changedDigests(entry, set, state.codec.mask);
    if (accepts(entry)) return [key, entry.isPartial ? PARTIAL + values : values];
    return entry.isPartial ? undefined : [key, ''];
  });
  state.rememberedItems.saveDigests(set, run.number, batches, hasEveryItem(run) && delivery.tookAll);
}
