// Signs and posts the requests of the webhook output.
import { createHmac } from 'node:crypto';
import { stringifyJson } from '../../core/json.ts';
import { isSuccess } from '../../core/response.ts';
import { withoutBrackets } from '../../net/address.ts';
import { serviceGuard } from '../../net/services/client.ts';
import { type Answer, BusyAnswerError, type Endpoint, openEndpoint } from '../../net/services/http.ts';
import { Retrier, retrying } from '../../net/services/retry.ts';
import { openSocket } from '../../net/services/socket.ts';
import type { OutputContext } from '../types.ts';
import { digest } from './keys.ts';
import type { WebhookTarget } from './targets.ts';
import type { BatchRecord } from './webhook-records.ts';

const PRESENCE_TIMEOUT_MS = 2000;

/** A server that is down answers this, and so does one that an item makes crash. */
export const SERVER_ERROR = 500;

type Stats = Record<string, unknown>;

/** Makes one POST of each batch that it is given. */
export class WebhookClient {
  readonly #endpoint: Endpoint;
  readonly #retrier: Retrier;

  constructor(
    private readonly target: WebhookTarget,
    private readonly context: OutputContext,
  ) {
    this.#endpoint = openEndpoint(target, context);
    this.#retrier = new Retrier(context);
  }

  /** Connects and sends nothing, so that a server which goes away before the first batch is waited for. */
  async notePresence(): Promise<void> {
    if (!this.context.outage) return;
    const { hostname, port, protocol } = new URL(this.target.url);
    const server = { host: withoutBrackets(hostname), port: Number(port) || (protocol === 'https:' ? 443 : 80) };
    const guard = serviceGuard(hostname, this.context);
    const socket = await openSocket(guard, server, PRESENCE_TIMEOUT_MS, this.context.signal).catch(() => undefined);
    this.#retrier.hasAnswered = socket !== undefined;
    socket?.destroy();
  }

  /** Gives the answer if it is no success. */
  async post(batch: BatchRecord[], stats: Stats = {}): Promise<Answer | undefined> {
    const answer = await this.#retrier.run(this.#attemptOf(batch, stats));
    return isSuccess(answer.status) ? undefined : answer;
  }

  /** Like `post`, but gives a 500 that has come `times` times, and does not wait for it to pass. */
  async postUntilError(batch: BatchRecord[], times: number): Promise<Answer | undefined> {
    const attempt = this.#attemptOf(batch, {});
    let errors = 0;
    const answer = await this.#retrier.run(() =>
      attempt().catch((error) => {
        const isServerError = error instanceof BusyAnswerError && error.answer.status === SERVER_ERROR;
        if (isServerError && ++errors >= times) return error.answer;
        throw error;
      }),
    );
    return isSuccess(answer.status) ? undefined : answer;
  }

  /** One try, for a server that has failed already. */
  async postOnce(stats: Stats): Promise<void> {
    await retrying(this.#attemptOf([], stats), this.context.signal, []);
  }

  close(): Promise<void> {
    return this.#endpoint.close();
  }

  #attemptOf(batch: BatchRecord[], stats: Stats): () => Promise<Answer> {
    const { url, secret, jobId, spider, run, route } = this.target;
    const only = (wanted: BatchRecord[1]) => batch.filter(([, kind]) => kind === wanted);
    const list = (kind: BatchRecord[1]) => `"${kind}s":[${only(kind).map(([, , json]) => json)}]`;
    const data = `${list('item')},${list('request')},${list('log')},"stats":${stringifyJson(stats)}`;
    const body = `{"job_id":${JSON.stringify(jobId)},"data":{${data}}}`;
    // A resume may add log records to the last batch. It keeps its key, so that its items are not taken twice.
    const items = only('item').map(([seq, kind, json]) => [seq, kind, json]);
    const key = digest([spider, run, route, new URL(url).pathname, items.length > 0 ? items : batch, stats]);
    return () => {
      const timestamp = String(Math.floor(Date.now() / 1000));
      const headers: Record<string, string> = {
        'content-type': 'application/json',
        'idempotency-key': key,
        'x-timestamp': timestamp,
      };
      if (secret !== undefined)
        headers['x-signature'] = createHmac('sha256', secret).update(`${timestamp}.${body}`).digest('hex');
      return this.#endpoint.send('POST', url, headers, body);
    };
  }
}
