import { expect, it } from 'vitest';
import { compileDate } from '../../../src/extract/values/date.ts';
import { problemsOf, spiderPathOf } from '../../support/spider-path.ts';

const anyDate = compileDate({}, spiderPathOf());

it.each([
  '2026-03-04',
  '2026/3/4',
  '20260304',
  '2026. 03. 04.',
  'March 4, 2026',
  'Mar. 4th, 2026',
  '4 March 2026',
  '04-MAR-26',
  'Wednesday, the 4th of March, 2026',
  '4. März 2026',
  '4 mars 2026',
  '4 de marzo de 2026',
  '4 de març del 2026',
  '4 марта 2026 г.',
  '4 marca 2026',
  '4. března 2026',
  '4. maaliskuuta 2026',
  '2026. március 4.',
  '4 Μαρτίου 2026',
  '٤ مارس ٢٠٢٦',
  '4 มีนาคม 2569',
  '2026年3月4日',
  '2026년 3월 4일',
  'ngày 4 tháng 3 năm 2026',
  'Posted on March 4, 2026 by Ann, 12 comments',
  'March 4, 2026 (updated March 5, 2026 10:00)',
  'Page 2, 2026 edition: 4 Mar 2026',
  'March 4, 2026 · 5 min read',
  '2026-03-04+01:00',
  'March 4–6, 2026',
  '4-6 March 2026',
])('reads the day in %s', (text) => {
  expect(anyDate(text)).toBe('2026-03-04');
});

it.each([
  '2026-03-04T09:30:00Z',
  '2026-03-04T10:30+01:00',
  '2026-03-04T04:30-05:00',
  '2026-03-04 09:30',
  '2026-03-04 15:00:00 +0530',
  '2026-03-04 10:30:00+01',
  '20260304T093000Z',
  'Wed, 04 Mar 2026 10:30:00 +0100',
  'Wed, 04 Mar 26 04:30:00 EST',
  'Wednesday, 04-Mar-26 09:30:00 GMT',
  'Wed Mar  4 09:30:00 2026',
  'Wed Mar 04 10:30:00 +0100 2026',
  'Wed Mar 04 2026 10:30:00 GMT+0100 (Central European Standard Time)',
  'March 4, 2026 at 4:30 a.m. ET',
  '4:30 AM EST, Wed March 4, 2026',
  'March 4, 2026 6:30pm JST',
  '4 mars 2026 à 9h30 et plus',
  '4. März 2026, 10.30 Uhr MEZ',
  '2026年3月4日(水) 午前9時30分',
  '2026년 3월 4일 오전 9:30',
  '4 March 2026, 09:30-11:00',
  '2026-03-04 10:30 Europe/Berlin',
  '4 March 2026 12:30 UTC+3',
  'Published: 09:30, 4 March 2026 | Updated: 11:45, 5 March 2026',
  'March 4, 2026 4:30 A.M. Eastern Time',
  'March 4, 2026 1:30 am pst',
  '4 March 2026 09.30 GMT',
  1772616600,
  '1772616600000',
  '/Date(1772616600000)/',
])('reads the time in %s', (text) => {
  expect(anyDate(text)).toBe('2026-03-04T09:30:00.000Z');
});

it.each([
  '03/04/2026',
  '04-03-2026',
  '04.03.26',
  '25/03/26',
  '2026-02-30',
  '2026-13-01',
  '31 April 2026',
  '2026-03-04 25:00',
  '2026-03-04 10:61',
  'March 2026',
  'March 4',
  '2026',
  '3 days ago',
  '4 listopada 2026',
  '4 March 2026 10:00 IST',
  '',
  '10.1.12.2026',
  42,
])('does not guess at %j', (text) => {
  expect(anyDate(text)).toBeUndefined();
});

