import { expect, test } from 'vitest';
import { compileCondition } from '../../src/spec/condition.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

const ITEM = {
  name: 'Red mug',
  price: 9.5,
  id: 2n ** 60n,
  day: '2026-03-04',
  tags: ['new'],
  maker: { name: 'A' },
  note: null,
};
const meets = (condition, spiderPath = spiderPathOf()) =>
  compileCondition(condition, Object.keys(ITEM), spiderPath)(ITEM);

test.for([
  [{ price: '9.50' }, true],
  [{ price: { gt: 9, lte: 9.5 } }, true],
  [{ price: { gt: 9, lt: 9.5 } }, false],
  [{ id: '1152921504606846977' }, false],
  [{ id: { lt: '1152921504606846977' } }, true],
  [{ day: { gte: '{{ run.date }}' } }, true],
  [{ note: { lt: 5 } }, false],
  [{ note: null }, true],
  [{ note: { exists: true } }, false],
  [{ name: { contains: 'mug', matches: '(?i)^red' } }, true],
  [{ tags: { contains: 'ne' } }, false],
  [{ 'maker.name': { in: ['A', 'B'] } }, true],
  [{ any: [{ price: 1 }, { not: { name: 'Cup' } }] }, true],
  [{ all: [{ price: 9.5 }, { name: 'Cup' }] }, false],
])('%j is %s', ([condition, expected]) => {
  expect(meets(condition)).toBe(expected);
});

test('unknown fields and bad regexes are reported where they are', () => {
  const spiderPath = spiderPathOf();
  meets({ any: [{ prise: 1 }, { name: { matches: '(' } }] }, spiderPath);
  expect(problemsOf(spiderPath)).toEqual([
    'any.0.prise: unknown field `prise`; did you mean `price`?',
    expect.stringContaining('any.1.name.matches: invalid regex'),
  ]);
});
