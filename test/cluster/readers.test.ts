import { expect, test } from 'vitest';
import {
  readAnnouncement,
  readCoordinatorMessage,
  readRunConfig,
  readSessionMessage,
  readVisit,
} from '../../src/cluster/wire/readers.ts';
import { SecretMask } from '../../src/core/secrets.ts';
import { Codec } from '../../src/state/codec.ts';

const codec = new Codec(new SecretMask());
const read = (reader, value) => reader(JSON.stringify(value), codec);
const worker = { id: 'one', host: 'here' };
const config = { spider: {}, params: {}, run: { id: 'one', date: '2026-03-04' }, origins: [], keepResponses: false };

test("another version's announcement and refusal can be read, so that both sides say why they don't match", () => {
  const announcement = { version: '0.0.1', name: 'shop', secrets: [], briefing: '{}' };
  const refusal = { kind: 'refusal', shift: 'a', worker, reason: 'another version' };
  expect([read(readAnnouncement, announcement), read(readSessionMessage, refusal)]).toEqual([announcement, refusal]);
});

test.each([
  ['/shift', readSessionMessage, { kind: 'claim', shift: 'a:spider', job: 'v1' }],
  [
    '/slots',
    readSessionMessage,
    { kind: 'here', shift: 'a', stamp: 1, worker, slots: -1, allowsPrivateNetwork: false },
  ],
  ['/', readSessionMessage, { kind: 'end', shift: 'a' }],
  ['/grants/0', readCoordinatorMessage, { kind: 'answer', job: 'v1', grants: [0], slots: 1 }],
  ['/cookies/0', readCoordinatorMessage, { kind: 'cookies', cookies: [{ name: 'sid' }] }],
  ['/run/id', readRunConfig, { ...config, run: { id: '../up', date: '2026-03-04' } }],
  ['/origins/0', readRunConfig, { ...config, origins: ['file:///'] }],
])('a message is refused at %s', (path, reader, value) => {
  expect(() => read(reader, value)).toThrow(new RegExp(`is not valid at ${path}$`));
});

test.each([
  { repeats: -1, skipped: {} },
  { repeats: 0, skipped: { offsite: [1] } },
  { repeats: 0, skipped: { offsite: 'AAAA' } },
])('a page fails if its filtered links are %j', (filtered) => {
  const visit = { outcome: { kind: 'page', result: { rows: [], links: [] }, filtered }, elapsedMs: 1, bytes: 1 };
  expect(readVisit(visit).outcome.reason).toBe('bad_message');
});

test.each([{ requeued: 'unsent' }, { offline: true }])(
  'a worker cannot free its visit of the rate limit with %j',
  (keys) => {
    const visit = { outcome: { kind: 'page', result: { rows: [], links: [] } }, elapsedMs: 1, bytes: 1 };
    expect(readVisit(visit).outcome.kind).toBe('page');
    expect(readVisit({ ...visit, ...keys }).outcome.reason).toBe('bad_message');
  },
);
