import { PageError } from '../../core/errors.ts';
import type { HttpResponse } from '../../core/response.ts';
import type { FetchOptions } from '../types.ts';
import { Exchange, type ExchangeContext } from './exchange.ts';
import { Pool } from './pool.ts';
import type { Route, WireRequest } from './wire.ts';

const stopped = () => new PageError('stopped', 'the request was stopped');

/** Sends finished requests along their routes, over connections that it keeps. */
export class Transport {
  readonly #setting: ExchangeContext;
  #isClosed = false;

  constructor(setting: Pick<ExchangeContext, 'timeoutMs' | 'maxBytes' | 'onHeaders'>) {
    this.#setting = { ...setting, pool: new Pool(), underWay: new Set(), requeued: new Set() };
  }

  send(url: string, route: Route, request: WireRequest, options: FetchOptions): Promise<HttpResponse> {
    const { signal } = options;
    if (this.#isClosed || signal?.aborted) return Promise.reject(stopped());
    if (route.forward) {
      request.path = route.forward.origin + request.path;
      if (route.forward.authorization) request.headers['proxy-authorization'] = route.forward.authorization;
    }
    const exchange = new Exchange(this.#setting, url, route, request, options);
    if (!signal) return exchange.result;
    const stop = () => exchange.fail(stopped());
    signal.addEventListener('abort', stop);
    return exchange.result.finally(() => signal.removeEventListener('abort', stop));
  }

  close(): void {
    this.#isClosed = true;
    for (const exchange of this.#setting.underWay) exchange.fail(stopped());
    this.#setting.pool.close();
  }
}
