// Sends one request and receives its response, within the timeout.

import { PageError } from '../../core/errors.ts';
import type { HttpResponse, ResponseHeaders } from '../../core/response.ts';
import { formatDuration } from '../../core/units.ts';
import { type FetchOptions, RequeueError } from '../types.ts';
import { type BodyListener, BodyReader, NO_BYTES, tooLarge } from './body.ts';
import { encodingsOf } from './encodings.ts';
import { cutShort, isHangUp, isMalformed, isRefusedStream, toPageError } from './failure.ts';
import type { ConnectionPool } from './pool.ts';
import type { StallClock } from './stalls.ts';
import { type Connection, declaredLength, hasNoBody, type Receiver, type Route, type WireRequest } from './wire.ts';

/** An unwanted body up to this size is read anyway, which costs less than a new connection. */
const MOST_SKIPPED_BYTES = 32 * 1024;
/** An HTTP/2 server that is renewing its connections refuses streams unread. */
const MOST_REFUSALS = 4;
/** A body that goes to a sink gets its time anew after each of these. */
const PROGRESS_BYTES = 16 * 1024;

export interface ExchangeContext {
  pool: ConnectionPool;
  stalls: StallClock;
  timeoutMs: number;
  maxBytes: number;
  underWay: Set<Exchange>;
  /** The URLs that wait for another permit. Each then gets a new connection, so none is requeued without end. */
  requeued: Set<string>;
  /** Called with every response's headers, also if its body then fails. */
  onHeaders?(url: string, headers: ResponseHeaders): void;
}

/** One attempt at one request, from connecting to the last byte. */
export class Exchange implements Receiver, BodyListener {
  readonly result: Promise<HttpResponse>;
  #resolve!: (response: HttpResponse) => void;
  #reject!: (error: unknown) => void;
  #timer: NodeJS.Timeout;
  /** What the stall clock showed when the timer was set. */
  #stalledMs: number;
  /** Set while a connection works for this request. */
  #abandon: ((timedOut: boolean) => void) | undefined;
  #isSettled = false;
  #isSent = false;
  #isReceiving = false;
  #mayBeStale = false;
  #refusals = 0;
  #progressBytes = 0;
  #response: HttpResponse | undefined;
  #body: BodyReader | undefined;
  /** NaN if the length is not declared. */
  #bytesToCome = Number.NaN;

  constructor(
    private readonly context: ExchangeContext,
    private readonly url: string,
    private readonly route: Route,
    private readonly request: WireRequest,
    private readonly options: FetchOptions,
  ) {
    this.result = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#timer = setTimeout(timeOut, context.timeoutMs, this);
    this.#stalledMs = context.stalls.read();
    context.underWay.add(this);
    const isRepeat = context.requeued.size > 0 && context.requeued.delete(url);
    const connection = isRepeat ? undefined : context.pool.take(route);
    if (connection) this.#send(connection);
    else this.#connect();
  }

