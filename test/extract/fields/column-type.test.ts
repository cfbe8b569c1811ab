import { expect, test } from 'vitest';
import { typeAfterTransforms, typeOfSetValue } from '../../../src/extract/fields/column-type.ts';

test.each([
  ['url', ['trim'], 'string'],
  ['number', ['trim'], 'unknown'],
  ['number', ['unique', 'first'], 'number'],
  ['json', ['trim'], 'json'],
  ['json', [{ join: ',' }], 'unknown'],
  ['string', [{ split: ',' }], 'json'],
  ['string', [{ split: ',' }, 'last'], 'unknown'],
  ['string', [{ map: { a: 1 } }], 'unknown'],
])('in the pipeline, a %s column after %j is %s', (before, transforms, after) => {
  expect(typeAfterTransforms(before, transforms)).toBe(after);
});

test.each([
  [2, 'integer'],
  ['{{ run.date }}', 'date'],
  ['{{ item.price }}', 'number'],
  ['{{ item.price }} EUR', 'string'],
  ['{{ params.shop }}', 'unknown'],
])('`set` to %j gives a column of type %s', (written, type) => {
  expect(typeOfSetValue(written, [{ name: 'price', type: 'number' }])).toBe(type);
});
