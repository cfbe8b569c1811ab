// Finds the items that were added, removed or changed between two runs.
import { isDeepStrictEqual } from 'node:util';
import type { Item } from '../core/item.ts';
import type { Json } from '../core/json.ts';
import { toList } from '../core/lists.ts';
import type { Spider } from '../spec/spider.generated.ts';
import type { ItemEntry } from '../state/journal-entries.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { digestOf, keyText, valuesDigest } from './item-digests.ts';
import { hasEveryItem } from './item-memory.ts';

export interface ChangedItem {
  item: Item;
  changes: Record<string, { old: Json; new: Json }>;
}

/** The fields by which the spider itself tells its items apart, or else `url`. */
export function keyOfSpider(spider: Spider | undefined, fields: readonly string[]): string[] {
  const ofOutputs = toList(spider?.outputs).flatMap((output) =>
    typeof output === 'string'
      ? []
      : ['changed' in output ? output.changed : undefined, 'key' in output ? output.key : undefined],
  );
  const candidates = [
    spider?.guard?.key,
    ...ofOutputs,
    ...toList(spider?.pipeline).map((step) => step.dedupe),
    'url',
  ].map(toList);
  return (
    candidates.find((key) => key.length > 0 && key.every((field) => fields.includes(field.split('.')[0] ?? field))) ??
    []
  );
}

export function changesBetween(before: Item, now: Item, ignored: readonly string[] = []): ChangedItem['changes'] {
  const pairs = Object.keys({ ...before, ...now })
    .filter((field) => before[field] !== now[field] && !ignored.includes(field))
    .map((field) => [field, { old: before[field] ?? null, new: now[field] ?? null }] as const);
  return Object.fromEntries(pairs.filter(([, pair]) => !isDeepStrictEqual(pair.old, pair.new)));
}

export interface DiffOptions {
  /** Runs before `from`, newest first. They supply the items that it lacks. */
  older?: readonly RunRecord[];
  /** Takes an item whose detail page or file was lost for one whose values are unknown. */
  ignoresPartial?: boolean;
  /** Fields in which a difference is no change. */
  ignored?: readonly string[];
}

/** What differs between two runs. Each is read once, and only positions are kept; the items that differ are read again. */
export class RunDiff {
  readonly #added: number[] = [];
  readonly #removed: number[];
  readonly #ignored: readonly string[];
  /** Each new item that may have changed, and the first old one with its key. */
  readonly #changed: number[] = [];
  readonly #changedFrom: number[] = [];

  constructor(
    private readonly state: StateStore,
    readonly from: RunRecord,
    readonly to: RunRecord,
    readonly key: readonly string[],
    { older = [], ignoresPartial = false, ignored = [] }: DiffOptions = {},
  ) {
    this.#ignored = ignored;
    // A key is known by the index of the first old item that has it.
    const firstIndexOf = new Map<string, number>();
    const oldItems: { seqs: number[]; firsts: number[] } = { seqs: [], firsts: [] };
    const oldTexts = new Map<string, number>();
    for (const run of [from, ...older]) {
      const inNewerRuns = oldItems.seqs.length;
      for (const entry of state.journal.items(run.firstSeq, run.releasedSeq)) {
        const key = this.#keyOf(entry);
        const first = firstIndexOf.get(key) ?? oldItems.seqs.length;
        if (first < inNewerRuns || (ignoresPartial && entry.isPartial)) continue;
        firstIndexOf.set(key, first);
        oldTexts.set(digestOf(entry.json), first);
        oldItems.seqs.push(entry.seq);
        oldItems.firsts.push(first);
      }
    }
    const isMatched = new Uint8Array(oldItems.seqs.length);
    for (const entry of state.journal.items(to.firstSeq, to.releasedSeq)) {
      // Most items are the same text in both runs, and need not be parsed.
      const same = oldTexts.get(digestOf(entry.json));
      const first = same ?? firstIndexOf.get(this.#keyOf(entry));
      if (first !== undefined) isMatched[first] = 1;
      if (ignoresPartial && entry.isPartial) continue;
      if (first === undefined) this.#added.push(entry.seq);
      if (first === undefined || same !== undefined) continue;
      this.#changed.push(entry.seq);
      this.#changedFrom.push(oldItems.seqs[first] ?? 0);
    }
    this.#removed = oldItems.seqs.filter((_, index) => !isMatched[oldItems.firsts[index] ?? 0]);
  }

  added(): Iterable<Item> {
    return this.state.journal.itemsAt(this.#added);
  }

  removed(): Iterable<Item> {
    return this.state.journal.itemsAt(this.#removed);
  }

  *changed(): Generator<ChangedItem> {
    const oldItems = this.state.journal.itemsAt(this.#changedFrom);
    for (const item of this.state.journal.itemsAt(this.#changed)) {
      const changes = changesBetween(oldItems.next().value ?? item, item, this.#ignored);
      if (Object.keys(changes).length > 0) yield { item, changes };
    }
  }

  /** Where the items that differ are in the journal. `changedFrom` has the old item of each changed one. */
  positions(): { added: number[]; removed: number[]; changed: number[]; changedFrom: number[] } {
    const oldItems = this.state.journal.itemsAt(this.#changedFrom);
    const isChanged: boolean[] = [];
    for (const item of this.state.journal.itemsAt(this.#changed))
      isChanged.push(Object.keys(changesBetween(oldItems.next().value ?? item, item, this.#ignored)).length > 0);
    const whereChanged = (seqs: number[]) => seqs.filter((_, index) => isChanged[index]);
    const [changed, changedFrom] = [whereChanged(this.#changed), whereChanged(this.#changedFrom)];
    return { added: this.#added, removed: this.#removed, changed, changedFrom };
  }

  /** An item with no value for its key is known only by its whole. */
  #keyOf({ item }: ItemEntry): string {
    const { mask } = this.state.codec;
    return keyText(item, this.key, mask) ?? valuesDigest(item, mask, this.#ignored);
  }
}

/**
 * Compares each item with the newest finished run that has it and has the same params, so what a bad day missed is not
 * added later. Undefined if there is no such run.
 */
export function diffWithEarlierRuns(
  state: StateStore,
  run: RunRecord,
  key: readonly string[],
  ignored?: readonly string[],
): RunDiff | undefined {
  const finished = state.runs.sameParamsBefore(run).filter(({ status }) => status === 'finished');
  const lastWhole = finished.findIndex(hasEveryItem);
  const [last, ...older] = lastWhole < 0 ? finished : finished.slice(0, lastWhole + 1);
  return last && new RunDiff(state, last, run, key, { older, ignoresPartial: true, ignored });
}
