// The webhook output, which posts items in batches.
import { isObject, type Json } from '../../core/json.ts';
import type { RunSummary } from '../../core/summary.ts';
import { formatSize } from '../../core/units.ts';
import { type Answer, refusedWith } from '../../net/services/http.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import type { Ending, Opened, Output, OutputContext } from '../types.ts';
import { RefusalReport } from './refusals.ts';
import type { WebhookTarget } from './targets.ts';
import { SERVER_ERROR, WebhookClient } from './webhook-client.ts';
import { type BatchRecord, batchRecordsOf, scrapyStats } from './webhook-records.ts';

/** The most request and log records in one batch. */
const MOST_RECORDS = 200;
/** With the rest of the body, this stays under the 1 MiB that nginx takes by default. */
const MOST_BYTES = 1_000_000;
const TOO_LARGE = 413;
/** These may be about one item, or about every request. */
const BAD_CONTENT = [400, 422];

/** A batch that meets this many 500s is searched for an item that causes them. */
const ERRORS_BEFORE_SEARCH = 4;
/** If this many records fail alone before any item is taken, it is the server that is at fault. */
const MOST_SUSPECTS = 3;

const isItem = ([, kind]: BatchRecord) => kind === 'item';

function halvesOf(batch: BatchRecord[]): BatchRecord[][] {
  const half = Math.floor(batch.length / 2);
  return [batch.slice(0, half), batch.slice(half)];
}

type Position = {
  /** The last entry that the server has answered for. */
  sent: number;
  /** The entries that wait for their batch to fill. */
  held: BatchRecord[];
  /** The items up to `sent` that the server refused, and has not taken since. */
  refused: number[];
  hasTaken: boolean;
};

/**
 * Posts items in signed batches of JSON. Where a batch ends depends only on the journal, never on how its entries
 * were handed over, so after a kill the same batches are sent again under the same idempotency keys.
 */
export class Webhook implements Output {
  #position: Position = { sent: -1, held: [], refused: [], hasTaken: false };
  /** The items that were refused before a resume, and are offered once more. */
  #again = new Set<number>();
  #hasFailed = false;
  readonly #client: WebhookClient;
  readonly #report: RefusalReport;

  constructor(
    private readonly target: WebhookTarget,
    private readonly context: OutputContext,
  ) {
    this.#client = new WebhookClient(target, context);
    this.#report = new RefusalReport(target, context);
  }

  get heldFrom(): number | undefined {
    return this.#position.held[0]?.[0];
  }

