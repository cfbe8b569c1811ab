import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileTemplate, compileValueTemplate } from '../../src/spec/template.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

const SEEDED = { seed: 3, numRuns: 500 };
const pieces = fc.constantFrom('{{ secrets.token }}', '{{', '}}', '$&', '/', '?', '&', '#', '%', '..', ' ');
const scraped = fc.array(fc.oneof(pieces, fc.string({ unit: 'binary' }))).map((parts) => parts.join(''));
const newPlace = () => spiderPathOf({ params: { q: null }, secrets: ['token'] }, { secrets: { token: 'hunter2' } });
const template = (source) => compileTemplate(source, { item: ['a', 'b'], secrets: true }, newPlace());

test('values are put in as they are, and never expanded again', () => {
  const { text } = template('<{{ item.a }}|{{item.b}}>');
  fc.assert(
    fc.property(scraped, scraped, (a, b) => text({ item: { a, b } }) === `<${a}|${b}>`),
    SEEDED,
  );
});

test('in a URL, a value stays inside its parameter', () => {
  const { url } = template('https://a.example/s?q={{ item.a }}&end=1');
  fc.assert(
    fc.property(scraped, (a) => {
      expect([...new URL(url({ item: { a } })).searchParams]).toEqual([
        ['q', a],
        ['end', '1'],
      ]);
    }),
    SEEDED,
  );
});

test('one placeholder keeps the type of its value, at any depth', () => {
  const { value } = compileValueTemplate({ list: ['{{ item.a }}', 1] }, { item: ['a'] }, newPlace());
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), fc.bigInt()), (a) => {
      expect(value({ item: { a } })).toEqual({ list: [a, 1] });
    }),
    SEEDED,
  );
});

test('a placeholder that begins a URL is not encoded', () => {
  expect(template('{{ item.a }}/p').url({ item: { a: 'https://a.example/' } })).toBe('https://a.example/p');
});

test('a template is fixed only when all its values are known', () => {
  expect(['{{ run.date }}', '{{ params.q }}', '{{ item.a }}'].map((text) => template(text).fixed)).toEqual([
    true,
    false,
    false,
  ]);
});

test('inherited properties are not values', () => {
  expect(template('{{ item.a.constructor }}').value({ item: { a: {} } })).toBeNull();
});

test.for([
  ['{{ params.qq }}', 'did you mean `params.q`?'],
  ['{{ env.HOME }}', 'declare a secret'],
  ['{{ secrets.token }}', 'not used here'],
  ['{{ params.q | upper }}', 'no filters or expressions'],
  ['{{ params.q }', 'no closing'],
])('%s is an error', ([source, message]) => {
  const spiderPath = newPlace();
  compileTemplate(source, {}, spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringContaining(message)]);
});
