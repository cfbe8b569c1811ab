import { execFileSync } from 'node:child_process';
import https from 'node:https';
import { expect, onTestFinished, test } from 'vitest';
import { createServiceClient } from '../../src/net/services/client.ts';
import { fetcherOf, toLoopback } from '../fetch/support.ts';
import { folder } from '../support/folder.ts';
import { listen } from '../support/site.ts';

test('the advice about a self-signed certificate names the place that works for a site, or for a service', async () => {
  const { dir, read } = folder({});
  const command = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem';
  execFileSync('openssl', command.split(' '), { cwd: dir, stdio: 'ignore' });
  const url = `https://127.0.0.1:${await listen(https.createServer({ key: read('key.pem'), cert: read('cert.pem') }))}/`;
  const refusal = 'the certificate of 127.0.0.1 is refused: it is self-signed; to trust it, name it';

  await expect((await fetcherOf()).text(url)).rejects.toThrow(`${refusal} under \`tls.ca\``);

  const service = createServiceClient(url, { allowPrivateNetwork: false });
  onTestFinished(() => service.close());
  await expect(service.request({ method: 'GET' })).rejects.toThrow(`${refusal} in NODE_EXTRA_CA_CERTS`);
});

test('a TLS session is resumed at its own origin, and vouches for no other name', async () => {
  const { dir, read } = folder({});
  const subject = '-subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', `req -x509 -newkey rsa:2048 -nodes ${subject} -keyout key.pem -out cert.pem`.split(' '), {
    cwd: dir,
    stdio: 'ignore',
  });
  const server = https.createServer({ key: read('key.pem'), cert: read('cert.pem') }, (request, response) => {
    response.setHeader('connection', 'close').end(request.socket.isSessionReused() ? 'resumed' : 'new');
  });
  const port = await listen(server);
  const fetcher = await fetcherOf({ tls: { ca: 'cert.pem' } }, { dir, lookup: toLoopback });

  expect(await fetcher.text(`https://127.0.0.1:${port}/`)).toBe('new');
  expect(await fetcher.text(`https://127.0.0.1:${port}/`)).toBe('resumed');
  await expect(fetcher.text(`https://localhost:${port}/`)).rejects.toThrow('the certificate of localhost is refused');
});
