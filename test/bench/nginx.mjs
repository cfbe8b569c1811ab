import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BenchError } from './machine.mjs';
import { startChild } from './measure.mjs';

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const configuration = (port, locations) => `
daemon off;
master_process off;
pid nginx.pid;
error_log nginx.log crit;
events { worker_connections 1024; }
http {
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path temp;`).join(' ')}
  access_log off;
  sendfile on;
  tcp_nopush on;
  keepalive_requests 10000000;
  types { text/html html; text/plain txt; }
  charset utf-8;
  server {
    listen 127.0.0.1:${port};
    location / { return 404; }
    location = /status { stub_status; }
    location = /robots.txt { return 200 "User-agent: *\\nDisallow: /private/\\n"; }
    ${locations}
  }
}`;

/** Serves these `location` blocks from one nginx process while `work({ origin, requests })` runs. */
export async function withNginx({ folder, tools }, locations, work) {
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const [file, log, pidFile] = ['conf', 'log', 'pid'].map((ending) => path.join(folder, `nginx.${ending}`));
  fs.writeFileSync(file, configuration(port, locations));
  fs.rmSync(pidFile, { force: true });
  const nginx = startChild(tools.nginx.path, ['-p', folder, '-c', file, '-e', log], { stdio: 'ignore' });
  const exited = once(nginx, 'exit');
  let asked = 0;
  /** How many requests it has had from others. */
  const requests = async () => {
    const status = await (await fetch(`${origin}/status`, { headers: { connection: 'close' } })).text();
    return Number(/^ \d+ \d+ (\d+)/m.exec(status)[1]) - ++asked;
  };
  try {
    // It writes the file once it listens.
    while (!fs.existsSync(pidFile)) {
      if (nginx.exitCode !== null || nginx.signalCode)
        throw new BenchError(`nginx did not start:\n${fs.readFileSync(log, 'utf8')}`);
      await sleep(20);
    }
    return await work({ origin, requests });
  } finally {
    nginx.kill();
    await exited;
  }
}
