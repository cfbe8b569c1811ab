// Listens for HTTP requests, and turns a handler's replies and errors into responses.
import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { CrawlError, codeOf, messageOf } from '../core/errors.ts';
import { stringifyJson } from '../core/json.ts';
import { checkAccess, HttpError } from './access.ts';

export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  /** A function writes the body itself. If it fails after the first byte, the connection is broken off. */
  body: string | Uint8Array | ((response: http.ServerResponse) => Promise<void>);
}

export type Handler = (method: string, url: URL, request: http.IncomingMessage) => Reply | Promise<Reply>;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'content-type': 'application/json; charset=utf-8',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

const LISTEN_ERRORS: Record<string, string> = {
  EADDRINUSE: 'the port is in use; choose another with --port',
  EACCES: 'the port needs privileges; choose another with --port',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'there is no such host',
};

export const json = (value: unknown, status = 200): Reply => ({ status, body: `${stringifyJson(value)}\n` });

interface ListenOptions {
  host: string;
  port: number;
  token?: string;
  /** A path that is answered without any check of who asks. */
  openPath?: string;
}

function answer(request: http.IncomingMessage, handle: Handler, { token, openPath }: ListenOptions) {
  const { method = 'GET', url = '', headers } = request;
  const target = url.startsWith('/') ? URL.parse(`http://localhost${url}`) : null;
  if (!target || target.pathname !== openPath) checkAccess(headers, token);
  if (!target) throw new HttpError(400, 'The request has no path.');
  return handle(method === 'HEAD' ? 'GET' : method, target, request);
}

function errorReply(error: unknown): Reply {
  const reply = json({ error: messageOf(error) }, error instanceof HttpError ? error.status : 500);
  if (reply.status === 401) reply.headers = { 'www-authenticate': 'Basic realm="spiderfile", charset="UTF-8"' };
  // The rest of the body is not read.
  if (reply.status === 413) reply.headers = { connection: 'close' };
  return reply;
}

async function send({ status = 200, headers, body }: Reply, response: http.ServerResponse): Promise<void> {
  response.statusCode = status;
  for (const name of response.getHeaderNames()) response.removeHeader(name);
  response.setHeaders(new Map(Object.entries({ ...HEADERS, ...headers })));
  if (typeof body === 'function' && response.req.method !== 'HEAD') await body(response);
  response.end(typeof body === 'function' ? undefined : body);
}

export async function listen(
  handle: Handler,
  options: ListenOptions,
  what = 'The dashboard',
): Promise<{ url: string; close(): void }> {
  const { host, port } = options;
  const server = http.createServer(async (request, response) => {
    try {
      await send(await answer(request, handle, options), response);
    } catch (error) {
      if (response.headersSent) response.destroy();
      else await send(errorReply(error), response);
    }
  });
  const name = host.includes(':') ? `[${host}]` : host;
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    const cause = LISTEN_ERRORS[codeOf(error) ?? ''] ?? messageOf(error);
    throw new CrawlError(`${what} could not listen on ${name}:${port}: ${cause}.`);
  });
  return {
    url: `http://${name}:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
