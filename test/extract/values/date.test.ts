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
  ['MM HH:mm', 'needs a year'],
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

it.each([
  ['March 4, 2026, 6:30 - 8:00 PM', '2026-03-04T18:30'],
  ['March 4, 2026, 6:30-8:30 p.m. ET', '2026-03-04T23:30'],
  ['March 4, 2026, 11:30 - 1:00 PM', '2026-03-04T11:30'],
  ['March 4, 2026 from 6 to 8pm', '2026-03-04T18:00'],
  ['March 4, 2026 9–5pm', '2026-03-04T09:00'],
  ['March 4, 2026 11 - 1 am', '2026-03-04T23:00'],
  ['March 4, 2026 12 - 2 pm', '2026-03-04T12:00'],
  ['March 4, 2026 10 - noon', '2026-03-04T10:00'],
  ['March 4, 2026, noon to 2 p.m.', '2026-03-04T12:00'],
  ['March 4, 2026 6pm - 8pm PST', '2026-03-05T02:00'],
  ['6:30 - 8:00 PM, March 4, 2026', '2026-03-04T18:30'],
  ['4 March 2026 10:00–12:00 CET', '2026-03-04T09:00'],
  ['4 March 2026 10:00 -05:00', '2026-03-04T15:00'],
  ['4. März 2026, 18–20 Uhr', '2026-03-04T18:00'],
  ['4. März 2026, 18.30 bis 20.00 Uhr', '2026-03-04T18:30'],
  ['4 mars 2026 de 14h à 16h30', '2026-03-04T14:00'],
  ['March 4, 2026 6:30 PM - March 5, 2026 1:00 AM EST', '2026-03-04T23:30'],
  ['Feb 28, 7pm - Mar 3, 2026, 9pm', '2026-02-28T19:00'],
  ['4-6 March 2026, 10:00', '2026-03-04T10:00'],
  ['10:04 - 6 March 2026', '2026-03-06T10:04'],
  ['4 - 6 March 2026', '2026-03-04'],
  ['4.–6. März 2026', '2026-03-04'],
  ['du 4 au 6 mars 2026', '2026-03-04'],
  ['del 4 al 6 de marzo de 2026', '2026-03-04'],
  ['Wed 4th to Fri 6th March 2026', '2026-03-04'],
  ['March 4 - 6, 2026', '2026-03-04'],
  ['28 February – 3 March 2026', '2026-02-28'],
  ['Sat, Feb 28 – Tue, Mar 3, 2026', '2026-02-28'],
  ['Feb 28-Mar 3, 2026', '2026-02-28'],
  ['28 Feb-3 Mar 2026', '2026-02-28'],
  ['28 December – 3 January 2026', '2025-12-28'],
  ['28.02.–03.03.2026', '2026-02-28'],
  ['28.02.-03.03.2026', '2026-02-28'],
  ['4.-6.3.2026', '2026-03-04'],
  ['4-6.3.2026', '2026-03-04'],
  ['25/02 - 27/03/2026', '2026-02-25'],
  ['2026年3月4日～6日', '2026-03-04'],
  ['Episode 4 - 6 March 2026', '2026-03-06'],
  ['3 - Posted 6 March 2026', '2026-03-06'],
  ['Minutes 12 - 6 March 2026', '2026-03-06'],
  ['4 March 2026 - 5 comments', '2026-03-04'],
  ['24 December 2026 Midnight Mass', '2026-12-24'],
])('gives the start of %s', (text, start) => {
  expect(anyDate(text)?.slice(0, 16)).toBe(start);
});

it.each('ar-EG ar-SY el hi ms zh zh-TW ko ja th fa tr vi bn ta es fi hu he ur en-IN'.split(' '))(
  'reads the time of day as Intl writes it in %s',
  (locale) => {
    const read = compileDate({ locale }, spiderPathOf());
    const fields = { year: 'numeric', month: 'long', day: 'numeric', hour: 'numeric', minute: '2-digit' } as const;
    for (const dayPeriod of [undefined, 'long'] as const) {
      const format = new Intl.DateTimeFormat(locale, { ...fields, hour12: true, dayPeriod, timeZone: 'UTC' });
      for (const hour of [0, 3, 8, 12, 15, 20, 23]) {
        const time = new Date(Date.UTC(2025, 9, 23, hour, 45));
        expect(read(format.format(time)), format.format(time)).toBe(time.toISOString());
      }
    }
  },
);

