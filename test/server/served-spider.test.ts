import { expect, onTestFinished, test, vi } from 'vitest';
import { readControl } from '../../src/state/control.ts';
import { serve } from '../support/site.ts';
import { servedFolder, spiderText } from './fake-crawls.ts';

vi.mock('../../src/server/child.ts', async (original) => ({ ...(await original()), startCrawl: vi.fn() }));

async function started() {
  const served = servedFolder();
  const { spider } = await served.openServer();
  spider.start(spider.entry);
  return { ...served, spider, resumes: () => served.crawls.map(({ resume }) => resume) };
}

test('a schedule starts a run when it is due, and only one run waits behind it', async () => {
  onTestFinished(() => void vi.useRealTimers());
  vi.setSystemTime('2026-03-04T09:30:00Z');
  const { openServer, crawls } = servedFolder({ schedule: '0 * * * *' });
  const { spider } = await openServer();
  const tickAt = (time) => {
    vi.setSystemTime(`2026-03-04T${time}Z`);
    spider.tick();
    return [crawls.length, spider.isWaiting];
  };
  expect(['09:59:59', '10:00:00'].map(tickAt)).toEqual([
    [0, false],
    [1, false],
  ]);
  crawls[0].begin();
  expect(['11:00:00', '12:00:00'].map(tickAt)).toEqual([
    [1, true],
    [1, true],
  ]);
  crawls[0].finish();
  expect(tickAt('12:00:01')).toEqual([2, false]);
  crawls[1].begin().finish();
  expect(tickAt('12:00:02')).toEqual([2, false]);
});

test('a crawl that dies is resumed, and given up the third time', async () => {
  const { spider, crawls, resumes } = await started();
  for (let death = 0; death < 3; death++) {
    crawls[death].begin().exit(null, 'SIGKILL');
    spider.tick();
  }
  expect(resumes()).toEqual([false, true, true]);
  expect(spider.error).toContain('died 3 times');
});

test('a crawl that is killed before its run begins is started again', async () => {
  const { spider, crawls, resumes } = await started();
  crawls[0].exit(null, 'SIGKILL');
  spider.tick();
  expect(resumes()).toEqual([false, false]);
});

test.each([1, 2])('a crawl that exits with %i before its run is reported, whatever it printed', async (code) => {
  const { spider, crawls, write } = await started();
  write('state/shop/serve.log', 'No such file: is already running.txt\n');
  crawls[0].exit(code);
  spider.tick();
  expect(crawls).toHaveLength(1);
  expect(spider.error).toBe('the crawl could not start: No such file: is already running.txt');
});

test.each([true, false])('a crawl that loses the lock is started again (other run over: %s)', async (isOver) => {
  const { spider, crawls, byHand } = await started();
  const other = byHand(spider.entry);
  if (isOver) other.finish();
  crawls[0].exit(75);
  expect([spider.isWaiting, spider.error]).toEqual([true, undefined]);
  if (!isOver) {
    spider.tick();
    expect(crawls).toHaveLength(1);
    other.finish();
  }
  spider.tick();
  expect(crawls).toHaveLength(2);
});

test.each([
  ['resumes it', {}, true],
  ['starts anew if the spider has changed', { start_urls: ['https://shop.example/new'] }, false],
])('after a shutdown stops a run, the next server %s', async (_name, keys, isResumed) => {
  const { spider, crawls, resumes, write, openServer } = await started();
  crawls[0].begin();
  spider.suspend();
  expect(crawls[0].kill.mock.calls).toEqual([['SIGTERM']]);
  crawls[0].stop();
  spider.tick();
  expect(crawls).toHaveLength(1);
  write('spiders/shop.yaml', spiderText(keys));
  (await openServer()).spider.tick();
  expect(resumes()).toEqual([false, isResumed]);
});

test('a run that the user stops stays stopped, even if its crawl then dies', async () => {
  const { spider, crawls, stores, state, openServer } = await started();
  crawls[0].begin();
  spider.stop(stores.of('shop').runs.latest());
  expect(readControl(state, 'run-1')).toMatchObject({ stop: true });
  crawls[0].exit(null, 'SIGKILL');
  spider.tick();
  (await openServer()).spider.tick();
  expect(crawls).toHaveLength(1);
});

test('no crawl is resumed while the file is invalid or gone', async () => {
  const { spider, crawls, resumes } = await started();
  const { entry } = spider;
  spider.update(undefined);
  crawls[0].begin().exit(null, 'SIGKILL');
  spider.tick();
  expect(resumes()).toEqual([false]);
  spider.update(entry);
  spider.tick();
  expect(resumes()).toEqual([false, true]);
});

test('a crawl that loses the lock to a holder that writes no run is started again', async () => {
  const { spider, crawls } = await started();
  crawls[0].exit(75);
  spider.tick();
  expect([crawls.length, spider.error]).toEqual([2, undefined]);
});

