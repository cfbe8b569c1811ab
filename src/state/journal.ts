// The table that holds items in order, from which every output is written.
import type { Item } from '../core/item.ts';
import { parseJson } from '../core/json.ts';
import type { Codec } from './codec.ts';
import type { Database, SqlValue } from './database.ts';
import type { ItemEntry, ItemMarks, JournalEntry, LogEntry, RequestEntry, ResponseEntry } from './journal-entries.ts';
import type { RunRecord } from './runs.ts';
import type { BatchedWrite } from './write-batch.ts';

const BATCH_ENTRIES = 1000;
const BATCH_BYTES = 4 * 2 ** 20;
/** Few, since their size is not looked at. */
const PICKED_AT_ONCE = 32;
/** A larger item is written at once, so that those which wait take little memory. */
const LARGEST_BATCHED_ITEM = 2 ** 16;

const ADD_ITEM: BatchedWrite = {
  table: 'journal',
  sql: (each) => `INSERT INTO journal (seq, kind, rules, url, data) VALUES ${each("(?, 'item', ?, ?, ?)")}`,
};

export type RecordEntry = Omit<RequestEntry, 'seq'> | Omit<LogEntry, 'seq'> | Omit<ResponseEntry, 'seq'>;

/** A row of the table, but for its data and body. */
type EntryHead = [
  seq: number,
  kind: JournalEntry['kind'],
  rules: string,
  url: string,
  once: string[] | null,
  partial: 1 | null,
];

class StoredItem implements ItemEntry {
  readonly kind = 'item';
  #item: Item | undefined;

  constructor(
    readonly seq: number,
    readonly json: string,
    readonly rules: string[],
    readonly url: string,
    readonly once: string[] | undefined,
    readonly isPartial: boolean,
  ) {}

  get item(): Item {
    this.#item ??= parseJson(this.json) as Item;
    return this.#item;
  }
}

/** Every item of every kept run, in order, and the records that some outputs read beside them. */
export class Journal {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  /** Gives the size of the entry. */
  addItem(run: RunRecord, item: Item, rules: readonly string[], url: string, marks: ItemMarks = {}): number {
    const data = this.codec.pack(item, this.codec.mask.concealInItem);
    const values = [++run.lastSeq, rules.join(','), this.codec.mask.conceal(url), data];
    const { once, isPartial } = marks;
    if (once || isPartial || data.length > LARGEST_BATCHED_ITEM) {
      const sql = "INSERT INTO journal (seq, kind, rules, url, data, once, partial) VALUES (?, 'item', ?, ?, ?, ?, ?)";
      this.database.run(sql, [...values, once ? this.codec.pack(once) : null, isPartial ? 1 : null]);
    } else this.database.runBatched(ADD_ITEM, values);
    return data.length;
  }

  /** Gives the size of the entry. Secrets in a record are concealed for good: no output gets them back. */
  addRecord(run: RunRecord, entry: RecordEntry): number {
    const { body, kind, ...rest } = { body: undefined, ...entry };
    const data = this.codec.pack(rest);
    const blob = body ? this.codec.mask.concealBytes(body) : null;
    const values = [++run.lastSeq, kind, data, blob];
    this.database.run("INSERT INTO journal (seq, kind, rules, url, data, body) VALUES (?, ?, '', '', ?, ?)", values);
    return data.length + (blob?.length ?? 0);
  }

  /** The next entries after `after`, up to `upTo`, bounded in number and size. Empty only at the end. */
  read(after: number, upTo: number, most = BATCH_ENTRIES): JournalEntry[] {
    const last = this.#endOfBatch(after, upTo, most);
    if (last === undefined) return [];
    return this.#select('journal WHERE seq > ? AND seq <= ? ORDER BY seq', [after, last]);
  }

  /** The entries at these positions, in this order. One that has been removed is left out. */
  *entriesAt(seqs: Float64Array): Generator<JournalEntry> {
    const source = 'json_each(?) AS wanted CROSS JOIN journal ON seq = wanted.value ORDER BY wanted.key';
    for (let start = 0; start < seqs.length; start += PICKED_AT_ONCE)
      yield* this.#select(source, [`[${seqs.subarray(start, start + PICKED_AT_ONCE).join()}]`]);
  }

  *batches(after: number, upTo: number): Generator<JournalEntry[]> {
    for (let batch = this.read(after, upTo); batch.length > 0; batch = this.read(batch.at(-1)?.seq ?? upTo, upTo))
      yield batch;
  }

  *itemBatches(after: number, upTo: number): Generator<ItemEntry[]> {
    for (const batch of this.batches(after, upTo)) yield batch.filter((entry) => entry.kind === 'item');
  }

