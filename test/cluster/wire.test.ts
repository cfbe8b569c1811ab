import { expect, onTestFinished, test, vi } from 'vitest';
import { cookieToSend, receivedCookie, visitToSend } from '../../src/cluster/wire/messages.ts';
import { readRequest, readSessionMessage, readVisit } from '../../src/cluster/wire/readers.ts';
import { RedisServer } from '../../src/cluster/wire/server.ts';
import { SecretMask } from '../../src/core/secrets.ts';
import { Codec } from '../../src/state/codec.ts';

const codec = new Codec(new SecretMask({ token: 'hüsh-hush' }));

test.each([
  ['text with a secret', Buffer.from('\ufeffa hüsh-hush page')],
  ['binary', Buffer.from([0, 255, 254, 10])],
])('a visit keeps its big integers and its bytes: %s', (_name, body) => {
  const visit = {
    outcome: {
      kind: 'page',
      result: { rows: [{ item: { id: 2n ** 60n, key: 'hüsh-hush' } }], links: [] },
      filtered: { repeats: 2, skipped: { offsite: [0, 2 ** 48 - 1] } },
    },
    elapsedMs: 1.5,
    bytes: 4,
    response: { url: 'https://shop.example/', status: 200, headers: {}, body },
  };
  const message = codec.pack({ kind: 'done', shift: 'a', id: 'v1.0', visit: visitToSend(visit, codec.mask) });
  expect(message).not.toContain('hush');
  expect(readVisit(readSessionMessage(message, codec).visit)).toEqual(visit);
});

test('a cookie keeps its remaining life on a machine whose clock differs', () => {
  onTestFinished(() => void vi.useRealTimers());
  vi.setSystemTime(1_000_000);
  const sent = [1_060_000, -Infinity, undefined].map((expires) => cookieToSend({ name: 'a', expires }));
  vi.setSystemTime(9_000_000);
  expect(sent.map((cookie) => receivedCookie(cookie).expires)).toEqual([9_060_000, 0, undefined]);
});

test.each([
  [{}, 'is not text'],
  ['{', 'is not JSON'],
  ['{"url": "https://shop.example/", "depth": 0}', 'is not valid at /'],
  ['{"url": "https://shop.example/", "depth": 0, "rule": 0, "headers": {"a": 1}}', 'is not valid at /headers/a'],
  ['{"url": "https://shop.example/", "depth": 0, "rule": 0, "download": 0}', 'is not valid at /download'],
])('the request %j is refused', (message, fault) => {
  expect(() => readRequest(message, codec)).toThrow(`the request that came through Redis ${fault}`);
});

test('a message without its id is refused, and a result that is no visit fails its page', () => {
  expect(() => readSessionMessage('{"kind": "sent", "shift": "a", "id": 1}', codec)).toThrow('/id');
  expect(readVisit({ outcome: { kind: 'page' }, elapsedMs: 0, bytes: 0 }).outcome.reason).toBe('bad_message');
});

test.each([
  ['rediss://me:p%40ss@queue.example:7000/2', 'rediss://queue.example:7000/2'],
  ['redis://:p@ss@[::1]', 'redis://[::1]'],
  ['queue.example:6379', 'redis://queue.example:6379'],
])('%s is shown as %s', (url, label) => {
  expect(new RedisServer(url).label).toBe(label);
});

test.each(['http://queue.example', 'redis://:pa/ss@queue.example', 'redis://me:12#ss@queue.example', ''])(
  '%j is refused without being quoted',
  (url) => {
    expect(() => new RedisServer(url)).toThrow(/^--redis takes a URL of the form(?!.*queue)/);
  },
);

test('a password that Redis quotes is hidden', () => {
  const server = new RedisServer('redis://:sesame@queue.example');
  expect(server.explain(new Error("ERR unknown command 'auth', with args: 'sesame'"))).toMatch(/args: '\*\*\*'$/);
});
