import { randomBytes } from 'node:crypto';
import { Writable } from 'node:stream';
import zlib from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { RequeueError } from '../../src/net/types.ts';
import { bytes, fetcherOf, serveRaw, textOf } from '../fetch/support.ts';
import { respond, serve } from '../support/site.ts';

const PAGE = '<h1>ok</h1>';
const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';
const LONG = randomBytes(400_000).toString('hex');
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

async function fetchEncoded(encoding, body, options = {}) {
  const site = await serve({ '/': respond(200, { 'content-encoding': encoding }, body) });
  return (await fetcherOf()).text(`${site.url}/`, options);
}

describe('content encodings', () => {
  const named = (gzip) =>
    join(gzip.subarray(0, 3), [12], gzip.subarray(4, 10), [2, 0, 1, 1], 'a.html\0', gzip.subarray(10));
  const kinds = [
    ['gzip', 'gzip', zlib.gzipSync],
    ['x-gzip', 'X-GZIP', zlib.gzipSync],
    ['brotli', 'br', (text) => zlib.brotliCompressSync(text, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 2 } })],
    ['zlib deflate', 'deflate', zlib.deflateSync],
    ['raw deflate', 'deflate', zlib.deflateRawSync],
    ['stacked', 'deflate, identity, gzip', (text) => zlib.gzipSync(zlib.deflateSync(text))],
    ['bytes after gzip', 'gzip', (text) => join(named(zlib.gzipSync(text)), '\n<!-- cached -->')],
    ['bytes after deflate', 'deflate', (text) => join(zlib.deflateSync(text), 'tail')],
    ['several members', 'gzip', (text) => join(zlib.gzipSync(text.slice(0, 5)), zlib.gzipSync(text.slice(5)), 'x')],
    ['gzip without its trailer', 'gzip', (text) => zlib.gzipSync(text).subarray(0, -8)],
    ['a label given twice', 'gzip, gzip', zlib.gzipSync],
    ['gzip called deflate', 'deflate', zlib.gzipSync],
    ...['gzip', 'br', 'deflate', 'zstd', 'utf-8'].map((label) => [`plain text called ${label}`, label, (text) => text]),
  ];
  test.each(kinds)('%s', async (_name, label, encode) => {
    for (const text of [PAGE, LONG]) expect((await fetchEncoded(label, encode(text))) === text).toBe(true);
  });

  test('an empty body', async () => expect(await fetchEncoded('gzip', '')).toBe(''));

  test.each(kinds.slice(0, 5))('%s that is cut short is no page', async (_name, label, encode) => {
    const failure = { reason: 'bad_encoding', retryable: true };
    await expect(fetchEncoded(label, encode(LONG).subarray(0, 9000))).rejects.toMatchObject(failure);
  });

  test('zstd is read where Node has it, and is otherwise explained', async () => {
    // A frame with one block, which repeats `a` five times.
    const frame = Buffer.from('28b52ffd20052b000061', 'hex');
    if (!zlib.zstdCompressSync) return expect(fetchEncoded('zstd', frame)).rejects.toThrow('needs Node 22.15');
    const long = zlib.zstdCompressSync(LONG, { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } });
    expect((await fetchEncoded('zstd', join(frame, long, 'tail'))) === `aaaaa${LONG}`).toBe(true);
    await expect(fetchEncoded('zstd', long.subarray(0, -9))).rejects.toThrow('cut short');
  });

  test('a wrong checksum is no page', async () => {
    const body = join(zlib.gzipSync(PAGE).subarray(0, -8), Buffer.alloc(8, 1));
    await expect(fetchEncoded('gzip', body)).rejects.toMatchObject({ reason: 'bad_encoding' });
  });

  test('a bomb stops at the limit', async () => {
    const bomb = join(...Array(2000).fill(zlib.gzipSync(Buffer.alloc(2 ** 22, 'a'))));
    await expect(fetchEncoded('gzip', bomb, { maxBytes: 2 ** 20 })).rejects.toMatchObject({ reason: 'too_large' });
    expect(await fetchEncoded('gzip', bomb, { maxBytes: 3, truncate: true })).toBe('aaa');
  });
});

