import { execFileSync } from 'node:child_process';
import { randomBytes, X509Certificate } from 'node:crypto';
import http2 from 'node:http2';
import net from 'node:net';
import tls from 'node:tls';
import { describe, expect, test } from 'vitest';
import { fetcherOf, textOf, toLoopback } from '../fetch/support.ts';
import { folder } from '../support/folder.ts';
import { freePort, startNginx, startProgram } from '../support/servers.ts';
import { listen, serve } from '../support/site.ts';

const PAGE = randomBytes(300_000).toString('hex');

function certified() {
  const scratch = folder({ 'site/index.html': PAGE, 'site/small.html': 'small' });
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem -days 2';
  const names = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1,DNS:site.example'];
  execFileSync('openssl', [...request.split(' '), ...names], { cwd: scratch.dir, stdio: 'ignore' });
  const trusting = (keys = {}, setting = {}) =>
    fetcherOf({ tls: { ca: 'ca.pem' }, ...keys }, { dir: scratch.dir, ...setting });
  return { ...scratch, trusting, identity: { key: scratch.read('key.pem'), cert: scratch.read('ca.pem') } };
}

async function secureSite(listen = 'ssl http2') {
  const scratch = certified();
  const server = `ssl_certificate ${scratch.at('ca.pem')}; ssl_certificate_key ${scratch.at('key.pem')};
    gzip on; keepalive_requests 50; add_header X-Protocol $server_protocol;`;
  return { ...scratch, ...(await startNginx({ root: scratch.at('site'), listen, server })) };
}

describe('nginx', () => {
  test.each([
    ['ssl', 'HTTP/1.1'],
    ['ssl http2', 'HTTP/2.0'],
  ])('with %s loses no page as it renews its connections', async (listen, protocol) => {
    const { url, trusting } = await secureSite(listen);
    const { fetch, text } = await trusting();
    const response = await fetch({ url: `${url}/` });
    expect(response.headers).toMatchObject({ 'x-protocol': protocol, 'content-encoding': 'gzip' });
    expect(textOf(response) === PAGE).toBe(true);
    const worker = async () => {
      expect(await text(`${url}/`, { wantsBody: () => false })).toBe('');
      for (let count = 0; count < 30; count++) expect(await text(`${url}/small.html`)).toBe('small');
    };
    await Promise.all(Array.from({ length: 16 }, worker));
  });

  test('has its certificate checked', async () => {
    const { url, port, trusting, write, identity } = await secureSite();
    await expect((await fetcherOf()).text(url)).rejects.toMatchObject({
      reason: 'tls',
      message: expect.stringContaining('tls.ca'),
    });
    write('ca.cer', new X509Certificate(identity.cert).raw);
    const { text } = await trusting({ tls: { ca: 'ca.cer' } }, { lookup: toLoopback });
    expect(await text(`https://site.example:${port}/small.html`)).toBe('small');
    await expect(text(`https://other.example:${port}/`)).rejects.toThrow('another host name');
    await expect(text((await serve({})).url.replace('http', 'https'))).rejects.toThrow('does not speak HTTPS');
    await expect(trusting({ tls: { ca: 'key.pem' } })).rejects.toThrow('holds no certificate');
  });
});

test('an HTTP/2 stream that breaks costs only its page', async () => {
  const { identity, trusting } = certified();
  let socket;
  const server = http2.createSecureServer(
    { ...identity, allowHTTP1: true, maxSendHeaderBlockLength: 2 ** 20 },
    (request, response) => {
      const { url, stream } = request;
      const later = (work) => response.write('half', () => setTimeout(work, 20));
      stream?.on('error', () => {});
      if (url === '/reset') later(() => stream.destroy(new Error('reset')));
      else if (url === '/dropped') later(() => socket.destroy());
      else if (url === '/old' && stream) stream.close(http2.constants.NGHTTP2_HTTP_1_1_REQUIRED);
      else if (url === '/echo') request.pipe(response);
      else response.writeHead(200, { 'x-a': 'a'.repeat(40_000), 'x-b': 'b'.repeat(40_000) }).end(request.httpVersion);
    },
  );
  server.on('connection', (accepted) => (socket = accepted));
  const url = `https://127.0.0.1:${await listen(server)}`;
  const { text, fetch } = await trusting();
  for (const path of ['/reset', '/dropped']) {
    await expect(text(url + path)).rejects.toMatchObject({ reason: 'connection', retryable: true });
    expect(await text(`${url}/`)).toBe('2.0');
  }
  expect(textOf(await fetch({ url: `${url}/echo`, method: 'POST', body: 'é' }))).toBe('é');
  expect(await text(`${url}/old`)).toBe('1.1');
});

describe('proxies', () => {
  async function tinyproxy() {
    const port = await freePort();
    const config = folder().write('conf', `Port ${port}\nListen 127.0.0.1\nBasicAuth me hunter2\nLogLevel Critical\n`);
    return startProgram('tinyproxy', ['-d', '-c', config], { port, signal: 'SIGKILL' });
  }
  const starters = {
    http: tinyproxy,
    async https({ identity }) {
      const { port } = await tinyproxy();
      const front = tls.createServer(identity, (socket) => {
        const back = net.connect(port, '127.0.0.1').on('error', () => socket.destroy());
        socket
          .on('error', () => back.destroy())
          .pipe(back)
          .pipe(socket);
      });
      return { port: await listen(front) };
    },
    async socks5() {
      const port = await freePort();
      return startProgram('microsocks', ['-i', '127.0.0.1', '-p', `${port}`, '-u', 'me', '-P', 'hunter2'], { port });
    },
  };

  test.each([
    ['http', 'ssl http2'],
    ['https', 'ssl'],
    ['https', 'ssl http2'],
    ['socks5', 'ssl http2'],
  ])('%s carries HTTP and %s, with the right password only', async (scheme, listen) => {
    const [secure, plain] = [await secureSite(listen), await serve({ '/': PAGE })];
    const { port } = await starters[scheme](secure);
    const through = (password) => secure.trusting({ proxy: `${scheme}://me:${password}@127.0.0.1:${port}` });
    const [right, wrong] = [await through('hunter2'), await through('mistaken')];
    for (const url of [plain.url, secure.url, plain.url, secure.url])
      expect((await right.text(url)) === PAGE).toBe(true);
    expect(plain.requests[0].headers['proxy-authorization']).toBeUndefined();
    const message = expect.stringMatching(/^(?!.*mistaken).*password/);
    await expect(wrong.text(secure.url)).rejects.toMatchObject({ reason: 'proxy', retryable: false, message });
  });
});
