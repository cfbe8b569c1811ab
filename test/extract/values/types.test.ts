import { describe, expect, it } from 'vitest';
import { checkLocale, checkTimezone, compileType } from '../../../src/extract/values/types.ts';
import { problemsOf, spiderPathOf } from '../../support/spider-path.ts';

async function read(value, options) {
  let guessed = false;
  const convert = await compileType(options, spiderPathOf());
  return { value: convert(value, { guessed: () => (guessed = true) }), guessed };
}

describe('number', () => {
  it.each([
    ['$1,299.00', 1299],
    ['1.299,00 €', 1299],
    ['1 299', 1299],
    ['1\u202f299,5', 1299.5],
    ["CHF 1'299.50", 1299.5],
    ['₹12,34,567.50', 1234567.5],
    ['1,00,000', 100000],
    ['1.234.567', 1234567],
    ['1.299.00', 1299],
    ['0,125', 0.125],
    ['1,234.567', 1234.567],
    ['1 234,567', 1234.567],
    ['3.14159', Number('3.14159')],
    ['12,- Kč', 12],
    ['1.299,-', 1299],
    ['.5', 0.5],
    ['$.75', 0.75],
    ['-.5', -0.5],
    ['Rs.99', 99],
    ['Rs. 1,599.00', 1599],
    ['more...5', 5],
    ['12€50', 12.5],
    ['1 235€ 99', 1235.99],
    ['99 € 95 €', 99],
    ['€ 14 € 12', 14],
    ['1,235 .99', 1235.99],
    ['10€ 20% off', 10],
    ['$119. 95', 119.95],
    ['19 99 €', 19.99],
    ['sizes 10, 12', 10],
    ['$10 20 left', 10],
    ['1,2,3', 1],
    ['5 2026', 5],
    ['3\n500', 3],
    ['-5', -5],
    ['−5,5 °C', -5.5],
    ['-$5', -5],
    ['$-5', -5],
    ['Change: -0.4%', -0.4],
    ['+3', 3],
    ['-0', 0],
    ['10-20', 10],
    ['SKU-123', 123],
    ['Kettle - 19', 19],
    ['--5', 5],
    ['١٢٣٫٤٥', 123.45],
    ['١٬٢٣٤', 1234],
    ['१२३', 123],
    ['１，２９９円', 1299],
    ['25 m²', 25],
    ['1.5e3', 1500],
    ['2E-2', 0.02],
    ['5eur', 5],
    ['9007199254740993', 9007199254740993n],
    ['Free!', 0],
    [1.299, 1.299],
    [12345678901234567890n, 12345678901234567890n],
    ['sold out', undefined],
    ['Free shipping', undefined],
    ['', undefined],
    ['1e999', undefined],
    [true, undefined],
    ['9'.repeat(5000), undefined],
    [{ price: 1 }, undefined],
  ])('reads case %#', async (written, value) => {
    expect((await read(written, { type: 'number' })).value).toBe(value);
  });

  it.each([
    ['1.299', undefined, 1299, true],
    ['1,299', undefined, 1299, true],
    ['1,299.00', undefined, 1299, false],
    ['1.299', 'en', 1.299, false],
    ['1.299', 'de', 1299, false],
    ['1,299', 'de', 1.299, false],
    ['9.50', 'de', 9.5, false],
  ])('reads %s in locale %s', async (written, locale, value, guessed) => {
    expect(await read(written, { type: 'number', locale })).toEqual({ value, guessed });
  });

  it.each(['en', 'de', 'fr', 'de-CH', 'hi', 'ar-EG', 'fa', 'bn', 'sv', 'he', 'pt-BR', 'ru'])(
    'reads what Intl writes in %s',
    async (locale) => {
      for (const value of [-1234567.891, 0.5, 1234, 12345.6]) {
        expect((await read(value.toLocaleString(locale), { type: 'number', locale })).value).toBe(value);
      }
    },
  );
});

it.each([
  ['integer', '12.00', 12],
  ['integer', '12.5', undefined],
  ['integer', 2.5, undefined],
  ['string', 12, '12'],
  ['boolean', ' Yes ', true],
  ['boolean', 'Nein', false],
  ['boolean', 0, false],
  ['boolean', true, true],
  ['boolean', 'https://schema.org/OutOfStock', false],
  ['boolean', '✔️', true],
  ['boolean', 'no reviews yet', undefined],
])('reads the %s %j', async (type, written, value) => {
  expect((await read(written, { type })).value).toBe(value);
});

