// The processes of a distributed run, and what the kernel says that they have used.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { BenchError, inRepository } from '../machine.mjs';
import { startChild } from '../measure.mjs';

/** In milliseconds, over all threads. Linux counts in hundredths of a second. */
export function cpuOf({ pid }) {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) * 10;
}

/** `ended` gives the exit code. `says` waits for a text, and fails if the program ends without it. */
export function startProgram(command, args, cwd) {
  const child = startChild(command, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed += text));
  const ended = new Promise((resolve) => child.on('close', resolve).on('error', () => resolve('is it installed?')));
  const failure = (code) => new BenchError(`${command} ${args.join(' ')} ended (${code}):\n${printed.slice(-2000)}`);
  const says = (text) =>
    new Promise((resolve, reject) => {
      const look = () => printed.includes(text) && resolve();
      for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
      look();
      ended.then((code) => reject(failure(code)));
    });
  const stop = () => {
    child.kill('SIGTERM');
    return ended;
  };
  return { pid: child.pid, ended, failure, says, stop };
}

export async function startRedis(cwd) {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const redis = startProgram('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', ''], cwd);
  await redis.says('Ready to accept connections');
  return { ...redis, url: `redis://127.0.0.1:${port}` };
}

export const startCrawl = (args, cwd) => startProgram(process.execPath, [inRepository('dist/crawl.js'), ...args], cwd);

export async function startWorkers(redis, count, cwd) {
  const workers = Array.from({ length: count }, () => startCrawl(['worker', '--redis', redis.url], cwd));
  await Promise.all(workers.map((worker) => worker.says('is ready')));
  return workers;
}
