// The Elasticsearch and OpenSearch output.
import { CrawlError } from '../../core/errors.ts';
import { isObject, type Json, type JsonObject, stringifyJson, toText, valueAt } from '../../core/json.ts';
import { isSuccess } from '../../core/response.ts';
import { type Answer, type Endpoint, isTransientStatus, openEndpoint, refusedWith } from '../../net/services/http.ts';
import { Retrier, TransientError } from '../../net/services/retry.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { Output, OutputContext } from '../types.ts';
import { completeMappings, hasTemplateFor, misfitsIn, missingProperties } from './elasticsearch-mapping.ts';
import { type ItemSink, sinkOutput, slices } from './item-sink.ts';
import { documentId, keyOf } from './keys.ts';
import type { Refusal } from './refusals.ts';
import type { ElasticsearchTarget } from './targets.ts';

const LONGEST_ID_BYTES = 512;
const MOST_CHARACTERS = 5_000_000;
const TEMPLATES = '_cat/templates?format=json&h=index_patterns';

function parsed({ text }: Answer): Json {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** The error in an answer, or in the result for one item. */
function reasonIn(result: Json | undefined): string {
  const parts = ['error.type', 'error.reason', 'error.caused_by.reason'].map((path) => toText(valueAt(result, path)));
  return parts.filter(Boolean).join(': ');
}

const failureOf = (answer: Answer) => refusedWith({ ...answer, text: reasonIn(parsed(answer)) || answer.text });

/** Writes items to an index. Uses only what Elasticsearch 7 and later and OpenSearch have in common. */
class ElasticsearchSink implements ItemSink {
  readonly #endpoint: Endpoint;
  readonly #retrier: Retrier;

  constructor(
    private readonly target: ElasticsearchTarget,
    private readonly context: OutputContext,
  ) {
    this.#endpoint = openEndpoint(target, context);
    this.#retrier = new Retrier(context);
  }

  async open(isNewRun: boolean) {
    const found = await this.#retrier.run(() => this.#endpoint.send('HEAD', this.#urlOf('')));
    // An account may be allowed to write to an index, but not to look at it.
    if (found.status === 403) return {};
    const isMissing = found.status === 404;
    if (!isMissing && !isSuccess(found.status)) throw failureOf(found);
    // A mapping that comes with the index would override that of a template.
    const isMapped = isMissing && !hasTemplateFor(this.target.name, await this.#lookUp(this.#serverUrlOf(TEMPLATES)));
    if (isMissing) await this.#makeIndex(isMapped);
    if (!isMapped) await this.#completeMapping();
    return { rewind: isMissing && !isNewRun };
  }

  async put(entries: readonly ItemEntry[]): Promise<Refusal[]> {
    const refusals: Refusal[] = [];
    for (const slice of slices(entries, this.target.batch, MOST_CHARACTERS)) await this.#deliver(slice, refusals);
    return refusals;
  }

  async close(): Promise<void> {
    await this.#endpoint.close();
  }

  #serverUrlOf(path: string): string {
    const url = new URL(this.target.url);
    const [pathname, query] = path.split('?');
    url.pathname = `${url.pathname.replace(/\/$/, '')}/${pathname}`;
    if (query) url.search = url.search ? `${url.search}&${query}` : query;
    return url.href;
  }

  #urlOf(action: string): string {
    return this.#serverUrlOf(encodeURIComponent(this.target.name) + action);
  }

  /** Null where the server does not say, as to an account that may only write. */
  async #lookUp(url: string): Promise<Json> {
    const answer = await this.#endpoint.send('GET', url).catch(() => undefined);
    return answer && isSuccess(answer.status) ? parsed(answer) : null;
  }

  #define(action: string, definition: JsonObject): Promise<Answer> {
    const headers = { 'content-type': 'application/json' };
    return this.#retrier.run(() => this.#endpoint.send('PUT', this.#urlOf(action), headers, stringifyJson(definition)));
  }

  async #makeIndex(withFields: boolean): Promise<void> {
    const { definition, columns } = this.target;
    const fields: JsonObject = withFields ? { mappings: completeMappings(columns, definition.mappings) } : {};
    const made = await this.#define('', { ...definition, ...fields });
    const isThere = isSuccess(made.status) || reasonIn(parsed(made)).startsWith('resource_already_exists_exception');
    if (!isThere) throw new CrawlError(`the index could not be made: ${failureOf(made).message}`);
  }

  /** Adds the fields that are new to an index. The type of an old one cannot be changed, but documents keep their values. */
  async #completeMapping(): Promise<void> {
    const { columns, label } = this.target;
    const indexes = await this.#lookUp(this.#urlOf('/_mapping'));
    // The answer is by the index's own name, and ours may be an alias.
    const mappings = valueAt(isObject(indexes) ? Object.values(indexes).at(-1) : null, 'mappings');
    if (!isObject(mappings)) return;
    const misfits = misfitsIn(columns, mappings);
    if (misfits.length > 0) {
      const advice = 'Documents keep their values, but searches see whole numbers. Name a new `index`, or reindex';
      this.context.warn(`${label} has ${misfits.join(', and ')}. ${advice}.`);
    }
    const properties = missingProperties(columns, mappings);
    if (Object.keys(properties).length === 0) return;
    const added = await this.#define('/_mapping', { properties });
    if (!isSuccess(added.status))
      this.context.warn(`${label} will guess the types of its new fields: ${failureOf(added).message}`);
  }

  /** A key of one plain value is the id itself, so that a document can be asked for by it. */
  #idOf(entry: ItemEntry): string {
    const [value, ...others] = keyOf(entry.item, this.target.key) ?? [];
    const text = others.length > 0 || typeof value === 'object' ? '' : toText(value);
    const isUsable = text !== '' && text.isWellFormed() && Buffer.byteLength(text) <= LONGEST_ID_BYTES;
    return isUsable ? text : documentId(entry, this.target);
  }

  async #deliver(entries: ItemEntry[], refusals: Refusal[]): Promise<void> {
    let pending = entries;
    const attempt = async (): Promise<'done' | 'too large'> => {
      const body = pending.map((entry) => `${JSON.stringify({ index: { _id: this.#idOf(entry) } })}\n${entry.json}\n`);
      const headers = { 'content-type': 'application/x-ndjson' };
      const answer = await this.#endpoint.send('POST', this.#urlOf('/_bulk'), headers, body.join(''));
      if (answer.status === 413) return 'too large';
      if (!isSuccess(answer.status)) throw failureOf(answer);
      const { again, reason } = this.#sort(pending, valueAt(parsed(answer), 'items'), refusals);
      if (again.length === 0) return 'done';
      pending = again;
      throw new TransientError(reason);
    };
    if ((await this.#retrier.run(attempt)) === 'done') return;
    const half = Math.floor(pending.length / 2);
    if (half === 0)
      refusals.push(...pending.map((entry) => ({ entry, reason: 'it is larger than the server allows' })));
    else for (const part of [pending.slice(0, half), pending.slice(half)]) await this.#deliver(part, refusals);
  }

  /** Adds the refused items to `refusals`, and gives those that are worth sending again. */
  #sort(sent: ItemEntry[], results: Json | undefined, refusals: Refusal[]) {
    if (!Array.isArray(results) || results.length !== sent.length || !results.every(isObject))
      throw new CrawlError('the answer is not that of a bulk API; check that the URL leads to the server itself');
    let again: ItemEntry[] = [];
    let reason = '';
    sent.forEach((entry, index) => {
      const result = valueAt(results[index], 'index');
      const status = Number(valueAt(result, 'status'));
      if (isSuccess(status)) {
        // An earlier item with this id must not be sent after it.
        if (again.length > 0) again = again.filter((earlier) => this.#idOf(earlier) !== this.#idOf(entry));
        return;
      }
      const cause = reasonIn(result) || `status ${status}`;
      if (isTransientStatus(status) || status === 409) {
        again.push(entry);
        reason = cause;
      } else if (status === 400 && !/^(index_closed|invalid_index_name)_exception/.test(cause)) {
        refusals.push({ entry, reason: cause });
      } else throw refusedWith({ status, text: cause });
    });
    return { again, reason };
  }
}

export const elasticsearchOutput = (target: ElasticsearchTarget, context: OutputContext): Output =>
  sinkOutput(new ElasticsearchSink(target, context), target, context);
