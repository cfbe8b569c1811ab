import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

export async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as net.AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

const accepts = (port) =>
  new Promise((resolve) => {
    const socket = net.connect(port, '127.0.0.1');
    socket.on('error', () => resolve(false)).on('connect', () => resolve(Boolean(socket.destroy())));
  });

/**
 * Starts a system program and waits until it listens on `port`. It is stopped when the test ends; in `beforeAll`,
 * pass `suite: true` and return `stop`. Other options go to `spawn`.
 */
export async function startProgram(command, args, { port, suite = false, signal = 'SIGTERM', env = {}, ...options }) {
  const child = spawn(command, args, {
    ...options,
    env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let printed = '';
  let hasEnded = false;
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed += text));
  const ended = new Promise((resolve) => {
    child.on('error', (error) => (printed += `${error.message}; is it installed?`));
    child.on('exit', resolve).on('error', resolve);
  }).then(() => (hasEnded = true));
  const stop = async () => {
    child.kill(signal as NodeJS.Signals);
    const timer = setTimeout(() => child.kill('SIGKILL'), 10_000);
    await ended;
    clearTimeout(timer);
  };
  if (!suite) onTestFinished(stop);
  const deadline = Date.now() + 60_000;
  while (!(await accepts(port))) {
    if (hasEnded || Date.now() > deadline) {
      await stop();
      throw new Error(`${command} did not start: ${printed}`);
    }
    await sleep(25);
  }
  return { port, child, stop, printed: () => printed };
}

/** nginx on a free port. `listen` follows the address (`ssl http2`), and `server` goes inside the server block. */
export async function startNginx({ root, listen = '', server = '', suite = false }) {
  const port = await freePort();
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'spiderfile-nginx-'));
  const scratch = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${dir}/${name};`,
  );
  fs.writeFileSync(
    `${dir}/nginx.conf`,
    `daemon off; master_process off; pid ${dir}/pid; error_log stderr;
     events { worker_connections 1024; }
     http {
       types { text/html html; text/plain txt; text/css css; application/json json; application/xml xml; }
       default_type application/octet-stream; access_log off; ${scratch.join(' ')}
       server { listen 127.0.0.1:${port} ${listen}; root ${root}; ${server} }
     }`,
  );
  const nginx = await startProgram('nginx', ['-e', 'stderr', '-p', dir, '-c', 'nginx.conf'], { port, suite: true });
  const stop = () => nginx.stop().then(() => fs.rmSync(dir, { recursive: true, force: true }));
  if (!suite) onTestFinished(stop);
  return { ...nginx, stop, url: `${listen.includes('ssl') ? 'https' : 'http'}://127.0.0.1:${port}` };
}
