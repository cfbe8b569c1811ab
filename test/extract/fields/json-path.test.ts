import { expect, test } from 'vitest';
import { parseJson } from '../../../src/core/json.ts';
import { PageBudget } from '../../../src/extract/fields/budget.ts';
import { compileJsonPath } from '../../../src/extract/fields/json-path.ts';
import { problemsOf, spiderPathOf } from '../../support/spider-path.ts';

function query(path, value) {
  const spiderPath = spiderPathOf();
  const found = compileJsonPath(path, spiderPath)(value, new PageBudget(0));
  expect(problemsOf(spiderPath)).toEqual([]);
  return found;
}

const DIGITS = [0, 1, 2, 3, 4];
const ROWS = [{ n: 1, tag: 'x' }, { n: '1' }, { n: 20, tag: null }, { n: 0, more: [1] }, null, 7];

test.each([
  ['$', 3, [3]],
  ["$['@type']", { '@type': 'A' }, ['A']],
  [`$['a.b', "it's", '*', '\\u00e9', '']`, { 'a.b': 1, "it's": 2, '*': 3, é: 4, '': 5 }, [1, 2, 3, 4, 5]],
  ['$.größe', { größe: null }, [null]],
  ['$.length', DIGITS, []],
  ['$.constructor', {}, []],
  ['$[0]', { 0: 1 }, []],
  ['$[-1, 0, 9]', DIGITS, [4, 0]],
  ['$[1:3]', DIGITS, [1, 2]],
  ['$[:0]', DIGITS, []],
  ['$[-2:]', DIGITS, [3, 4]],
  ['$[::-2]', DIGITS, [4, 2, 0]],
  ['$[::0]', DIGITS, []],
  ['$.*', { a: 1, b: [2] }, [1, [2]]],
  ['$..a', { b: { a: 2, c: [{ a: 3 }] }, a: 1, d: { a: 4 } }, [1, 2, 3, 4]],
  ['$..[0]', [[1], [[2]]], [[1], 1, [2], 2]],
  ["$[?(@.n < 10 && @.tag == 'x')].n", ROWS, [1]],
  ['$[?@.n === 1].n', ROWS, [1]],
  ['$[?@.n !== 1].n', ROWS, ['1', 20, 0]],
  ['$[?@.tag].n', ROWS, [1, 20]],
  ['$[?@.tag == null].n', ROWS, [20]],
  ['$[?!@.tag && !(@.n >= 0)].n', ROWS, ['1']],
  ['$[?@.n == 20 || @.n == 1 && @.more].n', ROWS, [20]],
  ['$[?@.more[?@ > 0]].n', ROWS, [0]],
  ['$[?@ == $[-1]]', ROWS, [7]],
  ['$[?@.a == @.b].id', [{ id: 1, a: { x: [1] }, b: { x: [1] } }, { id: 2, a: [1], b: [2] }, { id: 3 }], [1, 3]],
  ["$[?@ > '\\uffff']", ['😀', 'a'], ['😀']],
])('%s', (path, value, expected) => expect(query(path, value)).toEqual(expected));

test('integers past 2^53 are compared by every digit', () => {
  const rows = parseJson('[9007199254740992, 9007199254740993, 5]');
  expect(query('$[?@ == 9007199254740993]', rows)).toEqual([9007199254740993n]);
  expect(query('$[?@ < 9007199254740993]', rows)).toEqual([9007199254740992n, 5]);
});

test.each([
  ['$[?(@.a.toUpperCase() == "X")]', 'functions are written in a filter'],
  ['$.a.length()', 'functions are written in a filter'],
  ['$[(@.length-1)]', 'expected a quoted name'],
  ['$.@type', "needs brackets: `['@type']`"],
  ['$.a:b', "needs brackets: `['a:b']`"],
  ['$.a.0', 'write `[0]`'],
  ['$[?@.a = 1]', 'write `==`'],
  ['$[?@.a =~ /x/]', 'search('],
  ['$[?@.a == x]', 'quoted text'],
  ['$[?@.a + 1 > 2]', 'expected `]`'],
  ['$[?@.* == 1]', 'only names and indexes'],
  ["$['a]", 'not closed'],
  ['$..', 'expected a name'],
  ['a.b', 'starts with `$`'],
  [`$[?${'('.repeat(5000)}`, 'more than 64 deep'],
])('refuses %s', (path, message) => {
  const spiderPath = spiderPathOf();
  compileJsonPath(path, spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringContaining(message)]);
});

test('deep data needs no stack, and matches that multiply are stopped', () => {
  const deep = JSON.parse(`${'['.repeat(50_000)}{"x":1}${']'.repeat(50_000)}`);
  expect(query('$..x', deep)).toEqual([1]);
  expect(() => query('$..*..*..x', deep)).toThrow(/too many JSON values/);
});
