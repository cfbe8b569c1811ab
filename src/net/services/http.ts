// Sends a request to an HTTP service, and tells temporary failures from lasting ones.
import { CrawlError } from '../../core/errors.ts';
import { printable, shorten } from '../../core/terminal.ts';
import { retryAfterMs } from '../retry-after.ts';
import type { ServiceAccess } from '../types.ts';
import type { HttpEndpoint } from './addresses.ts';
import { createServiceClient } from './client.ts';
import { ANSWER_TIMEOUT_MS, BusyError } from './retry.ts';

export interface Answer {
  status: number;
  text: string;
}

/** An answer whose status is worth a retry. */
export class BusyAnswerError extends BusyError {
  constructor(
    readonly answer: Answer,
    waitMs?: number,
  ) {
    super(refusedWith(answer).message, waitMs);
  }
}

export const isTransientStatus = (status: number): boolean =>
  [408, 425, 429].includes(status) || (status >= 500 && status !== 501 && status !== 505);

/** The error for an answer that sending again will not change. */
export function refusedWith({ status, text }: Answer): CrawlError {
  if (status >= 300 && status < 400)
    return new CrawlError(`the server answered ${status}, a redirect; give the URL that it redirects to`);
  // These bodies tend to repeat the credential, and an HTML page says nothing in its first line.
  if (status === 401) return new CrawlError('the server answered 401; check the credentials');
  const detail = /^\s*(<|$)/.test(text) ? '' : `: ${printable(shorten(text.trim(), 300))}`;
  return new CrawlError(`the server answered ${status}${detail}`);
}

/** A client for one server. `send` is one attempt, and throws a BusyError for a status that is worth a retry. */
export function openEndpoint(endpoint: HttpEndpoint, context: ServiceAccess & { signal: AbortSignal }) {
  const client = createServiceClient(endpoint.url, { ...context, timeoutMs: ANSWER_TIMEOUT_MS });
  return {
    async send(method: string, url: string, headers: Record<string, string> = {}, body?: string): Promise<Answer> {
      const response = await client.request({ url, method, headers: { ...endpoint.headers, ...headers }, body });
      const answer = { status: response.status, text: response.text };
      if (!isTransientStatus(answer.status)) return answer;
      throw new BusyAnswerError(answer, retryAfterMs(response.headers, Date.now()));
    },
    close: () => client.close(),
  };
}

export type Endpoint = ReturnType<typeof openEndpoint>;
