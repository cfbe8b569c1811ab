import { expect, test } from 'vitest';
import { sortedIndexes, sortKeyOf } from '../../src/dashboard/sort.ts';

const sorted = (values, order) => sortedIndexes(values.map(sortKeyOf))[order].map((index) => values[index]);

test.each([
  [[-3, '-2.5', 0, 2, '10', 12345678901234567890n, '12345678901234567891']],
  [['Äpfel', 'apple', 'Banana', 'éclair', 'Zebra']],
  [['Pot 9', 'Pot 10', 'Pot 010b', 'Pot A']],
  [['£1.25', '£1.5', '£999', '£1,299']],
  [['2025-12-31', '2026-03-04T10:00:00+02:00', '2026-03-04T09:00:00Z', '2026-10-01']],
  [[false, true]],
  [[['a', 'z'], ['b']]],
])('sorts %s', (values) => {
  expect(sorted(values.toReversed(), 'asc')).toEqual(values);
  expect(sorted(values, 'desc')).toEqual(values.toReversed());
});

test('numbers come before text and no value comes last, in either direction', () => {
  const values = [null, 'n/a', 1, '', 2, [], undefined];
  expect(sorted(values, 'asc')).toEqual([1, 2, 'n/a', null, '', [], undefined]);
  expect(sorted(values, 'desc')).toEqual([2, 1, 'n/a', null, '', [], undefined]);
});
