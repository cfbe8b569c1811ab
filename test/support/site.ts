import { once } from 'node:events';
import http from 'node:http';
import { onTestFinished } from 'vitest';

export const respond =
  (status, headers = {}, body: string | Uint8Array = '') =>
  (_request, response) =>
    response.writeHead(status, headers).end(body);
export const page = (body) => respond(200, { 'content-type': 'text/html; charset=utf-8' }, body);
export const api = (value) => respond(200, { 'content-type': 'application/json' }, JSON.stringify(value));
export const moved = (location, status = 302) => respond(status, { location });
export const anchors = (...urls) =>
  urls
    .flat()
    .map((url) => `<a href="${url}">more</a>`)
    .join('\n');

/** Listens on a free loopback port until the test ends, and gives the port. */
export async function listen(server, host = '127.0.0.1') {
  const sockets = new Set<import('node:net').Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, host), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

/**
 * A site for one test. A route maps a path with its query, or `*`, to HTML or to a handler, which finds the
 * request's text in `request.body`. `requests` and `paths()` leave robots.txt out; `robotsRequests` has it.
 */
export async function serve(routes, host = '127.0.0.1') {
  const requests = [];
  const robotsRequests = [];
  const server = http.createServer((request, response) => {
    const { url: path, method, headers } = request;
    const record = { path, method, headers, body: '', at: performance.now() };
    request.setEncoding('utf8').on('data', (text) => (record.body += text));
    request.on('end', () => {
      const isRobots = path === '/robots.txt';
      (isRobots ? robotsRequests : requests).push(record);
      const route = routes[path] ?? (isRobots ? undefined : routes['*']) ?? respond(404);
      (typeof route === 'string' ? page(route) : route)(Object.assign(request, { body: record.body }), response);
    });
  });
  const url = `http://${host}:${await listen(server, host)}`;
  return { url, routes, requests, robotsRequests, paths: () => requests.map(({ path }) => path).sort() };
}
