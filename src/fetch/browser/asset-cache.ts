// Shares the scripts, styles, fonts and images of rendered pages between tabs.
import type { HttpRequest } from '../../core/request.ts';
import { type HttpResponse, headerValue } from '../../core/response.ts';

const MOST_BYTES = 32 * 2 ** 20;
const OVERHEAD_BYTES = 2048;

const sizeOf = ({ body }: HttpResponse) => body.length + OVERHEAD_BYTES;
/** The answer to a request from another origin may name that origin. */
const keyOf = ({ url, headers }: HttpRequest) => `${headers?.origin} ${headers?.['sec-fetch-site']} ${url}`;

/** Caches scripts, styles, fonts and images, which each page's own browser profile would otherwise fetch again. */
export class AssetCache {
  /** Least recently used first. */
  readonly #responses = new Map<string, HttpResponse>();
  #bytes = 0;

  get(request: HttpRequest): HttpResponse | undefined {
    const response = this.#responses.get(keyOf(request));
    if (response) this.keep(request, response);
    return response;
  }

  keep(request: HttpRequest, response: HttpResponse): void {
    const { status, headers } = response;
    const isUncacheable = /no-store|no-cache|max-age=0/i.test(headerValue(headers, 'cache-control') ?? '');
    if (status !== 200 || isUncacheable || headers['set-cookie']) return;
    this.#remove(keyOf(request));
    this.#responses.set(keyOf(request), response);
    this.#bytes += sizeOf(response);
    for (const oldest of this.#responses.keys()) {
      if (this.#bytes <= MOST_BYTES) break;
      this.#remove(oldest);
    }
  }

  #remove(key: string): void {
    const response = this.#responses.get(key);
    if (response) this.#bytes -= sizeOf(response);
    this.#responses.delete(key);
  }
}
