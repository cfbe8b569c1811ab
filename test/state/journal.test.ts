import { expect, test } from 'vitest';
import { emptyState } from './states.ts';

test('gives each run its own items in order, over many batches, with large integers whole', () => {
  const { state, addRun, itemsOf } = emptyState();
  const many = Array.from({ length: 2100 }, (_, id) => ({ id }));
  const first = state.database.transaction(() => addRun('first', {}, many));
  const second = addRun('second', {}, [{ id: 2n ** 63n }]);
  expect([itemsOf(first), itemsOf(second)]).toEqual([many, [{ id: 2n ** 63n }]]);
});

test('a batch is bounded in bytes, and a larger entry still comes', () => {
  const { state, addRun } = emptyState();
  const run = addRun(
    'run',
    {},
    [5, 3, 3, 3].map((megabytes) => ({ text: 'x'.repeat(megabytes * 2 ** 20) })),
  );
  expect([...state.journal.batches(0, run.lastSeq)].map((batch) => batch.length)).toEqual([1, 2, 1]);
});

test('a secret is stored as a marker, which an item gets back and a record does not', () => {
  const { state, addRun } = emptyState({ token: 'hunter2-hunter2' });
  const run = addRun('run', {}, [{ link: '/a?key=hunter2-hunter2' }]);
  state.journal.addRecord(run, { kind: 'log', level: 'info', message: 'sent hunter2-hunter2' });
  expect(JSON.stringify(state.database.rows('SELECT * FROM journal'))).not.toContain('hunter2');
  const [item, record] = state.journal.read(0, run.lastSeq);
  expect(item.item).toEqual({ link: '/a?key=hunter2-hunter2' });
  expect(record.message).toBe(`sent ${state.codec.mask.conceal('hunter2-hunter2')}`);
});

test("removing a run's records leaves its items, and an item can be taken out once", () => {
  const { state, addRun } = emptyState();
  const run = addRun('run', {}, [{ id: 1 }, { id: 2 }]);
  state.journal.addRecord(run, { kind: 'log', level: 'info', message: 'hello' });
  state.journal.removeRecords(run);
  expect([state.journal.takeItem(1), state.journal.takeItem(1)]).toEqual([{ id: 1 }, undefined]);
  expect(state.journal.read(0, run.lastSeq).map(({ json }) => json)).toEqual(['{"id":2}']);
});