  /** The items between two positions, read a batch at a time. A run's are `items(run.firstSeq, run.releasedSeq)`. */
  *items(after: number, upTo: number): Generator<ItemEntry> {
    for (const batch of this.itemBatches(after, upTo)) yield* batch;
  }

  /** The position of the run's last item, or its `firstSeq` if it has none. */
  lastItemSeq({ firstSeq, lastSeq }: RunRecord): number {
    const sql = "SELECT seq FROM journal WHERE seq > ? AND seq <= ? AND kind = 'item' ORDER BY seq DESC LIMIT 1";
    return this.database.value<number>(sql, [firstSeq, lastSeq]) ?? firstSeq;
  }

  hasPartialItem({ firstSeq, lastSeq }: RunRecord): boolean {
    const sql = 'SELECT 1 FROM journal WHERE seq > ? AND seq <= ? AND partial';
    return this.database.value(sql, [firstSeq, lastSeq]) !== undefined;
  }

  itemAt(seq: number): Item | undefined {
    const data = this.database.value<string>("SELECT data FROM journal WHERE seq = ? AND kind = 'item'", [seq]);
    return data === undefined ? undefined : this.codec.unpack(data);
  }

  /** The items at these positions, in this order. */
  *itemsAt(seqs: readonly number[]): Generator<Item, undefined> {
    const sql = `SELECT '[' || group_concat(data, ',' ORDER BY wanted.key) || ']'
      FROM json_each(?) AS wanted CROSS JOIN journal ON seq = wanted.value`;
    for (let start = 0; start < seqs.length; start += PICKED_AT_ONCE) {
      const wanted = JSON.stringify(seqs.slice(start, start + PICKED_AT_ONCE));
      yield* this.codec.unpack<Item[]>(this.database.value<string>(sql, [wanted]) ?? '[]');
    }
  }

  takeItem(seq: number): Item | undefined {
    const item = this.itemAt(seq);
    this.database.run('DELETE FROM journal WHERE seq = ?', [seq]);
    return item;
  }

  /** Records are only for the outputs of their own run. */
  removeRecords(run: RunRecord): void {
    this.database.run("DELETE FROM journal WHERE seq > ? AND seq <= ? AND kind != 'item'", [run.firstSeq, run.lastSeq]);
  }

  remove(run: RunRecord): void {
    this.database.run('DELETE FROM journal WHERE seq > ? AND seq <= ?', [run.firstSeq, run.lastSeq]);
  }

  #select(source: string, values: SqlValue[]): JournalEntry[] {
    // One text for the whole batch, because the driver takes longer over each column than SQLite and V8 over a row.
    const text = this.database.value<string>(
      `SELECT group_concat(json_array(seq, kind, rules, url, json(once), partial) || char(10) || data, char(10))
       FROM (SELECT seq, kind, rules, url, data, once, partial FROM ${source})`,
      values,
    );
    const lines = text?.split('\n') ?? [];
    const entries: JournalEntry[] = [];
    for (let line = 0; line < lines.length; line += 2)
      entries.push(this.#toEntry(JSON.parse(lines[line] ?? ''), lines[line + 1] ?? ''));
    return entries;
  }

  #endOfBatch(after: number, upTo: number, most: number): number | undefined {
    const sizes = `SELECT seq, octet_length(data) + coalesce(length(body), 0) AS size
      FROM journal WHERE seq > ? AND seq <= ? ORDER BY seq LIMIT ?`;
    const values = [after, upTo, most];
    const [last, bytes] = this.database.row<[number | null, number]>(
      `SELECT max(seq), total(size) FROM (${sizes})`,
      values,
    ) ?? [null, 0];
    if (bytes <= BATCH_BYTES) return last ?? undefined;
    // A running sum is slow, so it is made only for large entries.
    const sums = `SELECT seq, sum(size) OVER (ORDER BY seq) - size AS before FROM (${sizes})`;
    return this.database.value<number>(`SELECT max(seq) FROM (${sums}) WHERE before < ${BATCH_BYTES}`, values);
  }

  #toEntry([seq, kind, rules, url, once, partial]: EntryHead, data: string): JournalEntry {
    const { codec } = this;
    if (kind === 'item') {
      const keys = once?.map(codec.mask.reveal);
      return new StoredItem(seq, codec.unpackText(data), rules.split(','), codec.mask.reveal(url), keys, partial === 1);
    }
    const record = { seq, kind, ...JSON.parse(data) };
    if (kind !== 'response') return record;
    const [[body] = []] = this.database.rows<[Buffer | null]>('SELECT body FROM journal WHERE seq = ?', [seq]);
    return { ...record, body: body ?? Buffer.alloc(0) };
  }
}
