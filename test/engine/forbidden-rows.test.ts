import { expect, test } from 'vitest';
import { ForbiddenRows } from '../../src/engine/records/forbidden-rows.ts';

/** Starts 100 requests, refuses these in this order, and gives those that count as blocked. */
function blockedOf(refused) {
  const rows = new ForbiddenRows(4);
  const places = Array.from({ length: 100 }, () => rows.start('https://shop.example/'));
  return refused.flatMap((index) => rows.refuse(places[index], { index }).blocked.map(({ index }) => index));
}
const range = (from, to, step = 1) => Array.from({ length: (to - from) / step }, (_, index) => from + index * step);

test('twenty in a row are a block in whatever order they end, and nineteen are not', () => {
  const blocked = blockedOf([...range(11, 31, 2), ...range(10, 30, 2).reverse()]);
  expect(blocked.sort((a, b) => a - b)).toEqual(range(10, 30));
  expect(blockedOf(range(10, 29))).toEqual([]);
});

test('refusals between pages that are still being read are no row', () => {
  expect(blockedOf(range(0, 100, 2))).toEqual([]);
});

test('a block takes in the refusals that were under way as it began, and no older ones', () => {
  expect(blockedOf([2, 18, ...range(20, 41)])).toEqual([18, ...range(20, 41)]);
});