describe('odd responses', () => {
  test.each([
    ['bare line feeds', 'HTTP/1.1 200 OK\nX-A: b c\nContent-Length: 2\n\nok'],
    ['bad names', 'HTTP/1.1 200 OK\r\nBad Name: 1\r\n\xe9(: 2\r\nno colon\r\n: 3\r\nX-A : b c\r\n\r\nok'],
    ['a folded line', 'HTTP/1.1 200 OK\r\nX-A: b\r\n c\r\n\r\nok'],
    ['a control character', 'HTTP/1.1 200 OK\r\nX-B: \x01\r\nX-A: b c\r\n\r\nok'],
    ['a repeated length', 'HTTP/1.1 200 OK\r\nX-A: b c\r\nContent-Length: 2\r\nContent-Length: 2\r\n\r\nok'],
    ['a length that is no number', 'HTTP/1.1 200 OK\r\nX-A: b c\r\nContent-Length: many\r\n\r\nok'],
    [
      'a length and chunks',
      'HTTP/1.1 200\r\nX-A: b c\r\nContent-Length: 9\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n',
    ],
    ['sloppy chunks', 'HTTP/1.1 200 OK\r\nX-A: b c\r\nTransfer-Encoding: chunked\r\n\r\n1 \r\no\n1;x\nk\r\n0\r\n\r\n'],
    ['100 Continue', 'HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nX-A: b c\r\n\r\nok'],
    ['early hints', 'HTTP/1.1 103 Early Hints\r\nX-A: hint\r\n\r\nHTTP/1.1 200 OK\r\nX-A: b c\r\n\r\nok'],
    ['an offer to upgrade', 'HTTP/1.1 200 OK\r\nUpgrade: h2\r\nConnection: Upgrade, close\r\nX-A: b c\r\n\r\nok'],
    ['bytes after the body', 'HTTP/1.1 200 OK\r\nX-A: b c  \r\nContent-Length: 2\r\n\r\nok and more'],
    ['names of Object', 'HTTP/1.0 200 OK\r\n__proto__: 1\r\nconstructor: 2\r\nX-A: b c\r\n\r\nok'],
    ['200 KB of headers', `HTTP/1.1 200 OK\r\nX-B: ${'b'.repeat(200_000)}\r\nX-A: b c\r\n\r\nok`],
  ])('%s', async (_name, answer) => {
    const response = await (await fetcherOf()).fetch({ url: (await serveRaw(answer)).url });
    expect([response.status, response.headers['x-a'], textOf(response)]).toEqual([200, 'b c', 'ok']);
  });

  test.each([
    ['nothing', '', 'connection'],
    ['half a head', 'HTTP/1.1 200 OK\r\nX-A', 'connection'],
    ['a short body', 'HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nok', 'connection'],
    ['a short body, leniently', 'HTTP/1.1 200 OK\nContent-Length: 9\n\nok', 'connection'],
    [
      'no last chunk',
      'HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n',
      'connection',
    ],
    ['another protocol', 'SSH-2.0-OpenSSH\r\n', 'bad_response'],
    ['101', 'HTTP/1.1 101 Switching\r\nUpgrade: x\r\nConnection: upgrade\r\n\r\n', 'bad_response'],
    ['status 099', 'HTTP/1.1 099 Odd\r\n\r\n', 'bad_response'],
    ['two lengths', 'HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nok', 'bad_response'],
    ['300 KB of headers', `HTTP/1.1 200 OK\r\nX-B: ${'b'.repeat(300_000)}\r\n\r\nok`, 'bad_response'],
    ['a huge length', 'HTTP/1.1 200 OK\r\nContent-Length: 99999999999\r\n\r\nok', 'too_large'],
  ])('%s fails the page', async (_name, answer, reason) => {
    await expect((await fetcherOf()).text((await serveRaw(answer)).url)).rejects.toMatchObject({ reason });
  });

  test('a reset does not pass for the end of a body', async () => {
    let socket;
    const site = await serveRaw((accepted) => {
      socket = accepted;
      socket.write('HTTP/1.0 200 OK\r\n\r\nhalf');
    });
    const wantsBody = () => Boolean(socket.resetAndDestroy());
    await expect((await fetcherOf()).text(site.url, { wantsBody })).rejects.toMatchObject({ reason: 'connection' });
  });

  test('a POST is not repeated unasked, and its retry is read leniently', async () => {
    const site = await serveRaw(`HTTP/1.1 100 Continue\r\n\r\n${OK}`);
    const { fetch } = await fetcherOf();
    const request = { url: site.url, method: 'POST', body: 'a=1' };
    await expect(fetch(request)).rejects.toMatchObject({ reason: 'bad_response', retryable: true });
    expect(site.requests).toBe(1);
    expect(textOf(await fetch(request))).toBe('ok');
  });

  test('header bytes are kept', async () => {
    const site = await serveRaw('HTTP/1.1 200 OK\r\nX-A: voil\xc3\xa0\r\nX-B: 1\r\nX-B: 2\r\n\r\n');
    const { headers } = await (await fetcherOf()).fetch({ url: site.url });
    expect(headers).toEqual({ 'x-a': 'voil\xc3\xa0', 'x-b': ['1', '2'] });
  });
});

