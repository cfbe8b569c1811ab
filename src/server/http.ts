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
  body: string | Uint8Array;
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

async function answer(request: http.IncomingMessage, handle: Handler, token?: string): Promise<Reply> {
  const { method = 'GET', url = '', headers } = request;
  try {
    checkAccess(headers, token);
    const target = url.startsWith('/') ? URL.parse(`http://localhost${url}`) : null;
    if (!target) throw new HttpError(400, 'The request has no path.');
    return await handle(method === 'HEAD' ? 'GET' : method, target, request);
  } catch (error) {
    const reply = json({ error: messageOf(error) }, error instanceof HttpError ? error.status : 500);
    const challenge = { 'www-authenticate': 'Basic realm="spiderfile", charset="UTF-8"' };
    return reply.status === 401 ? { ...reply, headers: challenge } : reply;
  }
}

export async function listen(
  handle: Handler,
  { host, port, token }: { host: string; port: number; token?: string },
  what = 'The dashboard',
): Promise<{ url: string; close(): void }> {
  const server = http.createServer(async (request, response) => {
    const { status = 200, headers, body } = await answer(request, handle, token);
    response.writeHead(status, { ...HEADERS, ...headers }).end(body);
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
