import { expect, onTestFinished } from 'vitest';
import { stringifyJson } from '../../../src/core/json.ts';
import { emptyCounters } from '../../../src/core/summary.ts';
import { ClaimedPaths } from '../../../src/outputs/claimed-paths.ts';
import { compileOutput, kindOf } from '../../../src/outputs/kinds.ts';
import { problemsOf, spiderPathOf } from '../../support/spider-path.ts';

export const columnsFrom = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));

export const compileService = (output, columns, spiderPath) =>
  compileOutput(output, {
    columns,
    spiderPath,
    namePath: spiderPath.at(kindOf(output)),
    claimed: new ClaimedPaths(spiderPath.context),
  });

/** Journal entries for these items, numbered from `first`. */
export const entriesOf = (items, first = 1) =>
  items.map((item, index) => {
    const seq = first + index;
    return { kind: 'item', seq, item, json: stringifyJson(item), rules: ['rule'], url: `https://site.example/${seq}` };
  });

export const summaryOf = (changed = {}) => ({
  ...emptyCounters(),
  ...{ spider: 'test', run: 'run', status: 'finished', reason: 'done', resumable: false },
  ...{ complete: true, lost: 0, warnings: [] },
  ...{ started_at: '2026-03-04T09:30:00.000Z', ended_at: '2026-03-04T09:30:02.000Z', duration_ms: 2000 },
  ...changed,
});

/** Creates a plan's output, and keeps its warnings. `abort` is the run's signal. */
export async function create(plan, more = {}) {
  const warnings = [];
  const refused = [];
  const controller = new AbortController();
  const output = await plan.create({
    allowPrivateNetwork: false,
    signal: controller.signal,
    warn: (message) => warnings.push(message),
    onRefused: (seq) => refused.push(seq),
    ...more,
  });
  const close = (ending = 'finished', summary = {}) => output.close(ending, summaryOf(summary));
  onTestFinished(async () => {
    controller.abort();
    await close('failed').catch(() => {});
  });
  return {
    open: (saved?) => output.open(saved),
    write: (entries) => output.write(entries),
    abort: () => controller.abort(),
    close,
    warnings,
    refused,
  };
}

export function outputOf(entry, types = {}, { run = 'first', outage = undefined, ...context } = {}) {
  const spiderPath = spiderPathOf({}, { run: { id: run, date: '2026-03-04' }, ...context });
  const plan = compileService(entry, columnsFrom(types), spiderPath);
  expect(problemsOf(spiderPath)).toEqual([]);
  return create(plan, { outage });
}

/** One whole run of an output. Gives its warnings. */
export async function deliver(entry, types, items, context = {}) {
  const output = await outputOf(entry, types, context);
  await output.open();
  await output.write(entriesOf(items));
  await output.close();
  return output.warnings;
}