describe('connections', () => {
  test('are used again, and a stale one costs nothing', async () => {
    const site = await serveRaw((socket, count) => (count === 3 ? socket.destroy() : socket.write(OK)));
    const { text } = await fetcherOf();
    const onSent = vi.fn();
    for (let count = 0; count < 4; count++) expect(await text(site.url, { onSent })).toBe('ok');
    expect([site.connections, onSent.mock.calls.length]).toEqual([2, 4]);
  });

  test('a POST that may have arrived is left to a counted retry', async () => {
    const site = await serveRaw((socket, count) => (count === 2 ? socket.destroy() : socket.write(OK)));
    const { fetch, text } = await fetcherOf();
    await text(site.url);
    const posting = fetch({ url: site.url, method: 'POST' });
    await expect(posting).rejects.toMatchObject({ reason: 'connection', retryable: true });
    expect(site.connections).toBe(1);
  });

  test('a repeat asks for a permit, once, and then takes a new connection', async () => {
    const site = await serve({ '/': PAGE, '/reset': (request) => request.socket.destroy() });
    const { text } = await fetcherOf();
    await Promise.all([text(`${site.url}/`), text(`${site.url}/`)]);
    const failure = () => text(`${site.url}/reset`, { canRequeue: true }).catch((error) => error);
    expect(await failure()).toBeInstanceOf(RequeueError);
    expect(await failure()).not.toBeInstanceOf(RequeueError);
    expect(site.paths()).toEqual(['/', '/', '/reset', '/reset']);
  });

  test('one timeout covers a dripping body', async () => {
    const site = await serveRaw((socket) => {
      const timer = setInterval(() => socket.write('a'), 10);
      socket.on('close', () => clearInterval(timer)).write('HTTP/1.1 200 OK\r\n\r\n');
    });
    const { text } = await fetcherOf({ timeout: '100ms' });
    await expect(text(site.url)).rejects.toMatchObject({ reason: 'timeout', retryable: true });
  });

  test('and a look-up that never ends', async () => {
    const { text } = await fetcherOf({ timeout: '20ms' }, { lookup: () => new Promise(() => {}) });
    await expect(text('http://slow.example/')).rejects.toThrow('timed out: no connection after 20ms');
  });

  test('closing fails the requests under way', async () => {
    const fetcher = await fetcherOf();
    const site = await serveRaw(() => fetcher.close());
    await expect(fetcher.text(site.url)).rejects.toMatchObject({ reason: 'stopped' });
  });
});

describe('bodies', () => {
  const slowSink = (chunks) =>
    new Writable({
      highWaterMark: 1,
      write(chunk, _encoding, done) {
        chunks.push(chunk);
        setImmediate(done);
      },
    });

  test('an unwanted one is not waited for', async () => {
    const site = await serveRaw((socket) => socket.write('HTTP/1.1 200 OK\r\nContent-Length: 999999999\r\n\r\nstart'));
    expect(await (await fetcherOf()).text(site.url, { wantsBody: () => false })).toBe('');
  });

  test('the limit is exact', async () => {
    const { url } = await serveRaw('HTTP/1.1 200 OK\r\n\r\n12345');
    const { text } = await fetcherOf();
    expect(await text(url, { maxBytes: 5 })).toBe('12345');
    expect(await text(url, { maxBytes: 4, truncate: true })).toBe('1234');
    await expect(text(url, { maxBytes: 4 })).rejects.toMatchObject({ reason: 'too_large', retryable: false });
  });

  test('thousands of tiny chunks keep their order', async () => {
    const text = LONG.slice(0, 5000);
    const chunks = text.replace(/./g, '1\r\n$&\r\n');
    const site = await serveRaw(`HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${chunks}0\r\n\r\n`);
    expect(await (await fetcherOf()).text(site.url)).toBe(text);
  });

  test.each([
    ['a length', `HTTP/1.1 200 OK\r\nContent-Length: ${LONG.length}\r\n\r\n${LONG}`],
    ['no length', `HTTP/1.0 200 OK\r\n\r\n${LONG}`],
    [
      'chunks',
      `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${LONG.length.toString(16)}\r\n${LONG}\r\n0\r\n\r\n`,
    ],
    ['a sloppy head', `HTTP/1.0 200 OK\nA b: c\n\n${LONG}`],
    ['gzip', `HTTP/1.0 200 OK\r\nContent-Encoding: gzip\r\n\r\n${zlib.gzipSync(LONG).toString('latin1')}`],
  ])('a slow sink gets all of a body with %s', async (_name, answer) => {
    const chunks = [];
    const sink = slowSink(chunks);
    expect(await (await fetcherOf()).text((await serveRaw(answer)).url, { sink: () => sink })).toBe('');
    expect([sink.writableFinished, Buffer.concat(chunks).equals(bytes(LONG))]).toEqual([true, true]);
  });

  test('a sink is destroyed if its body is cut short, and its own failure is named', async () => {
    const { text } = await fetcherOf();
    const sink = slowSink([]);
    const short = await serveRaw('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nok');
    await expect(text(short.url, { sink: () => sink })).rejects.toMatchObject({ reason: 'connection' });
    expect([sink.destroyed, sink.writableFinished]).toEqual([true, false]);
    const full = new Writable({ write: (_chunk, _encoding, done) => done(new Error('disk full')) });
    await expect(text((await serveRaw(OK)).url, { sink: () => full })).rejects.toThrow('could not be saved: disk full');
  });
});
