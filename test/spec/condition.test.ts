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

function holdsFor(condition, item, keys = {}) {
  const spiderPath = spiderPathOf(keys);
  const columns = Object.keys(item).map((name) => ({ name, type: name === 'at' ? 'date' : 'string' }) as const);
  const holds = compileCondition(condition, Object.keys(item), spiderPath, columns)(item);
  return problemsOf(spiderPath)[0] ?? holds;
}

test.for([
  [{ lte: '2026-03-04' }, true],
  [{ gt: '2026-03-04' }, false],
  [{ equals: '2026-03-04' }, true],
  [{ equals: 'today' }, true],
  [{ in: ['2025', '2026-03'] }, true],
  [{ gte: 2026, lte: 2026 }, true],
  [{ gt: '2026-03-05T00:00+02:00' }, true],
  [{ lt: '2026-03-04 23:30' }, false],
  [{ gte: '-90d', lt: '+1d' }, true],
  [{ lt: '-1mo' }, false],
  [{ gte: '' }, true],
])('compares a time with %j as a date', ([operators, holds]) => {
  expect(holdsFor({ at: operators }, { at: '2026-03-04T23:30:00.000Z' })).toBe(holds);
});

test("takes a day to be that of the field's time zone", () => {
  const item = { at: '2026-03-04T23:30:00.000Z' };
  const rules = [{ scrape: { at: { type: 'date', timezone: 'America/Chicago' } } }];
  expect(holdsFor({ at: '2026-03-05' }, item, { timezone: 'Europe/Berlin' })).toBe(true);
  expect(holdsFor({ at: '2026-03-04' }, item, { timezone: 'Europe/Berlin', rules })).toBe(true);
});

test('compares no text with a distance, and leaves `today` a word for text', () => {
  expect(holdsFor({ note: { gte: '-90d' } }, { note: 'soon' })).toBe(false);
  expect(holdsFor({ note: { gte: '-90d' } }, { note: '2026-01-01' })).toBe(true);
  expect(holdsFor({ note: 'today' }, { note: 'today' })).toBe(true);
});

test.for([
  ['90d', 'write `-90d` for the past'],
  ['04/03/2026', 'write an ISO date'],
  ['2026-02-30', 'write an ISO date'],
])('refuses to compare a date with %s', ([operand, hint]) => {
  expect(holdsFor({ at: { gte: operand } }, { at: null })).toMatch(new RegExp(`^at.gte: .*${hint}`));
});

test('refuses to order a date that `write` has spelled', () => {
  const rules = [{ scrape: { day: { type: 'date', write: 'DD/MM/YYYY' } } }];
  expect(holdsFor({ day: { gte: 'today' } }, { day: '04/03/2026' }, { rules })).toMatch(/no order/);
});

test('takes an operand from the item', () => {
  const item = { price: 9, was: 10, at: '2026-03-04T10:00:00.000Z', until: '2026-03-04', none: null, name: 'Mug' };
  expect(holdsFor({ price: { lt: '{{ item.was }}' }, at: { lte: '{{ item.until }}' } }, item)).toBe(true);
  expect(holdsFor({ price: { gt: '{{ item.none }}' } }, item)).toBe(false);
  expect(holdsFor({ name: { contains: '{{ item.none }}' } }, item)).toBe(false);
  expect(holdsFor({ price: '{{ item.wass }}' }, item)).toMatch(/did you mean `was`/);
  expect(holdsFor({ name: { matches: '{{ item.was }}' } }, item)).toMatch(/cannot come from an item/);
});
