import { expect, onTestFinished, test, vi } from 'vitest';
import { readControl } from '../../src/state/control.ts';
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
  crawls[0].exit(1);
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
