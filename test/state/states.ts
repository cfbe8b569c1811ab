import { onTestFinished } from 'vitest';
import { SecretMask } from '../../src/core/secrets.ts';
import { emptyCounters } from '../../src/core/summary.ts';
import { SpiderFolder } from '../../src/state/folder.ts';
import { StateStore } from '../../src/state/state-store.ts';
import { folder } from '../support/folder.ts';

/** An empty state in a scratch folder. `addRun` stores a run, a finished one unless told otherwise, with these items. */
export function emptyState(secrets = {}) {
  const spiderFolder = new SpiderFolder(folder().dir, 'test');
  spiderFolder.make();
  const state = new StateStore(spiderFolder, new SecretMask(secrets));
  onTestFinished(() => state.close());
  const addRun = (id, keys = {}, items = []) => {
    const seq = state.runs.latest()?.lastSeq ?? 0;
    const defaults = {
      status: 'finished',
      params: {},
      counters: emptyCounters(),
      heartbeatAt: Date.now(),
      durationMs: 0,
    };
    const run = state.runs.add({ id, firstSeq: seq, lastSeq: seq, ...defaults, ...keys });
    for (const item of items) state.journal.addItem(run, item, ['rule'], 'https://shop.example/');
    run.releasedSeq = run.lastSeq;
    state.runs.save(run);
    return run;
  };
  const itemsOf = (run) => [...state.journal.items(run.firstSeq, run.lastSeq)].map(({ item }) => item);
  return { state, addRun, itemsOf };
}
