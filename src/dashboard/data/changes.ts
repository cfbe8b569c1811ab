// Lists the items that a run added, removed and changed, a page at a time.
import { changesBetween, diffWithEarlierRuns } from '../../history/diff.ts';
import { hasEveryItem } from '../../history/item-memory.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import {
  CHANGE_KINDS,
  type ChangeKind,
  type Comparison,
  type ItemChange,
  type ListPage,
  type ListQuery,
} from '../api.ts';
import { contains } from '../search.ts';
import { type Candidate, fillPage } from './lists.ts';

/** What the spider says about comparing its items. */
export interface ChangeRules {
  key: readonly string[];
  /** The fields that differ in every run. */
  ignored: readonly string[];
}

/** Where a run's changes are in the journal. */
export interface ChangeIndex {
  comparison: Comparison;
  seqs: Record<ChangeKind, Float64Array>;
  /** The old item of each changed one. */
  changedFrom: Float64Array;
  ignored: ChangeRules['ignored'];
}

/** Compares as a notice of change does, but with the items that the guard holds. It reads the whole of the runs. */
export function indexChanges(state: StateStore, run: RunRecord, { key, ignored }: ChangeRules): ChangeIndex {
  const diff = diffWithEarlierRuns(state, { ...run, releasedSeq: run.lastSeq }, key, ignored);
  const { changed = [], added = [], removed = [], changedFrom = [] } = diff?.positions() ?? {};
  const listsRemoved = hasEveryItem(run);
  const seqs = {
    changed: Float64Array.from(changed),
    added: Float64Array.from(added),
    removed: Float64Array.from(listsRemoved ? removed : []),
  };
  const counts = { changed: seqs.changed.length, added: seqs.added.length, removed: seqs.removed.length };
  const comparison = { from: diff?.from.id ?? null, key, counts, lists_removed: listsRemoved };
  return { comparison, seqs, changedFrom: Float64Array.from(changedFrom), ignored };
}

function* candidatesOf(
  { journal }: StateStore,
  index: ChangeIndex,
  query: ListQuery,
): Generator<Candidate<ItemChange>> {
  const text = query.search.toLowerCase();
  let inEarlierKinds = 0;
  for (const kind of query.kind ? [query.kind] : CHANGE_KINDS) {
    const seqs = index.seqs[kind];
    let passed = Math.max(0, query.after - inEarlierKinds);
    for (const found of journal.entriesAt(seqs.subarray(passed))) {
      passed = seqs.indexOf(found.seq, passed) + 1;
      if (found.kind !== 'item') continue;
      const oldSeq = kind === 'changed' ? index.changedFrom[passed - 1] : undefined;
      const read = () => {
        const { item } = found;
        const old = oldSeq === undefined ? undefined : journal.itemAt(oldSeq);
        return text === '' || contains([item, old], text)
          ? { kind, item, changes: old ? changesBetween(old, item, index.ignored) : {} }
          : undefined;
      };
      yield { next: inEarlierKinds + passed, bytes: found.json.length, read };
    }
    inEarlierKinds += seqs.length;
  }
}

export function readChanges(state: StateStore, index: ChangeIndex, query: ListQuery): ListPage<ItemChange> {
  return { ...fillPage(candidatesOf(state, index, query), query), comparison: index.comparison };
}