it.each([
  ['٢٣ أكتوبر ٢٠٢٥ في ٨:٤٥ م', '2025-10-23T20:45'],
  ['23 Οκτωβρίου 2025 - 8:45 μ.μ.', '2025-10-23T20:45'],
  ['23 अक्टूबर 2025, रात 8:45 बजे', '2025-10-23T20:45'],
  ['23 Oktober 2025 8:45 PTG', '2025-10-23T20:45'],
  ['23 Oktober 2025, 8.45 malam', '2025-10-23T20:45'],
  ['2025年10月23日 晚上8点半', '2025-10-23T20:30'],
  ['2025年10月23日 中午12:30', '2025-10-23T12:30'],
  ['2025년 10월 23일 저녁 8시 45분', '2025-10-23T20:45'],
  ['23 октября 2025 в 8 вечера', '2025-10-23T20:00'],
  ['8:45 em 23 de outubro de 2025', '2025-10-23T08:45'],
  ['10:30 Uhr am 23.10.2025', '2025-10-23T10:30'],
  ['23.10.2025 13.12', '2025-10-23T13:12'],
  ['23.10.25 um 22:56 Uhr', '2025-10-23T22:56'],
  ['10/23/25', '2025-10-23'],
  ['23 ต.ค. 68', '2025-10-23'],
  ['วันที่ 23/10/2568', '2025-10-23'],
  ['۱ آبان ۱۴۰۴', '2025-10-23'],
  ['۱۴۰۴/۰۸/۰۱', '2025-10-23'],
  ['令和7年10月23日', '2025-10-23'],
  ['民國114年10月23日', '2025-10-23'],
  ['2025. gada 23. oktobris', '2025-10-23'],
  ['23/10/2568', undefined],
  ['1404/08/01', undefined],
  ['١٤٤٧/٠٥/٠١ هـ', undefined],
])('reads %s without a locale', (text, date) => {
  expect(anyDate(text)?.slice(0, 16)).toBe(date);
});

function readAtNoon(text: string, options = {}) {
  const guesses: string[] = [];
  const context = { now: Date.UTC(2026, 0, 14, 12), guessed: (guess: string) => guesses.push(guess) };
  return [compileDate(options, spiderPathOf())(text, context)?.slice(0, 16), ...guesses].join(' ');
}

it.each([
  ['3 hours ago', '2026-01-14T09:00'],
  ['Posted about an hour ago by Ann', '2026-01-14T11:00'],
  ['12 comments · 5 mins ago', '2026-01-14T11:55'],
  ['1 hour, 30 minutes ago', '2026-01-14T10:30'],
  ['1.5 hours ago', '2026-01-14T10:30'],
  ['half an hour ago', '2026-01-14T11:30'],
  ['just now', '2026-01-14T12:00'],
  ['in 2 days', '2026-01-16'],
  ['Yesterday at 3:30 PM', '2026-01-13T15:30'],
  ['Tonight 8:30', '2026-01-14T20:30'],
  ['Updated: yesterday', '2026-01-13'],
  ['gestern, 14:30 Uhr', '2026-01-13T14:30'],
  ['vor einer Stunde', '2026-01-14T11:00'],
  ['vor 1 Tag und 2 Stunden', '2026-01-13T10:00'],
  ['il y a une heure', '2026-01-14T11:00'],
  ['Publié il y a 3 jours', '2026-01-11'],
  ['3 dias atrás', '2026-01-11'],
  ['минуту назад', '2026-01-14T11:59'],
  ['منذ يومين', '2026-01-12'],
  ['发布于3小时前', '2026-01-14T09:00'],
  ['昨天 下午3:30', '2026-01-13T15:30'],
  ['3일 전', '2026-01-11'],
  ['2 months ago', '2025-11-14 day'],
  ['3h', '2026-01-14T09:00 past'],
  ['March 4', '2026-03-04 year'],
  ['Heute, 14. Januar 9:00 - 16:30 Uhr', '2026-01-14T09:00 year'],
  ['28. Dezember, 18:00 Uhr', '2025-12-28T18:00 year'],
  ['Tue, March 4', '2025-03-04 year'],
  ['28 Dec - 3 Jan', '2025-12-28 year'],
  ['4 - 6 March', '2026-03-04 year'],
  ['March 4 - 6', '2026-03-04 year'],
  ['March 4, 6:30 - 8 PM', '2026-03-04T18:30 year'],
  ['3月4日', '2026-03-04 year'],
  ['4 March 2020 (5 years ago)', '2020-03-04'],
])('counts %s from the time of the response', (text, date) => {
  expect(readAtNoon(text)).toBe(date);
});

