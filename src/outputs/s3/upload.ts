// Uploads one object to S3: in one request if it is small, and else in parts.
import { hash } from 'node:crypto';
import aws4 from 'aws4';
import { CrawlError } from '../../core/errors.ts';
import { headerValue } from '../../core/response.ts';
import { createServiceClient, type ServiceClient } from '../../net/services/client.ts';
import { ANSWER_TIMEOUT_MS, Retrier } from '../../net/services/retry.ts';
import { xmlText } from '../formats/markup.ts';
import type { OutputContext } from '../types.ts';
import type { S3Target } from './compile.ts';
import { elementOf, failureOf, type S3Answer } from './errors.ts';

/** All parts but the last have this size, as Cloudflare R2 demands. S3 wants at least 5MB. */
const PART_BYTES = 8 << 20;
const MOST_PARTS = 10_000;
/** Enough for a part on a line of 250 kbit/s, and for a server to join thousands of parts. */
const PART_TIMEOUT_MS = 300_000;
const ABORT_TIMEOUT_MS = 5000;
/** A server that has no uploads in parts answers so. */
const UNSUPPORTED = [405, 501];

interface S3Request {
  method: 'POST' | 'PUT' | 'DELETE';
  query?: string;
  body?: Buffer;
  contentType?: string;
  timeoutMs?: number;
}

const ofUpload = (id: string) => `uploadId=${encodeURIComponent(id)}`;

/** Takes an object's bytes in order. Nobody sees any of them before `finish`. */
export class Upload {
  /** The server's id for the parts, while there may be some to throw away. */
  id: string | undefined;
  readonly #retrier: Retrier;
  readonly #clients = new Map<number, ServiceClient>();
  readonly #partTags: string[] = [];
  #held: Uint8Array[] = [];
  #heldLength = 0;

  constructor(
    private readonly target: S3Target,
    private readonly contentType: string,
    private readonly context: OutputContext,
  ) {
    this.#retrier = new Retrier(context);
  }

  /** Tries the keys, the bucket and the permission to write, and leaves no object behind. */
  async begin(): Promise<void> {
    const answer = await this.#send({ method: 'POST', query: 'uploads=', contentType: this.contentType }, UNSUPPORTED);
    this.id = elementOf(answer, 'UploadId');
  }

  hold(bytes: Uint8Array): void {
    this.#held.push(bytes);
    this.#heldLength += bytes.length;
  }

  /** Sends the whole parts that are held. After a failure, it can be called again. */
  async sendParts(): Promise<void> {
    while (this.#heldLength > PART_BYTES) await this.#sendPart();
  }

  async finish(): Promise<void> {
    await this.sendParts();
    if (this.#partTags.length === 0) {
      const body = Buffer.concat(this.#held);
      await this.#send({ method: 'PUT', body, contentType: this.contentType, timeoutMs: PART_TIMEOUT_MS });
      return;
    }
    await this.#sendPart();
    const parts = this.#partTags.map(
      (tag, index) => `<Part><PartNumber>${index + 1}</PartNumber><ETag>${xmlText(tag)}</ETag></Part>`,
    );
    const body = Buffer.from(`<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`);
    const query = ofUpload(this.id ?? '');
    await this.#send({ method: 'POST', query, body, contentType: 'application/xml', timeoutMs: PART_TIMEOUT_MS });
    this.id = undefined;
  }

  /** Throws away the parts of an upload, with one try. Gives whether they are gone. */
  async abort(id: string): Promise<boolean> {
    const answer = await this.#exchange({ method: 'DELETE', query: ofUpload(id), timeoutMs: ABORT_TIMEOUT_MS }).catch(
      () => undefined,
    );
    return answer !== undefined && (answer.status < 300 || answer.status === 404);
  }

  get hasParts(): boolean {
    return this.#partTags.length > 0;
  }

  async close(): Promise<void> {
    for (const client of this.#clients.values()) await client.close();
  }

  async #sendPart(): Promise<void> {
    if (this.id === undefined)
      throw new CrawlError('the server takes no upload in parts, which a file of over 8MB needs');
    if (this.#partTags.length === MOST_PARTS)
      throw new CrawlError('the file has passed 80GB, the most that is uploaded');
    const held = Buffer.concat(this.#held);
    const query = `partNumber=${this.#partTags.length + 1}&${ofUpload(this.id)}`;
    const answer = await this.#send({
      method: 'PUT',
      query,
      body: held.subarray(0, PART_BYTES),
      timeoutMs: PART_TIMEOUT_MS,
    });
    this.#partTags.push(headerValue(answer.headers, 'etag') ?? '');
    const rest = held.subarray(PART_BYTES);
    [this.#held, this.#heldLength] = [[rest], rest.length];
  }

  #send(request: S3Request, allowedStatuses: readonly number[] = []): Promise<S3Answer> {
    return this.#retrier.run(async () => {
      const answer = await this.#exchange(request);
      const failure = allowedStatuses.includes(answer.status) ? undefined : failureOf(answer, this.target);
      if (failure) throw failure;
      return answer;
    });
  }

  /** Each try is signed anew, since a signature holds the time. */
  #exchange({ method, query, body, contentType, timeoutMs = ANSWER_TIMEOUT_MS }: S3Request): Promise<S3Answer> {
    const { region, keys } = this.target;
    const url = new URL(query ? `${this.target.url}?${query}` : this.target.url);
    const headers: Record<string, string> = {};
    if (contentType) headers['content-type'] = contentType;
    // A bucket with Object Lock refuses a body without it.
    if (body) headers['content-md5'] = hash('md5', body, 'base64');
    if (keys) {
      headers['x-amz-content-sha256'] = hash('sha256', body ?? '', 'hex');
      const request = { service: 's3', region, method, host: url.host, path: url.pathname + url.search, headers };
      Object.assign(headers, aws4.sign(request, keys).headers);
    }
    const client = this.#clients.get(timeoutMs) ?? createServiceClient(url.href, { ...this.context, timeoutMs });
    this.#clients.set(timeoutMs, client);
    return client.request({ url: url.href, method, headers, body });
  }
}