test('a resume that loses the lock is tried again as a resume', async () => {
  const { spider, crawls, resumes } = await started();
  crawls[0].begin().exit(null, 'SIGKILL');
  spider.tick();
  crawls[1].exit(75);
  spider.tick();
  expect(resumes()).toEqual([false, true, true]);
});

/** A served spider under a clock that the test sets, in seconds after 09:00. */
async function clocked(keys) {
  onTestFinished(() => void vi.useRealTimers());
  const nine = Date.parse('2026-03-04T09:00:00Z');
  vi.setSystemTime(nine);
  const served = servedFolder(keys);
  const { spider } = await served.openServer();
  spider.start(spider.entry);
  const resumesAt = (seconds, ticked = spider) => {
    vi.setSystemTime(nine + seconds * 1000);
    ticked.tick();
    return served.crawls.map(({ resume }) => resume);
  };
  return { ...served, spider, resumesAt };
}

test('an incomplete run is resumed at growing intervals, also by the next server, until it is complete', async () => {
  const { crawls, resumesAt, openServer } = await clocked();
  crawls[0].begin().loseMuch();
  expect([resumesAt(9), resumesAt(10)]).toEqual([[false], [false, true]]);
  crawls[1].begin().loseMuch();
  const { spider: next } = await openServer();
  expect([resumesAt(69, next).length, resumesAt(70, next)]).toEqual([2, [false, true, true]]);
  crawls[2].begin().finish();
  expect(resumesAt(86_400, next)).toHaveLength(3);
});

test('a run that stays incomplete is resumed five times', async () => {
  const { crawls, resumesAt } = await clocked();
  for (let day = 1; day < 9; day++) {
    crawls[day - 1]?.begin().loseMuch();
    resumesAt(day * 86_400);
  }
  expect(crawls).toHaveLength(6);
});

test('an incomplete run gets one resume before the run that is due replaces it', async () => {
  const { crawls, resumesAt } = await clocked({ schedule: '0 * * * *' });
  crawls[0].begin();
  resumesAt(3600);
  crawls[0].loseMuch();
  expect(resumesAt(3601)).toEqual([false, true]);
  crawls[1].begin().loseMuch();
  expect(resumesAt(3602)).toEqual([false, true, false]);
});

async function notified() {
  const hook = await serve({ '/': 'ok' });
  const served = servedFolder({ notify: [{ webhook: hook.url, on: 'failure' }] });
  const notices = async (amount) => {
    await vi.waitUntil(() => hook.requests.length >= amount, 10_000);
    return hook.requests.map(({ body }) => JSON.parse(body));
  };
  return { ...served, ...(await served.openServer()), notices };
}

test('a crawl that dies for good gets the failure notice, with its run', async () => {
  const { spider, crawls, notices } = await notified();
  spider.start(spider.entry);
  for (let death = 0; death < 3; death++) {
    crawls[death].begin().exit(null, 'SIGKILL');
    spider.tick();
  }
  const error = expect.stringContaining('died 3 times');
  expect(await notices(1)).toMatchObject([{ spider: 'shop', run: 'run-1', status: 'failed', error }]);
});

test('a file that stays invalid gets one notice, and its spider stays listed, also after a restart', async () => {
  onTestFinished(() => void vi.useRealTimers());
  const { spider, supervisor, crawls, write, notices, openServer } = await notified();
  spider.start(spider.entry);
  crawls[0].begin().finish();
  write('spiders/shop.yaml', spiderText({ retrys: 1 }));
  await supervisor.open();
  vi.setSystemTime(Date.now() + 5000);
  spider.tick();
  spider.tick();
  vi.useRealTimers();
  expect(await notices(1)).toMatchObject([{ status: 'failed', error: expect.stringContaining('retrys') }]);
  expect(supervisor.spiders).toEqual([spider]);
  expect((await openServer()).spider).toMatchObject({ name: 'shop', entry: undefined });
});

test.each([
  [{ cron: '0 6 * * *', catch_up: true }, [0, 0, 1, 1, 2]],
  [{ cron: '0 6 * * *' }, [0, 0, 0, 0, 0]],
  ['0 6 * * *', [0, 0, 0, 0, 0]],
])('with the schedule %j, servers that start after a pause have made %j runs', async (schedule, expected) => {
  onTestFinished(() => void vi.useRealTimers());
  const { openServer, crawls } = servedFolder({ schedule });
  const runs = [];
  for (const time of ['01T07:00', '02T05:59', '05T12:00', '05T13:00', '06T06:01']) {
    vi.setSystemTime(`2026-03-${time}:00Z`);
    const { spider } = await openServer();
    const before = crawls.length;
    spider.tick();
    crawls[before]?.begin().finish();
    spider.tick();
    runs.push(crawls.length);
  }
  expect(runs).toEqual(expected);
});
