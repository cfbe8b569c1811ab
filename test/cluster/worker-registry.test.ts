import { expect, onTestFinished, test, vi } from 'vitest';
import { WorkerRegistry } from '../../src/cluster/coordinator/worker-registry.ts';
import { importQuietly } from '../../src/cluster/wire/shared-cookies.ts';
import { GONE_MS, TRUSTED_MS } from '../../src/cluster/wire/timing.ts';
import { CookieJar } from '../../src/fetch/cookies.ts';

const cookie = (name, value) => ({
  name,
  value,
  domain: 'shop.example',
  hostOnly: true,
  path: '/',
  secure: false,
  httpOnly: false,
});

function join(registry, session, id = session) {
  const sent = [];
  const worker = registry.add(session, { id, host: 'here' }, (message) => sent.push(message));
  return Object.assign(worker, { slots: 4, sent });
}

test("a worker that joins late gets the run's cookies, and then its login", () => {
  const jar = new CookieJar();
  const registry = new WorkerRegistry(jar);
  const traces = { cookieNames: ['sid'] };
  jar.import([cookie('sid', '1')]);
  registry.shareLogin(traces);
  expect(join(registry, 'a').sent).toMatchObject([
    { kind: 'cookies', cookies: [cookie('sid', '1')] },
    { kind: 'login', traces },
  ]);
});

test('the latest value of a changed cookie is sent once, ahead of the next message', () => {
  const jar = new CookieJar();
  const worker = join(new WorkerRegistry(jar), 'a');
  importQuietly(jar, [cookie('quiet', '1')]);
  jar.import([cookie('sid', '1'), cookie('sid', '2')]);
  worker.send({ kind: 'answer', job: 'v0', grants: [], slots: 4 });
  worker.send({ kind: 'end' });
  expect(worker.sent).toMatchObject([{ cookies: [cookie('sid', '2')] }, { kind: 'answer' }, { kind: 'end' }]);
});

test('a worker is told each change of the routing once', () => {
  const registry = new WorkerRegistry(new CookieJar());
  const { sent } = join(registry, 'a');
  for (const addedHosts of [[], ['a.example'], ['a.example'], ['a.example', 'b.example']])
    registry.shareRouting({ addedHosts, unlisted: [] });
  expect(sent.map(({ addedHosts }) => addedHosts)).toEqual([['a.example'], ['b.example']]);
});

test('a silent worker is gone only once it has stopped trusting its own permits', () => {
  const registry = new WorkerRegistry(new CookieJar());
  const [late, silent] = [join(registry, 'a'), join(registry, 'b')];
  const clock = vi.spyOn(performance, 'now').mockReturnValue(100_000);
  onTestFinished(() => clock.mockRestore());
  late.heardAt = 100_000 - TRUSTED_MS - 1;
  silent.heardAt = 100_000 - GONE_MS - 1;
  expect(registry.removeSilent()).toEqual([silent]);
  expect([registry.capacity, late.goneAt, silent.goneAt]).toEqual([4, undefined, 100_000]);
});

test('a lost Redis leaves no capacity, and a worker that is back keeps its count of pages', () => {
  const registry = new WorkerRegistry(new CookieJar());
  const before = join(registry, 'first', 'one');
  before.health.pages++;
  registry.cutOff();
  expect([registry.capacity, registry.workers, before.goneAt]).toEqual([0, [], undefined]);
  join(registry, 'second', 'one').health.pages++;
  expect(registry.workers).toEqual([{ id: 'one', host: 'here', pages: 2 }]);
});
