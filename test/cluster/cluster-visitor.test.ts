import { expect, onTestFinished, test, vi } from 'vitest';
import { ClusterVisitor } from '../../src/cluster/coordinator/cluster-visitor.ts';
import { JOINING_MS } from '../../src/cluster/wire/timing.ts';
import { SecretMask } from '../../src/core/secrets.ts';
import { CookieJar } from '../../src/fetch/cookies.ts';
import { Codec } from '../../src/state/codec.ts';

// The link stands in for Redis: it records what is posted, and delivers what the test sends.
vi.mock('../../src/cluster/coordinator/channel.ts', () => ({
  Channel: class {
    constructor(link) {
      Object.assign(this, { link, addJob: link.addJob, post: link.post });
    }
    async open(_announcement, receive) {
      this.link.receive = receive;
    }
    async renew() {}
  },
}));

const page = { outcome: { kind: 'page', result: { rows: [], links: [] } }, elapsedMs: 1, bytes: 1 };

function coordinator() {
  const link = { isOpen: true, ended: new Promise(() => {}), close() {}, addJob: vi.fn(), post: vi.fn() };
  const log = { review() {}, joined() {}, left() {}, silent() {}, badMessage: vi.fn() };
  const local = { cookies: new CookieJar(), close() {} };
  const visitor = new ClusterVisitor({ link, log, local, codec: new Codec(new SecretMask()), announcement: '' });
  const onCapacity = vi.fn();
  visitor.watchCapacity(onCapacity);
  onTestFinished(() => {
    link.isOpen = false;
    return visitor.close();
  });
  const send = (shift, message) => link.receive(JSON.stringify({ shift, ...message }));
  return {
    visitor,
    link,
    log,
    send,
    capacity: () => onCapacity.mock.lastCall[0],
    join: (id) =>
      send(id, { kind: 'here', stamp: 7, worker: { id, host: 'here' }, slots: 4, allowsPrivateNetwork: false }),
    lastPost: () => [link.post.mock.lastCall[0], JSON.parse(link.post.mock.lastCall[1])],
    async queue() {
      const result = visitor.visit({ kind: 'page', url: 'https://shop.example/', rule: 0, depth: 0 }, { sent() {} });
      await null;
      return { result, job: link.addJob.mock.lastCall?.[0] };
    },
  };
}

test('a worker joins, claims a job and delivers its page, which no second worker may fetch', async () => {
  const { visitor, join, send, queue, capacity, lastPost } = coordinator();
  join('a');
  join('b');
  expect([capacity(), lastPost()]).toEqual([8, ['b', { kind: 'heard', stamp: 7, slots: 4 }]]);
  const { job, result } = await queue();
  send('a', { kind: 'claim', job });
  expect(lastPost()).toMatchObject(['a', { kind: 'answer', job, grants: [{ index: 0 }] }]);
  send('b', { kind: 'claim', job });
  expect(lastPost()).toMatchObject(['b', { kind: 'answer', job, grants: [] }]);
  send('b', { kind: 'done', id: `${job}.0`, visit: { ...page, bytes: 99 } });
  send('a', { kind: 'done', id: `${job}.0`, visit: page });
  expect(await result).toEqual(page);
  expect(visitor.workers().map(({ pages }) => pages)).toEqual([1, 0]);
});

test('a worker hears that its links are recorded only once they are', async () => {
  const { join, send, queue, link } = coordinator();
  join('a');
  const { job, result } = await queue();
  send('a', { kind: 'claim', job });
  const links = ['https://shop.example/next'];
  const outcome = { kind: 'page', result: { rows: [], links }, filtered: { repeats: 0, skipped: {} } };
  send('a', { kind: 'done', id: `${job}.0`, visit: { ...page, outcome } });
  const recorded = () => {
    join('a');
    return link.post.mock.calls.flatMap(([, text]) => JSON.parse(text).ids ?? []);
  };
  expect(recorded()).toEqual([]);
  (await result).outcome.filtered.onRecorded();
  expect(recorded()).toEqual([`${job}.0`]);
});

test('the page of a worker that leaves is requeued', async () => {
  const { join, send, queue, capacity } = coordinator();
  join('a');
  const { job, result } = await queue();
  send('a', { kind: 'claim', job });
  send('a', { kind: 'left', isPlanned: true });
  expect([capacity(), (await result).requeued]).toEqual([0, 'perhaps_sent']);
});

test('a worker that has not joined may make no request', async () => {
  const { send, queue, lastPost } = coordinator();
  const { job, result } = await queue();
  send('a', { kind: 'claim', job });
  expect([lastPost()[1].grants, (await result).requeued]).toEqual([[], 'unsent']);
});

test('a bad message is logged, and a bad result fails its page', async () => {
  const { join, send, queue, link, log } = coordinator();
  link.receive('{');
  expect(log.badMessage.mock.calls).toEqual([[expect.stringContaining('is not JSON')]]);
  join('a');
  const { job, result } = await queue();
  send('a', { kind: 'claim', job });
  // Until then it would wait for other workers to join.
  const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + JOINING_MS);
  send('a', { kind: 'done', id: `${job}.0`, visit: {} });
  clock.mockRestore();
  expect((await result).outcome.reason).toBe('bad_message');
});

test('nothing is queued while Redis is lost', async () => {
  const { queue, link } = coordinator();
  link.isOpen = false;
  const { job, result } = await queue();
  expect([job, (await result).requeued]).toEqual([undefined, 'unsent']);
});