it.each([
  '30+ days ago',
  '2-3 days ago',
  'twenty-one hours ago',
  'a few hours ago',
  'now - 30 minutes',
  '5 min read',
  '15 minutes',
  'USA Today',
  'Hier klicken',
  'Today, we open a shop',
  'कल',
  '14:30',
  '4 out of 5',
  'March 2026',
  'Mar 4, 26',
  'Sat, March 4',
  '03/04/2026',
])('finds no date in %s', (text) => {
  expect(readAtNoon(text)).toBe('');
});

it("counts days on the field's own calendar, and takes a format without a year", () => {
  expect(readAtNoon('yesterday 9:00', { timezone: 'Pacific/Auckland' })).toBe('2026-01-13T20:00');
  expect(readAtNoon('28/12', { format: 'DD/MM' })).toBe('2025-12-28 year');
  expect(readAtNoon('28/12/2019', { format: 'DD/MM' })).toBe('');
});

it.each([
  ['March 4, 2026 6:30p-8p', '2026-03-04T18:30'],
  ['March 4, 2026 7:00 PM Eastern', '2026-03-05T00:00'],
  ['March 4, 2026 2:00, 4:00 or 6:00 PM', '2026-03-04T14:00'],
  ['4 March 2026 19:00 / 2:00 PM ET', '2026-03-04T19:00'],
  ['4 mars 2026, 18h-20h', '2026-03-04T18:00'],
  ['2026年3月4日晚7:30', '2026-03-04T19:30'],
  ['2026年3月4日 晚上12点', '2026-03-05T00:00'],
  ['2026年3月4日 09:30 夜间模式', '2026-03-04T09:30'],
  ['4 مارس 2026م 08:30', '2026-03-04T08:30'],
  ['4 مارس 2026 3:30 عصرا', '2026-03-04T15:30'],
  ['4 марта 2026, 2 ночи', '2026-03-04'],
  ['4./5. März 2026', '2026-03-04'],
  ['4, 5 and 6 March 2026', '2026-03-04'],
  ['March 4, 5 & 6, 2026', '2026-03-04'],
  ['Mittwoch, 4. – Freitag, 6. März 2026', '2026-03-04'],
  ["dal 4 all'8 marzo 2026", '2026-03-04'],
  ['من 4 إلى 6 مارس 2026', '2026-03-04'],
  ['Festival 4 - 6 March 2026', '2026-03-04 span'],
  ['Newsletter 4 - 6 March 2026', '2026-03-06'],
  ['Version 2.1 - 06.03.2026', '2026-03-06'],
  ['$5 - 6 March 2026', '2026-03-06'],
  ['Jan 3 · updated 2 hours ago', '2026-01-03 year'],
  ['by Jan 2 hours ago', '2026-01-14T10:00'],
  ['3月4日前', '2026-03-04 year'],
  ['3 ชั่วโมงที่แล้ว', '2026-01-14T09:00'],
  ['hace 5 m', ''],
  ['2020年前', ''],
  ['4 July 776', ''],
  ['Section 3.1.', ''],
  ['२०८२/११/२०', ''],
])('is not misled by the words in %s', (text, date) => {
  expect(readAtNoon(text)).toBe(date);
});

it('reads a German `am`, and an American span, by the locale', () => {
  expect(readAtNoon('12:30 am 4. März 2026', { locale: 'de' })).toBe('2026-03-04T12:30');
  expect(readAtNoon('2/28 - 3/3/2026', { locale: 'en-US' })).toBe('2026-02-28');
});
