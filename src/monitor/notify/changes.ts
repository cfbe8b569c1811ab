// Finds what a run added, removed and changed, for the notices with `on: change`.
import { hash } from 'node:crypto';
import path from 'node:path';
import { fieldNamesOf, type Item } from '../../core/item.ts';
import { type ChangedItem, diffWithEarlierRuns, keyOfSpider } from '../../history/diff.ts';
import { hasEveryItem } from '../../history/item-memory.ts';
import { volatileFieldsOf } from '../../history/once.ts';
import type { Spider } from '../../spec/spider.generated.ts';
import type { SpiderFolder } from '../../state/folder.ts';
import { paramsKey, type RunRecord } from '../../state/runs.ts';
import { StateStore } from '../../state/state-store.ts';

/** How many items of each kind a notice lists. */
const MOST_LISTED = 20;

/** It goes to webhooks in this shape. */
export interface Changes {
  counts: { added: number; removed: number; changed: number };
  key: readonly string[];
  added: Item[];
  removed: Item[];
  changed: ChangedItem[];
}

export interface RunChanges {
  runNumber: number;
  /** Undefined if nothing changed, or there is no earlier run. */
  changes: Changes | undefined;
  /** Where unsent notices wait. Each set of params has its own folder, since params may name the receiver. */
  unsentDir: string;
}

function firstOf<Entry>(entries: Iterable<Entry>): [listed: Entry[], total: number] {
  const listed: Entry[] = [];
  let total = 0;
  for (const entry of entries) if (++total <= MOST_LISTED) listed.push(entry);
  return [listed, total];
}

/** What a bad day missed does not count as removed. */
function compare(state: StateStore, run: RunRecord, spider: Spider): Changes | undefined {
  const key = keyOfSpider(spider, fieldNamesOf(run.shapes));
  const diff = diffWithEarlierRuns(state, run, key, volatileFieldsOf(spider));
  if (!diff) return undefined;
  const [added, addedCount] = firstOf(diff.added());
  const [removed, removedCount] = firstOf(hasEveryItem(run) ? diff.removed() : []);
  const [changed, changedCount] = firstOf(diff.changed());
  if (addedCount + removedCount + changedCount === 0) return undefined;
  return { counts: { added: addedCount, removed: removedCount, changed: changedCount }, key, added, removed, changed };
}

/** The state is opened without secrets, so none is revealed. */
export function readChanges(folder: SpiderFolder, runId: string, spider: Spider): RunChanges | undefined {
  const state = new StateStore(folder);
  try {
    // One snapshot, since the next run may already be pruning.
    state.database.exec('BEGIN');
    const run = state.runs.find(runId);
    if (!run) return undefined;
    const unsentDir = path.join(folder.unsent, hash('sha1', paramsKey(run)).slice(0, 16));
    return { runNumber: run.number, changes: compare(state, run, spider), unsentDir };
  } finally {
    state.close();
  }
}