it.each([
  ['25/03/2026', {}, '2026-03-25'],
  ['03/25/2026', {}, '2026-03-25'],
  ['March 4, 2026 12:05 AM', {}, '2026-03-04T00:05:00.000Z'],
  ['2026-03-04T09:30:00.123456Z', {}, '2026-03-04T09:30:00.123Z'],
  ['9999-12-31', {}, '9999-12-31'],
  ['1er avril 2026', {}, '2026-04-01'],
  ['03/04/2026', { locale: 'en-US' }, '2026-03-04'],
  ['03/04/26', { locale: 'en-GB' }, '2026-04-03'],
  ['25/03/2026', { locale: 'en-US' }, undefined],
  ['26/03/04', { locale: 'ja' }, '2026-03-04'],
  ['4 listopada 2026', { locale: 'pl' }, '2026-11-04'],
  ['4 listopada 2026', { locale: 'hr' }, '2026-10-04'],
  ['2026-03-04', { timezone: 'Asia/Tokyo' }, '2026-03-04'],
  ['2026-07-01 12:00', { timezone: 'Europe/Berlin' }, '2026-07-01T10:00:00.000Z'],
  ['2026-07-01 12:00Z', { timezone: 'Europe/Berlin' }, '2026-07-01T12:00:00.000Z'],
  ['2026-03-29 02:30', { timezone: 'Europe/Berlin' }, '2026-03-29T01:30:00.000Z'],
  ['2026-03-29 03:30', { timezone: 'Europe/Berlin' }, '2026-03-29T01:30:00.000Z'],
  ['2026-10-25 02:30', { timezone: 'Europe/Berlin' }, '2026-10-25T00:30:00.000Z'],
  ['4 March 2026 15:00 IST', { timezone: 'Asia/Kolkata' }, '2026-03-04T09:30:00.000Z'],
  ['2026-03-04 17:30 CST', { timezone: 'Asia/Shanghai' }, '2026-03-04T09:30:00.000Z'],
  ['on 03/04/2026', { format: 'DD/MM/YYYY' }, '2026-04-03'],
  ['2026-04-03', { format: 'DD/MM/YYYY' }, undefined],
  ['3/4/26 9:30 pm', { format: ['YYYY-MM-DD', 'M/D/YY h:mm A'] }, '2026-03-04T21:30:00.000Z'],
  ['März 2026', { format: 'MMMM YYYY' }, '2026-03-01'],
  ['4 de marzo de 2026', { format: 'D [de] MMMM [de] YYYY' }, '2026-03-04'],
  ['2026-03-04T10:30:00+01:00', { format: 'YYYY-MM-DDTHH:mm:ssZ' }, '2026-03-04T09:30:00.000Z'],
  ['3/4/2026', { format: 'DD/MM/YYYY' }, '2026-04-03'],
  ['3042026', { format: 'DDMMYYYY' }, undefined],
  ['03/04/2026', { format: '%d/%m/%Y' }, '2026-04-03'],
  ['Mar 4, 2026 at 3:30 PM', { format: '%b %-d, %Y at %I:%M %p' }, '2026-03-04T15:30:00.000Z'],
  ['03/04/2026', { format: 'dd/MM/yyyy' }, '2026-04-03'],
  ['Wed, Mar 4, 2026 at 3:30 PM', { format: "EEE, MMM d, y 'at' h:mm a" }, '2026-03-04T15:30:00.000Z'],
  ['2026-04-03T3:30 pm', { format: 'YYYY-MM-ddTh:mm a' }, '2026-04-03T15:30:00.000Z'],
  [86400, { format: 'unix' }, '1970-01-02T00:00:00.000Z'],
  ['1500', { format: 'unix_ms' }, '1970-01-01T00:00:01.500Z'],
  [1772616600000, { format: 'unix' }, undefined],
])('reads %s with %j', (text, options, date) => {
  expect(compileDate(options, spiderPathOf())(text)).toBe(date);
});

it.each([
  'de',
  'fr',
  'es',
  'pt',
  'it',
  'nl',
  'pl',
  'cs',
  'ru',
  'uk',
  'el',
  'tr',
  'fi',
  'sv',
  'da',
  'hu',
  'lt',
  'he',
  'hi',
  'th',
  'ja',
  'ko',
  'zh',
  'ca',
  'ro',
  'vi',
  'id',
])('reads each month as Intl writes it in %s', (locale) => {
  const read = compileDate({ locale }, spiderPathOf());
  for (const dateStyle of ['full', 'long', 'medium']) {
    const format = new Intl.DateTimeFormat(locale, { dateStyle, timeZone: 'UTC' });
    const days = Array.from({ length: 12 }, (_, month) => new Date(Date.UTC(2026, month, 4)));
    expect(
      days.map((day) => read(format.format(day))),
      format.format(days[0]),
    ).toEqual(days.map((day) => day.toISOString().slice(0, 10)));
  }
});

it.each([
  ['%Y %j', '`%j` is not supported'],
  ['dd/mm/yyyy', 'needs a month'],
  ['YYYY-mm-DD', 'needs a month'],
  ['DD/MM', 'needs a year'],
  ['YYYY-MM-DD HH:MM', 'the month twice'],
])('explains the format %s', (format, hint) => {
  const spiderPath = spiderPathOf();
  compileDate({ format: ['unix', format] }, spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringMatching(new RegExp(`^format.1: .*${hint}`))]);
});

it('puts the day first in a date with dots, unless the numbers say otherwise', () => {
  expect(['04.03.2026', '4. 3. 2026', '03.25.2026'].map((text) => anyDate(text))).toEqual([
    '2026-03-04',
    '2026-03-04',
    '2026-03-25',
  ]);
});
