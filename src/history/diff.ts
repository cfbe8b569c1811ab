// Finds the items that were added, removed or changed between two runs.
import { isDeepStrictEqual } from 'node:util';
import type { Item } from '../core/item.ts';
import type { Json } from '../core/json.ts';
import { toList } from '../core/lists.ts';
import type { Spider } from '../spec/spider.generated.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { digestOf, keyDigest, valuesDigest } from './item-digests.ts';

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

const BATCH_ITEMS = 200;

/** What differs between two runs. Their keys are matched in temporary tables, and only the items that differ are read again. */
export class RunDiff {
  constructor(
    private readonly state: StateStore,
    readonly from: RunRecord,
    readonly to: RunRecord,
    readonly key: readonly string[],
  ) {
    this.#index('old_keys', from);
    this.#index('new_keys', to);
  }

  *added(): Generator<Item> {
    for (const [item] of this.#read('SELECT seq, NULL FROM new_keys WHERE key NOT IN (SELECT key FROM old_keys)'))
      yield item;
  }

  *removed(): Generator<Item> {
    for (const [item] of this.#read('SELECT seq, NULL FROM old_keys WHERE key NOT IN (SELECT key FROM new_keys)'))
      yield item;
  }

  /** Of several old items with one key, the first is compared with, unless another is the same as the new one. */
  *changed(): Generator<ChangedItem> {
    const pairs = `SELECT now.seq, first.seq FROM (SELECT key, min(seq) AS seq FROM old_keys GROUP BY key) AS first
      CROSS JOIN new_keys AS now USING (key)
      WHERE NOT EXISTS (SELECT 1 FROM old_keys AS same WHERE same.key = now.key AND same.text = now.text)`;
    for (const [item, before = item] of this.#read(pairs)) {
      const changes = changesBetween(before, item);
      if (Object.keys(changes).length > 0) yield { item, changes };
    }
  }

  /** An item with no value for its key is known only by its whole. */
  #index(table: string, run: RunRecord): void {
    const { database, journal, codec } = this.state;
    database.exec(`CREATE TEMP TABLE ${table} (seq INTEGER, key TEXT, text TEXT)`);
    for (const batch of journal.itemBatches(run.firstSeq, run.releasedSeq)) {
      const rows = batch.map(({ item, json, seq }) => [
        seq,
        keyDigest(item, this.key, codec.mask) ?? valuesDigest(item, codec.mask),
        digestOf(json),
      ]);
      database.run(`INSERT INTO ${table} SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)`, [
        JSON.stringify(rows),
      ]);
    }
    database.exec(`CREATE INDEX ${table}_by_key ON ${table} (key, text, seq)`);
  }

  /** The items at the pairs of positions that a query gives, in the order of the first. */
  *#read(select: string): Generator<[Item, Item | undefined]> {
    const { database, codec } = this.state;
    database.exec(`CREATE TEMP TABLE pairs (seq INTEGER PRIMARY KEY, other INTEGER); INSERT INTO pairs ${select}`);
    const sql = `SELECT max(seq), group_concat(pair) FROM (
      SELECT pairs.seq, '[' || own.data || coalesce(',' || other.data, '') || ']' AS pair
      FROM pairs JOIN journal AS own USING (seq) LEFT JOIN journal AS other ON other.seq = pairs.other
      WHERE pairs.seq > ? ORDER BY pairs.seq LIMIT ${BATCH_ITEMS})`;
    for (let after = 0; ; ) {
      const [last, text] = database.row<[number | null, string]>(sql, [after]) ?? [null, ''];
      if (last === null) break;
      yield* codec.unpack<[Item, Item | undefined][]>(`[${text}]`);
      after = last;
    }
    database.exec('DROP TABLE pairs');
  }
}
