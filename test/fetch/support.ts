import net from 'node:net';
import { expect, onTestFinished } from 'vitest';
import { compileFetch } from '../../src/fetch/compile.ts';
import { createHttpFetcher } from '../../src/fetch/http.ts';
import { listen } from '../support/site.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

export const bytes = (text) => Buffer.from(text, 'latin1');
export const textOf = (response) => Buffer.from(response.body).toString();

/** A fetcher for a spider with these keys. It may reach loopback, and knows no host name. */
export async function fetcherOf(keys = {}, { dir = process.cwd(), secrets = {}, trusted = [], ...context } = {}) {
  const spiderPath = spiderPathOf({ secrets: Object.keys(secrets), ...keys }, { dir, secrets });
  const plan = compileFetch(spiderPath);
  expect(problemsOf(spiderPath)).toEqual([]);
  const fetcher = await createHttpFetcher(plan, {
    policy: { allowLoopback: true, allowPrivateNetwork: false },
    trustedOrigins: new Set(trusted),
    secrets,
    env: {},
    lookup: () => Promise.reject(new Error('no such name')),
    ...context,
  });
  onTestFinished(() => fetcher.close());
  const text = async (url, options = {}) => textOf(await fetcher.fetch({ url }, options));
  return { ...fetcher, plan, text };
}

/** Every name leads to loopback. */
export const toLoopback = async () => [{ address: '127.0.0.1', family: 4 }];

/** A server that calls `answer(socket, count)` for each request, or writes `answer` and closes. */
export async function serveRaw(answer) {
  const site = { url: '', requests: 0, connections: 0 };
  const server = net.createServer((socket) => {
    site.connections++;
    socket.on('data', (data) => {
      if (!/^[A-Z]+ /.test(data.toString())) return;
      site.requests++;
      if (typeof answer === 'string') socket.end(bytes(answer));
      else answer(socket, site.requests);
    });
  });
  site.url = `http://127.0.0.1:${await listen(server)}/`;
  return site;
}
