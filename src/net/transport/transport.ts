// The entry to the transport: it starts an exchange for each request.
import { PageError } from '../../core/errors.ts';
import type { HttpResponse } from '../../core/response.ts';
import type { FetchOptions } from '../types.ts';
import { Exchange, type ExchangeContext } from './exchange.ts';
import { ConnectionPool } from './pool.ts';
import { StallClock } from './stalls.ts';
import type { Route, WireRequest } from './wire.ts';

const stopped = () => new PageError('stopped', 'the request was stopped');

/** Sends prepared requests along their routes, over pooled connections. */
export class Transport {
  readonly #context: ExchangeContext;
  #isClosed = false;

  constructor(context: Pick<ExchangeContext, 'timeoutMs' | 'maxBytes' | 'onHeaders'>) {
    this.#context = {
      ...context,
      pool: new ConnectionPool(),
      stalls: new StallClock(),
      underWay: new Set(),
      requeued: new Set(),
    };
  }

  send(url: string, route: Route, request: WireRequest, options: FetchOptions): Promise<HttpResponse> {
    const { signal } = options;
    if (this.#isClosed || signal?.aborted) return Promise.reject(stopped());
    if (route.forward) {
      request.path = route.forward.origin + request.path;
      if (route.forward.authorization) request.headers['proxy-authorization'] = route.forward.authorization;
    }
    const exchange = new Exchange(this.#context, url, route, request, options);
    if (!signal) return exchange.result;
    const stop = () => exchange.fail(stopped());
    signal.addEventListener('abort', stop);
    return exchange.result.finally(() => signal.removeEventListener('abort', stop));
  }

  close(): void {
    this.#isClosed = true;
    for (const exchange of this.#context.underWay) exchange.fail(stopped());
    this.#context.pool.close();
    this.#context.stalls.close();
  }
}
