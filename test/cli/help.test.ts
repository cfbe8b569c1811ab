import fs from 'node:fs';
import { expect, test } from 'vitest';
import { crawl, ROOT } from '../support/command.ts';

const help = async (...command) => (await crawl([...command, '--help'], { cwd: ROOT })).stdout;

test('the help names the first page of the manual, where it is installed', async () => {
  const [, manual] = /The manual.* starts at (.+)/.exec(await help());
  expect(fs.readFileSync(manual, 'utf8')).toMatch(/tutorial/i);
});

test("a command's help ends with examples of it", async () => {
  expect(await help('run')).toMatch(/\nExamples:(\n {2}crawl run .+)+\n$/);
});

test.each([
  [['-e', 'name=Blue', 'kettle'], 'Put quotes around'],
  [['-o', 'shop.yaml'], '`crawl new --help` lists the options'],
])('the mistake in `crawl new URL %s` comes with advice', async (args, advice) => {
  const refused = await crawl(['new', 'no-url', ...args], { cwd: ROOT });
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining(advice) });
});