  async open(saved: Json | undefined): Promise<Opened> {
    await this.#client.notePresence();
    if (isObject(saved)) this.#position = { ...this.#position, hasTaken: saved.sent !== -1, ...saved };
    const { refused } = this.#position;
    if (refused.length === 0) return { position: this.#position };
    this.#again = new Set(refused);
    const first = refused.reduce((least, seq) => Math.min(least, seq));
    return { position: this.#position, rewind: true, through: first - 1 };
  }

  async write(entries: readonly JournalEntry[]): Promise<Json> {
    const { sent, held } = this.#position;
    const seen = held.at(-1)?.[0] ?? sent;
    this.#hasFailed = true;
    for (const entry of entries) {
      if (this.#again.has(entry.seq)) await this.#send(batchRecordsOf(entry));
      this.#again.delete(entry.seq);
    }
    let batch: BatchRecord[] = [];
    let [items, bytes] = [0, 0];
    const sendBatch = async () => {
      await this.#send(batch);
      [batch, items, bytes] = [[], 0, 0];
    };
    for (const record of [...held, ...entries.filter(({ seq }) => seq > seen).flatMap(batchRecordsOf)]) {
      const [, kind, json] = record;
      const size = Buffer.byteLength(json) + 1;
      if (batch.length > 0 && bytes + size > MOST_BYTES) await sendBatch();
      batch.push(record);
      bytes += size;
      if (kind === 'item') items++;
      if (items === this.target.batch || batch.length - items === MOST_RECORDS || bytes >= MOST_BYTES)
        await sendBatch();
    }
    this.#hasFailed = false;
    this.#position = { ...this.#position, held: batch };
    return this.#position;
  }

  /** The statistics go alone: a server that knows a repeated batch by its key would drop them with it. */
  async close(ending: Ending, summary: RunSummary): Promise<Json> {
    try {
      // What is held stays, so that a resume sends the failed batch as it was. Its failure is already reported.
      if (this.#hasFailed) await this.#client.postOnce(scrapyStats(summary)).catch(() => {});
      else if (ending === 'finished' || !this.context.signal.aborted) {
        const refusedBefore = this.#position.refused.length;
        if (this.#position.held.length > 0) await this.#send(this.#position.held);
        // The summary was made before the last batch was answered.
        const lost = summary.lost + this.#position.refused.length - refusedBefore;
        const stats = scrapyStats({ ...summary, lost, complete: summary.complete && lost === 0 });
        const rejection = await this.#client.post([], stats);
        if (rejection) throw refusedWith(rejection);
      }
      const failure = this.#report.failureIf(ending === 'finished' && !this.#position.hasTaken);
      if (failure) throw failure;
      return this.#position;
    } finally {
      await this.#client.close();
    }
  }

  /** The position moves only after the whole batch, so that a resume halves it in the same way. */
  async #send(batch: BatchRecord[]): Promise<void> {
    const refusedNow = await this.#postInParts(batch);
    const { held, refused, hasTaken } = this.#position;
    const sent = Math.max(this.#position.sent, batch.at(-1)?.[0] ?? 0);
    const offered = new Set(batch.flatMap(([seq, kind]) => (kind === 'item' ? seq : [])));
    this.#position = {
      sent,
      held: held.filter(([seq]) => seq > sent),
      refused: [...refused.filter((seq) => !offered.has(seq)), ...refusedNow],
      hasTaken: hasTaken || refusedNow.length < offered.size,
    };
  }

  /** Halves a batch that is refused for what it holds, until the records at fault stand alone. Gives the refused items. */
  async #postInParts(batch: BatchRecord[], isPart = false): Promise<number[]> {
    let rejection = await this.#client.postUntilError(batch, ERRORS_BEFORE_SEARCH);
    if (rejection?.status === SERVER_ERROR) {
      const refused = await this.#postAroundErrors(batch);
      if (refused) return refused;
      rejection = await this.#client.post(batch);
    }
    if (!rejection || batch.length === 0) return [];
    if (rejection.status !== TOO_LARGE) {
      // A server that also refuses an empty batch objects to something else, such as the job's id.
      const isContentAtFault = BAD_CONTENT.includes(rejection.status) && (isPart || !(await this.#client.post([])));
      if (!isContentAtFault) throw refusedWith(rejection);
    }
    if (batch.length === 1) return batch.flatMap((record) => this.#refuse(record, rejection));
    const refused: number[] = [];
    for (const half of halvesOf(batch)) refused.push(...(await this.#postInParts(half, true)));
    return refused;
  }

  /**
   * Halves a batch that meets 500s, and gives the items that fail alone. Undefined if the server took no item at all,
   * as when its database is down: that is an outage, and no item's fault.
   */
  async #postAroundErrors(batch: BatchRecord[]): Promise<number[] | undefined> {
    if (batch.filter(isItem).length < 2 || (await this.#client.postUntilError([], 1))) return undefined;
    const parts = halvesOf(batch);
    const suspects: BatchRecord[] = [];
    let hasTakenItem = false;
    for (let part = parts.shift(); part; part = parts.shift()) {
      if (!(await this.#client.postUntilError(part, 1))) hasTakenItem ||= part.some(isItem);
      else if (part.length > 1) parts.unshift(...halvesOf(part));
      else suspects.push(...part);
      if (!hasTakenItem && suspects.length === MOST_SUSPECTS) break;
    }
    if (!hasTakenItem) return undefined;
    // The server may have come back only after these were tried.
    const refused: number[] = [];
    for (const suspect of suspects) {
      const rejection = await this.#client.postUntilError([suspect], 1);
      if (rejection) refused.push(...this.#refuse(suspect, rejection));
    }
    return refused;
  }

  /** Reports a record that was turned down alone, and gives its place in the journal if it is an item. */
  #refuse([seq, kind, json, url = 'an earlier page']: BatchRecord, rejection: Answer): number[] {
    if (kind !== 'item') return [];
    const size = `it takes ${formatSize(Buffer.byteLength(json))}, which is more than the server allows`;
    const reason = rejection.status === TOO_LARGE ? size : refusedWith(rejection).message;
    this.#report.add({ entry: { seq, url, item: {} }, reason });
    return [seq];
  }
}
