import { expect, test } from 'vitest';
import { trapOf } from '../../src/urls/traps.ts';

test.each([
  ['/a'.repeat(8), undefined],
  ['/a'.repeat(9), 'url_trap'],
  ['/a/b'.repeat(9), 'url_trap'],
  ['/'.repeat(10), 'url_trap'],
  [`/?p=1${'&sort=name'.repeat(8)}`, undefined],
  [`/?p=1${'&sort=name'.repeat(9)}`, 'url_trap'],
  [`/${'?sort=name'.repeat(9)}`, 'url_trap'],
  ['/2026/01/01/a/b/c/d/e/f/g/h/01', undefined],
  [`/?${Array.from({ length: 30 }, (_, id) => `id=${id}`).join('&')}`, undefined],
  [`/?next=${'/a'.repeat(20)}`, undefined],
  ['/'.padEnd(283, 'x'), undefined],
  ['/'.padEnd(284, 'x'), 'url_length'],
])('link %#', (path, reason) => {
  expect(trapOf(`https://a.example${path}`, { url_length: 300, url_repeats: 8 })).toBe(reason);
});
