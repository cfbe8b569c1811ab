import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileWildcard } from '../../src/urls/wildcard.ts';

test('a wildcard pattern matches what its regex does', () => {
  const textOf = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
  const agrees = (pattern, text) => {
    expect(compileWildcard(pattern)(text)).toBe(new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(text));
  };
  fc.assert(fc.property(textOf('ab*'), textOf('ab'), agrees), { seed: 1, numRuns: 2000 });
});
