// Reads a run's items, failures, skips and guard changes a page at a time.
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'csv-parse/sync';
import { hidePasswords } from '../../core/secrets.ts';
import type { Window } from '../../state/incidents.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import type { GuardChange, ItemView, ListElements, ListName, ListPage, ListQuery } from '../api.ts';
import { contains } from '../search.ts';

/** One request looks at no more than this, so that a search of a large run holds nothing else up. */
const MOST_SEARCHED = 20_000;
const MOST_SEARCHED_BYTES = 32 * 2 ** 20;
const MOST_PAGE_BYTES = 4 * 2 ** 20;

type ListReader<T> = (state: StateStore, run: RunRecord, query: ListQuery) => ListPage<T>;

const readItems: ListReader<ItemView> = (state, run, { after, limit, search }) => {
  const text = search.toLowerCase();
  const inJson = JSON.stringify(text).slice(1, -1);
  const entries: ItemView[] = [];
  let [position, searchedBytes, pageBytes] = [after, 0, 0];
  for (const batch of state.journal.batches(run.firstSeq + after, run.lastSeq)) {
    for (const found of batch) {
      const isSpent = position - after >= MOST_SEARCHED || searchedBytes >= MOST_SEARCHED_BYTES;
      if (isSpent) return { entries, next: position };
      if (found.kind === 'item') {
        searchedBytes += found.json.length;
        // The first test spares parsing most items. The second leaves out field names.
        if (text === '' || (found.json.toLowerCase().includes(inJson) && contains(found.item, text))) {
          if (entries.length === limit || pageBytes >= MOST_PAGE_BYTES) return { entries, next: position };
          pageBytes += found.json.length;
          const { seq, url, item } = found;
          entries.push({ position: seq - run.firstSeq, url: hidePasswords(url), held: seq > run.releasedSeq, item });
        }
      }
      position = found.seq - run.firstSeq;
    }
  }
  return { entries, next: null };
};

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

export const LISTS: { [Name in ListName]: ListReader<ListElements[Name]> } = {
  items: readItems,
  failures: (state, run, query) => pageOf((window) => state.incidents.failures(run, window), query),
  skips: (state, run, query) => pageOf((window) => state.incidents.skips(run, window), query),
  guard: (state, run, query) =>
    pageOf(({ offset, limit }) => guardChanges(state, run).slice(offset, offset + limit), query),
};
