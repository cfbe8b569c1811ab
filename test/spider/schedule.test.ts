import { expect, test } from 'vitest';
import { compileSchedule } from '../../src/spider/schedule.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

const berlin = { cron: '30 2 * * *', timezone: 'Europe/Berlin' };

test.each([
  ['0 6 * * *', '2027-01-01T06:00:00Z', '2027-01-02T06:00:00'],
  ['*/10 * * * * *', '2027-01-01T00:00:00.500Z', '2027-01-01T00:00:10'],
  [' 5/20  * * * * ', '2027-01-01T00:06:00Z', '2027-01-01T00:25:00'],
  ['0 9 * * mon-fri', '2027-01-01T10:00:00Z', '2027-01-04T09:00:00'],
  ['0 0 15 * 1', '2027-01-01T10:00:00Z', '2027-01-04T00:00:00'],
  ['0 0 L * *', '2027-02-01T00:00:00Z', '2027-02-28T00:00:00'],
  ['@daily', '2027-01-01T10:00:00Z', '2027-01-02T00:00:00'],
  [berlin, '2027-07-01T00:00:00Z', '2027-07-01T00:30:00'],
  // The night on which 2:30 does not exist, and the one on which it comes twice.
  [berlin, '2027-03-27T12:00:00Z', '2027-03-28T01:00:00'],
  [berlin, '2027-10-31T00:30:00Z', '2027-11-01T01:30:00'],
])('%j after %s is next due at %s', async (schedule, after, next) => {
  const plan = await compileSchedule(spiderPathOf({ schedule }).at('schedule'));
  expect(plan.nextAfter(Date.parse(after))).toBe(Date.parse(`${next}Z`));
});

test.each([
  ['daily', /^schedule: .*did you mean `"@daily"`/],
  ['2030-01-01T06:00:00', /write five fields/],
  ['CRON_TZ=Asia/Tokyo 0 6 * * *', /a key of its own/],
  ['0 0 30 2 *', /a day that never comes/],
  [{ cron: '61 * * * *' }, /^schedule.cron: .*invalid value for minute: 61$/],
  [{ cron: '0 6 * * *', timezone: 'Berlin' }, /^schedule.timezone: .*Europe\/Berlin/],
])('%j is refused', async (schedule, message) => {
  const spiderPath = spiderPathOf({ schedule });
  await compileSchedule(spiderPath.at('schedule'));
  expect(problemsOf(spiderPath)).toEqual([expect.stringMatching(message)]);
});
