import fs from 'node:fs';
import { expect, test } from 'vitest';
import { resolveInside } from '../../src/core/real-path.ts';
import { readablePath, writablePath } from '../../src/spec/file-paths.ts';
import { folder } from '../support/folder.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

test('no path or link leads out of a folder', () => {
  const { at } = folder({ 'in/a.txt': '', 'in-not/a.txt': '' });
  fs.symlinkSync(at('in-not'), at('in/link'));
  fs.symlinkSync(at('in-not/new.txt'), at('in/dangling'));
  for (const file of ['..', '../in-not/a.txt', at('in-not'), 'link/a.txt', 'link/new/b.txt', 'dangling', 'a\0'])
    expect(resolveInside(at('in'), file)).toBeUndefined();
  expect(resolveInside(at('in'), 'new/../..a')).toBe(at('in/..a'));
});

test('absent and hidden files are errors', () => {
  const { dir, at } = folder({ '.env': '', 'a.txt': '' });
  const spiderPath = spiderPathOf({}, { dir, cwd: dir });
  expect(['a.txt', 'b.txt', '.env'].map((file) => readablePath(file, spiderPath))).toEqual([
    at('a.txt'),
    undefined,
    undefined,
  ]);
  expect(writablePath('.git/hooks/a', spiderPath)).toBeUndefined();
  expect(problemsOf(spiderPath)).toEqual(
    ['does not exist', 'is hidden', 'is hidden'].map((text) => expect.stringContaining(text)),
  );
});
