import { expect, it } from 'vitest';
import { compileTransforms } from '../../../src/extract/values/transforms.ts';
import { problemsOf, spiderPathOf } from '../../support/spider-path.ts';

it.each([
  ['lowercase', ['A', null], ['a', null]],
  [['trim', 'uppercase'], ' a ', 'A'],
  ['digits', '+49 (0) ٣٠', '49030'],
  ['url_decode', 'caf%C3%A9+100%', 'café 100%'],
  ['strip_html', '<p>a &amp; b<p>c<script>d</script>', 'a & b c'],
  ['unique', ['a', 1, '1', 'a', { b: 1 }, { b: 1 }], ['a', 1, '1', { b: 1 }]],
  ['first', [], null],
  ['last', [1, 2], 2],
  ['first', 'ab', 'ab'],
  [{ replace: ['.', '$&'] }, 'a.b.c', 'a$&b$&c'],
  [{ replace_regex: ['(\\d+) cm', '$1'] }, '1 cm, 2 cm', '1, 2'],
  [{ split: ',' }, ['a, b,', 'c'], ['a', 'b', 'c']],
  [{ join: '-' }, ['a', null, 2], 'a-2'],
  [{ join: '' }, ['a', 'b'], 'ab'],
  [[{ prefix: '#' }, { suffix: '!' }], 7, '#7!'],
  [{ truncate: 2 }, '😀😀😀', '😀😀'],
  [{ prefix: '#' }, null, null],
  [{ map: { yes: true, none: null, 1: 'one' } }, ['yes', 'none', 1, 'constructor'], [true, null, 'one', 'constructor']],
])('%j changes %j', (steps, value, changed) => {
  expect(compileTransforms(steps, spiderPathOf())(value)).toEqual(changed);
});

it.each([
  [Array(9).fill({ replace: ['a', 'a'.repeat(100)] })],
  [Array(9).fill({ replace_regex: ['.+', '$&'.repeat(100)] })],
  [[{ replace: ['a', 'a'.repeat(10_000)] }, { replace_regex: ['a', 'b'.repeat(100_000)] }]],
  [[{ replace: ['a', 'a,'.repeat(10_000)] }, { split: ',' }, { join: '-'.repeat(100_000) }]],
])('refuses to blow a value up (%#)', (steps) => {
  expect(() => compileTransforms(steps, spiderPathOf())('a')).toThrow('16 million');
});

it('reports problems at their step', () => {
  const spiderPath = spiderPathOf();
  compileTransforms([{ replace: ['', 'a'] }, { replace_regex: ['(', '\\1'] }], spiderPath);
  expect(problemsOf(spiderPath).map((problem) => problem.split(':')[0])).toEqual([
    '0.replace.0',
    '1.replace_regex.0',
    '1.replace_regex.1',
  ]);
});
