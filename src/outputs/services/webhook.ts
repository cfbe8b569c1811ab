// The webhook output, which posts items in batches.
import { createHmac } from 'node:crypto';
import { isObject, type Json, stringifyJson } from '../../core/json.ts';
import type { RunSummary } from '../../core/summary.ts';
import { type Endpoint, isSuccess, openEndpoint, refusedWith } from '../../net/services/http.ts';
import { retrying } from '../../net/services/retry.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import type { Ending, Opened, Output, OutputContext } from '../types.ts';
import { digest } from './keys.ts';
import type { WebhookTarget } from './targets.ts';
import { logRecord, requestRecord, scrapyStats } from './webhook-records.ts';

/** The most request and log records in one batch. */
const MOST_RECORDS = 200;
/** A batch is sent early once its JSON is this long. */
const MOST_CHARACTERS = 1_000_000;

/** An entry as it is sent. */
type BatchRecord = [seq: number, kind: JournalEntry['kind'], json: string];

/** `sent` is the last entry that the server has taken, and `held` are those that wait for their batch to fill. */
type Position = { sent: number; held: BatchRecord[] };

function recordsOf(entry: JournalEntry): BatchRecord[] {
  if (entry.kind === 'item') return [[entry.seq, entry.kind, entry.json]];
  if (entry.kind === 'response') return [];
  return [[entry.seq, entry.kind, JSON.stringify(entry.kind === 'log' ? logRecord(entry) : requestRecord(entry))]];
}

/**
 * Posts batches by the APCloudy protocol. Where a batch ends depends only on the journal, never on how its entries
 * were handed over, so after a kill the same batches are sent again under the same idempotency keys.
 */
export class Webhook implements Output {
  #position: Position = { sent: -1, held: [] };
  #hasFailed = false;
  readonly #endpoint: Endpoint;

  constructor(
    private readonly target: WebhookTarget,
    private readonly context: OutputContext,
  ) {
    this.#endpoint = openEndpoint(target, context);
  }

  async open(saved: Json | undefined): Promise<Opened> {
    if (isObject(saved)) this.#position = saved as Position;
    return { position: this.#position };
  }

  async write(entries: readonly JournalEntry[]): Promise<Json> {
    const { sent, held } = this.#position;
    const seen = held.at(-1)?.[0] ?? sent;
    let batch: BatchRecord[] = [];
    let [items, characters] = [0, 0];
    this.#hasFailed = true;
    for (const record of [...held, ...entries.filter(({ seq }) => seq > seen).flatMap(recordsOf)]) {
      const [, kind, json] = record;
      batch.push(record);
      if (kind === 'item') items++;
      characters += json.length;
      if (items < this.target.batch && batch.length - items < MOST_RECORDS && characters < MOST_CHARACTERS) continue;
      await this.#send(batch);
      [batch, items, characters] = [[], 0, 0];
    }
    this.#hasFailed = false;
    this.#position = { sent: this.#position.sent, held: batch };
    return this.#position;
  }

  /** The statistics go alone: a server that knows a repeated batch by its key would drop them with it. */
  async close(ending: Ending, summary: RunSummary): Promise<Json> {
    const stats = scrapyStats(summary);
    try {
      if (this.#hasFailed) {
        // What is held stays, so that a resume sends the failed batch as it was. Its failure is already reported.
        await this.#post([], stats, []).catch(() => {});
      } else if (ending === 'finished' || !this.context.signal.aborted) {
        if (this.#position.held.length > 0) await this.#send(this.#position.held);
        await this.#post([], stats);
      }
      return this.#position;
    } finally {
      await this.#endpoint.close();
    }
  }

  async #send(batch: BatchRecord[]): Promise<void> {
    await this.#post(batch, {});
    const sent = batch.at(-1)?.[0] ?? this.#position.sent;
    this.#position = { sent, held: this.#position.held.filter(([seq]) => seq > sent) };
  }

  #post(batch: BatchRecord[], stats: Record<string, unknown>, pauses?: number[]): Promise<void> {
    const { url, secret, jobId, spider, run, route } = this.target;
    const only = (wanted: BatchRecord[1]) => batch.filter(([, kind]) => kind === wanted);
    const list = (kind: BatchRecord[1]) => `"${kind}s":[${only(kind).map(([, , json]) => json)}]`;
    const data = `${list('item')},${list('request')},${list('log')},"stats":${stringifyJson(stats)}`;
    const body = `{"job_id":${JSON.stringify(jobId)},"data":{${data}}}`;
    // A resume may add log records to the last batch. It keeps its key, so that its items are not taken twice.
    const items = only('item');
    const key = digest([spider, run, route, new URL(url).pathname, items.length > 0 ? items : batch, stats]);

    const attempt = async () => {
      const timestamp = String(Math.floor(Date.now() / 1000));
      const headers: Record<string, string> = {
        'content-type': 'application/json',
        'idempotency-key': key,
        'x-timestamp': timestamp,
      };
      if (secret !== undefined)
        headers['x-signature'] = createHmac('sha256', secret).update(`${timestamp}.${body}`).digest('hex');
      const answer = await this.#endpoint.send('POST', url, headers, body);
      if (!isSuccess(answer.status)) throw refusedWith(answer);
    };
    return retrying(attempt, this.context.signal, pauses);
  }
}
