// Decides which of a run's `once` pages are finished, and remembers what the outputs took from the others.
import type { Item } from '../core/item.ts';
import { hasValue } from '../core/json.ts';
import { EVERY_SCOPE } from '../state/finished-pages.ts';
import type { ItemEntry } from '../state/journal-entries.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import type { PageItem } from '../state/taken-items.ts';
import { type Delivery, hasBadData, hasWarning } from './deliveries.ts';
import { valuesDigest } from './item-digests.ts';

/** An item that was joined from several `once` pages is known by the last of them. */
export function pageItemOf({ once, item }: ItemEntry, run: RunRecord, state: StateStore): PageItem {
  return [once?.at(-1) ?? '', valuesDigest(item, state.codec.mask, run.memory?.volatileFields)];
}

/** The fields that the run warns of: no item has them, or far fewer than in the last complete run. */
function suspectFields(state: StateStore, run: RunRecord): string[] {
  const shareOf = ({ counters }: RunRecord, field: string) => (counters.coverage[field] ?? 0) / (counters.items || 1);
  const before = hasWarning(run, 'coverage_fell') ? state.runs.lastComplete(run) : undefined;
  return Object.keys(run.counters.coverage).filter((field) => {
    const share = shareOf(run, field);
    return (share === 0 && hasWarning(run, 'never_matched')) || (before && share * 2 < shareOf(before, field));
  });
}

function* onceItems(state: StateStore, run: RunRecord): Generator<ItemEntry[]> {
  for (const batch of state.journal.itemBatches(run.firstSeq, run.lastSeq)) yield batch.filter(({ once }) => once);
}

const pagesOf = (entries: ItemEntry[]) => entries.flatMap(({ once = [] }) => once);

/** Opens the pages whose items lack something, or were missed by an output. Gives the pages that each output missed. */
function openByItems(state: StateStore, run: RunRecord, deliveries: Delivery[]): Map<Delivery, Set<string>> {
  const suspects = suspectFields(state, run);
  const lacksSuspect = (item: Item) => suspects.some((field) => Object.hasOwn(item, field) && !hasValue(item[field]));
  const missed = new Map(deliveries.filter(({ tookAll }) => !tookAll).map((delivery) => [delivery, new Set<string>()]));
  if (suspects.length === 0 && missed.size === 0 && !state.journal.hasPartialItem(run)) return missed;
  for (const batch of onceItems(state, run)) {
    const flawed = batch.filter((entry) => entry.isPartial || (suspects.length > 0 && lacksSuspect(entry.item)));
    state.runPages.flaw(pagesOf(flawed));
    for (const [delivery, pages] of missed) {
      const keys = pagesOf(batch.filter(({ seq }) => !delivery.took(seq)));
      state.runPages.reopen(keys);
      for (const key of keys) pages.add(key);
    }
  }
  return missed;
}

export function settlePages(state: StateStore, run: RunRecord, deliveries: Delivery[]): void {
  const { runPages, takenItems } = state;
  const scope = run.memory?.onceScope ?? EVERY_SCOPE;
  if (hasBadData(run) || hasWarning(run, 'fewer_items') || hasWarning(run, 'logged_out')) runPages.flawAll();
  runPages.flawWaiting();
  const behind = deliveries.filter(({ tookAll }) => !tookAll);
  runPages.flawInheritedPast(Math.min(run.lastSeq, ...behind.map(({ throughSeq }) => throughSeq)));
  const missed = openByItems(state, run, deliveries);
  runPages.reopenReferrersOfLost(run);
  runPages.reopenCutOff(scope);

  if (!runPages.areAllFinished) {
    runPages.reopenReferrersOfOpen();
    for (const batch of onceItems(state, run)) {
      const items = batch.map((entry) => ({ seq: entry.seq, known: pageItemOf(entry, run, state) }));
      for (const { output, took } of deliveries) {
        const taken = items.filter(({ seq }) => took(seq)).map(({ known }) => known);
        takenItems.add(scope, output, taken);
      }
    }
    for (const delivery of deliveries)
      takenItems.addWholePages(scope, delivery.output, [...(missed.get(delivery) ?? [])]);
  }
  takenItems.removeFinished(scope);
  state.finishedPages.addFromRun(scope);
}
