import { expect, test } from 'vitest';
import { Interrupter } from '../../src/documents/interrupter.ts';
import { lazyPackage } from '../../src/documents/lazy.ts';

const PATIENT_MS = 60_000;

test('gives what was finished when the time ran out', () => {
  const spinOnTwo = (number) => {
    while (number === 2);
    return number;
  };
  expect(new Interrupter().map([1, 2, 3], spinOnTwo, 500)).toEqual([1]);
});

test('no package loads where it could be interrupted, even if the refusal is caught', () => {
  const path = lazyPackage<typeof import('node:path')>('node:path');
  const begun: string[] = [];
  const read = (name) => {
    begun.push(name);
    try {
      return name === 'a' ? name : path().basename(name);
    } catch {
      return 'refused';
    }
  };
  expect(new Interrupter().map(['a', 'x/b', 'x/c'], read, PATIENT_MS)).toEqual(['a', 'b', 'c']);
  expect(begun).toEqual(['a', 'x/b', 'x/b', 'x/c']);
});

test('an error of the work itself is passed on', () => {
  expect(() => new Interrupter().map(['{'], JSON.parse, PATIENT_MS)).toThrow(SyntaxError);
});
