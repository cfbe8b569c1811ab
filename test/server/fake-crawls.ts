// Stands in for the `crawl run` processes of a server. The state, the lock and the spider files are real.
import { EventEmitter } from 'node:events';
import { onTestFinished, vi } from 'vitest';
import { beginRun } from '../../src/engine/run/run-choice.ts';
import { startCrawl } from '../../src/server/child.ts';
import { StateStores } from '../../src/server/state-stores.ts';
import { Supervisor } from '../../src/server/supervisor.ts';
import { SpiderFolder } from '../../src/state/folder.ts';
import { lockSpider } from '../../src/state/lock.ts';
import { folder } from '../support/folder.ts';

/** Above the pids of every system, so that none of these is alive. */
const FIRST_PID = 2 ** 30;

export const spiderText = (keys = {}) =>
  JSON.stringify({ name: 'shop', start_urls: ['https://shop.example/'], rules: [{ scrape: { a: 'h1' } }], ...keys });

/** A folder with the spider `shop`. The test file must mock `startCrawl`. */
export function servedFolder(keys = {}) {
  const scratch = folder({ 'spiders/shop.yaml': spiderText(keys), 'state/shop/serve.log': '' });
  const state = new SpiderFolder(scratch.at('state'), 'shop');
  const stores = new StateStores(state.stateDir);
  onTestFinished(() => stores.close());
  const crawls = [];

  function fakeCrawl(entry, resume = false) {
    const child = Object.assign(new EventEmitter(), {
      pid: FIRST_PID + crawls.length,
      resume,
      params: entry.params,
      kill: vi.fn(),
    });
    let run;
    let unlock = () => {};
    onTestFinished(() => void (run && unlock()));
    const save = (change) => {
      run = { ...run, ...change, pid: child.pid, heartbeatAt: Date.now() };
      stores.of('shop').runs.save(run);
    };
    return Object.assign(child, {
      begin() {
        stores.prepare(state);
        unlock = lockSpider(state);
        const store = stores.of('shop');
        const context = { ...entry.context, run: { id: `run-${store.runs.all().length + 1}` } };
        const plan = { context, once: new Map(), pipeline: { shapes: [] }, settings: { keepRuns: 10 } };
        run = resume ? store.runs.latest() : beginRun(store, plan);
        save({ status: 'running', reason: undefined });
        return child;
      },
      exit(code, signal = null) {
        unlock();
        unlock = () => {};
        child.emit('close', code, signal);
      },
      finish() {
        save({ status: 'finished', reason: 'done', resumable: false });
        child.exit(0);
      },
      loseMuch() {
        save({ status: 'failed', reason: 'incomplete', resumable: true });
        child.exit(1);
      },
      stop() {
        save({ status: 'interrupted', reason: 'stopped' });
        child.exit(143);
      },
    });
  }
  vi.mocked(startCrawl).mockImplementation((entry, _folder, resume) => {
    crawls.push(fakeCrawl(entry, resume));
    return crawls.at(-1);
  });

  async function openServer({ params = {}, env = {} } = {}) {
    const supervisor = new Supervisor(scratch.at('spiders'), params, { stores, env, log() {} });
    await supervisor.open();
    return { supervisor, spider: supervisor.spiders[0] };
  }
  const byHand = (entry) => Object.assign(fakeCrawl(entry), { pid: FIRST_PID - 1 }).begin();
  return { ...scratch, state, stores, crawls, openServer, byHand };
}