it('explains unknown locales and zones', () => {
  const spiderPath = spiderPathOf();
  checkLocale('de-AT', spiderPath);
  checkLocale('de_DE', spiderPath.at('locale'));
  checkTimezone('UTC', spiderPath);
  checkTimezone('New York', spiderPath.at('timezone'));
  expect(problemsOf(spiderPath)).toEqual([
    'locale: unknown locale `de_DE`; did you mean `de-DE`?',
    'timezone: unknown time zone `New York`; did you mean `America/New_York`?',
  ]);
});

it.each([
  ['$1.2 million', undefined, 1_200_000],
  ['1.234 million', undefined, 1_234_000],
  ['3,5 Mio. €', undefined, 3_500_000],
  ['1,2 Mrd.', 'de', 1_200_000_000],
  ['2 Billionen', 'de', 2e12],
  ['1 Billion', 'de', 1e12],
  ['1.2K', undefined, 1200],
  ['4.1M views', undefined, 4_100_000],
  ['-£5m', undefined, -5_000_000],
  ['1,5 M€', undefined, 1_500_000],
  ['$2bn', undefined, 2e9],
  ['$1.2-1.5 million', undefined, 1_200_000],
  ['50-60k', undefined, 50_000],
  ['500-1.2k', undefined, 500],
  ['₹2.5 lakh', undefined, 250_000],
  ['₹1.2 Cr', undefined, 12_000_000],
  ['12 тыс. руб.', undefined, 12_000],
  ['3 mil', 'es', 3000],
  ['3 mil.', 'cs', 3_000_000],
  ['2 mil millones', undefined, 2e9],
  ['1,2 B', 'tr', 1200],
  ['1.2万', undefined, 12_000],
  ['1億2000万円', undefined, 120_000_000],
  ['3만 5천원', undefined, 35_000],
  ['3 mil', undefined, undefined],
  ['300 K', undefined, undefined],
  ['10^6', undefined, undefined],
  ['5m', undefined, 5],
  ['5 m', 'en', 5],
  ['5 t', 'da', 5],
  ['5 mm', undefined, 5],
  ['5 km', undefined, 5],
  ['$5 T-shirt', undefined, 5],
  ['10 Mill Lane', undefined, 10],
  ['$20 M size', undefined, undefined],
  ['5 miles', undefined, 5],
  ['80 M²', undefined, 80],
  ['16MB', undefined, 16],
  ['2700K', undefined, 2700],
  ['5千米', undefined, 5],
  ['$19⁹⁹', undefined, 19.99],
])('scales %s in the locale %s', async (text, locale, number) => {
  expect((await read(text, { type: 'number', locale })).value).toBe(number);
});

it.each([
  ['$1.125M', 1_125_000],
  ['1.2 K followers', 1200],
  ['$50k/yr', 50_000],
  ['120 T€', 120_000],
  ['Rs 5 Cr', 50_000_000],
  ['₹45L', 4_500_000],
  ['R$ 1,2 mi', 1_200_000],
  ['10RB terjual', 10_000],
  ['2 crore 50 lakh', 25_000_000],
  ['1 млн 200 тыс. руб.', 1_200_000],
  ['2 hundred thousand', 200_000],
  ['$5-million', 5_000_000],
  ['50+ million', 50_000_000],
  ['between 1 and 2 million', 1_000_000],
  ['$1.2M³', 1_200_000],
  ['1.2[3] million', 1_200_000],
  ['300〜500万円', 3_000_000],
  ['8000-1万', 8000],
  ['3만 5000원', 35_000],
  ['€ 350.000 k.k.', 350_000],
  ['$1,299.00 M.N.', 1299],
  ['$450,000 TN', 450_000],
  ['$5 km2', 5],
  ['80M²', 80],
  ['4K Ultra HD', 4],
  ['18K gold', 18],
  ['Apt 4B', 4],
  ['221B Baker Street', 221],
  ['0.5M NaCl', 0.5],
  ['12 MILL LANE', 12],
  ['4.5 만점', 4.5],
  ['3조각', 3],
  ['제3조', 3],
  ['5 千焦', 5],
  ['2B', undefined],
  ['3M mask', undefined],
  ['$125.40 Cr', undefined],
  ['1,2 Bio. €', undefined],
  ['2 tỷ 5', undefined],
  ['1억 5,000', undefined],
  ['3 x 10^6', undefined],
])('tells a scale from a unit or a name in %s', async (text, number) => {
  expect((await read(text, { type: 'number' })).value).toBe(number);
});

it('guesses at a letter before an unknown word, and takes no English unit for a scale', async () => {
  expect(await read('10k resistor', { type: 'number' })).toEqual({ value: 10_000, guessed: true });
  expect(await read('10k views', { type: 'number' })).toEqual({ value: 10_000, guessed: false });
  expect((await read('512 B', { type: 'number', locale: 'en' })).value).toBeUndefined();
  expect((await read('5 M', { type: 'number', locale: 'fr' })).value).toBe(5_000_000);
});
