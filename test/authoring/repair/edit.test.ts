import { expect, test } from 'vitest';
import { applyEdits, planEdits } from '../../../src/authoring/repair/edit.ts';

function edited(text, fixes, style = {}) {
  const results = Object.entries(fixes).map(([name, fix]) => ({
    name,
    path: [name],
    symptom: '',
    explanation: '',
    fix,
  }));
  return applyEdits(text, planEdits(text, results, { json: false, ascii: false, ...style }).edits);
}

test.each([
  ['a:   .old   # note\n', '.new', 'a:   .new   # note\n'],
  ["a: '.old'\n", '.new', "a: '.new'\n"],
  ['a: .old\n', '#id', 'a: "#id"\n'],
  ['a: >-\n  .old\nb: 1\n', '.new', 'a: .new\nb: 1\n'],
  ['a: [.old,  h2]\n', ['a[rel=x]', 'h2'], 'a: ["a[rel=x]",  h2]\n'],
  ['a: .old\n', { meta: 'og:title' }, 'a: { meta: og:title }\n'],
  ['a: {css: .old, type: date}\n', { xpath: '//b', type: 'date' }, 'a: {xpath: //b, type: date}\n'],
  ['a: { css: x, attr: y, all: true }\n', { css: 'z', all: true }, 'a: { css: z, all: true }\n'],
  ['a: { css: x, attr: y }\n', { css: 'z' }, 'a: { css: z }\n'],
  ['a:\r\n  css: x # note\r\n  attr: y\r\nb: 1\r\n', { css: 'z' }, 'a:\r\n  css: z # note\r\nb: 1\r\n'],
  ['a:\r\n  css: x\r\n', { structured: 'Offer', json: '$.p' }, 'a:\r\n  json: $.p\r\n  structured: Offer\r\n'],
])('%j takes %j', (text, fix, expected) => {
  expect(edited(text, { a: fix })).toBe(expected);
});

test('JSON stays JSON, and a legacy encoding gets escapes', () => {
  expect(edited('{"a": "x"}', { a: { meta: 'y' } }, { json: true })).toBe('{"a": {"meta":"y"}}');
  expect(edited('a: x', { a: '.名' }, { ascii: true })).toBe('a: ".\\u540d"');
});

test('an anchor is changed only if all that share it want the change', () => {
  const text = 'a: &s .old\nb: *s\nc: .old\n';
  expect(edited(text, { a: '.new', b: '.new' })).toBe('a: &s .new\nb: *s\nc: .old\n');
  expect(edited(text, { b: '.new', c: '.new' })).toBe('a: &s .old\nb: *s\nc: .new\n');
});
