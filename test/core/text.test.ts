import { expect, test } from 'vitest';
import { nearest } from '../../src/core/suggest.ts';
import { printable } from '../../src/core/terminal.ts';
import { count, formatDuration, formatShare, formatSize, parseDuration, parseSize } from '../../src/core/units.ts';
import { decodeUserFile } from '../../src/core/user-file.ts';
import { compileRegex } from '../../src/spec/regex.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

test('units are read and written', () => {
  expect(['250ms', '1.5s', '2 h', '5'].map(parseDuration)).toEqual([250, 1500, 7_200_000, Number.NaN]);
  expect(['500KB', '1gb'].map(parseSize)).toEqual([512_000, 2 ** 30]);
  expect([250, 1500, 90_000, 3_600_000].map(formatDuration)).toEqual(['250ms', '1.5s', '1m 30s', '1h']);
  expect([formatSize(1536), formatShare(0.9499), count(1169, 'page')]).toEqual(['1.5KB', '94.9%', '1,169 pages']);
});

test('only a near name is suggested', () => {
  const names = ['folow', 'ulr', 'MATCH', 'price'];
  expect(names.map((name) => nearest(name, ['follow', 'url', 'match']))).toEqual(['follow', 'url', 'match', undefined]);
});

test('control characters do not reach a terminal', () => {
  expect(printable('é\x1b[2J\n\u202e')).toBe('é\\u001b[2J\\u000a\\u202e');
});

test('a regex gives its first group, and does not backtrack', () => {
  const spiderPath = spiderPathOf();
  expect(['\\d+', '#(\\d)', 'z'].map((source) => compileRegex(source, spiderPath).extract('a #12'))).toEqual([
    '12',
    '1',
    null,
  ]);
  expect(compileRegex('^(a+)+$', spiderPath).test(`${'a'.repeat(5000)}!`)).toBe(false);
  compileRegex('(?!a)', spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringContaining('look-around')]);
});

test('files are decoded as editors save them', async () => {
  const utf16 = Buffer.from('cost: €5', 'utf16le');
  const saved = [
    Buffer.from('\ufeffcost: €5'),
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from('cost: \x805', 'latin1'),
  ];
  for (const bytes of saved) expect(await decodeUserFile(bytes)).toBe('cost: €5');
});
