// Serves the API of a spider whose runs are written straight into its state. The test file must mock `startCrawl`.
import { onTestFinished } from 'vitest';
import { emptyCounters } from '../../src/core/summary.ts';
import { listen } from '../../src/server/http.ts';
import { HEALTH_PATH, routes } from '../../src/server/routes.ts';
import { servedFolder } from './fake-crawls.ts';

export async function servedApi(keys = {}, { token = undefined, ...surroundings } = {}) {
  const served = servedFolder(keys);
  const { supervisor, spider } = await served.openServer(surroundings);
  const options = { host: '127.0.0.1', port: 0, token, openPath: HEALTH_PATH };
  const { url, close } = await listen(routes(supervisor, served.stores), options);
  onTestFinished(close);
  const request = (path, init = {}) => fetch(`${url}api/spiders/shop${path}`, init);
  const get = async (path) => (await request(path)).json();

  function addItems(run, items) {
    const store = served.stores.of('shop');
    store.database.transaction(() => {
      for (const item of items) store.journal.addItem(run, item, ['rule'], 'https://shop.example/');
    });
    run.counters.items += items.length;
    store.runs.save(Object.assign(run, { releasedSeq: run.lastSeq }));
    return run;
  }

  function addRun(items, record = {}) {
    served.stores.prepare(served.state);
    const { runs } = served.stores.of('shop');
    const { number = 0, lastSeq = 0 } = runs.latest() ?? {};
    const columns = Object.keys(items[0]).map((name) => ({ name, type: 'unknown' }));
    const run = runs.add({
      ...{ id: `20260304-090000-000${number + 1}`, status: 'finished', reason: 'done', complete: true, params: {} },
      ...{ startedAt: 1000, endedAt: 3500, heartbeatAt: 3500, durationMs: 2500, counters: emptyCounters() },
      ...{ shapes: [{ rules: ['rule'], columns }], firstSeq: lastSeq, lastSeq },
      ...record,
    });
    return addItems(run, items);
  }
  return { ...served, supervisor, spider, url, request, get, addRun, addItems };
}
