import { expect, test } from 'vitest';
import { crawl, ROOT } from '../support/command.ts';

test('every spider in spiders/ has recorded tests, and they pass', async () => {
  const { code, stdout, stderr } = await crawl(['test', 'spiders'], { cwd: ROOT });
  expect(code, stdout + stderr).toBe(0);
  expect(stdout).not.toContain('no tests');
});
