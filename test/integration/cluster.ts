import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { Redis } from 'ioredis';
import { expect, onTestFinished, vi } from 'vitest';
import { crawl, ROOT } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { freePort, startProgram } from '../support/servers.ts';
import { anchors, page } from '../support/site.ts';

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });
export const says = (command, text) => eventually(() => expect(command.printed.stderr).toContain(text));
export const titles = (items) => items.map(({ title }) => title).sort();

/** A redis-server for one test. `argsFor` gets its port. */
export async function startRedis(argsFor = (port) => ['--port', String(port)]) {
  const port = await freePort();
  const { dir } = folder();
  const args = ['--bind', '127.0.0.1', '--dir', dir, '--save', '', ...argsFor(port)];
  const start = () => startProgram('redis-server', args, { port, signal: 'SIGKILL' });
  let server = await start();
  const url = `redis://127.0.0.1:${port}`;
  const client = () => {
    const redis = new Redis(url, { retryStrategy: null }).on('error', () => {});
    onTestFinished(() => redis.disconnect());
    return redis;
  };
  const restart = async () => {
    await server.stop();
    server = await start();
  };
  return { url, port, client, restart, stop: () => server.stop(), keys: () => client().keys('*') };
}

/** A `crawl worker` in an empty folder, once it is ready. */
export async function startWorker(url, args: string[] = [], env = {}) {
  const worker = crawl(['worker', '--redis', url, ...args], { cwd: folder().dir, env });
  await says(worker, 'is ready');
  // The command is a promise of its end, which must not be waited for here.
  return { child: worker.child, printed: worker.printed, ended: worker.then((result) => result) };
}

export const startWorkers = (count, url, args: string[] = [], env = {}) =>
  Promise.all(Array.from({ length: count }, () => startWorker(url, args, env)));

export const slowly = (ms, body) => (request, response) => void setTimeout(() => page(body)(request, response), ms);

/** The routes of a home page that links to `count` slow pages, and the titles of them all. */
export function catalogue(count, ms) {
  const paths = Array.from({ length: count }, (_, index) => `/${index}`);
  const routes = Object.fromEntries(paths.map((path) => [path, slowly(ms, `<h1>${path}</h1>${anchors('/')}`)]));
  return { routes: { ...routes, '/': `<h1>/</h1>${anchors(paths)}` }, titles: ['/', ...paths].sort() };
}

/** Hosts whose times of arrival are the kernel's, and so are exact on a busy machine. */
export async function timedHosts(hosts, pages, latencyMs) {
  const args = [`${ROOT}test/bench/workloads/slow_hosts.py`, ...[hosts, pages, latencyMs].map(String)];
  const server = spawn('/usr/bin/python3', args, { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void server.kill());
  const lines = createInterface(server.stdout)[Symbol.asyncIterator]();
  const read = async () => JSON.parse((await lines.next()).value);
  return { startUrls: await read(), arrivals: () => server.stdin.end() && read() };
}

/** The most of these times that lie in any window of this length. */
export function busiest(times, ms) {
  return Math.max(...times.map((from) => times.filter((at) => at >= from && at < from + ms).length));
}
