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

it.each([
  ['base64', [42, 'é'], ['NDI=', 'w6k=']],
  ['base64_decode', ['w6k=', 'w6k', 'Pz8-', 'not base64!', '/w=='], ['é', 'é', '??>', null, null]],
  ['url_encode', "a b/é&(c)'", 'a%20b%2F%C3%A9%26%28c%29%27'],
  ['ascii', 'Łódź Straße ’Ærø’ йод 한글', "Lodz Strasse 'AEro' йод 한글"],
  ['slug', ['Plzeň Nám.', ' Ann’s Café & Bar ', 'Новый год'], ['plzen-nam', 'anns-cafe-bar', 'новый-год']],
  ['compact', ['a', '', ' ', null, 0, false, []], ['a', 0, false]],
  [{ pad: 5 }, [42, '-7', '123456', ''], ['00042', '-0007', '123456', '']],
  [{ multiply: 0.01 }, [1399, '1,399 pence', 'n/a', null], [13.99, 13.99, null, null]],
  [{ multiply: 100 }, [1.1, 1e-7], [110, 0.00001]],
  [{ multiply: 1e300 }, 1e300, null],
  [{ add: 0.2 }, [0.1, -0.2, '2026-03-04'], [0.3, 0, null]],
  [{ add: 1 }, 2n ** 60n, 2n ** 60n + 1n],
  [{ round: 2 }, [1.005, -2.675, 3, -0.001], [1.01, -2.68, 3, 0]],
  [{ round: -2 }, 1250, 1300],
])('encodes, pads or calculates with %j', (step, value, result) => {
  expect(compileTransforms(step, spiderPathOf())(value)).toEqual(result);
});

it('calculates with a param, on text in the locale', () => {
  const spiderPath = spiderPathOf({ locale: 'de', params: { rate: null } }, { params: { rate: '1.5' } });
  expect(compileTransforms({ multiply: '{{ params.rate }}' }, spiderPath)('1,299 €')).toBe(1.9485);
});

it('says where a date is shifted', () => {
  const spiderPath = spiderPathOf();
  compileTransforms([{ add: '3h' }], spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringMatching(/^0.add: .*beside its `type: date`/)]);
});

it('limits what repeated encoding adds', () => {
  const transform = compileTransforms(Array(80).fill('base64'), spiderPathOf());
  expect(() => transform('abc')).toThrow(/16 million/);
});
