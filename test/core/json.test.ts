import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasValue, parseJson, stringifyJson, valueAt } from '../../src/core/json.ts';

const SEEDED = { seed: 5, numRuns: 1000 };
const big = fc.bigInt({ min: 2n ** 53n, max: 10n ** 40n }).chain((value) => fc.constantFrom(value, -value));
const tricky = fc.array(fc.constantFrom('"', '\\', ' 12345678901234567890', ':', ',')).map((parts) => parts.join(''));
const fraction = fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((value) => value + 0);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(big, tricky, fraction, fc.maxSafeInteger(), fc.constantFrom(null, true, 1e300)),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(tricky, tie('value'), { maxKeys: 4 }),
  ),
}));

test('values survive a round trip, with every digit of big integers', () => {
  fc.assert(
    fc.property(value, fc.constantFrom(undefined, 2), (original, indent) => {
      expect(parseJson(stringifyJson(original, indent))).toEqual(original);
    }),
    SEEDED,
  );
});

test('the last safe integer is a number, and the next a bigint', () => {
  expect(parseJson('[9007199254740991,9007199254740992,12345678901234567.5]')).toEqual([
    2 ** 53 - 1,
    2n ** 53n,
    12345678901234568,
  ]);
});

test.for(['[12345678901234567890,]', '[012345678901234567890]', '[1 12345678901234567890]'])(
  '%s is not JSON',
  (text) => {
    expect(() => parseJson(text)).toThrow(SyntaxError);
  },
);

test('`__proto__` is a key like any other', () => {
  const text = '{"__proto__":{"id":12345678901234567890}}';
  expect(stringifyJson(parseJson(text))).toBe(text);
});

test('valueAt follows dots, but a key with dots wins', () => {
  const item = { 'a.b': 1, a: { b: 2, list: [3] } };
  expect(['a.b', 'a.list.0', 'a.none', 'toString'].map((path) => valueAt(item, path))).toEqual([
    1,
    3,
    undefined,
    undefined,
  ]);
});

test('null, empty text and an empty list are no value', () => {
  expect([null, '', [], 0, false, {}].filter(hasValue)).toEqual([0, false, {}]);
});
