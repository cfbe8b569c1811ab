// Derives the key and the document id of an item.
import { createHash } from 'node:crypto';
import type { Item } from '../../core/item.ts';
import { type Json, stringifyJson, valueAt } from '../../core/json.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { SinkTarget } from './targets.ts';

export const digest = (value: unknown): string =>
  createHash('sha256').update(stringifyJson(value)).digest('hex').slice(0, 32);

/** The values of an item's key fields. An item in which all of them are null has no key, and matches no other. */
export function keyOf(item: Item, key: readonly string[]): Json[] | undefined {
  const values = key.map((field) => valueAt(item, field) ?? null);
  return values.some((value) => value !== null) ? values : undefined;
}

/** A document's id: the same in every run for an item with a key, else the same whenever this run sends it. */
export function documentId(entry: ItemEntry, { key, spider, run }: SinkTarget): string {
  return digest(keyOf(entry.item, key) ?? { spider, run, seq: entry.seq });
}
