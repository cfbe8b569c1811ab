// Serves the folders of `local_sites` in the place of their origins.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ready } from '../net/address-guard.ts';
import type { Route } from '../net/transport/wire.ts';
import { TYPES } from './file-types.ts';

/** What a path really leads to, if that is inside the folder and not hidden. */
async function find(root: string, name: string): Promise<{ file: string; stats: fs.Stats } | undefined> {
  try {
    const file = await fs.promises.realpath(path.join(root, name));
    const inside = path.relative(root, file);
    // `..` begins with a dot too.
    const isHidden = [...inside.split(path.sep), ...name.split('/')].some((part) => part.startsWith('.'));
    return isHidden || path.isAbsolute(inside) ? undefined : { file, stats: await fs.promises.stat(file) };
  } catch {
    return undefined;
  }
}

function decodePath(pathname: string): string {
  try {
    return decodeURIComponent(pathname);
  } catch {
    return pathname;
  }
}

async function answer(root: string, request: http.IncomingMessage, response: http.ServerResponse): Promise<unknown> {
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return response.writeHead(405, { allow: 'GET, HEAD' }).end();
  const { pathname, search } = new URL(`http://site${request.url}`);
  const name = decodePath(pathname);
  const isIndex = name.endsWith('/');
  // Static hosts serve `/about` from about.html.
  const found = isIndex
    ? ((await find(root, `${name}index.html`)) ?? (await find(root, `${name}index.htm`)))
    : ((await find(root, name)) ?? (await find(root, `${name}.html`)));
  if (found?.stats.isDirectory() && !isIndex)
    return response
      .writeHead(301, { location: `${pathname.replace(/^\/+/, '/')}/${search}`, 'content-length': 0 })
      .end();
  if (!found?.stats.isFile())
    return response.writeHead(404, { 'content-type': 'text/plain', 'content-length': 9 }).end('Not found');
  const { file, stats } = found;
  const etag = `"${stats.size}-${stats.mtimeMs}"`;
  if (request.headers['if-none-match'] === etag) return response.writeHead(304, { etag }).end();
  const extension = path.extname(file).slice(1).toLowerCase();
  response.writeHead(200, {
    ...(Object.hasOwn(TYPES, extension) && { 'content-type': TYPES[extension] }),
    'content-length': stats.size,
    'last-modified': stats.mtime.toUTCString(),
    etag,
  });
  return request.method === 'HEAD' ? response.end() : pipeline(fs.createReadStream(file), response);
}

/** Serves each folder on loopback, and gives the route that stands in for its origin. */
export async function serveSites(folders: ReadonlyMap<string, string>) {
  const routes = new Map<string, Route>();
  const servers: http.Server[] = [];
  for (const [origin, root] of folders) {
    /** The ports of our own connections: other programs on this machine get nothing. */
    const ours = new Set<number | undefined>();
    const server = http.createServer((request, response) => {
      if (ours.has(request.socket.remotePort)) answer(root, request, response).catch(() => response.destroy());
      else response.destroy();
    });
    servers.push(server.unref());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { port } = server.address() as net.AddressInfo;
    const dial: Route['dial'] = async (_protocols, signal) => {
      const socket = await ready(net.connect({ port, host: '127.0.0.1', noDelay: true }), 'connect', signal);
      const { localPort } = socket;
      ours.add(localPort);
      return socket.once('close', () => ours.delete(localPort));
    };
    routes.set(origin, { key: origin, secure: false, dial });
  }
  const stop = (server: http.Server) => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { routes, close: () => Promise.all(servers.map(stop)) };
}
