import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BenchError } from './machine.mjs';
import { startChild } from './measure.mjs';

async function freePort(host) {
  const server = net.createServer().listen(0, host);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const configuration = (address, locations) => `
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
    listen ${address};
    location / { return 404; }
    location = /status { stub_status; }
    location = /robots.txt { return 200 "User-agent: *\\nDisallow: /private/\\n"; }
    ${locations}
  }
}`;

/**
 * Serves these `location` blocks from one nginx process while `work({ origin, requests })` runs. With `tls`, which is
 * `{ host, certificate, key }`, the origin is an https one on that host.
 */
export async function withNginx({ folder, tools, tls }, locations, work) {
  const plain = `127.0.0.1:${await freePort('127.0.0.1')}`;
  const secure = tls && `${tls.host}:${await freePort(tls.host)}`;
  const origin = tls ? `https://${secure}` : `http://${plain}`;
  const tlsSettings = tls
    ? `listen ${secure} ssl; ssl_protocols TLSv1.2 TLSv1.3; ssl_certificate ${tls.certificate}; ssl_certificate_key ${tls.key};`
    : '';
  const [file, log, pidFile] = ['conf', 'log', 'pid'].map((ending) => path.join(folder, `nginx.${ending}`));
  fs.writeFileSync(file, configuration(plain, tlsSettings + locations));
  fs.rmSync(pidFile, { force: true });
  const nginx = startChild(tools.nginx.path, ['-p', folder, '-c', file, '-e', log], { stdio: 'ignore' });
  const exited = once(nginx, 'exit');
  let asked = 0;
  /** How many requests it has had from others. */
  const requests = async () => {
    const status = await (await fetch(`http://${plain}/status`, { headers: { connection: 'close' } })).text();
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
