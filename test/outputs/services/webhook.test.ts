import { createHmac } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { respond, serve } from '../../support/site.ts';
import { deliver, entriesOf, outputOf } from './harness.ts';

vi.mock('node:timers/promises', () => ({ setTimeout: vi.fn(async () => {}) }));

const numbered = (length) => Array.from({ length }, (_, n) => ({ n }));
const request = (seq, changed = {}) => ({
  ...{ kind: 'request', seq, url: 'https://site.example/', method: 'GET', status: 200 },
  ...{ elapsedMs: 1234.4, fingerprint: 'ab', error: null, at: 0, ...changed },
});

/** A receiver that gives these answers, and then 200. */
async function receiver(...answers) {
  const site = await serve({ '*': (...exchange) => (answers.shift() ?? respond(200))(...exchange) });
  const posts = () =>
    site.requests.map(({ headers, body }) => ({ key: headers['idempotency-key'], ...JSON.parse(body).data }));
  return { ...site, answers, posts, entry: { webhook: `${site.url}/in?a=1`, batch: 3 } };
}

test('posts signed batches, and then the statistics', async () => {
  const hook = await receiver();
  const output = await outputOf({ ...hook.entry, api_key: 'public', secret: 'shhh', job_id: 123 });
  await output.open();
  const log = { kind: 'log', seq: 3, level: 'warning', message: 'é' };
  const failed = request(2, { status: null, error: 'timed out' });
  await output.write([request(1), failed, log, ...entriesOf([...numbered(3), { n: 2n ** 64n }], 4)]);
  await output.close('finished', { items: 4, reason: 'item_limit', requests: 2, statuses: { 200: 1 } });

  for (const { path, headers, body } of hook.requests) {
    const signature = createHmac('sha256', 'shhh').update(`${headers['x-timestamp']}.${body}`).digest('hex');
    expect([path, headers['x-api-key'], headers['x-signature']]).toEqual(['/in?a=1', 'public', signature]);
    expect(headers['x-timestamp']).toMatch(/^\d{10}$/);
  }
  const record = { url: 'https://site.example/', method: 'GET', response_time: 1.234, fingerprint: 'ab' };
  expect(JSON.parse(hook.requests[0].body)).toEqual({
    job_id: 123,
    data: {
      items: numbered(3),
      requests: [
        { ...record, status_code: 200, error: null, success: true },
        { ...record, status_code: null, error: 'timed out', success: false },
      ],
      logs: [{ level: 'WARNING', message: 'é', exception: null }],
      stats: {},
    },
  });
  expect(hook.requests[1].body).toContain('[{"n":18446744073709551616}]');
  expect(hook.posts()[2].stats).toMatchObject({
    item_scraped_count: 4,
    finish_reason: 'closespider_itemcount',
    'downloader/response_status_count/200': 1,
    'downloader/exception_count': 1,
  });
});

test('bounds the records in a batch, and sends the statistics of a stopped run', async () => {
  const hook = await receiver();
  const output = await outputOf(hook.entry);
  await output.open();
  await output.write(numbered(450).map(({ n }) => request(n + 1)));
  await output.close('stopped', { reason: 'stopped' });
  expect(hook.posts().map(({ requests }) => requests.length)).toEqual([200, 200, 50, 0]);
  expect(hook.posts()[3].stats.finish_reason).toBe('shutdown');
});

test('retries under one key, and waits as long as it is asked to', async () => {
  vi.mocked(sleep).mockClear();
  const hook = await receiver(({ socket }) => socket.destroy(), respond(429, { 'retry-after': '7' }), respond(503));
  await deliver(hook.entry, {}, numbered(3));
  const [first, ...later] = hook.posts();
  expect(later.slice(0, 3)).toEqual([first, first, first]);
  expect(later[3].key).not.toBe(first.key);
  expect(vi.mocked(sleep).mock.calls.map(([ms]) => ms)).toEqual([250, 7000, 2000]);
});

test.each([
  [respond(400, {}, 'no such\u001b job'), 2, 'the server answered 400: no such\\u001b job'],
  [respond(401, {}, 'bad key hunter2'), 1, 'the server answered 401; check the credentials'],
  [respond(302, { location: '/elsewhere' }), 1, 'a redirect'],
  [respond(502, {}, '<html>'), 5, 'the server answered 502 (tried 5 times)'],
])('explains failure %#', async (answer, attempts, message) => {
  const hook = await receiver(...Array(5).fill(answer));
  await expect(deliver(hook.entry, {}, numbered(3))).rejects.toThrow(message);
  expect(hook.requests).toHaveLength(attempts);
});

