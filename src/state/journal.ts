// The table that holds items in order, from which every output is written.
import type { Item } from '../core/item.ts';
import { parseJson } from '../core/json.ts';
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';
import type { ItemEntry, JournalEntry, LogEntry, RequestEntry, ResponseEntry } from './journal-entries.ts';
import type { RunRecord } from './runs.ts';

const BATCH_ENTRIES = 1000;
const BATCH_BYTES = 4 * 2 ** 20;

export type RecordEntry = Omit<RequestEntry, 'seq'> | Omit<LogEntry, 'seq'> | Omit<ResponseEntry, 'seq'>;

class StoredItem implements ItemEntry {
  readonly kind = 'item';
  #item: Item | undefined;

  constructor(
    readonly seq: number,
    readonly json: string,
    readonly rules: string[],
    readonly url: string,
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
  addItem(run: RunRecord, item: Item, rules: readonly string[], url: string): number {
    const data = this.codec.pack(item);
    const values = [++run.lastSeq, rules.join(','), this.codec.mask.conceal(url), data];
    this.database.run("INSERT INTO journal (seq, kind, rules, url, data) VALUES (?, 'item', ?, ?, ?)", values);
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
    const last = this.database.value<number>(
      `SELECT max(seq) FROM (
         SELECT seq, sum(size) OVER (ORDER BY seq) - size AS before FROM (
           SELECT seq, octet_length(data) + coalesce(length(body), 0) AS size
           FROM journal WHERE seq > ? AND seq <= ? ORDER BY seq LIMIT ?))
       WHERE before < ${BATCH_BYTES}`,
      [after, upTo, most],
    );
    if (last === undefined) return [];
    const rows = this.database.rows<[number, JournalEntry['kind'], string, string, string, Buffer | null]>(
      'SELECT seq, kind, rules, url, data, body FROM journal WHERE seq > ? AND seq <= ? ORDER BY seq',
      [after, last],
    );
    return rows.map(([seq, kind, rules, url, data, body]) =>
      kind === 'item'
        ? new StoredItem(seq, this.codec.unpackText(data), rules.split(','), this.codec.mask.reveal(url))
        : { seq, kind, ...JSON.parse(data), ...(kind === 'response' && { body: body ?? Buffer.alloc(0) }) },
    );
  }

  *batches(after: number, upTo: number): Generator<JournalEntry[]> {
    for (let batch = this.read(after, upTo); batch.length > 0; batch = this.read(batch.at(-1)?.seq ?? upTo, upTo))
      yield batch;
  }

  /** The items between two positions, read a batch at a time. A run's are `items(run.firstSeq, run.releasedSeq)`. */
  *items(after: number, upTo: number): Generator<ItemEntry> {
    for (const batch of this.batches(after, upTo)) yield* batch.filter((entry) => entry.kind === 'item');
  }

  itemAt(seq: number): Item | undefined {
    const data = this.database.value<string>("SELECT data FROM journal WHERE seq = ? AND kind = 'item'", [seq]);
    return data === undefined ? undefined : this.codec.unpack(data);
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
}
