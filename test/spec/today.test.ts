import { expect, test } from 'vitest';
import { compileCondition } from '../../src/spec/condition.ts';
import { todayOf } from '../../src/spec/today.ts';
import { spiderPathOf } from '../support/spider-path.ts';

const run = { id: '20260305-020000-ab12', date: '2026-03-05' };

test('is the day on which the run began in the time zone', () => {
  expect(todayOf(run, undefined)).toBe('2026-03-05');
  expect(todayOf(run, 'America/Chicago')).toBe('2026-03-04');
  expect(todayOf({ ...run, startedAt: Date.UTC(2026, 2, 5, 20) }, 'Asia/Tokyo')).toBe('2026-03-06');
});

test("keeps tonight's event in a run that began after midnight UTC", () => {
  const spiderPath = spiderPathOf({ timezone: 'America/Chicago' }, { run });
  const isToCome = compileCondition({ starts: { gte: 'today' } }, ['starts'], spiderPath);
  expect(isToCome({ starts: '2026-03-05T03:00:00.000Z' })).toBe(true);
  expect(isToCome({ starts: '2026-03-03' })).toBe(false);
});
