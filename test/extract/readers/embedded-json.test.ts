import { expect, it } from 'vitest';
import { embeddedJson } from '../../../src/extract/readers/embedded-json.ts';

it.each([
  '{"a":1}',
  'window.x = {"a":1};',
  'var x={a:1},y=2',
  `window["x"] = {'a': 1,}`,
  `x = JSON.parse('{\\"a\\":\\u0031}')`,
  'x({"a":1});',
  '<!-- \nx = {a: /* one */ 1} //-->',
  'x = x || []; x.push({a:1})',
  '// x = {a:0}\nlet s = "x = {a:2}"; x = {a:1}',
  '(function(){ if (y) { window.x = {a:1} } })()',
  'x = JSON.parse(decodeURIComponent("%7B%22a%22%3A1%7D"))',
  'x = y = Object.freeze({a:1})',
])('finds the literal in %s', (script) => {
  expect(embeddedJson(script, 50)).toEqual({ a: 1 });
  if (script.includes('x')) expect(embeddedJson(script, 50, 'window.x')).toEqual({ a: 1 });
});

it.each([
  ['max = [1]; x == 2; x = [2]', 'x', [2]],
  ['app.data = [1]', 'app.data', [1]],
  ['init({"x": [3]})', 'x', [3]],
  ['let $x = "a"', '$x', 'a'],
  ['y = [1]', 'x', undefined],
  ['x = {a: 1', 'x', undefined],
  ['x = {a: }', 'x', undefined],
  ['run()', undefined, undefined],
  ['[]', undefined, []],
  ['12', undefined, 12],
  [
    'x = [!0, !1, undefined, void 0, -.5, 0x10, 12345678901234567890]',
    'x',
    [true, false, null, null, -0.5, 16, 12345678901234567890n],
  ],
  [
    'x = {a: f(1, "}"), b: (c, d) => { e }, g() {}, h: 1 + 2, i: new Date(0), j: 1}',
    'x',
    { a: null, b: null, h: null, i: null, j: 1 },
  ],
])('reads %s', (script, variable, value) => {
  expect(embeddedJson(script, 50, variable)).toEqual(value);
});

it('keeps `__proto__` as a plain key', () => {
  expect(Object.keys(embeddedJson('x = {__proto__: {a: 1}}', 50))).toEqual(['__proto__']);
});

it('refuses deep nesting', () => {
  expect(() => embeddedJson('['.repeat(100_000), 1_000_000)).toThrow('2000 deep');
});
