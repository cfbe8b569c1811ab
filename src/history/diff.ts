// Finds the items that were added, removed or changed between two runs.
import { isDeepStrictEqual } from 'node:util';
import type { Item } from '../core/item.ts';
import type { Json } from '../core/json.ts';
import { toList } from '../core/lists.ts';
import type { Spider } from '../spec/spider.generated.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { ItemIndex } from './item-index.ts';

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

function changesBetween(before: Item, now: Item): ChangedItem['changes'] {
  const pairs = Object.keys({ ...before, ...now }).map(
    (field) => [field, { old: before[field] ?? null, new: now[field] ?? null }] as const,
  );
  return Object.fromEntries(pairs.filter(([, pair]) => !isDeepStrictEqual(pair.old, pair.new)));
}

/** What differs between two runs. Each part is read from disk as it is iterated. */
export class RunDiff {
  readonly #before: ItemIndex;
  readonly #now: ItemIndex;

  constructor(
    private readonly state: StateStore,
    readonly from: RunRecord,
    readonly to: RunRecord,
    readonly key: readonly string[],
  ) {
    this.#before = new ItemIndex(state, [from], key);
    this.#now = new ItemIndex(state, [to], key);
  }

  *added(): Generator<Item> {
    for (const item of this.#itemsOf(this.to)) if (!this.#before.find(item)) yield item;
  }

  *removed(): Generator<Item> {
    for (const item of this.#itemsOf(this.from)) if (!this.#now.find(item)) yield item;
  }

  *changed(): Generator<ChangedItem> {
    for (const item of this.#itemsOf(this.to)) {
      const changes = changesBetween(this.#before.find(item) ?? item, item);
      if (Object.keys(changes).length > 0) yield { item, changes };
    }
  }

  close(): void {
    this.#before.close();
    this.#now.close();
  }

  *#itemsOf(run: RunRecord): Generator<Item> {
    for (const { item } of this.state.journal.items(run.firstSeq, run.releasedSeq)) yield item;
  }
}
