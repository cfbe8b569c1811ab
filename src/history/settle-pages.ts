// Decides which of a run's `once` pages are finished, and remembers what the outputs took from the others.
import { hasValue } from '../core/json.ts';
import type { ItemEntry } from '../state/journal-entries.ts';
import type { MemoryUse, RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import type { PageItem } from '../state/taken-items.ts';
import { type Delivery, hasBadData, hasWarning } from './deliveries.ts';
import { valuesDigest } from './item-digests.ts';
import { missingFields } from './missing-fields.ts';
import { LIMITS, onceScopesOf } from './once.ts';

/** An item that was joined from several `once` pages is known by the last of them. */
export function pageItemOf({ once, item }: ItemEntry, run: RunRecord, state: StateStore): PageItem {
  return [once?.at(-1) ?? '', valuesDigest(item, state.codec.mask, run.memory?.volatileFields)];
}

function* onceItems(state: StateStore, run: RunRecord): Generator<ItemEntry[]> {
  for (const batch of state.journal.itemBatches(run.firstSeq, run.lastSeq)) yield batch.filter(({ once }) => once);
}

const pagesOf = (entries: ItemEntry[]) => entries.flatMap(({ once = [] }) => once);
const lacks = ({ item }: ItemEntry, field: string) => Object.hasOwn(item, field) && !hasValue(item[field]);

/** Opens the pages whose items lack something, or were missed by an output. Gives the pages that each output missed. */
function openByItems(state: StateStore, run: RunRecord, deliveries: Delivery[], suspects: string[]) {
  const missed = new Map(deliveries.filter(({ tookAll }) => !tookAll).map((delivery) => [delivery, new Set<string>()]));
  if (suspects.length === 0 && missed.size === 0 && !state.journal.hasPartialItem(run)) return missed;
  for (const batch of onceItems(state, run)) {
    const flawed = batch.filter((entry) => entry.isPartial || suspects.some((field) => lacks(entry, field)));
    state.runPages.flaw(pagesOf(flawed));
    for (const [delivery, pages] of missed) {
      const keys = pagesOf(batch.filter(({ seq }) => !delivery.took(seq)));
      state.runPages.reopen(keys);
      for (const key of keys) pages.add(key);
    }
  }
  return missed;
}

/** Notes the pages that are finished only while the limits stay, or the selector of a field that is never found. */
function addProvisional(state: StateStore, run: RunRecord, memory: MemoryUse, beforeLimit: string[], fields: string[]) {
  const { onceScope, settings = {} } = memory;
  const add = (name: string, keys: string[]) =>
    state.provisionalPages.add(onceScope, [name, settings[name] ?? ''], keys);
  state.provisionalPages.removeRead(onceScope);
  add(LIMITS, beforeLimit);
  if (fields.length === 0) return;
  for (const batch of onceItems(state, run)) {
    for (const field of fields) add(field, pagesOf(batch.filter((entry) => lacks(entry, field))));
  }
}

function addTakenItems(state: StateStore, run: RunRecord, scope: string, deliveries: Delivery[]): void {
  const { takenItems, journal, runPages } = state;
  // Version 1 did not note whether a run was for the spider's outputs either.
  const inheritedScopes = runPages.hasFlawedInherited ? onceScopesOf(run) : [];
  for (const batch of journal.itemBatches(run.firstSeq, run.lastSeq)) {
    const items = batch
      .filter(({ once }) => once || inheritedScopes.length > 0)
      .map((entry) => ({ seq: entry.seq, known: pageItemOf(entry, run, state) }));
    for (const { output, took } of deliveries) {
      const taken = items.filter(({ seq }) => took(seq)).map(({ known }) => known);
      takenItems.add(scope, output, taken);
      const withoutPage = taken.filter(([page]) => page === '').map(([, digest]) => digest);
      for (const other of inheritedScopes) takenItems.addInherited(other, output, withoutPage, run.startedAt);
    }
  }
}

export function settlePages(state: StateStore, run: RunRecord, memory: MemoryUse, deliveries: Delivery[]): void {
  const { runPages, takenItems } = state;
  const scope = memory.onceScope;
  const { suspect, neverFound } = missingFields(state, run);
  if (hasBadData(run) || hasWarning(run, 'fewer_items') || hasWarning(run, 'logged_out')) runPages.flawAll();
  runPages.flawWaiting();
  const behind = deliveries.filter(({ tookAll }) => !tookAll);
  runPages.flawInheritedPast(Math.min(run.lastSeq, ...behind.map(({ throughSeq }) => throughSeq)));
  const missed = openByItems(state, run, deliveries, suspect);
  runPages.reopenReferrersOfLost(run);
  runPages.reopenCutOff(scope);
  if (!runPages.areAllFinished) runPages.reopenReferrersOfOpen();
  const beforeLimit = memory.settings ? runPages.finishedBeforeLimit(run) : [];
  addProvisional(state, run, memory, beforeLimit, neverFound);

  if (!runPages.areAllFinished || state.provisionalPages.hasRead(scope)) {
    addTakenItems(state, run, scope, deliveries);
    for (const delivery of deliveries)
      takenItems.addWholePages(scope, delivery.output, beforeLimit, [...(missed.get(delivery) ?? [])]);
  }
  takenItems.removeFinished(scope);
  if (run.complete && runPages.areAllFinished) takenItems.removeInherited(scope);
  state.finishedPages.addFromRun(scope);
}