test('a resume starts at the batch that failed, under the same key', async () => {
  const hook = await receiver(respond(200), respond(403));
  const entries = entriesOf(numbered(7));
  const failed = await outputOf(hook.entry);
  await failed.open();
  await failed.write(entries.slice(0, 1));
  await expect(failed.write(entries.slice(1))).rejects.toThrow('403');
  const resumed = await outputOf(hook.entry);
  await resumed.open(await failed.close('failed', { reason: 'output' }));
  await resumed.write(entries.slice(1));
  await resumed.close();
  const posts = hook.posts();
  expect(posts.map(({ items }) => items.map(({ n }) => n))).toEqual([[0, 1, 2], [3, 4, 5], [], [3, 4, 5], [6], []]);
  expect([posts[2].stats.finish_reason, posts[3].key]).toEqual(['output', posts[1].key]);
});

/** A receiver that answers `judge(body)`, or takes the items. */
async function pickyReceiver(judge) {
  const taken = [];
  const site = await serve({
    '*': ({ body }, response) => {
      const status = judge(body);
      if (!status) taken.push(...JSON.parse(body).data.items);
      response.writeHead(status || 200).end();
    },
  });
  return { ...site, taken, entry: { webhook: site.url } };
}

test('counts a batch in bytes, before it grows too large', async () => {
  const hook = await pickyReceiver(() => 0);
  await deliver(
    hook.entry,
    {},
    numbered(5).map((item) => ({ ...item, text: '語'.repeat(120_000) })),
  );
  expect(hook.taken).toHaveLength(5);
  expect(Math.max(...hook.requests.map(({ body }) => Buffer.byteLength(body)))).toBeLessThan(2 ** 20);
});

test.each([413, 422])(
  'halves a batch after a %i, sets aside the item at fault, and offers it on a resume',
  async (status) => {
    let isPicky = true;
    const hook = await pickyReceiver((body) => isPicky && body.includes('{"n":2}') && status);
    const entries = entriesOf(numbered(5));
    const first = await outputOf(hook.entry);
    await first.open();
    await first.write(entries);
    const position = await first.close();
    expect([hook.taken.map(({ n }) => n), first.refused]).toEqual([[0, 1, 3, 4], [3]]);
    expect(JSON.parse(hook.requests.at(-1).body).data.stats).toMatchObject({
      'spiderfile/complete': false,
      'spiderfile/lost': 1,
    });
    expect(first.warnings).toEqual([expect.stringContaining('refused the item from https://site.example/3')]);

    isPicky = false;
    const resumed = await outputOf(hook.entry);
    expect(await resumed.open(position)).toMatchObject({ rewind: true, through: 2 });
    await resumed.write(entries.slice(2));
    expect([(await resumed.close()).refused, hook.taken.map(({ n }) => n)]).toEqual([[], [0, 1, 3, 4, 2]]);
  },
);

test('whatever the boundaries and kills, a key always stands for the same items', async () => {
  const hook = await receiver();
  const entries = entriesOf(numbered(20));
  const steps = fc.array(fc.record({ size: fc.integer({ min: 1, max: 8 }), killed: fc.boolean() }), { maxLength: 8 });
  const check = async (plan) => {
    hook.requests.length = 0;
    let [cursor, saved] = [0, undefined];
    for (const { size, killed } of [...plan, { size: 20, killed: false }]) {
      const output = await outputOf(hook.entry);
      await output.open(saved);
      const position = await output.write(entries.slice(cursor, cursor + size));
      if (!killed) [cursor, saved] = [cursor + size, structuredClone(position)];
      if (size === 20) await output.close();
    }
    const byKey = new Map(hook.posts().map(({ key, items }) => [key, items]));
    expect([...byKey.values()].flat()).toEqual(numbered(20));
  };
  await fc.assert(fc.asyncProperty(steps, check), { seed: 6, numRuns: 15 });
});

test.each([[[0]], [[2]], [[1, 4]]])('sets aside the items %j, which always meet a 500', async (bad) => {
  const hook = await pickyReceiver((body) => bad.some((n) => body.includes(`{"n":${n}}`)) && 500);
  const output = await outputOf(hook.entry);
  await output.open();
  await output.write(entriesOf(numbered(5)));
  await output.close();
  expect(hook.taken).toEqual(numbered(5).filter(({ n }) => !bad.includes(n)));
  expect(output.refused).toEqual(bad.map((n) => n + 1));
});

test.each([6, 9, 11])('blames no item when the first %i batches that have any meet a 500', async (errors) => {
  let posts = 0;
  const hook = await pickyReceiver((body) => body.includes('"n"') && posts++ < errors && 500);
  await deliver(hook.entry, {}, numbered(8));
  expect(hook.taken.map(({ n }) => n).sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
});