  onSent(): void {
    if (this.#isSent || this.#isSettled) return;
    this.#isSent = true;
    this.options.onSent?.();
  }

  onHead(status: number, headers: ResponseHeaders, resume: () => void): void {
    if (!this.#isReceiving) return;
    try {
      this.#begin({ url: this.url, status, headers, body: NO_BYTES }, resume);
    } catch (error) {
      this.fail(error);
    }
  }

  onData(chunk: Buffer): boolean {
    if (!this.#isReceiving) return true;
    this.#bytesToCome -= chunk.length;
    if (this.options.sink) this.#noteProgress(chunk.length);
    // A parser that is paused on the last byte would take the closing of the socket for a failure.
    return (this.#body?.write(chunk) ?? true) || this.#bytesToCome === 0;
  }

  onEnd(): void {
    if (!this.#isReceiving) return;
    this.#release();
    if (!this.#body) this.succeed(NO_BYTES);
    else if (this.#bytesToCome > 0) this.fail(cutShort());
    else this.#body.end();
  }

  onError(error: unknown): void {
    if (!this.#isReceiving) return;
    this.#release();
    const malformed = isMalformed(error, this.#response !== undefined);
    const failure = malformed
      ? new PageError('bad_response', 'the response is not valid HTTP', true)
      : toPageError(error);
    if (malformed) this.context.pool.useLenientParser(this.route);
    if (this.#response && !this.#body) this.succeed(NO_BYTES);
    else if (this.#wasNotRead(error)) this.#connect();
    else if (!this.#mayRepeat(error, malformed)) this.fail(failure);
    else if (!this.options.canRequeue) this.#connect();
    else {
      this.context.requeued.add(this.url);
      this.fail(new RequeueError(failure.reason, failure.message));
    }
  }

  succeed(body: Buffer): void {
    if (!this.#response || !this.#settle(false)) return;
    this.#body?.destroy();
    this.#response.body = body;
    this.#resolve(this.#response);
  }

  fail(error: unknown, timedOut = false): void {
    if (!this.#settle(timedOut)) return;
    this.#body?.destroy(toPageError(error));
    this.#reject(error);
  }

  timeOut(): void {
    const owedMs = this.context.stalls.read() - this.#stalledMs;
    if (owedMs > 0) {
      this.#setTimer(Math.min(owedMs, this.context.timeoutMs));
      return;
    }
    if (this.#response && !this.#body) this.succeed(NO_BYTES);
    const missing = this.#response ? 'the response was not complete' : this.#isSent ? 'no response' : 'no connection';
    this.fail(
      new PageError('timeout', `timed out: ${missing} after ${formatDuration(this.context.timeoutMs)}`, true),
      true,
    );
  }

  /** Whether the server surely did nothing with the request. */
  #wasNotRead(error: unknown): boolean {
    if (this.#response) return false;
    return isRefusedStream(error)
      ? this.#refusals++ < MOST_REFUSALS
      : this.#mayBeStale && !this.#isSent && isHangUp(error);
  }

  /** A request that may have had an effect, or has begun to fill a sink, is repeated only as a counted retry. */
  #mayRepeat(error: unknown, malformed: boolean): boolean {
    const isSafe = /^(GET|HEAD)$/.test(this.request.method);
    if (malformed) return isSafe && !(this.#body && this.options.sink);
    // A rendered page's requests have no retries, and its scripts expect what a browser does.
    return (isSafe || !!this.options.byPage) && this.#mayBeStale && !this.#response && isHangUp(error);
  }

  #noteProgress(bytes: number): void {
    this.#progressBytes += bytes;
    if (this.#progressBytes < PROGRESS_BYTES) return;
    this.#progressBytes = 0;
    this.#setTimer(this.context.timeoutMs);
  }

  #setTimer(ms: number): void {
    if (this.#isSettled) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(timeOut, ms, this);
    this.#stalledMs = this.context.stalls.read();
  }

  #connect(): void {
    this.#body?.destroy();
    this.#body = undefined;
    this.#response = undefined;
    const connecting = new AbortController();
    this.#abandon = () => connecting.abort();
    this.context.pool.open(this.route, connecting.signal).then(
      (connection) => {
        if (!this.#isSettled) this.#send(connection, false);
        else if (!connection.used) connection.destroy();
      },
      (error) => this.fail(toPageError(error)),
    );
  }

  #send(connection: Connection, mayBeStale = true): void {
    this.#mayBeStale = mayBeStale;
    this.#isReceiving = true;
    this.#abandon = undefined;
    try {
      const abandon = connection.send(this.request, this);
      if (this.#isReceiving) this.#abandon = abandon;
    } catch (error) {
      this.onError(error);
    }
  }

  #begin(response: HttpResponse, resume: () => void): void {
    const { status, headers } = response;
    if (status === 407 && this.route.forward)
      throw new PageError('proxy', 'the proxy answered 407: check its user and password');
    this.#response = response;
    if (this.options.byPage !== 'cross-site') this.context.onHeaders?.(this.url, headers);
    const { wantsBody, maxBytes = this.context.maxBytes, truncate = false } = this.options;
    const length = hasNoBody(this.request.method, status) ? 0 : declaredLength(headers);
    this.#bytesToCome = length;
    if (wantsBody && !wantsBody(response)) {
      if (!(length <= MOST_SKIPPED_BYTES)) this.succeed(NO_BYTES);
      return;
    }
    const encodings = encodingsOf(headers);
    if (length > maxBytes && !truncate && !encodings) throw tooLarge(maxBytes);
    const sink = this.options.sink?.(response);
    const resumeOurs = () => this.#isReceiving && this.#response === response && resume();
    this.#body = new BodyReader({ maxBytes, truncate, encodings, sink, resume: resumeOurs }, this);
  }

  /** The connection is done with this request, and may already serve another. */
  #release(): void {
    this.#isReceiving = false;
    this.#abandon = undefined;
  }

  #settle(timedOut: boolean): boolean {
    if (this.#isSettled) return false;
    this.#isSettled = true;
    clearTimeout(this.#timer);
    this.context.underWay.delete(this);
    const abandon = this.#abandon;
    this.#release();
    abandon?.(timedOut);
    return true;
  }
}

const timeOut = (exchange: Exchange) => exchange.timeOut();
