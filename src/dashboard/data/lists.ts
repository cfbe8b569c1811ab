// Reads a run's items, failures, skips and guard changes a page at a time.
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'csv-parse/sync';
import { valueAt } from '../../core/json.ts';
import { hidePasswords } from '../../core/secrets.ts';
import type { Window } from '../../state/incidents.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import type { GuardChange, ItemView, ListElements, ListPage, ListQuery, ReportListName, SortOrder } from '../api.ts';
import { contains } from '../search.ts';
import { type SortKey, sortedIndexes, sortKeyOf } from '../sort.ts';

/** One request looks at no more than this, so that a search of a large run holds nothing else up. */
const MOST_SEARCHED = 20_000;
const MOST_SEARCHED_BYTES = 32 * 2 ** 20;
const MOST_PAGE_BYTES = 4 * 2 ** 20;

type ListReader<T> = (state: StateStore, run: RunRecord, query: ListQuery) => ListPage<T>;

/** An entry of a list that may be wanted. `next` is the `after` of what follows it. */
export interface Candidate<T> {
  next: number;
  bytes: number;
  /** Gives nothing if the entry is not wanted. */
  read(): T | undefined;
}

/** Takes wanted entries until the page is full, or the request has looked at as much as it may. */
export function fillPage<T>(candidates: Iterable<Candidate<T>>, { after, limit }: ListQuery): ListPage<T> {
  const entries: T[] = [];
  let [next, searched, searchedBytes, pageBytes] = [after, 0, 0, 0];
  for (const candidate of candidates) {
    if (searched++ >= MOST_SEARCHED || searchedBytes >= MOST_SEARCHED_BYTES) return { entries, next };
    searchedBytes += candidate.bytes;
    const entry = candidate.read();
    if (entry !== undefined) {
      if (entries.length === limit || pageBytes >= MOST_PAGE_BYTES) return { entries, next };
      pageBytes += candidate.bytes;
      entries.push(entry);
    }
    next = candidate.next;
  }
  return { entries, next: null };
}

function itemCandidate(run: RunRecord, found: JournalEntry, next: number, text: string): Candidate<ItemView> {
  if (found.kind !== 'item') return { next, bytes: 0, read: () => undefined };
  const read = () => {
    // The first test spares parsing most items. The second leaves out field names.
    const inJson = JSON.stringify(text).slice(1, -1);
    if (text !== '' && !(found.json.toLowerCase().includes(inJson) && contains(found.item, text))) return undefined;
    const { seq, url, item } = found;
    return { position: seq - run.firstSeq, url: hidePasswords(url), held: seq > run.releasedSeq, item };
  };
  return { next, bytes: found.json.length, read };
}

const readItems: ListReader<ItemView> = (state, run, query) => {
  function* candidates() {
    const text = query.search.toLowerCase();
    for (const batch of state.journal.batches(run.firstSeq + query.after, run.lastSeq))
      for (const found of batch) yield itemCandidate(run, found, found.seq - run.firstSeq, text);
  }
  return fillPage(candidates(), query);
};

/** The journal positions of a run's items, in each direction. */
export type SortIndex = Record<SortOrder, Float64Array>;

/** It reads the whole run. */
export function sortItems({ journal }: StateStore, run: RunRecord, field: string): SortIndex {
  const [seqs, keys]: [number[], SortKey[]] = [[], []];
  for (const { seq, item } of journal.items(run.firstSeq, run.lastSeq)) {
    seqs.push(seq);
    keys.push(sortKeyOf(valueAt(item, field)));
  }
  const { asc, desc } = sortedIndexes(keys);
  const seqsOf = (indexes: number[]) => new Float64Array(indexes.map((index) => seqs[index] ?? 0));
  return { asc: seqsOf(asc), desc: seqsOf(desc) };
}

/** `after` counts the positions of the index. */
export function readSortedItems(
  state: StateStore,
  run: RunRecord,
  index: SortIndex,
  query: ListQuery,
): ListPage<ItemView> {
  function* candidates() {
    const text = query.search.toLowerCase();
    const sorted = index[query.order ?? 'asc'];
    let next = query.after;
    for (const found of state.journal.entriesAt(sorted.subarray(next))) {
      next = sorted.indexOf(found.seq, next) + 1;
      yield itemCandidate(run, found, next, text);
    }
  }
  return fillPage(candidates(), query);
}

function pageOf<T>(read: (window: Required<Window>) => T[], { after, limit, search }: ListQuery): ListPage<T> {
  const most = search === '' ? limit : MOST_SEARCHED;
  const rows = read({ offset: after, limit: most + 1 });
  const entries: T[] = [];
  for (const [index, row] of rows.entries()) {
    const isWanted = contains(row, search.toLowerCase());
    if (index === most || (isWanted && entries.length === limit)) return { entries, next: after + index };
    if (isWanted) entries.push(row);
  }
  return { entries, next: null };
}

/** The first rows of the guard's CSV. */
function guardChanges(state: StateStore, run: RunRecord): GuardChange[] {
  const file = path.join(state.folder.runDir(run.id), 'guard.csv');
  if (!fs.existsSync(file)) return [];
  const buffer = Buffer.allocUnsafe(MOST_PAGE_BYTES);
  const handle = fs.openSync(file, 'r');
  try {
    const size = fs.readSync(handle, buffer);
    const text = buffer.subarray(0, size === buffer.length ? buffer.lastIndexOf('\n') + 1 : size);
    return parse<GuardChange>(text, { columns: true, bom: true, skip_records_with_error: true });
  } finally {
    fs.closeSync(handle);
  }
}

export const LISTS: { [Name in ReportListName]: ListReader<ListElements[Name]> } = {
  items: readItems,
  failures: (state, run, query) => pageOf((window) => state.incidents.failures(run, window), query),
  skips: (state, run, query) => pageOf((window) => state.incidents.skips(run, window), query),
  guard: (state, run, query) =>
    pageOf(({ offset, limit }) => guardChanges(state, run).slice(offset, offset + limit), query),
};
